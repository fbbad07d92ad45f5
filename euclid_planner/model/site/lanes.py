"""Lanes between places. Where a site has any, robots drive on nothing else."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from ..._util.wording import quoted
from ...errors import InputError
from .. import validation
from ..settings import MOST_LANES
from .places import Place, known_name

FILE_KEYS = {"from": "start", "to": "end"}


@dataclass(frozen=True)
class Lane:
    """Between two places, by their names. Lanes that cross without a place do not join."""

    start: str
    end: str
    one_way: bool = False
    max_speed: float = inf  # m/s
    speed_percent: float = 100.0  # of each robot's own max_speed
    via: Sequence[Sequence[float]] = ()  # the corners of a lane that is not straight
    barred: str = ""  # why no robot may ever take it

    def __str__(self) -> str:
        if self.one_way:
            return f"the lane from {quoted(self.start)} to {quoted(self.end)}"
        return f"the lane between {quoted(self.start)} and {quoted(self.end)}"

    def reversed(self) -> "Lane":
        rules = self.one_way, self.max_speed, self.speed_percent
        return Lane(self.end, self.start, *rules, self.via[::-1], self.barred)

    def corners(self, places: Mapping[str, Place]) -> list[Sequence[float]]:
        return [places[self.start].position, *self.via, places[self.end].position]


def checked_lanes(lanes: Sequence[Any] | None, places: Mapping[str, Place]) -> tuple[Lane, ...]:
    """From a `Lane`, or a file's keys, for each."""
    if not isinstance(lanes, list | tuple | None):
        raise InputError(f"lanes must be a list, not {quoted(lanes)}")
    validation.site_limit(len(lanes or ()), MOST_LANES, "lanes")
    checked = []
    for index, lane in enumerate(lanes or ()):
        try:
            checked.append(_checked(lane, places))
        except InputError as error:
            raise InputError(f"lane {index}: {error}") from None
    validation.site_limit(sum(1 + len(lane.via) for lane in checked), MOST_LANES, "pieces of lanes")
    return tuple(checked)


def _checked(value: Any, places: Mapping[str, Place]) -> Lane:
    if isinstance(value, Mapping):
        value = {FILE_KEYS.get(key, key): one for key, one in value.items()}
    lane = validation.record("it", value, Lane)
    if not isinstance(lane.via, Sequence | np.ndarray) or not isinstance(lane.barred, str):
        raise InputError("via must be a list of points, and barred a reason in words")
    return Lane(
        known_name(lane.start, places),
        known_name(lane.end, places),
        validation.truth("one_way", lane.one_way),
        validation.limit("max_speed", lane.max_speed),
        validation.limit("speed_percent", lane.speed_percent, 100.0),
        tuple(validation.point("a point of via", point, 2) for point in lane.via),
        lane.barred,
    )
