"""Where idle robots go: home, back to where they stood before they made way, or out of the way."""

from collections.abc import Collection, Iterable

import numpy as np

from .._util.arrays import Floats, Ints, renumbered
from ..traffic import TrafficControl

LINGER = 3.0  # s for which an idle robot waits for another errand, or after it has made way
BRIEFLY = 0.5  # s for which it does on a place that is wanted, and between two looks at that


class Parking:
    def __init__(self, traffic: TrafficControl) -> None:
        self._traffic = traffic
        self._berths: dict[int, Floats] = {}  # where each that has no errand belongs
        self._idle: dict[int, float] = {}  # for how long each has stood, in s
        self._unseen = 0.0  # s since the last look

    def keep(self, kept: Ints) -> None:
        self._berths, self._idle = renumbered(self._berths, kept), {}

    def forget(self, robots: Iterable[int]) -> None:
        """They have an errand, or have been moved by hand, so they belong where they next stand."""
        for robot in robots:
            self._berths.pop(robot, None)

    def step(self, time: float, elapsed: float, busy: Collection[int]) -> dict[int, Floats]:
        """Returns the points that robots are to go to. The `busy` have somewhere to go."""
        fleet, reservations = self._traffic.fleet, self._traffic.reservations
        progress, paths = reservations.progress, reservations.paths
        stands = (time >= progress.until) & ~progress.is_braking & ~fleet.robots.pinned
        stands &= reservations.are_through()
        idle = [robot for robot in np.flatnonzero(stands).tolist() if robot not in busy]
        self._idle = {robot: self._idle.get(robot, 0.0) + elapsed for robot in idle}
        ends = paths.on(paths.points, paths.end)
        self._berths |= {robot: ends[robot] for robot in idle if robot not in self._berths}
        self._unseen += elapsed
        settled = [robot for robot in idle if self._idle[robot] >= BRIEFLY]
        if self._unseen < BRIEFLY or not settled:
            return {}
        self._unseen, moves = 0.0, dict[int, Floats]()
        unwanted = self._traffic.navigator.in_the_way(settled)
        for robot in settled:
            point = self._goal_of(robot, ends, robot in unwanted, list(moves.values()))
            if point is not None:
                moves[robot], self._idle[robot] = point, 0.0
        return moves

    def _goal_of(
        self, robot: int, ends: Floats, is_wanted: bool, taken: list[Floats]
    ) -> Floats | None:
        fleet, navigator = self._traffic.fleet, self._traffic.navigator
        home, berth = str(fleet.robots.home[robot]), self._berths[robot]
        berth = np.array(fleet.site.places[home].position) if home else berth
        if np.linalg.norm(ends[robot] - berth) > self._traffic.reservations.tolerances()[robot]:
            if not (is_wanted or self._idle[robot] >= LINGER):
                return None
            if home or navigator.is_vacant(robot, berth, taken):
                return berth
        if home or not is_wanted:
            return None
        places = [one.position for one in fleet.site.places.values() if one.kind == "parking"]
        point = navigator.parking_place(robot, np.reshape(places, (-1, fleet.dimension)), taken)
        if point is not None:
            self._berths[robot] = point
        return point
