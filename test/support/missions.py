"""Missions for tests, and a check of plans by sampling that owes nothing to the certificate."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from hypothesis import strategies
from scipy.spatial.distance import cdist, pdist

from euclid_planner import Mission, Waypoint

from .kinematics import assert_followable, assert_yaws_kept

ROOT = Path(__file__).parents[2]
SWAP = [[[0, 0], [4, 0]], [[4, 0], [0, 0]]]
seeds = strategies.integers(0, 2**32 - 1)


def swap(**settings):
    return Mission(SWAP, ["ada", "bolt"], **settings)


def lattice_formations(random, count, robots, dimension, side=None):
    """Distinct whole points, which makes for many ties, antipodes and exact touches."""
    side = side or int(np.ceil((1.5 * robots) ** (1 / dimension))) + 1
    cells = [random.choice(side**dimension, robots, replace=False) for _ in range(count)]
    return np.stack(np.unravel_index(cells, (side,) * dimension), axis=-1).astype(float)


def free_space_mission(seed, **settings):
    """A small mission of any kind: touching, symmetric, mixed, idle, scaled or far away."""
    random = np.random.default_rng(seed)
    dimension, robots = random.choice([2, 2, 3, 3, 4]), random.integers(1, 13)
    formations = lattice_formations(random, random.integers(2, 4), robots, dimension)
    kind = random.choice(["shuffled", "mirrored", "idle", "nudged", "far"])
    radius = random.choice([0.0, 0.1, 0.3, 0.5])
    if kind == "mirrored":
        formations[1] = 2 * formations[0].mean(axis=0) - formations[0]
    elif kind == "idle":
        formations[1] = formations[0]
        formations[1, :2] = formations[0, :2][::-1]
    elif kind == "nudged":
        formations[1], radius = formations[0] + random.normal(size=(robots, dimension)) * 1e-6, 0.3
    elif kind == "far":
        formations[1:, :, 0] += 2000
    downwash = random.choice([1, 2.5]) if dimension == 3 else 1
    formations[..., 2:3] *= downwash

    def mixed(value):
        return value * (random.uniform(0.3, 1, robots) if random.random() < 0.3 else 1)

    scale, shift = random.choice([1, 1, 0.01, 100]), random.choice([0, 0, 5e6])
    margin = random.choice([0, 0.4]) * radius
    return Mission(
        (formations + shift * (scale <= 1)) * scale,
        radius=mixed(radius - margin / 2) * scale,
        margin=margin * scale,
        max_speed=mixed(random.choice([0.5, 1, 4])) * scale,
        max_acceleration=mixed(random.choice([0.3, 1, 6])) * scale,
        max_vertical_speed=random.choice([np.inf, 0.4]) * scale,
        downwash=downwash,
        dwell=random.choice([0, 1.5]),
        **settings,
    )


def sampled_clearance(mission, plan, samples=1500):
    inflated = mission.radius + mission.margin / 2
    needed = (inflated[:, None] + inflated)[np.triu_indices(len(inflated), 1)]
    positions = plan.at(np.linspace(0, plan.duration, samples)) * mission.metric
    distances = np.array([pdist(points) for points in positions])
    assert (distances > 0).all()
    return (distances[:, needed > 0] / needed[needed > 0]).min(initial=np.inf)


def assert_valid(mission, plan):
    assert sampled_clearance(mission, plan, 400) >= plan.clearance * (1 - 1e-7) > 1 - 2e-6
    if mission.headway:
        assert_headway_kept(mission, plan)
    if mission.task.is_independent:
        assert_errands_done(mission, plan)
    elif plan.assignment is None:
        np.testing.assert_allclose(plan.at(plan.arrivals), mission.formations, rtol=0, atol=1e-6)
    if len(mission.solids.radius):
        required = mission.radius + mission.margin
        for points in plan.at(np.linspace(0, plan.duration, 400)):
            assert (
                mission.site.obstacle_index.nearest(points, 2 * required.max())[0]
                >= required * (1 - 1e-5)
            ).all()
    for robot, trajectory in enumerate(plan.trajectories):
        knots = trajectory.times
        times = (knots[:-1, None] + np.diff(knots)[:, None] * np.linspace(0, 1, 9)).ravel()
        for order, limit in ((1, mission.max_speed), (2, mission.max_acceleration)):
            assert np.linalg.norm(trajectory.at(times, order), axis=1).max() < limit[robot] * 1.0001
        if mission.dimension == 3:
            climb = np.abs(trajectory.at(times, 1)[:, 2]).max()
            assert climb <= mission.max_vertical_speed[robot] * 1.0001
        assert not trajectory.accelerations[[0, -1]].any()
    assert_followable(mission, plan.trajectories)
    assert_yaws_kept(mission, plan)


def with_errands(random, mission):
    """The same places as errands: of any length, with shared stations, dwells and tolerances."""
    formations, size = mission.formations, 2 * mission.radius.max() + mission.margin or 0.1
    places, pace = formations.reshape(-1, mission.dimension), size / mission.max_speed.max()
    stations = places[random.integers(len(places), size=3)]
    is_idle = random.random(len(mission.names)) < random.choice([0, 0.3])
    scaled = formations * mission.metric
    is_idle &= (cdist(scaled[0], scaled[-1]) >= size).all(axis=1)

    def waypoint(point):
        dwell = random.choice([None, None, 0.0, 4 * pace])
        return Waypoint(point.tolist(), dwell, random.choice([0, 0, size]))

    def errand(robot):
        inner = [*formations[1:-1, robot], *stations[random.integers(3, size=random.integers(3))]]
        points = [formations[0, robot], *inner, formations[-1, robot]]
        return [waypoint(point) for point in points[: 1 if is_idle[robot] else None]]

    return replace(
        mission,
        timing="independent",
        waypoints=[errand(robot) for robot in range(len(mission.names))],
        priority=random.choice([1, random.choice([1, 5])], len(mission.names)),
    )


def with_headway(random, mission):
    size = 2 * mission.radius.max() + mission.margin or 0.1
    return replace(mission, headway=random.choice([0.1, 1, 3]) * size / mission.max_speed.max())


def assert_errands_done(mission, plan):
    rounding = 1e-6 + 8 * np.spacing(np.abs(mission.formations).max())
    for robot, one in enumerate(plan.trajectories):
        count = mission.counts[robot]
        misses = np.linalg.norm(one.at(one.arrivals) - mission.formations[:count, robot], axis=1)
        assert (misses <= mission.task.acceptance_radii[:count, robot] + rounding).all()
        rests = mission.task.rests[:count, robot]
        assert (np.diff(one.arrivals) >= rests[:-1] - 1e-8).all()
        during = one.arrivals[rests > 0, None] + rests[rests > 0, None] * np.linspace(0, 1, 9)
        assert (np.abs(one.at(during, 1)) < 1e-6 * mission.max_speed[robot]).all()
        assert (
            np.ptp(one.at(np.linspace(one.arrivals[-1], plan.duration, 9)), axis=0).max() < rounding
        )


def assert_headway_kept(mission, plan, samples=300):
    inflated = mission.radius + mission.robots.least_margin / 2
    needed = (inflated[:, None] + inflated) * ~np.eye(len(inflated), dtype=bool)
    times = np.linspace(0, plan.duration + mission.headway, samples)
    for lag in mission.headway * np.array([0.3, 0.7, 1]):
        offsets = (plan.at(times)[:, :, None] - plan.at(times - lag)[:, None]) * mission.metric
        assert (np.linalg.norm(offsets, axis=3) >= needed * (1 - 1e-5)).all()
