"""What the readers of other stacks' files share: a site as far as it is read, and the choices."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from ..._util.wording import listing, quoted
from ...errors import InputError
from ...model import validation
from ...model.site.floorplan import Floorplan
from ...model.site.lanes import Lane
from ...model.site.places import Place
from ...model.site.zones import Zone
from .. import fields

DOOR_DEPTH = 0.25  # m to either side of a door, that its zone reaches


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
        self.zones[next(one for one in names if one not in self.zones)] = Zone.covering(
            shape, **rules
        )

    def add_door(self, name: str, ends: Sequence[Sequence[float]]) -> None:
        """From one jamb to the other."""
        import shapely  # slow to import

        if not (line := shapely.LineString(ends)).length:
            raise InputError(f"the door {quoted(name)} has no width")
        self.add_zone(name, line.buffer(DOOR_DEPTH, cap_style="flat"))


def paired(lanes: Sequence[Lane]) -> list[Lane]:
    """One-way lanes, without repeats. Two that differ only in direction become a two-way lane."""
    kept: dict[Lane, Lane] = {}
    for lane in lanes:
        back = replace(lane, start=lane.end, end=lane.start, via=lane.via[::-1])
        if back in kept:
            kept[back] = replace(back, one_way=False)
        else:
            kept.setdefault(lane, lane)
    return list(kept.values())


def position(values: Any, label: str) -> tuple[float, ...]:
    """Of a list that begins with x and y."""
    return validation.point(label, fields.numbers(fields.items(values, label)[:2], label), 2)


def optional(entry: dict[str, Any], key: str, empty: Any) -> Any:
    return empty if fields.is_none(entry.get(key)) else entry[key]


def speed_of(value: Any, label: str, most: float) -> float:
    """In these files, 0 stands for no limit."""
    number = 0.0 if fields.is_none(value) else fields.number(value, label)
    return validation.limit(label, min(number, most) or None, most)
