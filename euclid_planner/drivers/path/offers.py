"""The points that a robot has been released, and when to offer them again."""

from bisect import bisect_right
from dataclasses import dataclass
from math import inf

import numpy as np

from ..._util.arrays import Floats

REPEATS = (0.2, 0.5, 1.0)  # s from one offer to the next, of which the last goes on


@dataclass(frozen=True)
class ReleasedPath:
    """A robot drives through these points in order, at any pace, and stops at the last."""

    first: int  # the number of points[0], which the robot is known to have
    points: Floats  # (n, 2)
    speeds: Floats  # (n - 1,) the most on each segment, in m/s
    places: tuple[str, ...]  # (n,) the name of the site's place on each point, or an empty text
    yaw: float | None = None  # in rad, to which it turns on the last point

    @property
    def last(self) -> int:
        """The number of the last point."""
        return self.first + len(self.points) - 1


class Offer:
    """One robot's points, from the last that it is known to have."""

    def __init__(self, point: Floats, name: str, place: float) -> None:
        self._first, self._points, self._names = 0, [point], [name]
        self._speeds: list[float] = []
        self._places = [place]  # along its path, in m
        self._due, self._repeats = inf, 0
        self.yaw: float | None = None

    def extend(self, points: Floats, speeds: Floats, names: list[str], places: Floats) -> None:
        self._points += list(points)
        self._speeds += speeds.tolist()
        self._names += names
        self._places += places.tolist()
        self._due, self._repeats, self.yaw = -inf, 0, None

    def turn_to(self, yaw: float, speed: float) -> None:
        """A point that has left is never changed, so then it is repeated to carry the yaw."""
        if self._due > -inf:
            last = np.array(self._points[-1:]), np.array([speed]), self._names[-1:]
            self.extend(*last, np.array(self._places[-1:]))
        self.yaw = yaw

    def pass_by(self, place: float) -> None:
        """The robot has got at least so far, so it has every point up to there."""
        passed = max(bisect_right(self._places, place) - 1, 0)
        self._first += passed
        for values in (self._points, self._speeds, self._names, self._places):
            del values[:passed]

    def take(self, time: float, may_repeat: bool) -> ReleasedPath | None:
        """What is new, or is due to be offered again."""
        if self._due > -inf and not (may_repeat and time >= self._due - 1e-6):
            return None
        self._due = time + REPEATS[min(self._repeats, len(REPEATS) - 1)]
        self._repeats += 1
        return self.path()

    def path(self) -> ReleasedPath:
        points, speeds = np.array(self._points), np.array(self._speeds)
        return ReleasedPath(self._first, points, speeds, tuple(self._names), self.yaw)
