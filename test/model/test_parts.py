"""A mission is made of parts, each of which is valid however it was made."""

from dataclasses import fields, replace

import numpy as np
import pytest
from support.missions import swap

from euclid_planner import Box, InputError, Mission, plan


def test_each_value_belongs_to_a_part():
    mission = swap()
    parts = mission.site, mission.robots, mission.task, mission.options
    shared = [one.name for part in parts for one in fields(part) if one.name != "dimension"]
    assert sorted(shared) == sorted(["names", *(one.name for one in fields(mission))])


@pytest.mark.parametrize(
    ("part", "change", "words"),
    [
        ("site", {"obstacles": [Box([0], [1])]}, "needs 2 coordinates"),
        ("robots", {"radius": [0.1, -1]}, "radius of bolt"),
        ("robots", {"waypoint_margin": 1}, "must not exceed margin"),
        ("task", {"formations": np.full((2, 2, 2), np.nan)}, "ada is at"),
        ("task", {"dwells": np.ones((2, 2))}, "needs timing 'independent'"),
        ("options", {"quality": "fine"}, "quality must be"),
    ],
)
def test_a_changed_part_is_checked(part, change, words):
    with pytest.raises(InputError, match=words):
        replace(getattr(swap(), part), **change)


def test_parts_must_agree_and_only_a_mission_promises_that_its_robots_fit():
    mission = swap()
    with pytest.raises(InputError, match="differ in names or dimension"):
        mission.having(robots=mission.robots.only(np.array([1, 0])))
    large = replace(mission.robots, radius=9)
    with pytest.raises(InputError, match="ada and bolt overlap"):
        Mission.of(mission.site, large, mission.task, mission.options)
    with pytest.raises(InputError, match="plan needs a Mission"):
        plan(mission.having(robots=large))
