"""Each kind of unsafe corridor or command is refused, and only odometry gives space back."""

import numpy as np
import pytest
from hypothesis import given
from support.missions import seeds

from euclid_planner import Box, Mission, Zone
from euclid_planner.certificate.reservations.corridors import Corridors, approaches
from euclid_planner.certificate.reservations.ledger import (
    ASTRAY,
    BEYOND_LIMITS,
    MALFORMED,
    OBSTRUCTED,
    PROVEN,
    TOO_CLOSE,
    UNLAWFUL,
    Ledger,
    reserve,
    take_sightings,
)
from euclid_planner.certificate.reservations.paths import verify_path
from euclid_planner.certificate.reservations.trajectories import (
    Command,
    CommandLog,
    has_settled,
    verify,
)

CAPACITY, SLACK = 64, 0.002
LINE = np.linspace([0.0, 0.0], [4, 0], 21)[1:]


def ledger_of(other=(2, 3), obstacles=(), tolerance=0.0, **rules):
    """Of one robot on the origin, and another."""
    starts, radius = np.array([[0, 0], other], float), np.full(2, 0.25)
    site = Mission([starts] * 2, obstacles=obstacles, **rules).site
    corridors, walls = (
        Corridors.of(starts, radius, radius, site.lane_tolerance, CAPACITY, tolerance),
        np.array([[-1.0, -1], [5, 4]]),
    )
    return Ledger.of(corridors, SLACK, 1.5 * SLACK, np.ones(2), walls, site)


def log_of(speed=1.0, acceleration=2.0):
    return CommandLog.of(2, CAPACITY, np.array([[speed, np.inf, acceleration, 1.0]] * 2))


def verdict(ledger, log=None, end=(4, 0), seconds=25.0, final_speed=0.0, is_stop=False):
    """On the first robot's straight move from the origin."""
    states = np.zeros((2, 3, 2))
    states[1, 0], states[1, 1, 0] = end, final_speed
    return verify(ledger, log or log_of(), 0, Command(0.0, np.array([0, seconds]), states, is_stop))


def see(ledger, *positions):
    take_sightings(ledger, np.array(positions, float), np.ones(2, bool), np.zeros(2, bool))


@pytest.mark.parametrize(
    ("expected", "settings", "points"),
    [
        (PROVEN, {}, LINE),
        (PROVEN, {"obstacles": [Box([2, 0.25], [3, 1])]}, [[4, 0]]),
        (MALFORMED, {}, [[np.nan, 0]]),
        (MALFORMED, {}, np.linspace([0.01, 0], [4, 0], CAPACITY)),
        (OBSTRUCTED, {"obstacles": [Box([2, 0.249], [3, 1])]}, [[4, 0]]),
        (OBSTRUCTED, {}, [[0, -1.001]]),
        (PROVEN, {"tolerance": 0.2}, [[0, -0.8]]),
        (OBSTRUCTED, {"tolerance": 0.2}, [[0, -0.81]]),
        (TOO_CLOSE, {"other": (2, 0.5)}, LINE),
    ],
)
def test_each_verdict_on_a_corridor(expected, settings, points):
    ledger = ledger_of(**settings)
    assert reserve(ledger, 0, np.array(points, float)) == expected
    assert (ledger.corridors.last[0] > 0) == (expected == PROVEN)


@pytest.mark.parametrize(
    ("expected", "corridor", "move"),
    [
        (PROVEN, LINE, {}),
        (MALFORMED, LINE, {"final_speed": 1e-9}),
        (MALFORMED, LINE, {"seconds": np.nan}),
        (BEYOND_LIMITS, LINE, {"seconds": 10.0, "log": log_of(speed=0.7)}),
        (BEYOND_LIMITS, LINE, {"seconds": 10.0, "log": log_of(acceleration=0.4)}),
        (ASTRAY, [[3.99, 0]], {}),
        (ASTRAY, [[2, -0.003], [4, 0]], {}),
        (OBSTRUCTED, LINE, {"end": [4, 0.001]}),  # within the slack
    ],
)
def test_each_verdict_on_a_command(expected, corridor, move):
    ledger = ledger_of(obstacles=[Box([2, 0.25], [3, 1])])
    assert reserve(ledger, 0, np.array(corridor, float)) == PROVEN
    assert verdict(ledger, **move) == expected


