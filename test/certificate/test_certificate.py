"""Most plans here are legal at each of their points, and break a guarantee only in between."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.missions import lattice_formations, sampled_clearance, seeds

from euclid_planner import (
    Box,
    CertificateError,
    Cylinder,
    Mission,
    Plan,
    Sphere,
    Trajectory,
    certify,
)

LOOSE = {"max_speed": 1e4, "max_acceleration": 1e4}
PEAK_SPEED, PEAK_ACCELERATION = 1.875, 10 / np.sqrt(3)  # of a unit quintic from rest to rest


def track(name, times, positions, velocities=None, accelerations=None):
    positions = np.array(positions, float)
    derivatives = (
        np.zeros_like(positions) + (0 if d is None else d) for d in (velocities, accelerations)
    )
    return Trajectory(name, np.array(times, float), positions, *derivatives)


def fleet(*tracks, **settings):
    """A plan, and the mission that goes from its first points to its last."""
    formations = [[one.positions[index] for one in tracks] for index in (0, -1)]
    mission = Mission(formations, [one.name for one in tracks], **(LOOSE | settings))
    return mission, Plan(tracks, np.array([0, max(one.times[-1] for one in tracks)]))


def refuted(mission, plan):
    with pytest.raises(CertificateError) as caught:
        certify(mission, plan)
    return caught.value


def flyby(dimension=2):
    return track("ada", [0, 1], np.outer([-50, 70], np.eye(dimension)[0]))


@pytest.mark.parametrize("origin", [0, 4e6])
def test_a_graze_of_microseconds_is_found_and_a_touch_is_legal(origin):
    def passing(distance):
        ada = replace(flyby(), positions=flyby().positions + origin)
        return fleet(ada, track("bolt", [0, 0.3], np.add([[0, distance]] * 2, origin)), margin=0.1)

    assert 1 - 1e-6 <= certify(*passing(0.6)) <= 1
    error = refuted(*passing(0.6 * (1 - 3e-6)))
    assert (error.guarantee, error.robots) == (1, ("ada", "bolt"))
    assert flyby().at(error.time)[0] == pytest.approx(0, abs=0.01)


def test_downwash_counts_in_three_dimensions():
    tracks = flyby(3), track("bolt", [0, 1], [[0, 0, 1.0]] * 2)
    assert certify(*fleet(*tracks, downwash=1.6)) == pytest.approx(1.25, rel=2e-4)
    assert refuted(*fleet(*tracks, downwash=2.001)).guarantee == 1


def test_point_robots_may_come_close_but_never_meet():
    assert certify(*fleet(flyby(), track("bolt", [0, 1], [[0.1, 1e-8]] * 2), radius=0)) == np.inf
    assert "meet" in str(refuted(*fleet(flyby(), track("bolt", [0, 1], [[0.1, 0]] * 2), radius=0)))


@pytest.mark.parametrize(
    "obstacle",
    [
        lambda gap: Box([1, gap, -1], [1.001, 3, 1]),
        lambda gap: Sphere([1, 0, gap + 2], 2),
        lambda gap: Cylinder([1, -gap - 0.5], 0.5),
    ],
)
def test_obstacles_are_kept_at_radius_plus_margin(obstacle):
    others = [Sphere([x, 9, 0], 1) for x in range(-40, 40)]
    certify(*fleet(flyby(3), margin=0.1, obstacles=[*others, obstacle(0.35)]))
    error = refuted(*fleet(flyby(3), margin=0.1, obstacles=[*others, obstacle(0.34999)]))
    assert error.guarantee == 2
    assert "ada hits obstacle 80" in str(error)


def test_a_point_robot_may_touch_an_obstacle_but_not_enter_it():
    certify(*fleet(flyby(), radius=0, obstacles=[Box([1, 0], [2, 1])]))
    assert refuted(*fleet(flyby(), radius=0, obstacles=[Box([1, -1e-4], [2, 1])])).guarantee == 2


def test_a_bulge_out_of_the_workspace_is_found():
    bulging = track("ada", [0, 1], [[0, 0], [1, 0]], accelerations=[[0, 1e-3], [0, 0]])
    certify(*fleet(bulging, workspace=Box([0, 0], [1, 1e-4])))
    assert "outside the workspace" in str(refuted(*fleet(bulging, workspace=Box([0, 0], [1, 0]))))


@pytest.mark.parametrize(
    ("key", "peak"),
    [
        ("max_speed", 5 * PEAK_SPEED),
        ("max_vertical_speed", 4 * PEAK_SPEED),
        ("max_acceleration", 5 * PEAK_ACCELERATION),
    ],
)
def test_limits_are_norms_that_hold_between_points(key, peak):
    climbing = track("ada", [0, 1], [[0, 0, 0], [3, 0, -4]])
    certify(*fleet(climbing, **{key: peak}))
    error = refuted(*fleet(climbing, **{key: peak * (1 - 3e-6)}))
    assert error.guarantee == 3
    assert key in str(error)


def with_stop(times, xs, arrivals, dwell, **derivatives):
    mission = Mission([[[0, 0]], [[1, 0]], [[2, 0]]], ["ada"], dwell=dwell, **LOOSE)
    return mission, Plan(
        (track("ada", times, np.outer(xs, [1, 0]), **derivatives),), np.array(arrivals)
    )


def test_the_fleet_must_rest_on_each_formation():
    times, xs, arrivals = [0, 1, 2, 3], [0, 1, 1, 2], [0, 1, 3]
    certify(*with_stop(times, xs, arrivals, 1))
    certify(*with_stop(times, xs, [0, 1.5, 3], 0.5))
    shiver = np.outer([0, 0, 1e-3, 0], [0, 1])
    for broken in (
        with_stop(times, xs, arrivals, 1, accelerations=shiver),
        with_stop(times, xs, arrivals, 1.1),
        with_stop(times, xs, [0, 1, 2.9], 1),
        with_stop(times, xs, [0, 1], 1),
        with_stop(times, xs, [0, 3, 1], 0),
        with_stop(times, [0, 1.0001, 1.0001, 2], arrivals, 1),
        with_stop([0, 1, 2], [0, 1, 2], [0, 1, 2], 0, velocities=np.outer([0, 1, 0], [1, 0])),
        with_stop(times, xs, arrivals, 1, velocities=np.outer([0, 0, 0, 1e-12], [1, 0])),
    ):
        assert refuted(*broken).guarantee == 4


def test_a_pinned_robot_must_not_stir():
    stirring = track("ada", [0, 1], [[0, 0]] * 2, accelerations=[[1e-3, 0], [0, 0]])
    certify(*fleet(stirring))
    assert "pinned" in str(refuted(*fleet(stirring, pinned=True)))


def test_free_assignment_needs_every_point_taken():
    mission, plan = fleet(
        track("ada", [0, 1], [[0, 0], [0, 3]]), track("bolt", [0, 1], [[2, 0], [2, 3]])
    )
    crossed = replace(mission, formations=[[[0, 0], [2, 0]], [[2, 3], [0, 3]]])
    assert refuted(crossed, plan).guarantee == 4
    certify(replace(crossed, assignment="free"), plan)
    elsewhere = replace(crossed, assignment="free", formations=[[[0, 0], [2, 0]], [[9, 3], [0, 3]]])
    assert "nobody takes" in str(refuted(elsewhere, plan))


@pytest.mark.parametrize(
    "broken",
    [
        track("ada", [0], [[0, 0]]),
        track("ada", [0.1, 1], [[0, 0]] * 2),
        track("ada", [0, 1, 1 + 1e-10], [[0, 0]] * 3),
        track("ada", [0, np.nan], [[0, 0]] * 2),
        track("ada", [0, 1], [[0, 0], [np.nan, 0]]),
        track("ada", [0, 1], [[0, 0]] * 2, accelerations=1e300),
        track("ada", [0, 1], [[0, 0, 0]] * 2),
        track("eve", [0, 1], [[0, 0]] * 2),
    ],
)
def test_malformed_plans_are_refuted(broken):
    mission, plan = fleet(track("ada", [0, 1], [[0, 0]] * 2))
    assert refuted(mission, replace(plan, trajectories=(broken,))).guarantee == 5


@given(seeds)
def test_the_clearance_of_random_curves_agrees_with_dense_sampling(seed):
    random = np.random.default_rng(seed)
    homes = lattice_formations(random, 1, random.integers(2, 30), random.integers(2, 5))[0]
    tracks = []
    for robot, home in enumerate(homes):
        times = np.r_[0, np.cumsum(random.uniform(0.3, 1, random.integers(1, 6)))]
        p, v, a = random.normal(size=(3, len(times), len(home))) * 0.2
        v[[0, -1]] = 0
        tracks.append(track(f"r{robot}", times, home + p, v, a))
    radius = random.uniform(0.2, 1, len(homes)) * 1e-5
    mission, plan = fleet(*tracks, radius=radius, downwash=1.5)
    sampled, proven = sampled_clearance(mission, plan), certify(mission, plan)
    assert 0.9 * sampled < proven <= sampled

    wider = sampled * 1.001 * radius
    try:
        tight = replace(mission, radius=wider)
    except ValueError:  # the closest approach is in a formation
        return
    assert refuted(tight, plan).guarantee == 1


@settings(max_examples=20)
@given(seeds)
def test_the_clearance_does_not_depend_on_how_the_robots_are_listed(seed):
    """In a marching grid, many pairs are within the certificate's precision of the closest."""
    random = np.random.default_rng(seed)
    homes = np.argwhere(np.ones((5, 4))) + random.uniform(0, 1e-4, (20, 2))
    tracks = [track(f"r{i}", [0, 1], [home, home + 0.7]) for i, home in enumerate(homes)]
    listings = ([tracks[i] for i in random.permutation(20)] for _ in range(5))
    assert len({certify(*fleet(*listed)) for listed in listings}) == 1
