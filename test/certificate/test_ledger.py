"""The ledger refuses each kind of unsafe command, and gives space back only for odometry."""

import numpy as np
import pytest
from hypothesis import given
from support.missions import seeds

from euclid_planner import Box, Mission
from euclid_planner.certificate import ledger as ledgers
from euclid_planner.certificate.corridors import approaches, has_settled, take_sightings
from euclid_planner.certificate.ledger import Command, prove
from euclid_planner.coordination.fleet import Fleet


def fleet_of(other=(2, 3), **settings):
    starts = [[0, 0], other]
    return Fleet.of(Mission([starts] * 2, workspace=Box([-1, -1], [5, 4]), **settings))


def verdict(fleet, robot, end, seconds=10.0, corridor=None, final_speed=0.0, is_stop=False):
    """On a straight move from rest to rest. Its corridor is that line, unless another is given."""
    start, states = fleet.ledger.corridors.bodies[robot], np.zeros((2, 3, 2))
    states[:, 0], states[1, 1, 0] = (start, end), final_speed
    nodes = np.linspace(start, end, 21)[1:] if corridor is None else np.array(corridor, float)
    command, axes = Command(0.0, np.array([0, seconds]), states, is_stop), np.zeros(2, np.int64)
    return prove(fleet.ledger, fleet.around, robot, command, nodes, axes)


def see(fleet, time, *positions):
    take_sightings(fleet.ledger, time, np.array(positions, float), np.ones(2, bool))


@pytest.mark.parametrize(
    ("expected", "settings", "move"),
    [
        (ledgers.PROVEN, {}, {}),
        (ledgers.MALFORMED, {}, {"final_speed": 1e-9}),
        (ledgers.MALFORMED, {}, {"seconds": np.nan}),
        (ledgers.BEYOND_LIMITS, {"max_speed": 0.7}, {}),
        (ledgers.BEYOND_LIMITS, {"max_acceleration": 0.2}, {}),
        (ledgers.OBSTRUCTED, {"obstacles": [Box([2, 0.249], [3, 1])]}, {}),
        (ledgers.OBSTRUCTED, {}, {"end": [0, -1.001]}),
        (ledgers.ASTRAY, {}, {"corridor": [[3.99, 0]]}),
        (ledgers.ASTRAY, {}, {"corridor": [[2, 0.003], [4, 0]]}),
        (ledgers.TOO_CLOSE, {"other": (2, 0.5)}, {}),
    ],
)
def test_each_verdict(expected, settings, move):
    fleet = fleet_of(**settings)
    assert (
        verdict(
            fleet,
            0,
            **{"end": [4, 0], "seconds": 10.0 if expected == ledgers.BEYOND_LIMITS else 25.0}
            | move,
        )
        == expected
    )
    assert (fleet.ledger.corridors.last[0] > 0) == (expected == ledgers.PROVEN)


def test_space_is_given_back_for_odometry_and_never_for_time():
    fleet = fleet_of()
    assert verdict(fleet, 0, [4, 0], 25.0) == ledgers.PROVEN
    for x, expected in ((0, ledgers.TOO_CLOSE), (2.4, ledgers.TOO_CLOSE), (2.8, ledgers.PROVEN)):
        see(fleet, 1e6, [x, 0], [2, 3])
        assert verdict(fleet, 1, [2, -1], 25.0) == expected


@pytest.mark.parametrize(("y", "is_in_the_way"), [(0.49, True), (0.51, False)])
def test_only_a_stop_may_lead_to_a_body_that_is_seen_in_the_corridor(y, is_in_the_way):
    fleet, nothing_more = fleet_of(), np.zeros((0, 2))
    assert verdict(fleet, 0, [4, 0], 25.0) == ledgers.PROVEN
    see(fleet, 0.0, [0, 0], [3, y])
    expected = ledgers.TOO_CLOSE if is_in_the_way else ledgers.PROVEN
    assert verdict(fleet, 0, [4, 0], 25.0, nothing_more) == expected
    assert verdict(fleet, 0, [4, 0], 25.0, nothing_more, is_stop=True) == ledgers.PROVEN
    assert verdict(fleet, 0, [4.2, 0], 25.0, [[4.2, 0]], is_stop=True) == expected


def test_a_robot_has_settled_once_every_command_has_left_or_ended_where_it_is():
    fleet = fleet_of()
    assert verdict(fleet, 0, [4, 0], 25.0) == ledgers.PROVEN
    start, anywhere = np.zeros(2), np.full(2, np.nan)
    assert [has_settled(fleet.ledger, 0, time, start) for time in (1.0, 10.0)] == [False, True]
    assert [has_settled(fleet.ledger, 0, time, anywhere) for time in (24.0, 26.0)] == [False, True]


@given(seeds)
def test_the_distance_of_two_sides_agrees_with_sampling(seed):
    random = np.random.default_rng(seed)
    (start, end, one, two), metric = random.normal(size=(4, 3)), np.array([1, 1, 0.5])
    two = random.choice([two, one, one + end - start])
    own, theirs = (np.linspace(*ends, 300) * metric for ends in ((start, end), (one, two)))
    distances = np.linalg.norm(own[:, None] - theirs, axis=2)
    is_closing = (np.diff(distances, axis=0) < 0).any()
    assert approaches(start, end, one, two, metric, distances.min() + 1e-9) >= is_closing
    if distances.min() > 0.03:
        assert not approaches(start, end, one, two, metric, distances.min() - 0.02)
