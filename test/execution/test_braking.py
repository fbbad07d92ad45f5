import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import pdist
from support.missions import free_space_mission, lattice_formations, seeds, swap

from euclid_planner import CertificateError, Mission, Plan, plan
from euclid_planner.certificate import certify_motion
from euclid_planner.execution.braking import braked


@settings(max_examples=40)
@given(seeds)
def test_braking_keeps_the_distances_and_its_limit(seed):
    random = np.random.default_rng(seed)
    mission = Mission(
        lattice_formations(random, 3, 8, 2), margin=0.2, max_speed=random.uniform(0.5, 2, 8)
    )
    flown, factor = plan(mission), random.uniform(1.2, 4)
    time = random.uniform(-1, flown.duration + 0.5)
    trajectories = braked(mission, flown, time, factor)
    stop = Plan(tuple(trajectories), np.array([0, trajectories[0].times[-1]]))
    for order in range(3):
        np.testing.assert_allclose(stop.at(0, order), flown.at(time, order), atol=1e-9)
    times = np.linspace(0, stop.duration, 2000)
    assert not stop.at(stop.duration, 1).round(12).any()
    assert min(pdist(points).min() for points in stop.at(times)) > 0.7 * (1 - 1e-6)
    assert (np.linalg.norm(stop.at(times, 1), axis=2) < 1.001 * mission.max_speed).all()
    assert (np.linalg.norm(stop.at(times, 2), axis=2) < 1.001 * factor).all()


@settings(max_examples=60)
@given(seeds)
def test_braking_is_certified_for_missions_of_every_kind(seed):
    mission, random = free_space_mission(seed), np.random.default_rng(seed)
    flown = plan(mission)
    stop = braked(mission, flown, random.uniform(-0.1, 1.1) * flown.duration, 2.0)
    assert certify_motion(mission, stop, mission.formations, 2.0) > 1 - 2e-6


def test_braking_that_is_not_safe_is_not_returned():
    flown = plan(swap())
    with pytest.raises(CertificateError, match="ada and bolt collide"):
        braked(swap(radius=0.3), flown, flown.duration / 2 - 0.2, 2.0)
