"""The driver itself: who obeys, who must brake, who has done so, and what each is sent.

| A robot that is                         | Then                                                  |
| --------------------------------------- | ----------------------------------------------------- |
| off its command                         | brakes, and goes on if it is soon back on it          |
| at rest off its command                 | starts again from there, by its `Recovery`            |
| heading into a body or a new obstacle   | brakes                                                |
| at rest after braking                   | gives all its space back                              |
"""

import numpy as np

from ..._util.arrays import Flags, Floats, Ints, carry_rows, renumbered
from ..._util.kernels import kernel
from ...certificate.reservations.ledger import FAULTS, first_contact
from ...certificate.reservations.trajectories import CommandLog, has_settled
from ...model.trajectory import Trajectory
from ...traffic import TrafficControl
from ...traffic.reservation.paths import CAPACITY, along_of, point_along
from ...traffic.reservation.reservations import Reservations
from ..moment import Moment
from ..pose_window import PoseWindow
from ..stalls import Stalls
from .commands import Job, Outbox, make_commands
from .drives import HARD_BRAKING, Drives, Ticks, tick_for
from .history import PLACE, YAW, History, stand
from .recovery import Recovery
from .tracking import Commanded, match, report


class TrajectoryDriver:
    """Its command is a start, at least `latency` s ahead, and a trajectory."""

    def __init__(self, traffic: TrafficControl, latency: float) -> None:
        self._traffic, self._latency = traffic, latency
        self._scales, dimension = traffic.reservations.traits.scales, traffic.fleet.dimension
        self._tick = tick_for(traffic.fleet)
        self._window = PoseWindow(self._scales.tolerance)
        self._history, self._stalls = History.of(0), Stalls.of(0, dimension)
        self._log = CommandLog.of(0, CAPACITY, np.zeros((0, 4)))
        self._recoveries: dict[int, Recovery] = {}
        self._is_cancelled = np.zeros(0, bool)  # it brakes until it stands, or gets an errand

    def adopt(self, kept: Ints, is_own: Flags) -> None:
        fleet, reservations = self._traffic.fleet, self._traffic.reservations
        count, dimension = len(fleet.names), fleet.dimension
        drives = self._drives = Drives.of(fleet, is_own, self._scales.slack, self._tick)
        turning = fleet.robots.max_turn_acceleration
        limits = np.c_[drives.speed, drives.climb, HARD_BRAKING * drives.acceleration, turning]
        old = self._history, self._stalls, self._log
        self._history, self._stalls = History.of(count), Stalls.of(count, dimension)
        self._log = CommandLog.of(count, CAPACITY, limits)
        for before, after in zip(old, (self._history, self._stalls, self._log), strict=True):
            carry_rows(before, after, kept)
        self._is_cancelled = np.pad(self._is_cancelled[kept], (0, count - len(kept)))
        self._recoveries = renumbered(self._recoveries, kept)
        self._window.keep(kept, count)
        self._commanded, self._outbox = Commanded.of(count, dimension), Outbox.of(count, dimension)
        self._is_own, self._map_limits = is_own, np.full(count, np.inf)
        self._map_limits[is_own] = list(map(reservations.first_obstruction, drives.robots))

    def place(self, robot: int, position: Floats, heading: float) -> None:
        """A robot stands there, and no command can move it."""
        self._history.restart(robot, self._traffic.relocate(robot, position), heading)
        self._traffic.reservations.progress.is_braking[robot] = False

    def brake(self, robot: int) -> None:
        """From this update on, until it stands or is told to `drive_on`."""
        paths, progress = self._traffic.reservations.paths, self._traffic.reservations.progress
        self._history.is_due[robot] |= not self._commanded.is_over[robot]
        self._is_cancelled[robot] = paths.is_void[robot] = progress.is_braking[robot] = True
        progress.passed[robot] = -np.inf

    def turn_back(self, robot: int) -> None:
        self.brake(robot)

    def drive_on(self, robot: int) -> None:
        self._is_cancelled[robot] = False

    def observe(
        self, moment: Moment, positions: Floats, headings: Floats, is_stopped: Flags, is_out: Flags
    ) -> None:
        """No comparison with NaN holds, so a robot that is not seen does not obey."""
        reservations = self._traffic.reservations
        history, commanded = self._history, self._commanded
        own, positions = self._is_own, np.where(self._is_own[:, None], positions, np.nan)
        paths, progress, ticks = reservations.paths, reservations.progress, self._ticks(moment)
        match(history, self._drives, reservations, ticks.now, positions, headings, commanded)
        errors = positions - commanded.points
        distances = np.linalg.norm(errors, axis=1)
        obeys, is_unseen = distances <= self._scales.tolerance, np.isnan(distances)
        progress.is_unseen[own] = is_unseen[own]
        self._window.add(moment.time, positions, np.where(obeys[:, None], errors, np.nan))
        self._traffic.sight(positions, obeys, moment.time >= self._log.until)
        is_short = commanded.is_over & (distances > self._scales.shortfall)
        is_off, is_astray = own & (~obeys | is_short | commanded.is_misturned), ~obeys & ~is_unseen
        is_done = commanded.is_over & (
            history.final(PLACE) >= paths.on(paths.along, paths.released)
        )
        drives = self._stalls.note(
            reservations, moment, positions, own, is_off, is_done, is_out & commanded.is_over
        )
        self._recoveries = {key: one for key, one in self._recoveries.items() if not drives[key]}
        for robot in (
            np.flatnonzero(is_off & self._window.at_rest()).tolist() if is_off.any() else []
        ):
            is_astray[robot] = not self._restart(robot, headings[robot])
        self._brake_the_endangered(moment.time, positions, headings, is_astray, is_stopped)
        report(history, self._drives, reservations, ticks)
        progress.speed[own & ~obeys], progress.until[own] = 0.0, self._log.until[own]
        progress.bound[own] = history.final(PLACE)[own]
        progress.heading[own] = history.final(YAW)[own]

    def commands(
        self, moment: Moment
    ) -> tuple[dict[int, tuple[float, Trajectory]], dict[int, str]]:
        """After the steering: those that are due, and what is wrong with any that are held back."""
        drives = self._drives
        outbox = self._outbox
        ticks = self._ticks(moment)
        fleet = self._traffic.fleet
        make_commands(
            Job(drives, self._history, self._traffic.reservations, self._log, outbox, ticks)
        )
        commands = {}
        for robot in np.flatnonzero(outbox.counts).tolist():
            count, has_yaw = outbox.counts[robot], drives.turn_rate[robot] > 0
            times, states = outbox.times[robot, :count].copy(), outbox.states[robot, :count].copy()
            columns = states[..., : fleet.dimension + has_yaw].swapaxes(0, 1)
            trajectory = Trajectory(fleet.names[robot], times, *columns).with_yaw_apart(has_yaw)
            commands[robot] = moment.origin + ticks.start * drives.tick, trajectory
        refused = np.flatnonzero(outbox.verdicts).tolist()
        return commands, {robot: FAULTS[outbox.verdicts[robot]] for robot in refused}

    def _ticks(self, moment: Moment) -> Ticks:
        return Ticks.of(moment, self._latency, self._drives.tick)

    def _final_point(self, robot: int) -> Floats:
        """(d,) where the believed command ends."""
        point, place = np.zeros(self._traffic.fleet.dimension), self._history.final(PLACE)[robot]
        point_along(self._traffic.reservations.paths, robot, place, point)
        return point

    def _restart(self, robot: int, heading: float) -> bool:
        """Returns whether a robot that rests off its command can start again on its corridor."""
        paths, window = self._traffic.reservations.paths, self._window
        if robot not in self._recoveries:
            reckoned = window.resting_place(robot) - window.usual_error(robot)
            self._recoveries[robot] = Recovery(
                window, self._scales, self._final_point(robot), reckoned
            )
        place = self._recoveries[robot].guess_on_corridor(paths, robot, self._stalls.lost[robot])
        if place is not None:
            stand(self._history, paths, robot, place, heading)
        return place is not None

    def _brake_the_endangered(
        self, time: float, positions: Floats, headings: Floats, is_astray: Flags, is_stopped: Flags
    ) -> None:
        """A command to brake may be lost, so it is repeated while any other could move a robot."""
        reservations = self._traffic.reservations
        history = self._history
        is_settled = np.zeros(len(positions), bool)
        paths, progress, own = reservations.paths, reservations.progress, self._is_own
        # One that has been off its command may yet catch up with that.
        trusted = np.where(((self._stalls.misses > 0) | is_astray)[:, None], np.nan, positions)
        _survey(
            reservations,
            self._log,
            self._drives.robots,
            time,
            trusted,
            self._commanded.points,
            history.limit,
            is_settled,
        )
        np.minimum(history.limit, self._map_limits, out=history.limit)
        is_blocked, was_braking = history.limit < np.inf, progress.is_braking.copy()
        paths.is_void[is_blocked & ~was_braking] = True
        paths.committed[is_blocked] = np.minimum(paths.committed, paths.released)[is_blocked]
        is_braking = own & (self._is_cancelled | is_stopped | is_astray | is_blocked)
        progress.is_braking[own] = is_braking[own]
        is_running = time < self._log.until
        history.is_due[is_braking & (~is_settled | (is_running & ~was_braking))] = True
        may_settle = is_braking & is_settled & ~is_running & ~progress.is_unseen
        for robot in np.flatnonzero(may_settle).tolist():
            if self._settle(robot, positions[robot], headings[robot], is_astray[robot]):
                self._is_cancelled[robot], self._map_limits[robot] = False, np.inf
                history.is_due[robot], progress.is_braking[robot] = False, is_stopped[robot]

    def _settle(self, robot: int, position: Floats, heading: float, is_astray: bool) -> bool:
        """Leave a robot that no command can move only its place. Returns whether that is known."""
        paths, recovery = self._traffic.reservations.paths, self._recoveries.get(robot)
        if is_astray or (recovery and recovery.offers):
            if not (recovery and self._window.at_rest()[robot]):
                return False
            self.place(robot, recovery.guess_beside(robot), heading)
            self._traffic.doubt(robot, self._window.resting_place(robot))
            self._stalls.lost[robot] *= (
                not is_astray or robot in self._traffic.navigator.destinations
            )
        elif self._history.final(PLACE)[robot] < paths.on(paths.along, paths.end)[robot]:
            self.place(robot, self._final_point(robot), np.nan)
            self._traffic.doubt(robot, position)
        return True


@kernel
def _survey(
    reservations: Reservations,
    log: CommandLog,
    robots: Ints,
    time: float,
    positions: Floats,
    meant: Floats,
    limits: Floats,
    is_settled: Flags,
) -> None:
    """Fill `limits` (k,) by the bodies ahead of where robots are meant to be, and `is_settled`."""
    paths, ledger = reservations.paths, reservations.ledger
    for robot in robots:
        side = first_contact(ledger, robot, paths.first[robot], meant[robot], paths.released[robot])
        limits[robot] = along_of(paths, robot, side) if side >= 0 else np.inf
        is_settled[robot] = has_settled(ledger, log, robot, time, positions[robot])
