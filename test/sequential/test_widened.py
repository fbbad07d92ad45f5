from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from support.missions import assert_valid, free_space_mission, lattice_formations, seeds, swap

from euclid_planner import Box, Mission, NoPlanError, Sphere, plan
from euclid_planner.sequential import plan_path


@pytest.mark.parametrize("construction", ["general", "auto"])
@given(seed=seeds)
def test_it_never_fails_in_free_space(construction, seed):
    mission = free_space_mission(seed, method="sequential", construction=construction)
    result = plan(mission)
    assert_valid(mission, result)
    assert result.method == "sequential"
    assert result.region == plan_path(mission.formations, construction).region


@given(seeds)
def test_the_plan_is_continuous_in_the_query_within_a_domain(seed):
    random = np.random.default_rng(seed)
    formations = lattice_formations(random, 3, 5, 2)
    moved = formations @ [[1, 1e-7], [-1e-7, 1]] * (1 + 1e-7)
    one, other = (plan(Mission(f, radius=0.4, method="sequential")) for f in (formations, moved))
    times = np.linspace(0, one.duration, 200)
    assert one.region == other.region
    assert np.abs(one.at(times) - other.at(times)).max() < 0.02


def test_the_plan_does_not_depend_on_the_origin():
    mission = swap(method="sequential")
    far = replace(mission, formations=mission.formations + 4e6)
    assert plan(far).duration == pytest.approx(plan(mission).duration, rel=1e-3)


def test_points_per_robot_do_not_grow_with_the_fleet():
    formations = lattice_formations(np.random.default_rng(1), 2, 3000, 2)
    result = plan(Mission(formations, method="sequential"))
    assert max(len(trajectory.times) for trajectory in result.trajectories) <= 40


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"workspace": Box([0, -0.1], [4, 1])}, "workspace"),
        ({"obstacles": [Sphere([2, 0], 0.3)]}, "obstacle 0"),
    ],
)
def test_it_says_where_it_does_not_fit(settings, words):
    with pytest.raises(NoPlanError, match=f"sequential.*(ada|bolt).*{words}"):
        plan(swap(method="sequential", **settings))


def test_it_works_around_a_pinned_robot_only_where_that_is_out_of_the_way():
    def with_post(y):
        formations = [[[0, 0], [4, 0], [2, y]], [[4, 0], [0, 0], [2, y]]]
        return Mission(formations, ["ada", "bolt", "post"], pinned=[0, 0, 1], method="sequential")

    assert np.ptp(plan(with_post(3))["post"].positions, axis=0).max() == 0
    with pytest.raises(NoPlanError, match=r"pinned.*post"):
        plan(with_post(0))
