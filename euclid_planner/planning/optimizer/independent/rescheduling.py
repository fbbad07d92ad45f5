"""The changes to a robot's timetable that the optimizer for independent timing chooses from."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...._util.arrays import Floats
from ...._util.budget import Budget
from ....geometry.polylines import distances_along, interpolated
from ....geometry.profiles import rest_to_rest
from ...leg import Leg
from ..contacts.grid import refile
from ..knots import Knots
from ..scene import Scene
from ..seeds import Seed
from ..splines import SETTLED, UNCHECKED, Splines
from ..sweeps import Optimizer
from ..turns import take_turns
from .retiming import FEWEST_PIECES, apportion, compress, fix_rests, retime, take_slack
from .seeds import SPARE, even_knots, run_progress
from .shared_waypoints import SharedWaypoints

TRIMMING_PROGRESS = 0.8  # of its faults that a turn may leave, for another turn to be worth it

# As `routing.ParkingRouter.route`, which the optimizer does not know.
Router = Callable[[int, int, float, float, Floats], tuple[Floats, Floats] | None]


class ReschedulingOptimizer(Optimizer):
    NEEDS_STRAIN = True

    def __init__(self, leg: Leg, seed: Seed, router: Router, budget: Budget) -> None:
        self._router = router
        super().__init__(leg, seed, budget)

    def _take(self, knots: Knots, fleet: Splines) -> None:
        super()._take(knots, fleet)
        self._centres, self._span = knots.centres, float(knots.times[2] - knots.times[1])

    @cached_property
    def _shared(self) -> SharedWaypoints:
        return SharedWaypoints(self._leg)

    def _slow_down(self, robot: int, excess: Floats) -> None:
        """Give a robot more time where it exceeds its limits, by so much on each piece."""
        added = np.zeros(len(excess))
        apportion(self._fleet, robot, excess, self._tuning.growth_gain, self._span, added)
        self._retime(robot, added)

    def _speed_up(self, robot: int, share: float) -> None:
        added = np.zeros(self._fleet.status.shape[1])
        compress(self._fleet, robot, share, self._span, added)
        self._retime(robot, added)

    def _trim(self, robot: int) -> bool:
        """Take a piece from a robot of a settled fleet, if it can then get clear by itself."""
        fleet, timetable = self._fleet, self._fleet.timetable
        rows = fleet.control, timetable.arrivals, timetable.departures, timetable.is_fixed
        before, added = [row[robot].copy() for row in rows], np.zeros(fleet.status.shape[1])
        if not take_slack(fleet, robot, self._span, added):
            return False
        self._retime(robot, added)
        fleet.conflict_count[robot] = 1  # so that it takes no detour
        is_in_turn = not self._shared.delays(*rows[1:3], self._span).any()
        is_clear = is_in_turn and self._settles_alone(robot)
        if not is_clear:
            for row, values in zip(rows, before, strict=True):
                row[robot] = values
            self._refile(robot)
        fleet.status[:] = SETTLED
        return is_clear

    def _settles_alone(self, robot: int) -> bool:
        fleet, scratch, last = self._fleet, self._scratches[0], np.inf
        scene = Scene(fleet, self._knots, self._grid, self._leg.site.obstacle_index)
        sweep = self._sweep_over(0, fleet.status.shape[1], 0)
        for turn in range(self._tuning.trimming_turns + 1):
            scratch.found[:] = 0
            self._find_slips(np.array([robot]))
            take_turns(np.array([robot]), sweep, scene, scratch, self._axes)
            fleet.conflict_count[robot] += 1
            if not fleet.status[robot].any():
                break
            if turn > 1 and scratch.found.sum() > TRIMMING_PROGRESS * last:
                return False
            last = scratch.found.sum()
        else:
            return False
        # Where it now rests, a check only marks those who are in the way.
        fleet.status[:] = SETTLED
        fleet.status[robot] = UNCHECKED
        take_turns(np.array([robot]), sweep, scene, scratch, self._axes)
        return not fleet.status.any()

    def _hold_back(self, robot: int, piece: int) -> None:
        """Delay a robot on its way to a piece, so that it does not wait where others must pass."""
        times, timetable = self._knots.times, self._fleet.timetable
        departures = timetable.departures[robot][~timetable.is_gate[robot]]
        departed = departures[departures <= times[piece]].max(initial=0)
        since = max(departed, times[piece] - self._tuning.run_up * self._span)
        self._delay(robot, since, times[piece + 1], self._span)

    def _take_turns_at_shared_waypoints(self) -> None:
        """A robot that has to wait for its turn drives there more slowly."""
        timetable = self._fleet.timetable
        delays = self._shared.delays(timetable.arrivals, timetable.departures, self._span)
        for robot, index in np.argwhere(delays).tolist():
            since, until = timetable.departures[robot, index - 1], timetable.arrivals[robot, index]
            if until > since:
                self._delay(robot, since, until, delays[robot, index])
            else:
                self._postpone(robot, until + delays[robot, index])

    def _make_way(self, robot: int, piece: int) -> None:
        """Free a robot that has arrived, until it can be back after a piece."""
        size, (speed, _, acceleration) = self._fleet.size[robot], self._fleet.limits[robot]
        way_back = float(rest_to_rest(size / 2, speed, acceleration)) + self._leg.robots.headway
        self._postpone(robot, piece * self._span + way_back)

    def _reroute(self, robot: int, piece: int) -> bool:
        """Start the run with this piece afresh, on another route. Returns whether there is one."""
        leg, timetable, times = self._leg, self._fleet.timetable, self._knots.times
        index = int(np.searchsorted(timetable.arrivals[robot], times[piece], "right")) - 1
        if index + 1 >= leg.counts[robot] or timetable.is_gate[robot, index : index + 2].any():
            return False
        since, until = timetable.departures[robot, index], timetable.arrivals[robot, index + 1]
        speed = self._tuning.route_speed * self._fleet.limits[robot, 0]
        route = self._router(robot, index, since, speed, timetable.arrivals[:, -1])
        if route is None or not (along := distances_along(route[0]))[-1]:
            return False
        (corners, displaced), (first, last) = route, np.searchsorted(times, [since, until])
        progress = run_progress(leg, robot, corners, along[-1], self._span, first == 0)
        end = first + len(progress)
        self._delay(robot, max(since, times[1]), until, (end - 3 - last) * self._span)
        fleet = self._fleet
        fleet.control[robot, first:end] = interpolated(progress, along, corners - leg.origin)
        fleet.status[robot, first : max(last, end)], fleet.conflict_count[robot] = UNCHECKED, 0
        fix_rests(fleet, self._knots.times, robot)
        self._refile(robot)
        for other in np.flatnonzero(~np.isnan(displaced)).tolist():
            self._make_way(other, first + int(np.searchsorted(progress, displaced[other])))
        return True

    def _postpone(self, robot: int, time: float) -> None:
        """Let a robot reach its last waypoint no sooner than this, on the path that it has."""
        timetable = self._fleet.timetable
        arrivals, is_last = timetable.arrivals[robot], timetable.departures[robot] == np.inf
        departed = timetable.departures[robot][~is_last].max()
        time = max(time, departed + FEWEST_PIECES * self._span, arrivals[-1])
        self._reserve(time + self._span)
        since, until = np.searchsorted(self._knots.times, [arrivals[-1], time])
        arrivals[is_last] = self._knots.times[until]
        fix_rests(self._fleet, self._knots.times, robot)
        self._fleet.status[robot, max(since - 3, 0) : until] = UNCHECKED

    def _delay(self, robot: int, since: float, until: float, seconds: float) -> None:
        """Spread whole spans, or the loss of some, evenly over a part of a run."""
        times = self._knots.times
        shares = np.maximum(np.minimum(times[1:], until) - np.maximum(times[:-1], since), 0)
        self._retime(robot, shares * (seconds / shares.sum()))

    def _retime(self, robot: int, added: Floats) -> None:
        self._reserve(self._fleet.timetable.arrivals[robot, -1] + added.sum())
        retime(self._fleet, self._knots.times, self._centres, robot, added)
        self._refile(robot)

    def _refile(self, robot: int) -> None:
        refile(self._grid, self._fleet, self._knots, robot, 0, len(self._knots.basis), self._axes)

    def _reserve(self, time: float) -> None:
        """See to it that the knots reach well beyond a time."""
        fleet, old = self._fleet, self._knots.times
        if time + FEWEST_PIECES * self._span < old[-1]:
            return
        knots = even_knots(self._span, int(SPARE * time / self._span) + 2 * FEWEST_PIECES)
        knots.times[: len(old)] = old  # to the last digit, as rests are looked up by their times
        more = [(0, 0), (0, len(knots.times) - len(old))]
        is_fixed = np.pad(fleet.timetable.is_fixed, more, "edge")
        fleet = fleet._replace(
            control=np.pad(fleet.control, [*more, (0, 0)], "edge"),
            status=np.pad(fleet.status, more),
            timetable=fleet.timetable._replace(is_fixed=is_fixed),
        )
        self._take(knots, fleet)
