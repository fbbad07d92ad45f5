"""The driver itself: how far each robot has got, who must stand, and what each is sent.

| A robot that is                                         | Is                                  |
| ------------------------------------------------------- | ----------------------------------- |
| stopped with the fleet, or out of service               | paused                              |
| off its corridor, or heading into a body or an obstacle | paused and recalled                 |
| cancelled                                               | recalled                            |
| making no headway                                       | stalled, and offered its path again |

It need not obey either. It keeps its corridor until it is seen to have driven it, or is `place`d.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Flags, Floats, Ints, carry_rows, renumbered
from ...certificate.reservations.ledger import FAULTS
from ...certificate.reservations.paths import verify_path
from ...geometry.angles import wrapped
from ...traffic import TrafficControl
from ...traffic.reservation.paths import CAPACITY
from ...traffic.traits import REPORT_PERIOD
from ..moment import Moment
from ..stalls import Stalls
from .offers import Offer, ReleasedPath
from .releasing import corners_of, find_bodies_ahead, release_up_to

LEAD = 0.4  # s by which points come sooner than they must, as an offer may be lost
CHUNK = 1.0  # s of driving that are released at once, where they are free
SLOWEST_PACE = 0.5  # of its speed limit, at which a robot that sets off is not yet stalled
SETTING_OFF = 16  # cells whose speed limits count for that
SMOOTHING = 1.5  # s over which its speed is judged
FACING = 0.3  # rad off a yaw, within which it has turned to that. Nav2 allows itself 0.25
ON_PATH = 0.8  # of its tolerance, within which a robot that has dropped its path restarts on it
DIGITS = 6  # of a metre, to which a point is on a place


class Pace(NamedTuple):
    """Each array has a row for each robot."""

    offered: Ints  # the last node that its `Offer` has
    left: Floats  # the place before which it has left its path
    waited: Floats  # s since that has changed, while it had further to go
    is_cancelled: Flags  # until it stands, or gets an errand
    is_acting: Flags  # it is at its waypoint's actions
    is_obstructed: Flags  # the site has changed, and no longer allows what it holds

    @classmethod
    def of(cls, count: int) -> "Pace":
        flags = (np.zeros(count, bool) for _ in range(3))
        return cls(np.zeros(count, np.int64), np.zeros(count), np.zeros(count), *flags)


class PathDriver:
    """Its command is a `ReleasedPath`, which takes `latency` seconds to arrive."""

    def __init__(self, traffic: TrafficControl, latency: float) -> None:
        self._traffic, self._latency = traffic, latency
        self._pace, self._stalls = Pace.of(0), Stalls.of(0, traffic.fleet.dimension)
        self._offers: dict[int, Offer] = {}

    def adopt(self, kept: Ints, is_own: Flags) -> None:
        fleet, reservations, count = self._traffic.fleet, self._traffic.reservations, len(is_own)
        self._is_own, self._robots = is_own, np.flatnonzero(is_own)
        old = self._pace, self._stalls
        self._pace, self._stalls = Pace.of(count), Stalls.of(count, fleet.dimension)
        for before, after in zip(old, (self._pace, self._stalls), strict=True):
            carry_rows(before, after, kept)
        self._offers, self._pace.is_obstructed[:] = renumbered(self._offers, kept), is_own
        self._reach = reservations.ledger.reach + reservations.ledger.corridors.tolerance
        self._is_busy, self._is_pending = np.zeros((2, count), bool)
        self.is_paused, self.is_recalled = np.zeros((2, count), bool)
        places = fleet.site.places if is_own.any() else {}
        spots = _spots(np.array([one.position for one in places.values()]))
        self._names = dict(zip(spots[::-1], reversed([*places]), strict=True))  # the first counts

    def place(self, robot: int, position: Floats, heading: float = np.nan) -> None:
        """A robot stands there, and has no path. This is its point 0."""
        place, pace = self._traffic.relocate(robot, position), self._pace
        paths = self._traffic.reservations.paths
        point = paths.corridor(robot)[0]
        self._offers[robot] = Offer(point, self._names_at(point[None])[0], place)
        pace.offered[robot], pace.left[robot] = paths.released[robot], place
        pace.is_cancelled[robot] = pace.is_acting[robot] = pace.is_obstructed[robot] = False

    def forget(self, robot: int, position: Floats) -> None:
        """As `place`. Where it can, the robot stays on its line, and in the space that it held."""
        corridor = self._traffic.reservations.paths.corridor(robot)
        distances = np.linalg.norm(corridor - position, axis=1)
        is_near = distances.min() <= ON_PATH * self._traffic.fleet.robots.path_tolerance[robot]
        self.place(robot, corridor[distances.argmin()] if is_near else position)

    def brake(self, robot: int) -> None:
        self._pace.is_cancelled[robot] = self._traffic.reservations.paths.is_void[robot] = True

    def turn_back(self, robot: int) -> None:
        """It gives up its claims, and finishes what is released."""
        self._traffic.reservations.paths.is_void[robot] = True

    def drive_on(self, robot: int) -> None:
        """It has a new errand, and may have been turned since the last."""
        self._pace.is_cancelled[robot] = False
        if not self._is_pending[robot]:
            self._offers[robot].yaw = None

    def begin_actions(self, robot: int) -> ReleasedPath:
        """Until they end, it gets no points and makes no way. Returns the path that they end."""
        self._pace.is_acting[robot] = True
        return self._offers[robot].path()

    def end_actions(self, robot: int) -> None:
        self._pace.is_acting[robot] = False

    def sight(self, positions: Floats, is_busy: Flags) -> None:
        """One that `is_busy` (k,) says that it has not finished its path."""
        self._positions = np.where(self._is_own[:, None], positions, np.nan)
        self._is_seen, self._is_busy = ~np.isnan(self._positions[:, 0]), is_busy
        self._traffic.sight(self._positions, self._is_seen, ~is_busy)

    def observe(self, moment: Moment, headings: Floats, is_stopped: Flags, is_out: Flags) -> None:
        """After `sight`."""
        reservations, own, pace = self._traffic.reservations, self._is_own, self._pace
        paths, progress = reservations.paths, reservations.progress
        is_through = paths.reached == paths.released
        is_done = is_through & ~self._is_busy & ~pace.is_acting
        progress.is_unseen[own] = ~self._is_seen[own]
        is_endangered = self._endangered(is_through)
        pace.is_cancelled[is_done] = False
        self.is_recalled = own & (is_endangered | pace.is_cancelled)
        self.is_paused = own & (is_endangered | is_stopped)
        is_braking = self.is_recalled | self.is_paused | pace.is_acting
        paths.is_void[own & is_braking & ~progress.is_braking] = True
        progress.is_braking[own] = is_braking[own]
        is_idle = self._note_headway(moment, is_through | is_stopped)
        is_off = is_idle | is_endangered | progress.is_unseen
        self._stalls.note(reservations, moment, self._positions, own, is_off, is_through, is_out)
        self._is_pending = own & (~is_through | ~self._note_headings(headings))
        self._report(moment, is_done)

    def commands(self, moment: Moment) -> tuple[dict[int, ReleasedPath], dict[int, str]]:
        """After the steering: those that are due, and what is wrong with any that are held back."""
        reservations, own = self._traffic.reservations, self._is_own
        paths, progress = reservations.paths, reservations.progress
        may_drive = own & ~(progress.is_braking | progress.is_unseen | paths.is_void)
        is_short = (progress.bound < progress.needed) & (paths.end > self._pace.offered)
        faults = {}
        for robot in np.flatnonzero(may_drive & is_short).tolist():
            if verdict := self._extend(robot):
                faults[robot] = FAULTS[verdict]
        is_there = may_drive & paths.is_complete & (paths.end == self._pace.offered)
        for robot in np.flatnonzero(is_there & ~np.isnan(paths.yaws)).tolist():
            if self._offers[robot].yaw != (yaw := float(paths.yaws[robot])):
                self._offers[robot].turn_to(yaw, float(reservations.traits.speed[robot]))
        may_repeat, commands = (self._is_pending & ~self.is_paused).tolist(), {}
        sure = (self._pace.left - 3 * self._reach).tolist()  # it may be on its last point unawares
        for robot, offer in self._offers.items():
            offer.pass_by(sure[robot])
            if path := offer.take(moment.time, may_repeat[robot]):
                commands[robot] = path
        return commands, faults

    def _extend(self, robot: int) -> int:
        """The verdict on more points for a robot. If they are proven, it is offered them."""
        reservations, since = self._traffic.reservations, int(self._pace.offered[robot])
        paths, speed = reservations.paths, reservations.traits.speed[robot]
        wanted = reservations.progress.needed[robot] + CHUNK * speed
        verdict = release_up_to(reservations, robot, wanted)
        if verdict or paths.released[robot] == since:
            return verdict
        points = paths.points[robot, np.arange(since, paths.released[robot] + 1) % CAPACITY]
        names = self._names_at(points)
        nodes, limits = corners_of(reservations, robot, since, np.array(names) != "")
        if verdict := verify_path(reservations.ledger, robot, nodes, limits, speed):
            return verdict
        new, places = nodes[1:] - since, paths.along[robot, nodes[1:] % CAPACITY]
        self._offers[robot].extend(points[new], limits, [names[one] for one in new], places)
        self._pace.offered[robot] = nodes[-1]
        return verdict

    def _names_at(self, points: Floats) -> list[str]:
        return [self._names.get(spot, "") for spot in _spots(points)]

    def _endangered(self, is_through: Flags) -> Flags:
        """(k,) who is off its corridor, or would drive it into a body or a new obstacle."""
        reservations, is_obstructed = self._traffic.reservations, self._pace.is_obstructed
        for robot in np.flatnonzero(is_obstructed).tolist():
            if is_through[robot]:
                self._traffic.excuse(robot)
            is_obstructed[robot] = reservations.first_obstruction(robot) < np.inf
        is_blocked = np.zeros(len(is_through), bool)
        find_bodies_ahead(reservations, self._robots, is_blocked)
        return self._is_own & (reservations.paths.is_stray | is_blocked | is_obstructed)

    def _note_headway(self, moment: Moment, may_stand: Flags) -> Flags:
        """Returns (k,) who has made none for longer than it takes to turn and set off."""
        reservations, pace, own = self._traffic.reservations, self._pace, self._is_own
        paths, traits, progress = reservations.paths, reservations.traits, reservations.progress
        left = paths.on(paths.along, paths.first)
        gained, pace.left[:] = left - pace.left, left
        pace.waited[:] = (pace.waited + moment.elapsed) * ~(may_stand | (gained > 0))
        smoothed = (SMOOTHING * progress.speed + gained) / (SMOOTHING + moment.elapsed)
        progress.speed[own] = np.minimum(smoothed, traits.speed)[own]
        unnoticed = 2 * self._reach + traits.cell  # that it may drive before it gives any back
        ahead = (paths.first[:, None] + np.arange(SETTING_OFF)).clip(
            max=paths.released[:, None] - 1
        )
        limits = np.take_along_axis(paths.speeds, ahead % CAPACITY, axis=1).min(axis=1)
        speed = SLOWEST_PACE * np.minimum(limits, traits.speed)
        setting_off = unnoticed / np.maximum(speed, 1e-9) + speed / traits.acceleration
        turning = self._traffic.fleet.robots.half_turn_times
        return np.asarray(pace.waited > self._latency + REPORT_PERIOD + turning + setting_off)

    def _note_headings(self, headings: Floats) -> Flags:
        """Returns (k,) who faces as told. One without a measured heading is taken to."""
        progress = self._traffic.reservations.progress
        told = np.full(len(headings), np.nan)
        for robot, offer in self._offers.items():
            told[robot] = np.nan if offer.yaw is None else offer.yaw
        faces = ~(np.abs(wrapped(headings - told)) > FACING)
        believed = np.where(faces & ~np.isnan(told), told, np.nan_to_num(headings))
        progress.heading[self._is_own] = believed[self._is_own]
        return faces

    def _report(self, moment: Moment, is_done: Flags) -> None:
        """The places and times of `Progress`."""
        reservations, own, left = self._traffic.reservations, self._is_own, self._pace.left
        paths, traits, progress = reservations.paths, reservations.traits, reservations.progress
        bound = paths.on(paths.along, self._pace.offered)
        blind = traits.speed * (REPORT_PERIOD + self._latency + moment.period + LEAD)
        braking = traits.speed**2 / (2 * traits.acceleration)
        progress.needed[own] = (left + 2 * self._reach + traits.cell + blind + braking)[own]
        progress.place[own] = np.minimum(left + self._reach, bound)[own]
        progress.bound[own] = bound[own]
        ended = np.minimum(progress.until, moment.time)
        progress.until[own] = np.where(is_done, ended, moment.time + moment.period)[own]


def _spots(points: Floats) -> list[tuple[float, ...]]:
    return list(map(tuple, points.round(DIGITS).tolist()))
