"""The headway, against sampling that shares nothing with the certificate."""

import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.interpolate import BPoly
from scipy.optimize import minimize
from support.missions import seeds

from euclid_planner import CertificateError, Mission, Plan, Trajectory, certify
from euclid_planner.certificate import certify_motion

MISS = 2e-5  # of the required distance


def stops(name, times, points):
    """From rest to rest, in straight lines."""
    points = np.array(points, float)
    return Trajectory(name, np.array(times, float), points, 0 * points, 0 * points)


def case(trajectories, **keys):
    """A mission from the trajectories' starts to their ends, and its plan."""
    ends = np.stack([one.positions[[0, -1]] for one in trajectories], axis=1)
    plan = Plan(tuple(trajectories), np.array([0, max(one.times[-1] for one in trajectories)]))
    return Mission(ends, plan.names, max_speed=1e3, max_acceleration=1e5, **keys), plan


def wanderer(random, name, home, shift=0):
    count = random.integers(3, 9)
    times = np.r_[0, random.uniform(0.3, 2, count - 1).cumsum().round(6)]
    states = random.uniform(-1, 1, (3, count, len(home)))
    states[0] += home
    states[0, [0, -1]] = 3 * home
    states[0] += shift
    states[1:, [0, -1]] = 0
    return Trajectory(name, times, *states)


def path_of(one):
    states = np.stack([one.positions, one.velocities, one.accelerations], axis=1)
    curve = BPoly.from_derivatives(one.times, states)
    return lambda times: curve(np.clip(times, 0, one.times[-1]))


def least_distance(follower, leader, headway, metric):
    """On a dense grid of times and lags, and then downhill from its best points."""
    here, there = path_of(follower), path_of(leader)

    def distance(time, lag):
        return np.linalg.norm((here(time) - there(time - lag)) * metric, axis=-1)

    end = max(follower.times[-1], leader.times[-1]) + headway
    times, lags = np.linspace(0, end, 1500), np.linspace(0, headway, 100)
    grid = distance(times[:, None], lags)
    best = np.r_[np.inf, grid.min(axis=1), np.inf]
    dips = np.flatnonzero((best[1:-1] < best[:-2]) & (best[1:-1] <= best[2:]))
    return min(
        minimize(
            lambda x: distance(*x) ** 2,
            [times[dip], lags[grid[dip].argmin()]],
            bounds=[(0, end), (0, headway)],
            tol=1e-13,
        ).fun
        ** 0.5
        for dip in dips[np.argsort(best[dips + 1])[:3]]
    )


@pytest.mark.parametrize(("dimension", "downwash"), [(2, 1.0), (3, 2.5), (4, 1.0)])
@settings(max_examples=15)
@given(seeds)
def test_a_near_miss_between_wanderers(dimension, downwash, seed):
    random = np.random.default_rng(seed)
    homes = np.zeros((2, dimension))
    homes[:, 0] = 1.4, -1.4
    pair = [wanderer(random, name, home) for name, home in zip("ab", homes, strict=True)]
    far = [wanderer(random, f"r{i}", homes[0], 30 * (i + 1) * (-1) ** i) for i in range(seed % 20)]
    fleet = [(pair + far)[index] for index in random.permutation(2 + len(far))]
    headway = random.choice([0.01, 0.3, 1, 4]) * random.uniform(0.5, 1)
    metric = np.where(np.arange(dimension) == 2, 1 / downwash, 1)
    least = min(least_distance(*two, headway, metric) for two in permutations(pair))
    share = random.uniform(0.1, 0.7)

    def spaced(needed):
        radius = [needed * {"a": share, "b": 0.8 - share}.get(one.name, 0.1) for one in fleet]
        return case(fleet, radius=radius, margin=0.2 * needed, headway=headway, downwash=downwash)

    assert certify(*spaced(least * (1 - MISS))) >= 1 - 1e-6
    with pytest.raises(CertificateError) as caught:
        certify(*spaced(least * (1 + MISS)))
    error, plan = caught.value, Plan(tuple(pair), np.zeros(2))
    assert (error.guarantee, set(error.robots)) == (1, {"a", "b"})
    lag = re.search(r"was (\S+) s earlier|collide", str(error))[1] or 0
    follower, leader = (path_of(plan[name]) for name in error.robots)
    offset = follower(error.time) - leader(error.time - float(lag))
    assert float(lag) <= headway + 1e-3
    assert np.linalg.norm(offset * metric) == pytest.approx(least, abs=0.01)


