"""Who is delayed in a crowd on its own clocks, and how much of that is won back."""

import numpy as np
import pytest
from support.missions import assert_valid, lattice_formations

from euclid_planner import Mission
from euclid_planner._util.budget import Budget
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.optimizer.independent.optimizer import (
    IndependentOptimizer,
    patience_with,
)
from euclid_planner.planning.planner import plan_with
from euclid_planner.planning.timings import independent

PACKED = [
    Mission(lattice_formations(random, 2, 16, 2, side=4), radius=0.35, timing="independent")
    for random in map(np.random.default_rng, range(3))
]


def planned(mission, **constants):
    """By sweeps alone, on the coarse pieces of a large fleet, which is quicker."""
    with Budget.started(600) as budget:
        return plan_with(
            mission, Tuning(rounds=0.0, small_fleet=1.0, errand_pieces=16.0, **constants), budget
        )


@pytest.mark.parametrize(("longest", "last"), [(4, 6), (12, 3.5), (15, 1)])
def test_a_robot_is_late_once_most_have_arrived_and_the_longest_errand_could_have(longest, last):
    arrivals, bounds = np.r_[2:11, 15.0], np.r_[np.ones(9), longest]
    patience = patience_with(arrivals, bounds, np.r_[4, np.ones(9)], Tuning(late_patience=10))
    assert patience.tolist() == pytest.approx([2, *[1] * 8, last])


def test_a_settled_fleet_recovers_some_of_its_delays(monkeypatch):
    recovered = 0
    for mission in PACKED:
        assert_valid(mission, result := planned(mission))
        recovered += result.flowtime_ratio
    monkeypatch.setattr(independent, "RECOVERY", 0.0)
    assert recovered < 0.98 * sum(planned(mission).flowtime_ratio for mission in PACKED)


@pytest.mark.parametrize("limit", [-1, Tuning().rerouting_limit])
def test_robots_are_rerouted_only_within_the_limit(monkeypatch, limit):
    reroute, robots = IndependentOptimizer._reroute, []

    def recorded(optimizer, robot, piece):
        robots.append(robot)
        return reroute(optimizer, robot, piece)

    monkeypatch.setattr(IndependentOptimizer, "_reroute", recorded)
    row = [[[0, y]] for y in 0.5 * np.arange(-6, 7)]  # idle, and touching
    mission = Mission(waypoints=[[[-3, 0], [3, 0]], *row], timing="independent")
    assert_valid(mission, planned(mission, rerouting_limit=limit))
    assert bool(robots) == (limit > 0)
