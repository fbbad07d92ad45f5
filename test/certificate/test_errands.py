"""Independent timing, on plans that are built by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.interpolate import BPoly
from support.missions import seeds

from euclid_planner import CertificateError, Mission, Plan, Trajectory, Waypoint, certify

MISS = 2e-5  # m or s


def trajectory(name, times, xs, arrivals, y=0.0, speeds=0.0):
    along = np.array([1.0, 0.0])
    positions = np.outer(xs, along) + np.array([0, y])
    velocities = np.outer(np.broadcast_to(speeds, len(xs)), along)
    own = None if arrivals is None else np.array(arrivals, float)
    return Trajectory(name, np.array(times, float), positions, velocities, 0 * positions, own)


def plan_of(*trajectories):
    end = max(one.arrivals[-1] for one in trajectories if one.arrivals is not None)
    return Plan(trajectories, np.array([0, end]))


def errands(waypoints, names=("ada", "bolt"), **keys):
    keys |= {"max_speed": 100, "max_acceleration": 1e4, "timing": "independent"}
    return Mission(names=names, waypoints=waypoints, **keys)


WAYPOINTS = [
    [Waypoint((0, 0), dwell=1), (2, 0), Waypoint((4, 0), 2, 0.5), Waypoint((6, 0), None, 0.5)],
    [(0, 3)],
]
ADA = {
    "times": [0, 1, 3, 5, 7, 9],
    "xs": [0, 0, 2, 3.7, 3.7, 5.7],
    "speeds": [0, 0, 1, 0, 0, 0],
    "arrivals": [0, 3, 5, 9],
}
BOLT = {"times": [0, 1, 2], "xs": [0, 1, 0], "arrivals": [2], "y": 3}


def changed(ada=None, bolt=None):
    return plan_of(
        trajectory("ada", **ADA | (ada or {})), trajectory("bolt", **BOLT | (bolt or {}))
    )


@pytest.mark.parametrize("keys", [{}, {"headway": 1}, {"margin": 0.3, "waypoint_margin": 0.1}])
@pytest.mark.parametrize("bolt", [{}, {"xs": [0, 0, 0], "arrivals": [0]}])
def test_robots_pass_rest_and_make_way_on_their_own_clocks(keys, bolt):
    assert certify(errands(WAYPOINTS, **keys), changed(bolt=bolt)) > 3


@pytest.mark.parametrize(
    ("ada", "bolt", "message"),
    [
        ({"arrivals": None}, {}, "ada needs 4 arrival times of its own.* has none"),
        ({"arrivals": [0, 3, 9]}, {}, "ada needs 4 arrival times"),
        ({"arrivals": [1, 3, 5, 9]}, {}, "ada needs 4 .* starting with 0"),
        ({"arrivals": [0, 5, 3, 9]}, {}, "ada needs 4 .* in order"),
        ({"arrivals": [0, np.nan, 5, 9]}, {}, "ada needs 4"),
        ({"arrivals": [0, 3, 5, 6]}, {}, "ada must rest on waypoint 2 until 7.000 s"),
        ({"arrivals": [0, 3.1, 5, 9]}, {}, "ada is .* m off waypoint 1 at 3.100 s"),
        ({"arrivals": [0, 3, 5, 8.8]}, {}, "ada passes waypoint 3 at"),
        ({"times": [0, 0.5, 3, 5, 7, 9]}, {}, "ada is .* m off waypoint 0"),
        ({"xs": [0, 0, 2, 3.4, 3.4, 6]}, {}, "ada is 0.1 m beyond the tolerance of waypoint 2"),
        ({"xs": [0, 0, 2, 3.7, 3.8, 6]}, {}, "ada must rest on waypoint 2, but has moved 0.1 m"),
        ({}, {"arrivals": [0]}, "bolt is 1 m off waypoint 0 at 1.000 s"),
        ({}, {"arrivals": [-1]}, "bolt needs 1 arrival time"),
        ({}, {"xs": [1, 1, 0]}, "bolt is 1 m off waypoint 0 at 0.000 s"),
        ({}, {"xs": [0, 1, 1]}, "bolt is 1 m off waypoint 0 at 2.000 s"),
    ],
)
def test_a_broken_errand_is_named(ada, bolt, message):
    with pytest.raises(CertificateError, match=message) as caught:
        certify(errands(WAYPOINTS), changed(ada, bolt))
    assert (caught.value.guarantee, list(caught.value.robots)) == (4, ["ada" if ada else "bolt"])


@pytest.mark.parametrize("arrivals", [[0, 8], [0, 10], [1, 9], [0, 3, 9], [0, np.nan]])
def test_the_plan_ends_with_the_last_arrival(arrivals):
    with pytest.raises(CertificateError, match=r"the plan's arrivals must be 0 and .* 9 s"):
        certify(errands(WAYPOINTS), replace(changed(), arrivals=np.array(arrivals)))


def test_a_pinned_robot_does_not_make_way():
    with pytest.raises(CertificateError, match="bolt is pinned, but has moved"):
        certify(errands(WAYPOINTS, pinned=[False, True]), changed())


def test_a_robot_that_has_ended_is_still_in_the_way():
    plan = changed(bolt={"times": [0, 1], "xs": [9, 5], "arrivals": [0, 1], "y": 0.3})
    with pytest.raises(CertificateError, match="ada and bolt collide"):
        certify(errands([WAYPOINTS[0], [(9, 0.3), (5, 0.3)]]), plan)


@settings(max_examples=25)
@given(seeds)
def test_a_near_miss_of_a_waypoint_or_of_a_dwell(seed):
    random = np.random.default_rng(seed)
    dimension, names = 2 + seed % 3, ["r0", "r1", "r2"]
    trajectories, waypoints = [], []
    for robot, name in enumerate(names):
        count = random.integers(5, 9)
        times = np.r_[0, random.uniform(0.5, 2, count - 1).cumsum().round(6)]
        states = random.uniform(-1, 1, (3, count, dimension))
        states[0] += 30 * robot
        states[1:, [0, 1, 2, -1]], states[0, 2] = 0, states[0, 1]
        passes = np.sort(random.uniform(*times[[2, -1]], random.integers(1, 5))).round(6)
        arrivals = np.r_[times[:2], passes, times[-1]]
        places = BPoly.from_derivatives(times, states.swapaxes(0, 1))(arrivals)
        offsets = random.uniform(-0.3, 0.3, places.shape)
        offsets *= (random.random(len(places)) < 0.7)[:, None] * (arrivals > 0)[:, None]
        misses = np.linalg.norm(offsets, axis=1)
        dwells = np.where(arrivals == times[1], times[2] - times[1], 0)
        waypoints.append(list(map(Waypoint, places + offsets, dwells, misses)))
        trajectories.append(Trajectory(name, times, *states, arrivals))
    plan = plan_of(*trajectories)
    assert certify(errands(waypoints, names), plan) > 1

    def refuted(robot, index, **change):
        lists = [list(own) for own in waypoints]
        lists[robot][index] = replace(lists[robot][index], **change)
        with pytest.raises(CertificateError, match=f"r{robot} .* waypoint {index}") as caught:
            certify(errands(lists, names), plan)
        return caught.value.time - trajectories[robot].arrivals[index]

    robot = random.integers(len(names))
    index = random.integers(1, len(waypoints[robot]))
    one, rest = waypoints[robot][index], waypoints[robot][1].dwell
    if one.tolerance:
        delay = refuted(robot, index, tolerance=one.tolerance - MISS)
    else:
        delay = refuted(robot, index, position=one.position + MISS)
    assert delay == pytest.approx(0, abs=1e-8)
    assert rest < refuted(robot, 1, dwell=rest + 0.1) <= rest + 0.1 + MISS
