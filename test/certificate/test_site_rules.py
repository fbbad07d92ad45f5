"""Each rule of a site is proven for plans and corridors. A near miss is told from a breach."""

import numpy as np
import pytest
from support.sites import box, lanes_of, on_site, ring

from euclid_planner import CertificateError, Lane, Plan, SpeedMask, Trajectory, Zone, certify
from euclid_planner.certificate.reservations.corridors import Corridors
from euclid_planner.certificate.reservations.ledger import PROVEN, SHUT, UNLAWFUL, Ledger, reserve
from euclid_planner.certificate.reservations.trajectories import Command, CommandLog, verify

SECONDS, PEAK = 30.0, 0.5  # of a move of 8 m from rest to rest, which is fastest in its middle
ACROSS = [[0, 0], [8, 0]]


def move(name, start, end, delay=1e-3):
    positions = np.array([start, start, end], float)
    return Trajectory(
        name, np.array([0, delay, delay + SECONDS]), positions, 0 * positions, 0 * positions
    )


def certified(site, *moves):
    mission = on_site(site, *(one.positions[1:].tolist() for one in moves), timing="synchronized")
    return certify(mission, Plan(moves, np.array([0, max(one.times[-1] for one in moves)])))


def bent(rise):
    return ring([Lane("a", "b", via=[[4, rise]])])


def mask(value):
    return {"speed_mask": SpeedMask([[0, 0, 0], [0, value, 0]], 0.01, (3.985, -0.015, 0))}


RULES = [
    (bent(0.0999), bent(0.1002), 2, "leaves the lanes"),
    (ring("a>b"), ring("b>a"), 2, "drives against the lane from 'b' to 'a'"),
    (
        ring([Lane("a", "b", max_speed=0.5001)]),
        ring([Lane("a", "b", max_speed=0.4999)]),
        3,
        "too fast for the lane",
    ),
    (
        ring([Lane("a", "b", speed_percent=51)]),
        ring([Lane("a", "b", speed_percent=49)]),
        3,
        "too fast for the lane",
    ),
    (
        {"zones": {"tip": Zone([[4, 1e-4], [5, 1], [3, 1]], max_speed=0.1)}},
        {"zones": {"tip": Zone([[4, -1e-4], [5, 1], [3, 1]], max_speed=0.1)}},
        3,
        "too fast for the zone 'tip'",
    ),
    (mask(49), mask(51), 3, "too fast for the speed_mask"),
]


@pytest.mark.parametrize(("kept", "broken", "guarantee", "words"), RULES)
def test_a_plan_keeps_a_rule_or_is_refused(kept, broken, guarantee, words):
    certified(kept, move("ada", *ACROSS))
    with pytest.raises(CertificateError, match=words) as error:
        certified(broken, move("ada", *ACROSS))
    assert (error.value.guarantee, error.value.robots) == (guarantee, ("ada",))


def test_a_hole_in_a_zone_is_outside_it():
    rings = [[[-2, -2], [10, -2], [10, 2], [-2, 2]], [[-1, -1], [9, -1], [9, 1], [-1, 1]]]
    certified({"zones": {"rim": Zone(rings, max_speed=0.1)}}, move("ada", *ACROSS))
    with pytest.raises(CertificateError, match="'rim'"):
        certified({"zones": {"rim": Zone(rings[0], max_speed=0.1)}}, move("ada", *ACROSS))


def test_a_closed_zone_is_kept_clear_of_by_the_whole_body():
    certified({"zones": {"door": box(3, 0.301, 5, 1, closed=True)}}, move("ada", *ACROSS))
    with pytest.raises(CertificateError, match="ada hits the closed zone 'door'"):
        certified({"zones": {"door": box(3, 0.299, 5, 1, closed=True)}}, move("ada", *ACROSS))


def test_a_zone_holds_no_more_than_its_capacity_at_any_instant():
    first, site = move("ada", *ACROSS), {"zones": {"bridge": box(3, -1, 5, 3, capacity=1)}}
    times = np.arange(0, SECONDS, 1e-3)
    stay = np.ptp(times[np.abs(first.at(times)[:, 0] - 4) <= 1])
    certified(site, first, move("bolt", [8, 2], [0, 2], stay + 0.01))
    with pytest.raises(CertificateError, match="capacity of 1, but holds ada and bolt"):
        certified(site, first, move("bolt", [8, 2], [0, 2], stay - 0.01))


def ledger_on(site, other=(0, 4)):
    """Of one robot on the origin, and another."""
    site = on_site(site, [[0, 0]]).site
    corridors = Corridors.of(np.array([[0, 0], other], float), *np.full((2, 2), 0.25), 0.1, 64)
    walls = np.array([[-9.0, -9], [19, 19]])
    return Ledger.of(corridors, 0.002, 0.003, np.ones(2), walls, site.opened(), site.rules)


def reserved(ledger, *points, robot=0):
    return reserve(ledger, robot, np.array(points, float))


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (ring([Lane("a", "b", max_speed=0.01)]), PROVEN),
        (bent(0.1002), UNLAWFUL),
        (ring("b>a"), UNLAWFUL),
        ({"zones": {"door": box(3, 0.251, 5, 1, closed=True)}}, PROVEN),
        ({"zones": {"door": box(3, 0.249, 5, 1, closed=True)}}, SHUT),
    ],
)
def test_each_verdict_on_a_corridor(site, expected):
    assert reserved(ledger_on(site), [8, 0]) == expected


def test_a_closed_lane_can_be_left_but_not_entered():
    ledger = ledger_on(ring(lanes_of("a-b b-c")))
    assert reserved(ledger, [2, 0]) == PROVEN
    ledger.inspector.rules.lanes.is_closed[:] = True
    assert reserved(ledger, [8, 0]) == PROVEN
    assert reserved(ledger, [8, 1]) == SHUT


def test_a_corridor_enters_a_zone_only_while_others_leave_room():
    ledger = ledger_on({"zones": {"bridge": box(3, -1, 5, 5, capacity=1)}})
    assert reserved(ledger, [3.5, 4], robot=1) == PROVEN
    assert reserved(ledger, [2.99, 0]) == PROVEN
    assert reserved(ledger, [3.01, 0]) == SHUT
    assert reserved(ledger, [6, 4], robot=1) == PROVEN
    ledger.corridors.restart(1, 9, np.array([6.0, 4]))
    assert reserved(ledger, [3.01, 0]) == PROVEN


@pytest.mark.parametrize(("kept", "broken"), [rule[:2] for rule in RULES if rule[2] == 3])
def test_a_command_keeps_the_speed_limits(kept, broken):
    log = CommandLog.of(2, 64, np.array([[1, np.inf, 2.0, np.inf]] * 2))
    ends, times = np.array([[0.0, 0], [8, 0]]), np.linspace(0, SECONDS, 31)
    move = Trajectory("ada", times[[0, -1]], ends, 0 * ends, 0 * ends)
    states = np.stack([move.at(times, order) for order in range(3)], axis=1)
    states[-1, 1:] = 0
    command = Command(0.0, times, states)
    for site, expected in ((kept, PROVEN), (broken, UNLAWFUL)):
        assert reserved(ledger := ledger_on(site), [8, 0]) == PROVEN
        assert verify(ledger, log, 0, command) == expected
