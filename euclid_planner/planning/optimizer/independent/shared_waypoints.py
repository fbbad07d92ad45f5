"""Waypoints that robots cannot be on together. They take turns, in the order in which they come."""

import numpy as np
from scipy.spatial import cKDTree

from ...._util.arrays import Floats
from ....geometry.profiles import rest_to_rest
from ...leg import Leg
from ..timetable import gates_of


class SharedWaypoints:
    def __init__(self, leg: Leg) -> None:
        count = len(leg.waypoints)
        # A stay is a robot's waypoint, numbered robot by robot. Of repeated last ones, one counts.
        is_last = np.arange(count) == count - 1
        stays = np.flatnonzero(
            (np.arange(count) < np.maximum(leg.counts - 1, 1)[:, None]) | is_last
        )
        points = (leg.waypoints * leg.robots.metric).swapaxes(0, 1).reshape(-1, leg.dimension)
        pairs = stays[cKDTree(points[stays]).query_pairs(leg.size.max(), output_type="ndarray")]
        robots = pairs // count
        needed = np.maximum(leg.inflated_radius[robots].sum(axis=1), leg.least_gap)
        depths = needed - np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
        is_shared = (robots[:, 0] != robots[:, 1]) & (depths > 1e-6 * needed)
        is_shared &= ~leg.robots.pinned[robots].all(axis=1)  # which may stay docked side by side
        self._pairs, robots, depths = pairs[is_shared], robots[is_shared], depths[is_shared]
        # From the one's departure to the other's arrival, each covers its part of the way.
        speed, acceleration = leg.robots.max_speed[robots], leg.robots.max_acceleration[robots]
        halves = rest_to_rest(depths[:, None], speed, acceleration) / 2
        halves = np.where(gates_of(leg).ravel()[self._pairs], depths[:, None] / speed / 2, halves)
        self._gaps = halves.sum(axis=1) + leg.robots.headway
        self._is_start = ((leg.waypoints == leg.start).all(axis=2).cumprod(axis=0).T > 0).ravel()
        self._is_start &= (np.arange(count) < np.maximum(leg.counts - 1, 1)[:, None]).ravel()
        self._count, self._precedence = count, np.log2(leg.robots.priority)[robots]

    def delays(self, arrivals: Floats, departures: Floats, span: float) -> Floats:
        """(k, n) the seconds, in whole spans, by which each waypoint must be reached later.

        A delay also puts off the robot's later waypoints. Whoever has twice the priority of another
        goes first even if it comes a whole turn later.
        """
        delays, pairs, count = np.zeros(arrivals.shape), self._pairs, self._count
        arrivals, departures = arrivals.copy(), departures.copy()
        while len(pairs):
            comes, goes = arrivals.ravel()[pairs], departures.ravel()[pairs]
            waits = goes[:, ::-1] + self._gaps[:, None] - comes  # if the other goes first
            if not len(clashes := np.flatnonzero((waits > 1e-6 * span).all(axis=1))):
                break
            clash = clashes[comes[clashes].max(axis=1).argmin()]
            turn = np.min(goes[clash] - comes[clash]) + self._gaps[clash]
            ranks = np.where(
                goes[clash] == np.inf, np.inf, comes[clash] - turn * self._precedence[clash]
            )
            later = int(np.where(self._is_start[pairs[clash]], -np.inf, ranks).argmax())
            robot, index = divmod(pairs[clash, later], count)
            delay = np.ceil(waits[clash, later] / span - 1e-6) * span
            if goes[clash, later] == np.inf:  # the first of its repeated last waypoints
                index = int(np.argmax(departures[robot] == np.inf))
            delays[robot, index] += delay
            arrivals[robot, index:] += delay
            departures[robot, index:] += delay
        return delays
