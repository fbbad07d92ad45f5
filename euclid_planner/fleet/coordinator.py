"""The coordinator's interface, and what happens in an update."""

from collections.abc import Collection
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Floats, Ints
from .._util.wording import quoted
from ..drivers import Moment
from ..drivers.mixed import Drivers
from ..drivers.path import ReleasedPath
from ..drivers.trajectory import slack_for
from ..errors import InputError
from ..model import validation
from ..model.actions import Action
from ..model.scenario import Scenario
from ..model.site.lanes import Lane
from ..model.site.occupancy import OccupancyMap, checked_grid, joined
from ..model.site.speed_mask import SpeedMask, checked_masks
from ..model.trajectory import Trajectory
from ..model.waypoints import Waypoints
from ..traffic import TrafficControl
from . import membership
from .closures import Passage, ZoneState, lanes_and_zones
from .dispatcher import Dispatcher
from .errand import Errand
from .status import RobotStatus
from .status_board import StatusBoard

USUAL_PERIOD, LONGEST_PERIOD = 0.1, 1.0  # s between two updates: until it is known, and at most
COARSE = 6.0  # radii of a pitch, beyond which a network has been spread thin
MOST_PASSES = 4  # waypoints that a path may get through in one update


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and bool(np.isfinite(float(value)))


@dataclass(frozen=True)
class Update:
    commands: dict[str, tuple[float, Trajectory]]  # the new ones, each with its start in s
    arrived: tuple[str, ...]  # at the end of their errands
    failed: dict[str, str]  # why each errand cannot be done
    # For robots that follow a path:
    paths: dict[str, ReleasedPath] = field(default_factory=dict)  # those that are new or repeated
    paused: tuple[str, ...] = ()  # who is to stand now, and to keep its path
    recalled: tuple[str, ...] = ()  # who is to drop its path, which `forget_path` then confirms
    actions: dict[str, tuple[Action, ...]] = field(default_factory=dict)  # until `finish_actions`


