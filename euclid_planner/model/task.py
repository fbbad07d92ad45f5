"""Where the robots are to go, and when. A `Task` that exists is valid."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._util.arrays import Floats, Ints, Objects
from .._util.wording import counted
from . import validation
from .settings import DEFAULTS
from .waypoints import Waypoint, check_synchronized, checked


@dataclass(frozen=True, eq=False, repr=False)
class Task:
    """Raises InputError, naming the robot and the waypoint at fault."""

    names: tuple[str, ...]  # of the robots
    formations: Floats  # (n, k, d), in which a shorter errand repeats its last point
    waypoint_counts: Ints | None = None  # (k,); None where each robot has n
    dwells: Floats | None = None  # (n, k) each waypoint's own, or NaN; None where none has one
    tolerances: Floats | None = None  # (n, k); None where all are zero
    yaws: Floats | None = None  # (n, k) each waypoint's own, or NaN; None where none has one
    actions: Objects | None = None  # (n, k) a tuple of `Action`s for each; None where none has any
    timing: str = DEFAULTS["timing"]
    dwell: float = DEFAULTS["dwell"]
    times: tuple[float, ...] | None = None  # (n,) when each formation is reached
    assignment: str = DEFAULTS["assignment"]

    def __post_init__(self) -> None:
        points, names = validation.formations(self.formations, self.names), tuple(self.names)
        given = self.waypoint_counts, self.dwells, self.tolerances, self.yaws, self.actions
        arrays, dwell = checked(points, names, *given), validation.number("dwell", self.dwell)
        vars(self).update(
            arrays._asdict(),
            names=names,
            timing=validation.choice("timing", self.timing),
            dwell=dwell,
            times=validation.times(self.times, len(points), dwell),
            assignment=validation.choice("assignment", self.assignment),
        )
        if self.is_independent:
            validation.check_independent(self.assignment, self.times)
        else:
            check_synchronized(arrays, names)

    def __str__(self) -> str:
        if self.is_independent:
            return counted(int(self.counts.sum()), "waypoint")
        return f"{len(self.formations)} formations"

    @property
    def dimension(self) -> int:
        return self.formations.shape[2]

    @property
    def is_independent(self) -> bool:
        """Whether each robot has its own clock."""
        return self.timing == "independent"

    @property
    def headings(self) -> Floats:
        """(n, k) each waypoint's yaw, or NaN. A shorter errand repeats its last."""
        if self.yaws is None:
            return np.full(self.formations.shape[:2], np.nan)
        return self._padded(self.yaws)

    @property
    def counts(self) -> Ints:
        """(k,) how many waypoints each robot has."""
        if self.waypoint_counts is None:
            return np.full(len(self.names), len(self.formations))
        return self.waypoint_counts

    @property
    def rests(self) -> Floats:
        """(n, k) the seconds of rest that each waypoint asks for.

        The first has none but its own, which delays the start. The last has none, as a robot stays
        there for good.
        """
        index = np.arange(len(self.formations))[:, None]
        seconds = np.where(index > 0, self.dwell, np.zeros(len(self.names)))
        if self.dwells is not None:
            seconds = np.where(np.isnan(self.dwells), seconds, self.dwells)
        return np.where(index < self.counts - 1, seconds, 0.0)

    @property
    def acceptance_radii(self) -> Floats:
        """(n, k) how near each waypoint is near enough. A robot starts exactly on its first."""
        radii = np.zeros(self.formations.shape[:2])
        if self.tolerances is not None:
            radii[1:] = self._padded(self.tolerances)[1:]
        return radii

    def _padded(self, values: Floats) -> Floats:
        """A copy of values (n, k), in which a shorter errand repeats its last."""
        last = np.minimum(np.arange(len(values))[:, None], self.counts - 1)
        return np.take_along_axis(values, last, axis=0)

    def waypoints_of(self, robot: int) -> tuple[Waypoint, ...]:
        """One robot's waypoints, as they were given."""
        count = self.counts[robot]
        dwells = np.full(count, np.nan) if self.dwells is None else self.dwells[:count, robot]
        radii = np.zeros(count) if self.tolerances is None else self.tolerances[:count, robot]
        yaws = np.full(count, np.nan) if self.yaws is None else self.yaws[:count, robot]
        rows = (row.tolist() for row in (self.formations[:count, robot], dwells, radii, yaws))
        actions = [()] * count if self.actions is None else self.actions[:count, robot]
        return tuple(
            Waypoint(tuple(position), _given(dwell), tolerance, _given(yaw), own)
            for position, dwell, tolerance, yaw, own in zip(*rows, actions, strict=True)
        )

    def assigned(self, taken: Ints | None) -> "Task":
        """In which robot r has the point and the yaw of robot `taken[f, r]` in formation f.

        For None, which a plan has where the assignment is fixed, it is the task itself.
        """
        if taken is None:
            return self
        formations = np.take_along_axis(self.formations, taken[:, :, None], axis=1)
        yaws = None if self.yaws is None else np.take_along_axis(self.yaws, taken, axis=1)
        return replace(self, formations=formations, yaws=yaws, assignment="fixed")

    def only(self, kept: Ints) -> "Task":
        """Of these of the robots, in this order."""
        columns: dict[str, Any] = {
            key: values.take(kept, min(values.ndim - 1, 1))
            for key, values in vars(self).items()
            if isinstance(values, np.ndarray)
        }
        return replace(self, names=tuple(self.names[one] for one in kept.tolist()), **columns)

    def leg(self, index: int) -> "Task":
        """From one formation to the next, for a fleet on one clock."""
        pair = slice(index, index + 2)
        return Task(self.names, self.formations[pair], yaws=self.headings[pair])


def _given(value: float) -> float | None:
    return None if np.isnan(value) else value
