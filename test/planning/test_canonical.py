"""The order in which robots are listed."""

from dataclasses import fields

import numpy as np
import pytest
from support.buildings import rooms_mission
from support.kinematics import with_kinematics
from support.missions import assert_valid, lattice_formations, with_errands

from euclid_planner import Mission, plan
from euclid_planner.patterns import pattern_mission

MISSIONS = {
    "rooms": lambda random: rooms_mission(1),
    "errands": lambda random: with_errands(random, pattern_mission("shuffle", 7)),
    "kinematics": lambda random: with_kinematics(random, pattern_mission("circle", 6)),
    "assigned": lambda random: Mission(lattice_formations(random, 3, 7, 2), assignment="free"),
}


@pytest.mark.parametrize("kind", MISSIONS)
def test_each_robot_gets_the_same_trajectory_however_they_are_listed(kind):
    mission = MISSIONS[kind](random := np.random.default_rng(0))
    order = np.roll(np.arange(len(mission.names)), 1)
    order[1:] = random.permutation(order[1:])
    parts = mission.robots.only(order), mission.task.only(order)
    relisted = Mission.of(mission.site, *parts, mission.options)
    one, other = plan(mission), plan(relisted)
    assert_valid(mission, one)
    assert_valid(relisted, other)
    assert other.names == relisted.names != one.names
    for name in mission.names:
        for field in fields(one[name]):
            np.testing.assert_array_equal(*(getattr(p[name], field.name) for p in (one, other)))