class Coordinator:
    """Runs errands for a fleet that never stands still. It has no clock and no thread.

    The mission gives the robots, their limits and the map. They stand on their first waypoints,
    or on `positions` (k, d), with the yaws of those or 0. A command starts `latency` seconds after
    its update or later, and is safe to finish whatever becomes of any other. So is a path.
    With `as_trajectories`, robots that follow a path get trajectories too, and keep their room.

    All methods raise InputError for bad input, and then change nothing.
    """

    def __init__(
        self,
        mission: Scenario,
        latency: float = 0.1,
        *,
        positions: ArrayLike | None = None,
        as_trajectories: bool = False,
    ) -> None:
        fleet = membership.coordinable(mission)
        if not (_is_finite(latency) and latency >= 0):
            raise InputError(f"latency must be 0 seconds or more, not {quoted(latency)}")
        self._traffic = TrafficControl(fleet, slack_for(fleet))
        self._drivers = Drivers(self._traffic, latency, as_trajectories)
        self._dispatcher, self._own_mask = Dispatcher(self._traffic), fleet.site.keep_out
        self._board = StatusBoard(self._traffic, self._dispatcher, self._drivers)
        self._own_speed_masks = fleet.site.speed_mask
        self._moment: Moment | None = None  # of the last update
        self._waypoints, self._extent = np.concatenate(fleet.task.formations), 0.0
        points = fleet.task.formations[0]
        if positions is not None:
            self._make_room(points := self._checked_positions(positions, ()))
        for robot, yaw in enumerate(mission.task.headings[0].tolist()):
            self._drivers.of(robot).place(robot, points[robot], yaw)

    @property
    def mission(self) -> Scenario:
        """With the robots and the map of today. `zones` tells which of its zones are closed."""
        return self._traffic.fleet

    @property
    def names(self) -> tuple[str, ...]:
        """The robots, in the order in which `update` takes their positions."""
        return self.mission.names

    @property
    def stalled(self) -> tuple[str, ...]:
        """The robots that do not drive their commands, or are not seen to."""
        is_stalled = self._traffic.reservations.progress.stalled_since < np.inf
        return self._named(np.flatnonzero(is_stalled & ~self._drivers.is_paused))

    def status(self, name: str) -> RobotStatus:
        """What a robot does, and whom or what it waits for."""
        return self._board.of(self._robot(name))

    def statuses(self) -> dict[str, RobotStatus]:
        return {name: self._board.of(robot) for robot, name in enumerate(self.names)}

    @property
    def closed_lanes(self) -> tuple[Lane, ...]:
        is_closed = self._traffic.reservations.network.book.rules.lanes.is_closed
        return tuple(self.mission.site.lanes[index] for index in np.flatnonzero(is_closed))

    def zones(self) -> dict[str, ZoneState]:
        """A building opens a door that is wanted, and may shut one that has nobody inside."""
        is_closed = self._traffic.reservations.network.book.rules.zones.is_closed.tolist()
        rows = zip(self.mission.site.zones, is_closed, self._traffic.demands(), strict=True)
        return {
            name: ZoneState(closed, *(self._named(np.array(robots, int)) for robots in demand))
            for name, closed, demand in rows
        }

    def held(self, name: str) -> Floats:
        """Points (points, d) along which a robot holds the space."""
        return self._traffic.reservations.paths.corridor(self._robot(name))

    def route(self, name: str) -> Floats:
        """Points (points, d) along which a robot means to drive in the next seconds."""
        return self._traffic.route(self._robot(name))

    def traces(self) -> tuple[Floats, Ints, Ints]:
        """All routes in one (points, d), and (k,) how many points each has, and holds of those."""
        return self._traffic.routes()

    def reached(self, name: str) -> int:
        """How many waypoints of its errand a robot has been on; 0 if it has none."""
        errand = self._dispatcher.errands.get(self._robot(name))
        return errand.reached if errand and not errand.is_homing else 0

    def send(self, name: str, waypoints: Waypoints, priority: float | None = None) -> None:
        """Give a robot an errand, in place of any that it has. `waypoints` leave out its start.

        A place's name may stand for any. To repeat its errand changes only the priority. One that
        the site leaves no way for is bad input, but one behind a closure waits.
        """
        robot, errand = self._robot(name), Errand.of(self.mission, name, waypoints, priority)
        if (
            (present := self._dispatcher.errands.get(robot))
            and not present.is_homing
            and errand.repeats(present)
        ):
            present.priority = errand.priority
        else:
            self.check(name, errand)
            self.assign(name, errand)

    def check(self, name: str, errand: Errand) -> None:
        """The first half of `send`, for a caller that keeps errands beyond a coordinator's life."""
        self._make_room(errand.points)
        if fault := self._traffic.navigator.reachability.fault(self._robot(name), errand.points):
            raise InputError(fault, [name])

    def assign(self, name: str, errand: Errand) -> None:
        """The second half. The errand goes on from where it has got to."""
        robot = self._robot(name)
        self._dispatcher.assign(robot, errand)
        self._make_room(errand.points)
        self._drivers.of(robot).drive_on(robot)

    def cancel(self, name: str) -> None:
        """End a robot's errand. It brakes, and is idle from then on."""
        self._dispatcher.assign(robot := self._robot(name), None)
        self._drivers.of(robot).brake(robot)

    def stop(self) -> None:
        """Have all robots brake, and stand until `resume`. They keep their errands."""
        self._drivers.is_stopped = True

    def pause(self, name: str) -> None:
        """Take a robot out of service. It brakes and keeps its errand, and others go round it."""
        self._drivers.is_paused[self._robot(name)] = True

    def resume(self, name: str | None = None) -> None:
        """One robot after `pause`, or else the fleet after `stop`. Neither undoes the other."""
        if name is None:
            self._drivers.is_stopped = False
        else:
            self._drivers.resume(self._robot(name))

    def add(self, name: str, position: ArrayLike, **settings: Any) -> None:
        """Take in a robot as the last of `names`. Whoever is heading into it brakes.

        It may have its own `radius`, `max_speed`, `max_acceleration`, `max_vertical_speed`,
        `max_turn_rate`, `max_turn_acceleration`, `drive`, `reversing`, `priority`, `follows` and
        `tracking_tolerance`, and otherwise has the first robot's. It may be `pinned`, or have a
        `home` or a `vda5050`.
        """
        robots, new = self.mission.robots, len(self.names)
        fleet = membership.with_another(self.mission, name, position, **settings)
        self._set_robots(fleet, np.arange(new))
        self._drivers.of(new).place(new, fleet.task.formations[0, -1], np.nan)  # which voids claims
        radius, tolerance = fleet.robots.radius[-1], fleet.robots.path_tolerance[-1]
        alike = robots.radius[robots.path_tolerance == tolerance]
        if not alike.min(initial=np.inf) <= radius <= alike.max(initial=0.0):
            self._lay_out(fleet)
        self._make_room(fleet.task.formations[0, -1:])

    def remove(self, name: str) -> None:
        """Forget a robot and its errand. Its space is free at once, so it must be off the floor."""
        kept = membership.all_but(self.mission, name)
        self._set_robots(self.mission.only(kept), kept)

    def set_map(self, grid: OccupancyMap | None) -> None:
        """Reroute the fleet. A robot whose command now leads into an obstacle brakes."""
        self._set_grid("map", grid)

    def set_keep_out(self, grid: OccupancyMap | None) -> None:
        """As `set_map`, for a mask whose areas are kept out of beside the mission's own."""
        self._set_grid("keep_out", joined(self._own_mask, checked_grid("keep_out", grid)))

    def set_speed_mask(self, mask: SpeedMask | None) -> None:
        """As `set_map`, for a mask that holds beside the mission's own."""
        self._set_grid("speed_mask", (*self._own_speed_masks, *checked_masks(mask)))

    def close(self, name: Passage) -> None:
        """A zone, or the lanes between a pair of places. Robots go round it, or else wait outside.

        One that is heading into it brakes, and one that is inside may leave.
        """
        self._set_closed(name, True)

    def open(self, name: Passage) -> None:
        self._set_closed(name, False)

    def _set_closed(self, name: Passage, is_closed: bool) -> None:
        if self._traffic.set_closed(*lanes_and_zones(self.mission.site, name), is_closed):
            self._drivers.adopt(np.arange(len(self.names)))

    def forget_path(self, name: str, position: ArrayLike) -> None:
        """A robot that follows a path stands there, has dropped it, and can get no older one.

        It gives back all its space, and its next path begins with a new point 0.
        """
        robot, point = self._path_follower(name), validation.point("position", position, 2)
        self.finish_actions(name, "its order was withdrawn")
        self._drivers.paths.forget(robot, np.array(point))
        self._make_room(np.array([point]))

    def finish_actions(self, name: str, error: str = "") -> None:
        """A robot is through with those of `Update.actions`. With an `error`, its errand fails."""
        self._drivers.paths.end_actions(robot := self._path_follower(name))
        self._dispatcher.finish_actions(robot, error)

    def update(
        self,
        time: float,
        positions: ArrayLike,
        unseen: Collection[str] = (),
        *,
        headings: ArrayLike | None = None,
        busy: Collection[str] = (),
    ) -> Update:
        """Take the robots' positions (k, d) at a time in s, which must rise from call to call.

        Those of the `unseen` are not read. Such a robot keeps its space, and gets no command but
        to brake.
        Without measured `headings` (k,), or where one is NaN, a robot is taken to turn as told.
        The `busy` follow a path, and say that they have not finished it, however near its end.
        """
        self._check_time(time)
        positions = self._checked_positions(positions, unseen)
        measured = self._checked_headings(headings)
        is_busy = np.zeros(len(self.names), bool)
        is_busy[list(map(self._robot, busy))] = True
        moment = self._moment = self._next_moment(float(time))
        traffic, drivers, dispatcher = self._traffic, self._drivers, self._dispatcher

        drivers.observe(moment, positions, measured, is_busy)
        dispatcher.step(moment, positions, traffic.review(moment.time, moment.elapsed))
        for _ in range(MOST_PASSES):
            for robot in traffic.navigator.chart(moment.time):
                drivers.of(robot).turn_back(robot)
            traffic.steer(moment.time)
            if not dispatcher.pass_waypoints():
                break
        update = self._outcome(moment)
        self._board.step(moment.time)
        return update

    def _outcome(self, moment: Moment) -> Update:
        names, driver = self.names, self._drivers.paths
        commands, refusals = self._drivers.trajectories.commands(moment)
        paths, more = driver.commands(moment)
        self._dispatcher.note_refusals(moment.time, refusals | more)
        arrived, failed, actions = self._dispatcher.take_news()
        for robot in map(self._robot, actions):
            paths[robot] = driver.begin_actions(robot)
        for robot in [self._robot(name) for name in failed if name in names]:
            if self._drivers.of(robot) is driver and robot not in self._dispatcher.errands:
                driver.brake(robot)  # or it might set off long after, with nobody expecting it
        return Update(
            {names[robot]: command for robot, command in commands.items()},
            arrived,
            failed,
            {names[robot]: path for robot, path in paths.items()},
            self._named(np.flatnonzero(driver.is_paused)),
            self._named(np.flatnonzero(driver.is_recalled)),
            actions,
        )

    def _next_moment(self, now: float) -> Moment:
        last = self._moment or Moment(now, -USUAL_PERIOD, USUAL_PERIOD, USUAL_PERIOD)
        time = now - last.origin
        period = min(max(time - last.time, 0.9 * last.period), LONGEST_PERIOD)
        # A jump of the clock shortens neither a dwell nor a time limit.
        elapsed = min(time - last.time, max(LONGEST_PERIOD, 2 * last.elapsed))
        return Moment(last.origin, time, elapsed, period)

    def _robot(self, name: str) -> int:
        return self.mission.robots.index(name)

    def _path_follower(self, name: str) -> int:
        if self._drivers.of(robot := self._robot(name)) is not self._drivers.paths:
            raise InputError(f"{name} follows a trajectory, and has no path", [name])
        return robot

    def _named(self, robots: Ints) -> tuple[str, ...]:
        return tuple(self.names[robot] for robot in robots)

    def _check_time(self, time: float) -> None:
        if not _is_finite(time):
            raise InputError(f"the time must be a finite number, not {quoted(time)}")
        if (last := self._moment) and time - last.origin <= last.time:
            raise InputError(f"the time must rise, but {time} follows {last.origin + last.time}")

    def _checked_positions(self, positions: ArrayLike, unseen: Collection[str]) -> Floats:
        """With NaN for the unseen."""
        points = np.array(validation.array("positions", positions), order="C")
        if points.shape != (shape := (len(self.names), self.mission.dimension)):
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
        """Where nothing bounds the fleet, the network grows to take in new points.

        A very large one is coarse, so it shrinks again once nobody needs so much.
        """
        site, reservations = self.mission.site, self._traffic.reservations
        if site.workspace or site.map or site.lanes:
            return
        vertices, pitch = reservations.network.graph.vertices, reservations.network.pitch
        is_beyond = ((points < vertices.min(axis=0)) | (points > vertices.max(axis=0))).any()
        if is_beyond or pitch > COARSE * reservations.network.body:
            errands = (errand.points for errand in self._dispatcher.errands.values())
            needed = np.concatenate([points, self._waypoints, reservations.paths.bodies, *errands])
            if is_beyond or 2 * np.ptp(needed, axis=0).max() < self._extent:
                self._extent = np.ptp(needed, axis=0).max()
                self._lay_out(membership.with_places(self.mission, needed))

    def _set_robots(self, fleet: Scenario, kept: Ints) -> None:
        self._traffic.set_robots(fleet, kept)
        self._drivers.adopt(kept)
        self._dispatcher.keep(kept)
        self._board.keep(kept)

    def _set_grid(self, key: str, grid: Any) -> None:
        self._traffic.set_grids(membership.with_grid(self.mission, key, grid))
        self._drivers.adopt(np.arange(len(self.names)))

    def _lay_out(self, fleet: Scenario) -> None:
        self._traffic.lay_out(fleet)
        self._drivers.adopt(np.arange(len(fleet.names)))
