"""Missions that mix every feature, and the sampling that checks their plans."""

from dataclasses import replace

import numpy as np
import pytest
from support import soaking
from support.missions import SWAP, swap
from support.sampling import Curve, broken_guarantees
from support.soaking import mixed_mission, outcome, solvable_mission

from euclid_planner import Box, Cylinder, Mission, NoPlanError, OccupancyMap, Sphere, plan

pytestmark = pytest.mark.endurance

LINE = [[[0, 0]], [[4, 0]]]
CLIMB = [[[0, 0, 0]], [[4, 0, 2]]]
WALL = OccupancyMap([[0, 0, 1, 0, 0]] * 3, 1, (-0.5, -1.5, 0))
TURNED = OccupancyMap([[0, 1]], 1, (2.5, -1.5, np.pi / 2))
WHEELED = {"drive": "differential", "yaws": [[np.pi], [np.pi]]}


@pytest.mark.parametrize("seed", range(30))
def test_a_mixed_mission_has_no_fault(seed):
    mission = mixed_mission(seed)
    patient = replace(mission, time_limit=3 if mission.quality == "best" else 60)
    assert not outcome(patient).startswith("fault")


@pytest.mark.parametrize("seed", range(30))
def test_a_mission_that_has_a_plan_is_not_refused(seed):
    assert not outcome(solvable_mission(seed, time_limit=60), is_solvable=True).startswith("fault")


def test_a_refusal_counts_as_a_fault_where_a_like_mission_gives_a_plan(monkeypatch):
    def giving_up_among_obstacles(mission):
        if mission.obstacles:
            raise NoPlanError("no plan was found")
        return plan(mission)

    monkeypatch.setattr(soaking, "plan", giving_up_among_obstacles)
    assert outcome(Mission(LINE, obstacles=[Box([1, 1], [2, 2])])).startswith("fault: refused")
    assert outcome(Mission(LINE, obstacles=[Box([1, -1], [2, 2])])) == "refused"


def test_the_sampled_curve_is_the_published_one():
    one = plan(swap()).trajectories[0]
    curve = Curve(one.times, one.positions, one.velocities, one.accelerations)
    times = np.linspace(0, one.times[-1], 101)
    for order in range(3):
        np.testing.assert_allclose(curve(times, order), one.at(times, order), atol=1e-9)


@pytest.mark.parametrize(
    ("guarantee", "formations", "planned", "demanded"),
    [
        ("separation", SWAP, {}, {"radius": 0.3}),
        ("separation", SWAP, {}, {"margin": 0.2, "waypoint_margin": 0}),
        ("headway", SWAP, {}, {"headway": 9}),
        ("obstacles", LINE, {}, {"obstacles": [Box([1, 0.2], [2, 1])]}),
        ("obstacles", LINE, {"radius": 0}, {"obstacles": [Box([1, -1], [2, 1])]}),
        ("obstacles", CLIMB, {}, {"obstacles": [Sphere([2, 0.3, 1], 0.1)]}),
        ("obstacles", CLIMB, {}, {"obstacles": [Cylinder([2, 0.3], 0.1)]}),
        ("map", LINE, {}, {"map": WALL}),
        ("keep_out", LINE, {}, {"keep_out": TURNED}),
        ("workspace", SWAP, {}, {"workspace": Box([0, -0.1], [4, 0.1])}),
        ("pinned", [[[0, 0], [2, 0]], [[4, 0], [2, 0]]], {}, {"pinned": [False, True]}),
        ("max_speed", LINE, {}, {"max_speed": 0.9}),
        ("max_acceleration", LINE, {}, {"max_acceleration": 0.8}),
        ("max_jerk", LINE, {}, {"max_jerk": 0.5}),
        ("max_vertical_speed", CLIMB, {}, {"max_vertical_speed": 0.3}),
        ("takeoff_height", CLIMB, {}, {"takeoff_height": 0.5}),
        ("max_turn_rate", LINE, {"yaws": [[0], [3]]}, {"max_turn_rate": 0.3}),
        ("drive", LINE, {"yaws": [[1], [1]]}, {"drive": "differential"}),
        ("reversing", LINE, WHEELED, {"reversing": "forbidden"}),
        ("yaws", LINE, {"yaws": [[0], [3]]}, {"yaws": [[0], [3.001]]}),
        ("waypoints", LINE, {}, {"formations": [[[0, 0]], [[4, 0.001]]]}),
        ("rests", [*LINE, [[8, 0]]], {"timing": "independent"}, {"timing": "synchronized"}),
        ("order", [*LINE, [[8, 0]]], {}, {"dwell": 9}),
        ("times", LINE, {}, {"times": [0, 9]}),
    ],
)
def test_sampling_refutes_what_was_not_planned_for(guarantee, formations, planned, demanded):
    mission = Mission(formations, **planned)
    result = plan(mission)
    assert not broken_guarantees(mission, result)
    assert guarantee in broken_guarantees(replace(mission, **demanded), result)