def crossing(delay):
    """Ada is on the origin at 2 s, and bolt `delay` later."""
    return [
        stops("ada", [0, 4], [(-3, 0), (3, 0)]),
        stops("bolt", [0, delay, delay + 4], [(0, -3), (0, -3), (0, 3)]),
    ]


def test_the_error_names_both_robots_the_time_and_the_lag():
    words = r"bolt breaks the headway at 3\.\d+ s: it is .* m from where ada was 1\.\d+ s earlier"
    with pytest.raises(CertificateError, match=words):
        certify(*case(crossing(1.5), headway=1.4))


@given(seeds)
def test_points_may_cross_a_path_only_after_the_headway(seed):
    delay = round(np.random.default_rng(seed).uniform(0.1, 9), 6)
    assert certify(*case(crossing(delay), radius=0, headway=delay - 1e-6)) == np.inf
    with pytest.raises(CertificateError, match=r"bolt breaks the headway .* it is where ada was"):
        certify(*case(crossing(delay), radius=0, headway=delay + 1e-6))


@pytest.mark.parametrize("kind", ["stands", "passes", "lanes", "opposed", "convoy"])
@settings(max_examples=10)
@given(seeds)
def test_exactly_the_required_distance_is_enough(kind, seed):
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0][:2]
    shift = random.choice([0, 5e6])
    ada = [0, 20], [(0, 0), (0 if kind in ("stands", "passes") else 30, 0)]
    bolt = {
        "stands": ([0, 7], [(0, 0.5), (0, 0.5)]),
        "passes": ([0, 13], [(-9, 0.5), (7, 0.5)]),
        "lanes": ([0, 21], [(0, 0.5), (30, 0.5)]),
        "opposed": ([0, 17], [(30, 0.5), (0, 0.5)]),
        "convoy": ([0, 2, 22], [(-0.5, 0), (-0.5, 0), (29.5, 0)]),
    }[kind]
    fleet = [
        stops(name, times, points @ turn + shift)
        for name, (times, points) in (("ada", ada), ("bolt", bolt))
    ]
    mission, plan = case(fleet, headway=2)
    assert certify(mission, plan) == pytest.approx(1, abs=1e-3)
    if kind == "convoy":
        with pytest.raises(CertificateError, match="bolt breaks the headway"):
            certify(replace(mission, headway=2 + MISS), plan)


def test_a_start_is_a_trail_and_a_robot_that_has_ended_holds_its_point():
    ada = stops("ada", [0, 0.1, 1.1], [(0, 0), (0, 0), (0, 9)])
    fleet = [ada, stops("bolt", [0, 2], [(5, 0), (0.49, 0)])]
    certify(*case(fleet, headway=1.5))
    for headway in (2, 1e8):
        with pytest.raises(CertificateError, match="bolt breaks the headway"):
            certify(*case(fleet, headway=headway))


@pytest.mark.parametrize(("start", "is_valid"), [(0.0, True), (-0.3, True), (-0.5, False)])
def test_the_lesser_margin_holds_where_both_places_are_near_waypoints(start, is_valid):
    """Ada leaves along y = 0, and later bolt docks 0.6 m beside it; they need 0.7 m in flight."""
    fleet = [
        stops("ada", [0, 1, 2], [(start, 0), (0, 0), (0, -5)]),
        stops("bolt", [0, 3, 5], [(0, 5), (0, 5), (0, 0.6)]),
    ]
    mission, plan = case(fleet, margin=0.2, waypoint_margin=0.05, headway=9)
    if is_valid:
        assert certify(mission, plan) > 1
    for changed in [replace(mission, waypoint_margin=None)] + [mission] * (not is_valid):
        with pytest.raises(CertificateError, match=r"headway.* they need 0\.7"):
            certify(changed, plan)


def test_a_part_of_a_mission_keeps_only_the_headway_that_is_asked_for():
    mission, plan = case(crossing(1.5), headway=2)
    assert certify_motion(mission, plan.trajectories, mission.formations) > 1
    with pytest.raises(CertificateError, match="headway"):
        certify_motion(mission, plan.trajectories, mission.formations, headway=2)
