"""What a mission asks of a fit at sampled times, as half-spaces where the fit violates it.

Each asks for a buffer beyond the mission's own distance, which covers the time between samples. It
fades towards a rest, where a robot may touch and cannot be moved.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from ..certificate.plans.curves import position_tolerance
from ..certificate.plans.docks import RANGE
from ..geometry.obstacle_index import signed_distance
from ..model.mission import Mission
from ..model.trajectory import Plan
from ..roadmap.free_space import floor_of
from .least_squares import HalfSpaces, Violations

NEARBY = 3.0  # required distances, within which a robot counts as a neighbour
DOCKED = 0.9 * RANGE  # margins from a waypoint, within which a fit relies on the lesser margin
WALL_SHARE = 0.05  # of the buffer, as little is missed between samples along a flat wall
LIMIT_BUFFER = 0.002  # of a limit
GIVE = 1e-3  # of a half-space that others may contradict, so that they find a compromise
WALL_GIVE = 1e-10  # only so that their equations are never singular
LAG_STEP = 0.2  # of a robot's size: how far it moves between two lags within the headway
MOST_LAGS = 32  # each way


class _Neighbours(NamedTuple):
    """Others near a robot's samples, each at the instant within the headway when it is nearest."""

    robots: Ints  # (m,)
    samples: Ints  # (m,)
    places: Floats  # (m, d) of their fits
    planned: Floats  # (m, d)
    is_docked: Flags  # (m,)


