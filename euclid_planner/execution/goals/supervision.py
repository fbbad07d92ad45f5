"""Watches a fleet's odometry against its plan."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._util.arrays import Floats
from ...geometry.angles import wrapped
from ...model.trajectory import Trajectory
from ..braking import holding
from ..localization.poses import Poses
from ..tracking.reference import Reference
from .flight import SETTLING_TIME, Flight
from .progress import Progress


@dataclass(frozen=True)
class Tolerances:
    tracking: float  # m that a robot may be off its trajectory
    arrival: float  # m that it may be off its last point
    silence: float  # s that its odometry may be old
    yaw: float = np.inf  # rad that it may be off the yaw of its last waypoint


class Supervisor:
    """Judges a flight. Call `observe` with each new look at the odometry."""

    def __init__(self, flight: Flight, tolerances: Tolerances) -> None:
        self.flight, self._tolerances = flight, tolerances
        self._names = flight.plan.names
        self._planned = _reference(flight.plan.trajectories, flight.start)
        self._last_yaws = flight.mission.task.assigned(flight.plan.assignment).headings[-1]
        self._braked: Reference | None = None
        self._lost = np.zeros(len(self._names), bool)
        self._is_abandoned = False
        self.fault = ""  # the first thing that went wrong
        self.finished = False  # whether the fleet has arrived or come to a stop
        self.formations_reached, self.progress = 0, Progress(flight.plan)
        self.errors = np.zeros(len(self._names))  # m that each robot was off at the last look
        self.worst_robot, self.error, self.largest_error = self._names[0], 0.0, 0.0

    def abandon(self, reason: str) -> None:
        """The plan no longer says where anybody should be, so every robot is to be halted."""
        self.fault, self._is_abandoned = reason, True
        self._lost[:] = False

    def observe(self, now: float, poses: Poses) -> list[Trajectory]:
        """Returns trajectories that halt the robots that were just lost, where they were last seen.

        Left to catch up with the fleet, such a robot could run into one that has stopped on its
        path.
        """
        flight, tolerances = self.flight, self._tolerances
        positions = poses.positions[:, : flight.plan.dimension]
        errors = np.linalg.norm(self._expected(poses.stamps) - positions, axis=1)
        self.errors = errors.copy()
        errors[self._lost | self._is_abandoned] = 0
        self.worst_robot, self.error = self._names[errors.argmax()], float(errors.max())
        self.largest_error = max(self.largest_error, self.error)

        overdue = now > flight.end + SETTLING_TIME
        moving = ~poses.at_rest
        askew = np.abs(wrapped(poses.headings - self._last_yaws))
        away = ((errors > tolerances.arrival) | (askew > tolerances.yaw)) & (flight.braking is None)
        silent = np.abs(now - poses.stamps) > tolerances.silence
        failing = silent | (errors > tolerances.tracking) | ((away | moving) & overdue)
        lost = ~self._lost & (failing | self._is_abandoned)
        if lost.any() and not self.fault:
            robot = int(np.where(lost, errors, -1).argmax())
            self.fault = self._describe(
                robot, now - poses.stamps[robot], errors[robot], moving[robot], askew[robot]
            )
        self._lost |= lost

        seen = poses.stamps[~silent].min(initial=now)
        if not self.fault and not flight.braking:
            self.formations_reached = int((flight.start + flight.plan.arrivals[:-1] <= seen).sum())
            self.progress.observe(poses.stamps - flight.start, ~(moving | away))
        if self.fault and not flight.is_stopped:
            self.finished = False
        else:
            at_rest = seen >= flight.end and not ((moving | away) & ~silent).any()
            self.finished = bool(overdue or at_rest)
            self.formations_reached += int(self.finished and not flight.braking)
        return [self._halt(robot, poses) for robot in np.flatnonzero(lost).tolist()]

    def _halt(self, robot: int, poses: Poses) -> Trajectory:
        """Its yaw is not wrapped, as a controller would unwind it."""
        planned, yaw = self.flight.plan.trajectories[robot], None
        if heading := planned.heading:
            meant = heading.at(poses.stamps[robot] - self.flight.start)[0]
            yaw = float(meant + wrapped(poses.headings[robot] - meant))
        return holding(planned.name, poses.positions[robot, : self.flight.plan.dimension], yaw)

    def times_remaining(self, now: float) -> Floats:
        """(k,) seconds until each robot's last arrival, or until the fleet has braked."""
        flight = self.flight
        return np.maximum(np.minimum(flight.start + self.progress.ends, flight.end) - now, 0)

    def _expected(self, times: Floats) -> Floats:
        expected = self._planned.at(times)
        if braking := self.flight.braking:
            self._braked = self._braked or _reference(*braking)
            expected = np.where((times < braking[1])[:, None], expected, self._braked.at(times))
        return expected[:, : self.flight.plan.dimension]

    def _describe(self, robot: int, age: float, error: float, moves: bool, askew: float) -> str:
        name, tolerances = self._names[robot], self._tolerances
        if age < -tolerances.silence:
            return f"{name} is on another clock: its odometry is {-age:.2f} s ahead"
        if age > tolerances.silence:
            return f"{name} fell silent: its last odometry is {age:.2f} s old"
        if error > tolerances.tracking:
            return f"{name} strayed {error:.3f} m, and may be {tolerances.tracking:.3f} m off"
        if moves:
            return f"{name} is not at rest {SETTLING_TIME:g} s after the end of its trajectory"
        if error <= tolerances.arrival:
            allowed = f"may be {tolerances.yaw:.2f} rad off"
            return f"{name} stopped {askew:.2f} rad off its yaw, and {allowed}"
        return (
            f"{name} stopped {error:.3f} m from its goal, and may be {tolerances.arrival:.3f} m off"
        )


def _reference(trajectories: Sequence[Trajectory], start: float) -> Reference:
    reference = Reference(len(trajectories))
    for robot, trajectory in enumerate(trajectories):
        reference.assign(robot, trajectory, start)
    return reference
