"""The coordinator's interface, and what happens in an update."""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints
from .._util.wording import quoted
from ..certificate.ledger import FAULTS
from ..errors import InputError
from ..model import validation
from ..model.mission import Mission
from ..model.occupancy import OccupancyMap, joined
from ..model.trajectory import Trajectory
from ..model.waypoints import Errand as Waypoints
from . import rosters
from .agenda import Agenda
from .dispatch import Timing, dispatch
from .errands import Errand
from .fleet import Fleet
from .jams import Jams
from .steering import steer
from .watch import Watch

USUAL_PERIOD, LONGEST_PERIOD = 0.1, 1.0  # s between two updates: until it is known, and at most
LEAD = 0.1  # s by which a command comes sooner than it must
MOST_PASSES = 4  # waypoints that a path may get through in one update

logger = logging.getLogger(__name__)


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and bool(np.isfinite(float(value)))


@dataclass(frozen=True)
class Update:
    commands: dict[str, tuple[float, Trajectory]]  # the new ones, each with its start in s
    arrived: tuple[str, ...]  # at the end of their errands
    failed: dict[str, str]  # why each errand cannot be done


class Coordinator:
    """Runs errands for a fleet that never stands still. It has no clock and no thread.

    The mission gives the robots, their limits and the map. They stand on their first waypoints,
    or on `positions` (k, d), with the yaws of those or 0. A command starts `latency` seconds after
    its update or later, and is safe to finish whatever becomes of any other.

    All methods raise InputError for bad input, and then change nothing.
    """

    def __init__(
        self, mission: Mission, latency: float = 0.1, *, positions: ArrayLike | None = None
    ) -> None:
        asked, mission = mission, rosters.coordinable(mission)
        if not (_is_finite(latency) and latency >= 0):
            raise InputError(f"latency must be 0 seconds or more, not {quoted(latency)}")
        self._latency, self._fleet = latency, Fleet.of(mission)
        self._fleet.state.motions.yaws[:, 0, 0] = np.nan_to_num(asked.headings[0])
        self._agenda, self._watch = Agenda(self._fleet), Watch(self._fleet)
        self._jams = Jams(self._fleet, self._agenda)
        self._origin: float | None = None  # the first update's time; all others count from it
        self._time, self._period, self._elapsed = -USUAL_PERIOD, USUAL_PERIOD, USUAL_PERIOD
        self._own_mask = mission.keep_out
        if positions is not None:
            points = self._checked_positions(positions, ())
            self._make_room(points)
            for robot, point in enumerate(points):
                self._fleet.relocate(robot, point)
        self._fleet.relax_clearances(np.arange(len(self.names)))

    @property
    def mission(self) -> Mission:
        """With the robots and the map of today."""
        return self._fleet.mission

    @property
    def names(self) -> tuple[str, ...]:
        """The robots, in the order in which `update` takes their positions."""
        return self._fleet.mission.names

    @property
    def stalled(self) -> tuple[str, ...]:
        """The robots that do not drive their commands, or are not seen to."""
        return self._named(np.flatnonzero(self._fleet.state.robots.stalled < np.inf))

    def held(self, name: str) -> Floats:
        """Points (points, d) along which a robot holds the space."""
        return self._fleet.corridor(self._robot(name))

    def route(self, name: str) -> Floats:
        """Points (points, d) along which a robot means to drive in the next seconds."""
        robot, state = self._robot(name), self._fleet.state
        onward = state.routes.vertices[robot, : state.routes.counts[robot]]
        return np.r_[self._fleet.path(robot), state.network.vertices[onward]]

    def reached(self, name: str) -> int:
        """How many waypoints of its errand a robot has been on; 0 if it has none."""
        errand = self._agenda.errands.get(self._robot(name))
        return errand.reached if errand else 0

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> None:
        """Give a robot an errand, in place of any that it has. `waypoints` leave out its start.

        To repeat its errand changes only the priority. One that the map leaves no way for is bad
        input.
        """
        robot, errand = self._robot(name), Errand.of(self.mission, name, waypoints, priority)
        if not (robot in self._agenda.errands and self._agenda.errands[robot].absorbs(errand)):
            self.check(name, errand)
            self.assign(name, errand)

    def check(self, name: str, errand: Errand) -> None:
        """The first half of `send`, for a caller that keeps errands beyond a coordinator's life."""
        self._make_room(errand.points)
        if fault := self._agenda.reachability.fault(self._robot(name), errand.points):
            raise InputError(fault, [name])

    def assign(self, name: str, errand: Errand) -> None:
        """The second half. The errand goes on from where it has got to."""
        robot = self._robot(name)
        self._make_room(errand.points)
        self._agenda.assign(robot, errand)
        self._watch.drive_on(robot)

    def cancel(self, name: str) -> None:
        """End a robot's errand. It brakes, and is idle from then on."""
        self._agenda.assign(robot := self._robot(name), None)
        self._watch.brake(robot)

    def stop(self) -> None:
        """Have all robots brake, and stand until `resume`. They keep their errands."""
        self._watch.is_stopped = True

    def resume(self) -> None:
        self._watch.is_stopped = False

    def add(self, name: str, position: ArrayLike, **settings: float | str) -> None:
        """Take in a robot as the last of `names`. Whoever is heading into it brakes.

        It may have its own `radius`, `max_speed`, `max_acceleration`, `max_vertical_speed`,
        `max_turn_rate`, `drive`, `reversing` and `priority`, and otherwise has the first robot's.
        It may be `pinned`.
        """
        old = self._fleet
        mission = rosters.with_another(old.mission, name, position, **settings)
        fleet = old.with_robots(mission, kept := np.arange(len(self.names)))
        fleet.relocate(len(kept), mission.formations[0, -1])  # so that no claim leads through it
        if not old.mission.radius.min() <= mission.radius[-1] <= old.mission.radius.max():
            fleet = fleet.with_scenery(mission)
        self._adopt(fleet, kept)
        self._make_room(mission.formations[0, -1:])

    def remove(self, name: str) -> None:
        """Forget a robot and its errand. Its space is free at once, so it must be off the floor."""
        kept = np.delete(np.arange(len(self.names)), self._robot(name))
        if not len(kept):
            raise InputError(f"{name} is the last robot, and a fleet needs one", [name])
        self._adopt(self._fleet.with_robots(rosters.with_only(self.mission, kept), kept), kept)

    def set_map(self, grid: OccupancyMap | None) -> None:
        """Reroute the fleet. A robot whose command now leads into an obstacle brakes."""
        self._reroute(rosters.with_grid(self._fleet.mission, "map", grid))

    def set_keep_out(self, grid: OccupancyMap | None) -> None:
        """As `set_map`, for a mask whose areas are kept out of beside the mission's own."""
        mask = joined(self._own_mask, validation.occupancy("keep_out", grid))
        self._reroute(rosters.with_grid(self._fleet.mission, "keep_out", mask))

    def update(
        self,
        time: float,
        positions: ArrayLike,
        unseen: Collection[str] = (),
        *,
        headings: ArrayLike | None = None,
    ) -> Update:
        """Take the robots' positions (k, d) at a time in s, which must rise from call to call.

        Those of the `unseen` are not read. Such a robot keeps its space, and gets no command but
        to brake.
        Without measured `headings` (k,), or where one is NaN, a robot is taken to turn as told.
        """
        self._check_time(time)
        positions = self._checked_positions(positions, unseen)
        measured = self._checked_headings(headings)
        self._origin = time if self._origin is None else self._origin
        elapsed, self._time = time - self._origin - self._time, time - self._origin
        self._period = min(max(elapsed, 0.9 * self._period), LONGEST_PERIOD)
        # A jump of the clock shortens neither a dwell nor a time limit.
        elapsed = self._elapsed = float(min(elapsed, max(LONGEST_PERIOD, 2 * self._elapsed)))
        state, agenda, now = self._fleet.state, self._agenda, float(self._time)
        self._watch.look(now, elapsed, positions, measured)
        self._jams.step(now)
        agenda.before_steering(now, elapsed, positions)
        for robot in agenda.called_back:
            self._watch.brake(robot)
        timing = self._timing()
        for _ in range(MOST_PASSES):
            steer(state, np.argsort(-state.robots.urgency, kind="stable"), now, timing.horizon)
            if not agenda.after_steering(now):
                break
        commands = self._commands(timing)
        agenda.after_dispatch(now)
        return Update(commands, *agenda.take_news())

    def _robot(self, name: str) -> int:
        return rosters.index_of(name, self.names)

    def _named(self, robots: Ints) -> tuple[str, ...]:
        return tuple(self.names[robot] for robot in robots)

    def _check_time(self, time: float) -> None:
        if not _is_finite(time):
            raise InputError(f"the time must be a finite number, not {quoted(time)}")
        if self._origin is not None and time - self._origin <= self._time:
            raise InputError(f"the time must rise, but {time} follows {self._origin + self._time}")

    def _checked_positions(self, positions: ArrayLike, unseen: Collection[str]) -> Floats:
        """With NaN for the unseen."""
        points = np.array(validation.array("positions", positions), order="C")
        if points.shape != (shape := (len(self.names), self._fleet.mission.dimension)):
            raise InputError(f"positions must have the shape {shape}, not {points.shape}")
        points[unread := list(map(self._robot, unseen))] = 0.0
        if names := self._named(np.flatnonzero(~np.isfinite(points).all(axis=1))):
            raise InputError(f"the position of {names[0]} is not finite", names)
        points[unread] = np.nan
        return points

    def _checked_headings(self, headings: ArrayLike | None) -> Floats:
        if headings is None:
            return np.full(len(self.names), np.nan)
        angles = np.array(validation.array("headings", headings))
        if angles.shape != (len(self.names),) or np.isinf(angles).any():
            raise InputError(f"headings needs an angle or NaN for each of {len(self.names)} robots")
        return angles

    def _make_room(self, points: Floats) -> None:
        """Where nothing bounds the fleet, the network grows to take in new points."""
        mission, vertices = self.mission, self._fleet.state.network.vertices
        if mission.workspace or mission.map:
            return
        if ((points < vertices.min(axis=0)) | (points > vertices.max(axis=0))).any():
            self._reroute(rosters.with_places(mission, points))

    def _adopt(self, fleet: Fleet, kept: Ints) -> None:
        self._fleet = fleet
        self._agenda.adopt(fleet, kept)
        self._watch.adopt(fleet, kept)
        self._jams = Jams(fleet, self._agenda)

    def _reroute(self, mission: Mission) -> None:
        fleet, everyone = self._fleet.with_scenery(mission), np.arange(len(self.names))
        fleet.relax_clearances(everyone)
        self._adopt(fleet, everyone)

    def _timing(self) -> Timing:
        now, period, tick = float(self._time), float(self._period), self._fleet.state.scales.tick
        start = int(np.ceil((now + self._latency - 1e-7) / tick))
        return Timing(now / tick, period / tick, start, start + 1 + (period + LEAD) / tick)

    def _commands(self, timing: Timing) -> dict[str, tuple[float, Trajectory]]:
        _, state, ledger, around, outbox = self._fleet
        axes = np.zeros(len(ledger.metric), np.int64)  # as for 4-D, so that one version serves all
        dispatch(state, ledger, around, outbox, timing, axes)
        for robot in np.flatnonzero(outbox.verdicts).tolist():
            fault = FAULTS[outbox.verdicts[robot]]
            logger.info("a command for %s is held back, as it %s", self.names[robot], fault)
        assert self._origin is not None
        commands, seconds = {}, self._origin + timing.start * state.scales.tick
        for robot in np.flatnonzero(outbox.counts).tolist():
            name, count = self.names[robot], outbox.counts[robot]
            times, states = outbox.times[robot, :count].copy(), outbox.states[robot, :count].copy()
            has_yaw = state.robots.turn_rate[robot] > 0
            joints = Trajectory(name, times, *states[..., : len(axes) + has_yaw].swapaxes(0, 1))
            commands[name] = seconds, joints.with_yaw_apart(has_yaw)
        return commands
