"""What the readers of other stacks' files share: a site as far as it is read, and the choices."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..._util.wording import listing, quoted
from ...errors import InputError
from ...model import validation
from ...model.settings import MOST_ZONES
from ...model.site.floorplan import Floorplan
from ...model.site.lanes import Lane
from ...model.site.places import Place
from ...model.site.zones import Zone
from .. import fields

DOOR_DEPTH = 0.25  # m to either side of a door, that its zone reaches
DOOR_WIDTH = 1.0  # m, where a file gives none


class Choice(NamedTuple):
    level: str | None
    graph: str | None

    def refuse(self, *keys: str) -> None:
        """Raises InputError where one of these is given, as the file has no such thing."""
        for key in keys:
            if getattr(self, key) is not None:
                raise InputError(f"{key} is given, but this kind of file has no {key}s")

    def level_among(self, levels: Collection[str]) -> str:
        names = listing([quoted(one) for one in levels], "or")
        if not levels:
            raise InputError("the file has no level")
        if self.level is None and len(levels) > 1:
            raise InputError(f"the file has several levels: give the site's level, {names}")
        if self.level is not None and self.level not in levels:
            raise InputError(f"the file has no level {quoted(self.level)}, only {names}")
        return self.level or next(iter(levels))


@dataclass
class Draft:
    places: dict[str, Place] = field(default_factory=dict)
    lanes: list[Lane] = field(default_factory=list)
    zones: dict[str, Zone] = field(default_factory=dict)
    drawn_walls: list[Any] = field(default_factory=list)
    is_forwards_only: bool = False
    _remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def remark(self, text: str, subject: str) -> None:
        """All subjects of one text are named together."""
        self._remarks[text].append(subject)

    def remarks(self) -> list[str]:
        for lane in self.lanes:
            if lane.barred:
                self.remark(f"barred to robots, as {lane.barred}", str(lane))
        return [
            f"{text}: {listing(list(dict.fromkeys(own)))}" for text, own in self._remarks.items()
        ]

    def floorplan(self) -> Floorplan:
        if not self.lanes:
            raise InputError("the file has no lane")
        return Floorplan(
            self.places, self.lanes, self.zones, self.drawn_walls, self.is_forwards_only
        )

    def add_zone(self, name: str, shape: Any, **rules: Any) -> None:
        """For a polygon of shapely. A name that is taken gets a number."""
        names = (f"{name} #{number}" if number > 1 else name for number in count(1))
        free = next(one for one in names if one not in self.zones)
        self.zones[free] = Zone.covering(shape, **rules)
        validation.site_limit(len(self.zones), MOST_ZONES, "zones or more")

    def add_door(self, name: str, ends: Sequence[Sequence[float]]) -> None:
        """From one jamb to the other."""
        import shapely  # slow to import

        if not (line := shapely.LineString(ends)).length:
            raise InputError(f"the door {quoted(name)} has no width")
        self.add_zone(name, line.buffer(DOOR_DEPTH, cap_style="flat"))

    def add_door_across(self, name: str, lane: Lane) -> None:
        """In the middle of a straight lane, for a file that says no more of where it is."""
        start, end = np.array(lane.corners(self.places)) @ [1, 1j]
        across = 0.5j * DOOR_WIDTH * np.exp(1j * np.angle(end - start))
        jambs = (start + end) / 2 + np.array([across, -across])
        self.add_door(name, np.c_[jambs.real, jambs.imag].tolist())


def paired(lanes: Sequence[Lane]) -> list[Lane]:
    """One-way lanes, without repeats. Two that differ only in direction become a two-way lane."""
    kept: dict[Lane, Lane] = {}
    for lane in lanes:
        if (back := lane.reversed()) in kept:
            kept[back] = replace(back, one_way=False)
        else:
            kept.setdefault(lane, lane)
    return list(kept.values())


def position(values: Any, label: str) -> tuple[float, ...]:
    """Of a list that begins with x and y."""
    return validation.point(label, fields.numbers(fields.items(values, label)[:2], label), 2)


def optional(entry: dict[str, Any], key: str, empty: Any) -> Any:
    return empty if fields.is_none(value := entry.get(key)) else value


def unquoted(entry: dict[str, Any], key: str, default: Any = None) -> Any:
    """For a number or a truth value, which LIF's own text and examples also put in quotes."""
    value = optional(entry, key, default)
    return fields.Bare(value) if isinstance(value, str) else value


def point_of(entry: Any, label: str) -> tuple[float, ...]:
    """Of keys x and y."""
    fields.mapping(entry, label, None, ["x", "y"])
    if not type(entry["x"]) is type(entry["y"]) is float:
        entry = {key: fields.number(unquoted(entry, key), f"{key} of {label}") for key in "xy"}
    return validation.point(label, (entry["x"], entry["y"]), 2)


def speed_of(value: Any, label: str, most: float) -> float:
    """In these files, 0 stands for no limit."""
    number = 0.0 if fields.is_none(value) else fields.number(value, label)
    return validation.limit(label, min(number, most) or None, most)