class Constraints:
    """A fleet's fits, sampled, and what they must keep away from."""

    def __init__(self, mission: Mission, plan: Plan, times: Floats) -> None:
        self._mission, self._times = mission, times
        self._waypoints = (
            mission.formations if mission.task.is_independent else plan.at(plan.arrivals)
        )
        self._planned = np.stack([one.at(times) for one in plan.trajectories])  # (k, samples, d)
        self._places = self._planned.copy()
        self._is_docked = np.stack([self._docked(*pair) for pair in enumerate(self._places)])
        self._tolerance = position_tolerance(mission)
        steps = np.linalg.norm(np.diff(self._planned, axis=1), axis=2).max(axis=1)
        self._sizes = np.maximum(mission.radius + mission.margin, steps)
        speeds = np.linalg.norm(plan.at(times, 1), axis=2).max(axis=0)
        self._trails = speeds * mission.headway  # (k,) their greatest lengths
        count = min(np.ceil(self._trails.max() / (LAG_STEP * self._sizes.mean())), MOST_LAGS)
        self._lags = np.linspace(-1, 1, 2 * int(count) + 1) * mission.headway * (count > 0)

    def place(self, robot: int, places: Floats) -> None:
        """Tell where a robot's fit is (samples, d), for the others to avoid."""
        self._places[robot], self._is_docked[robot] = places, self._docked(robot, places)

    def on(self, robot: int, buffer: float, stretch: float) -> Violations:
        """For one robot while the others stay as they are.

        `buffer` is a share of its size. The limits are those of a fleet to be slowed by `stretch`.
        """
        mission, neighbours = self._mission, self._near(robot)

        def violations(states: Floats, freedom: Floats) -> HalfSpaces:
            places, buffers = states[0], buffer * self._sizes[robot] * freedom
            is_docked = self._docked(robot, places)
            parts = [
                *self._walls(robot, places, WALL_SHARE * buffers),
                self._obstacles(robot, places, buffers, is_docked),
                self._neighbours(robot, places, buffers, is_docked, neighbours),
                *self._limits(robot, states, freedom, stretch),
            ]
            found = HalfSpaces(*map(np.concatenate, zip(*parts, strict=True)))
            if box := mission.workspace:
                found.normals[:, np.equal(box.min, box.max)] = 0
            return found

        return violations

    def _near(self, robot: int) -> _Neighbours:
        mission, own = self._mission, self._places[robot]
        within = NEARBY * (mission.radius + mission.radius[robot] + mission.margin) + self._trails
        within[robot] = 0
        others, samples = np.nonzero(
            (self._places - own) ** 2 @ mission.metric**2 < within[:, None] ** 2
        )
        least, nearest = np.full(len(samples), np.inf), samples.astype(float)
        for lag in self._lags:
            shifted = np.interp(self._times + lag, self._times, np.arange(len(own)))[samples]
            offsets = _between(self._places, others, shifted) - own[samples]
            squared = offsets**2 @ mission.metric**2
            least, nearest = np.minimum(squared, least), np.where(squared < least, shifted, nearest)
        places, planned = (
            _between(paths, others, nearest) for paths in (self._places, self._planned)
        )
        is_docked = self._is_docked[others, np.rint(nearest).astype(int)]
        return _Neighbours(others, samples, places, planned, is_docked)

    def _docked(self, robot: int, places: Floats) -> Flags:
        if self._mission.waypoint_margin is None:
            return np.zeros(len(places), bool)
        distances = np.linalg.norm(places[:, None] - self._waypoints[:, robot], axis=2)
        return np.asarray(distances.min(axis=1) < DOCKED * self._mission.margin)

    def _margins(self, is_docked: Flags) -> Floats:
        return np.where(is_docked, self._mission.robots.least_margin, self._mission.margin)

    def _walls(self, robot: int, places: Floats, buffers: Floats) -> Iterator[HalfSpaces]:
        """The workspace, and the floor or the takeoff_height wherever the plan is above that."""
        axes, floor = np.eye(places.shape[1]), floor_of(self._mission)
        if box := self._mission.workspace:
            for axis, low, high in zip(axes, box.min, box.max, strict=True):
                room = np.minimum(buffers, (high - low) / 4)
                for normal, gaps in ((axis, places @ axis - low), (-axis, high - places @ axis)):
                    samples = self._worst(gaps, room)
                    yield _half_spaces(0, samples, normal, (room - gaps)[samples], WALL_GIVE)
        floor = max(
            floor, self._mission.takeoff_height if self._mission.site.has_takeoff else -np.inf
        )
        if floor > -np.inf:
            gaps = places[:, 2] - np.minimum(floor, self._planned[robot, :, 2])
            samples = self._worst(gaps, buffers)
            yield _half_spaces(0, samples, axes[2], (buffers - gaps)[samples], WALL_GIVE)

    def _obstacles(
        self, robot: int, places: Floats, buffers: Floats, is_docked: Flags
    ) -> HalfSpaces:
        mission = self._mission
        needed = mission.radius[robot] + self._margins(is_docked)
        distances, solids = mission.site.obstacle_index.nearest(
            places, 2 * (needed + buffers).max()
        )
        samples = self._worst(distances - needed, buffers)
        normals, depths = np.zeros_like(places[samples]), (needed + buffers)[samples]
        for row, sample in enumerate(samples):
            # From within a solid, the way out is towards the plan.
            anchor = (places if distances[sample] > 0 else self._planned[robot])[sample]
            depths[row] -= signed_distance(mission.solids, solids[sample], anchor, normals[row])
            depths[row] -= normals[row] @ (places[sample] - anchor)
        return _half_spaces(0, samples, normals, depths)

    def _neighbours(
        self, robot: int, places: Floats, buffers: Floats, is_docked: Flags, near: _Neighbours
    ) -> HalfSpaces:
        others, samples = near.robots, near.samples
        mission, buffers = self._mission, buffers[samples]
        margins = self._margins(is_docked[samples] & near.is_docked)
        needed = mission.radius[robot] + mission.radius[others] + margins
        offsets = (places[samples] - near.places) * mission.metric
        distances = np.linalg.norm(offsets, axis=1)
        worst = self._worst(distances - needed, buffers)
        samples, offsets = samples[worst], offsets[worst]
        # Robots that are deep in each other part to the sides on which the plan has them.
        planned = (self._planned[robot, samples] - near.planned[worst]) * mission.metric
        normals = _unit(np.where((distances < needed / 2)[worst, None], planned, offsets))
        depths = (needed + buffers)[worst] - (normals * offsets).sum(axis=1)
        return _half_spaces(0, samples, normals * mission.metric, depths)

    def _limits(
        self, robot: int, states: Floats, freedom: Floats, stretch: float
    ) -> Iterator[HalfSpaces]:
        mission = self._mission
        claims = [(1, states[1], mission.max_speed), (2, states[2], mission.max_acceleration)]
        if mission.dimension == 3 and np.isfinite(mission.max_vertical_speed[robot]):
            claims.append((1, states[1] * [0, 0, 1], mission.max_vertical_speed))
        for order, values, limits in claims:
            gaps = limits[robot] * stretch**order - np.linalg.norm(values, axis=1)
            shares = LIMIT_BUFFER * np.cbrt(freedom) + (stretch**order - 1) / 2 * (freedom > 0)
            buffers = limits[robot] * shares
            samples = self._worst(gaps, buffers)
            yield _half_spaces(order, samples, -_unit(values[samples]), (buffers - gaps)[samples])

    def _worst(self, gaps: Floats, buffers: Floats) -> Ints:
        """The local peaks of the intrusion into the buffer, where half of that is used up."""
        depths = np.where(buffers > 0, buffers / 2 - gaps, -np.inf)
        around = np.r_[-np.inf, depths, -np.inf]
        is_peak = (depths > around[:-2]) & (depths >= around[2:])
        return np.flatnonzero(is_peak & (depths > self._tolerance / 10))


def _half_spaces(
    order: int, samples: Ints, normals: Floats, depths: Floats, give: float = GIVE
) -> HalfSpaces:
    normals = np.broadcast_to(normals, (len(samples), normals.shape[-1]))
    return HalfSpaces(
        np.full(len(samples), order), samples, normals, depths, np.full(len(samples), give)
    )


def _between(paths: Floats, robots: Ints, samples: Floats) -> Floats:
    """The points (m, d) of paths (k, samples, d) at samples that need not be whole."""
    before, after = (paths[robots, whole(samples).astype(int)] for whole in (np.floor, np.ceil))
    return np.asarray(before + (samples % 1)[:, None] * (after - before))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