def test_space_is_given_back_for_odometry():
    ledger = ledger_of()
    assert reserve(ledger, 0, LINE) == PROVEN
    for x, expected in ((0, TOO_CLOSE), (2.4, TOO_CLOSE), (2.8, PROVEN)):
        see(ledger, [x, 0], [2, 3])
        assert reserve(ledger, 1, np.array([[2.0, -1]])) == expected


@pytest.mark.parametrize(("y", "expected"), [(0.49, TOO_CLOSE), (0.51, PROVEN)])
def test_only_a_stop_may_lead_to_a_body_that_is_seen_in_the_corridor(y, expected):
    ledger = ledger_of()
    assert reserve(ledger, 0, LINE[:10]) == PROVEN
    see(ledger, [0, 0], [1, y])
    assert verdict(ledger, end=[2, 0]) == expected
    assert verdict(ledger, end=[2, 0], is_stop=True) == PROVEN
    see(ledger, [0, 0], [3, y])
    assert reserve(ledger, 0, LINE[10:]) == expected


def test_a_robot_has_settled_once_every_command_has_left_or_ended_where_it_is():
    ledger, log = ledger_of(), log_of()
    assert reserve(ledger, 0, LINE) == verdict(ledger, log) == PROVEN
    start, anywhere = np.zeros(2), np.full(2, np.nan)
    assert [has_settled(ledger, log, 0, time, start) for time in (1.0, 10.0)] == [False, True]
    assert [has_settled(ledger, log, 0, time, anywhere) for time in (24.0, 26.0)] == [False, True]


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


def test_a_robot_that_is_started_at_a_guess_also_holds_the_point_where_it_is_seen():
    ledger, seen = ledger_of(other=(2, 0.52)), np.array([2, 0.5])
    ledger.corridors.doubt(1, seen)
    see(ledger, [0, 0], seen + SLACK / 2)
    assert reserve(ledger, 0, LINE) == TOO_CLOSE
    see(ledger, [0, 0], [2, 0.52])
    assert reserve(ledger, 0, LINE) == PROVEN


@pytest.mark.parametrize(
    ("expected", "nodes", "speeds"),
    [
        (PROVEN, [0, 2, 3], [1, 0.5]),
        (ASTRAY, [0, 3], [0.5]),  # which cuts the corner
        (ASTRAY, [2, 4], [0.5]),
        (ASTRAY, [2, 0], [0.5]),
        (BEYOND_LIMITS, [0, 2], [1.1]),
        (UNLAWFUL, [0, 2, 3], [1, 0.6]),
    ],
)
def test_each_verdict_on_a_path(expected, nodes, speeds):
    ledger = ledger_of(zones={"slow": Zone([[3, 1], [5, 1], [4, 2]], max_speed=0.5)})
    assert reserve(ledger, 0, np.array([[2.0, 0], [4, 0], [4, 3]])) == PROVEN
    assert verify_path(ledger, 0, np.array(nodes), np.array(speeds, float), 1.0) == expected


@pytest.mark.parametrize(
    ("corridor", "position", "first", "is_stray"),
    [
        (LINE, [2, 0.15], 9, False),
        (LINE, [2, 0.16], 0, True),
        (LINE, [3.8, 0], 18, False),
        (LINE, [3.86, 0], 20, False),
        ([[1, 0], [0, 0]], [0, 0], 0, False),  # it may not have set off yet
    ],
)
def test_one_that_keeps_its_own_pace_gives_back_what_it_must_have_left(
    corridor, position, first, is_stray
):
    ledger = ledger_of(tolerance=0.15)
    assert reserve(ledger, 0, np.array(corridor, float)) == PROVEN
    take_sightings(ledger, np.array([position, [2, 3]], float), *np.ones((2, 2), bool))
    assert (ledger.corridors.first[0], ledger.corridors.is_stray[0]) == (first, is_stray)


@pytest.mark.parametrize(("angle", "expected"), [(0.7, PROVEN), (2.8, BEYOND_LIMITS)])
def test_a_command_keeps_the_turn_acceleration(angle, expected):
    """From rest to rest in 4 s. That peaks at 0.36 times the angle, and its hull at 1.25 times."""
    states = np.zeros((2, 3, 3))
    states[1, 0, 2] = angle
    assert verify(ledger_of(), log_of(), 0, Command(0.0, np.array([0, 4.0]), states)) == expected
