"""No robot comes to a place that another has left less than the headway ago."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, sampled_from
from support.buildings import corridor
from support.missions import assert_valid, free_space_mission, seeds, with_errands, with_headway

from euclid_planner import CertificateError, Mission, certify, plan

TIMINGS = pytest.mark.parametrize("timing", ["synchronized", "independent"])


@TIMINGS
def test_a_crossing_is_planned_with_its_headway(timing):
    crossing = Mission([[[-4, 0], [0, -4]], [[4, 0], [0, 4]]], timing=timing)
    spaced = replace(crossing, headway=1.5)
    with pytest.raises(CertificateError):
        certify(spaced, plan(crossing))
    assert_valid(spaced, result := plan(spaced))
    assert result.method == "optimized"
    assert result.duration < 9 + 2 * spaced.headway


@TIMINGS
def test_two_robots_pass_at_an_alcove_with_a_headway(timing):
    mission = corridor(headway=1, timing=timing)
    assert_valid(mission, plan(mission))


@settings(max_examples=15)
@given(seeds, booleans(), sampled_from(["auto", "sequential"]))
def test_in_free_space_any_headway_gets_a_plan(seed, is_independent, method):
    random, mission = np.random.default_rng(seed), free_space_mission(seed, method=method)
    mission = with_headway(random, with_errands(random, mission) if is_independent else mission)
    assert_valid(mission, plan(mission))
