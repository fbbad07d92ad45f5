"""The points that a robot has been released, as the robot's side keeps them."""

import numpy as np

from ..._util.arrays import Floats
from ...geometry.polylines import distances_along, interpolated

WINDOW = 1.0  # m beyond its last place, within which a robot is looked for


class Course:
    """From a point 0 on. A place is so many metres along it."""

    def __init__(self, start: Floats) -> None:
        self.points, self.marks, self.speeds = np.array([start]), np.zeros(1), np.zeros(0)
        self.last, self.yaw = 0, np.nan  # the number of its last point, and the heading there
        self.place = 0.0  # to which the robot has got

    @property
    def end(self) -> float:
        return float(self.marks[-1])

    def extend(self, first: int, points: Floats, speeds: Floats, yaw: float) -> None:
        """By those that are new. Any that would leave a hole are of no use."""
        if first <= self.last < first + len(points) - 1:
            new = self.last - first
            self.marks = np.r_[self.marks, self.end + distances_along(points[new:])[1:]]
            self.points, self.speeds = (
                np.r_[self.points, points[new + 1 :]],
                np.r_[self.speeds, speeds[new:]],
            )
            self.last, self.yaw = first + len(points) - 1, yaw

    def advance(self, position: Floats, limit: float = np.inf) -> None:
        """To the nearest place ahead, up to a limit. What is passed is forgotten."""
        if not len(self.speeds):
            return
        starts, moves, lengths = self.points[:-1], np.diff(self.points, axis=0), np.diff(self.marks)
        along = ((position - starts) * moves).sum(axis=1) / np.maximum(lengths, 1e-12)
        places = self.marks[:-1] + along.clip(0, lengths)
        places = places.clip(self.place, min(self.place + WINDOW, limit))
        self.pass_to(float(places[np.linalg.norm(self.at(places) - position, axis=1).argmin()]))

    def pass_to(self, place: float) -> None:
        self.place, passed = place, int(np.searchsorted(self.marks, place, "right")) - 1
        self.points, self.marks = self.points[passed:], self.marks[passed:]
        self.speeds = self.speeds[passed:]

    def at(self, places: Floats) -> Floats:
        """(places, 2)."""
        return interpolated(places, self.marks, self.points)

    def speed_limit(self, within: float) -> float:
        """The lowest in the next so many metres."""
        return float(self.speeds[self.marks[:-1] <= self.place + within].min(initial=np.inf))
