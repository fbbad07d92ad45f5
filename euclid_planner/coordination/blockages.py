"""Robots that have not moved for long. They close the edges that they stand in."""

import numpy as np
from scipy.spatial.distance import cdist

from .._util.arrays import Floats, Ints
from ..planning.search.graph import near_segments
from .fleet import Fleet

BLOCKING = 12.0  # s of stalling, from which others go round a robot
DEAD = 30.0  # s, from which errands that it cuts off fail


class Blockages:
    def __init__(self) -> None:
        self._edges: dict[int, Ints] = {}  # that each closes

    def refresh(self, fleet: Fleet, time: float) -> bool:
        """Returns whether the closed edges have changed."""
        robots = np.flatnonzero(_standing(fleet, time) >= BLOCKING).tolist()
        if robots == sorted(self._edges):
            return False
        known, is_closed = self._edges, fleet.state.network.is_closed
        self._edges = {
            one: known[one] if one in known else _closed_by(fleet, one) for one in robots
        }
        is_closed[:] = False
        for edges in self._edges.values():
            is_closed[edges] = True
        return True

    def on(self, fleet: Fleet, robot: int, point: Floats) -> list[int]:
        """Those that keep a robot from standing on a point."""
        scales, radius = fleet.state.scales, fleet.state.robots.radius
        return [
            other
            for other in self._edges
            if other != robot
            and cdist(fleet.occupied(other) * scales.metric, [point * scales.metric]).min()
            < radius[robot] + radius[other] + scales.spare + scales.berth
        ]

    def around_goal(self, fleet: Fleet, robot: int) -> list[int]:
        """Those that close an edge out of the part of the network where a robot's goal is."""
        network, is_inside = fleet.state.network, fleet.state.goals.to_go[robot] < np.inf
        return [
            other
            for other, edges in self._edges.items()
            if (
                is_inside[network.targets[edges]]
                > is_inside[network.targets[network.reverse[edges]]]
            ).any()
        ]


def dead(fleet: Fleet, time: float) -> Ints:
    return np.flatnonzero(_standing(fleet, time) >= DEAD)


def _standing(fleet: Fleet, time: float) -> Floats:
    """(k,) for how many seconds each has not obeyed."""
    return np.where(fleet.mission.pinned, np.inf, time - fleet.state.robots.stalled)


def _closed_by(fleet: Fleet, robot: int) -> Ints:
    scales, radius = fleet.state.scales, fleet.state.robots.radius
    segments = fleet.state.network.segments * scales.metric
    points = fleet.occupied(robot) * scales.metric
    within = radius[robot] + radius.max() + scales.spare + scales.berth
    below, above = segments < points.min(axis=0) - within, segments > points.max(axis=0) + within
    nearby = np.flatnonzero(~(below.all(axis=1) | above.all(axis=1)).any(axis=1))
    return nearby[np.unique(near_segments(segments[nearby], points, within)[0])]
