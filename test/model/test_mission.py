from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial.distance import pdist
from support.missions import SWAP, seeds, swap

from euclid_planner import Box, Cylinder, InputError, Mission, OccupancyMap, Sphere


def test_settings_spread_over_the_fleet_and_cannot_be_changed():
    mission = swap(radius=[0.1, 0.2], max_speed=2)
    assert mission.max_speed.tolist() == [2, 2]
    assert replace(mission, margin=0.5).radius.tolist() == [0.1, 0.2]
    with pytest.raises(ValueError, match="read-only"):
        mission.formations[0, 0, 0] = 4


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"radius": 2.1},
            "ada and bolt overlap in formation 0: 4.00 m apart, and they need 4.20 m",
        ),
        ({"margin": 4}, "ada and bolt are within their margin in formation 0: .*waypoint_margin"),
        ({"margin": 1, "waypoint_margin": 2}, "waypoint_margin 2 must not exceed margin 1"),
        ({"times": [0, 1, 2]}, "times needs one value for each of 2 formations"),
        ({"times": [1, 9]}, "times must run from 0"),
        ({"times": [0, -1]}, "formation 1 at -1 s, but formation 0 at 0 s"),
        ({"keep_out": "mask.yaml"}, "keep_out must be an OccupancyMap"),
        ({"keep_out": OccupancyMap([[1]], 2, (-1, -1, 0))}, "ada is inside a keep-out area"),
        ({"max_speed": [1, -1]}, "max_speed of bolt must be positive, not -1"),
        ({"max_speed": [1, 2, 3]}, "one for each of 2 robots"),
        ({"margin": float("nan")}, "margin must be zero or more, not nan"),
        ({"dwell": "long"}, "dwell must be a number"),
        ({"time_limit": float("inf")}, "time_limit must be from"),
        ({"method": "best"}, "method must be auto, optimized or sequential, not 'best'"),
        ({"pinned": [True, False]}, r"ada is pinned at \(0, 0\), but formation 1"),
        ({"workspace": Box([0, 0], [3, 0])}, "bolt is outside the workspace in formation 0"),
        ({"workspace": Box([5, 0], [0, 0])}, "exceeds its max"),
        ({"obstacles": [Sphere([4, 0], 1)]}, "bolt is inside obstacle 0 in formation 0"),
        ({"obstacles": [Cylinder([0, 1.2], 1)]}, "ada is too close to obstacle 0.*0.20 m away"),
        ({"obstacles": [Sphere([0, 9, 9], 1)]}, "center of obstacle 0 needs 2 coordinates"),
        ({"obstacles": [Sphere([0, 9], -1)]}, "obstacle 0: radius must be zero or more"),
        ({"obstacles": [Sphere([0, 9], 1)] * 100_001}, "100,001 obstacles"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        swap(**settings)


@pytest.mark.parametrize(
    ("formations", "names", "message"),
    [
        (SWAP, ["ada", "ada"], "2 robots are called ada"),
        (SWAP, ["ada", "a\nb"], "robot 1 needs a name"),
        (SWAP, ["ada"], "1 name for 2 robots"),
        (SWAP[:1], None, "2 waypoints or more"),
        ([[[0]], [[1]]], None, "2 coordinates or more"),
        ([[[0, 0]], [[2e8, 0]]], None, "r0 is at .* in formation 1"),
        (np.zeros((2, 0, 2)), None, "no robots"),
        (np.zeros((2, 20_001, 2)), None, "20,001 robots"),
        (np.zeros((1001, 1, 2)), None, "1,001 formations"),
        (np.zeros((1000, 1001, 2)), None, "1,001,000 waypoints"),
        (np.zeros((2, 1, 17)), None, "17 coordinates"),
        (np.zeros((2, 20_000, 2)), None, "overlap"),
    ],
)
def test_bad_fleets_are_named(formations, names, message):
    with pytest.raises(InputError, match=message):
        Mission(formations, names)


@given(seeds)
def test_overlap_is_found_among_mixed_radii(seed):
    random = np.random.default_rng(seed)
    points, radius = random.uniform(0, 10, (12, 3)), random.uniform(0, 1, 12) ** 4
    needed = (radius[:, None] + radius)[np.triu_indices(12, 1)]
    touching = radius * (pdist(points / [1, 1, 2]) / needed).min()
    Mission([points, points], radius=touching, downwash=2)
    with pytest.raises(InputError, match="overlap"):
        Mission([points, points], radius=touching * 1.00001, downwash=2)
