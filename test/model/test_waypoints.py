from dataclasses import replace

import numpy as np
import pytest

from euclid_planner import InputError, Mission, Waypoint

ADA = [Waypoint((0, 0), dwell=2), Waypoint((4, 0), tolerance=0.5), Waypoint((4, 4), 3), (0, 4)]


def errands(**settings):
    settings = {"waypoints": [ADA, [(2, 2)]], "timing": "independent"} | settings
    return Mission(names=["ada", "bolt"], **settings)


def test_a_shorter_errand_repeats_its_last_point():
    mission = errands(dwell=1)
    assert mission.counts.tolist() == [4, 1]
    assert mission.formations[:, 1].tolist() == [[2, 2]] * 4
    assert mission.task.rests.T.tolist() == [[2, 1, 3, 0], [0] * 4]
    assert mission.task.acceptance_radii.T.tolist() == [[0, 0.5, 0, 0], [0] * 4]


def test_waypoints_come_back_as_they_were_given_also_from_a_changed_copy():
    mission = replace(errands(), radius=0.1)
    assert mission.waypoints_of(0) == (*ADA[:3], Waypoint((0, 4)))
    assert mission.waypoints_of(1) == (Waypoint((2, 2)),)


def test_plain_lists_of_equal_length_are_formations():
    mission = Mission(waypoints=[[(0, 0), (1, 0)], [(0, 2), (1, 2)]])
    assert (mission.waypoint_counts, mission.dwells, mission.tolerances) == (None, None, None)
    assert np.array_equal(mission.formations[1], [(1, 0), (1, 2)])


def test_robots_may_share_a_station_but_no_start_and_no_end():
    errands(waypoints=[[(0, 0), (2, 2), (4, 0)], [(0, 4), (2, 2), (4, 4)]])
    with pytest.raises(InputError, match="ada and bolt overlap on their last waypoints"):
        errands(waypoints=[[(0, 0), (1, 1), (2, 2)], [(0, 4), (2, 2)]])
    with pytest.raises(InputError, match="ada and bolt overlap on their first waypoints"):
        errands(waypoints=[[(2, 2), (1, 1)], [(2, 2)]])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"times": [0, 1, 2, 3]}, "timing 'independent' cannot go with times"),
        ({"assignment": "free"}, "timing 'independent' cannot go with assignment 'free'"),
        ({"timing": "synchronized"}, "bolt has 1 waypoint.* unless timing is 'independent'"),
        ({"timing": "synchronized", "waypoints": [ADA, [(9, 9)] * 4]}, "ada .* dwell.* timing"),
        ({"waypoints": [ADA, []]}, "bolt has no waypoints"),
        ({"waypoints": [ADA, [Waypoint((9, 9), -1)]]}, "dwell of waypoint 0 of bolt"),
        ({"waypoints": [ADA, [Waypoint((9, 9), None, np.nan)]]}, "tolerance of waypoint 0 of bolt"),
        ({"waypoints": [ADA, [("a", 9)]]}, "waypoint 0 of bolt must be a list of numbers"),
        (
            {"waypoints": [ADA, [(4, 4)]], "pinned": [0, 1]},
            "waypoint 2 of ada .* bolt, which is pin",
        ),
        ({"priority": [1, 0]}, "priority of bolt must be positive"),
    ],
)
def test_what_cannot_be_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        errands(**settings)


def test_a_priority_needs_independent_timing():
    with pytest.raises(InputError, match="r1 has its own priority, which needs timing"):
        Mission([[(0, 0), (0, 2)], [(1, 0), (1, 2)]], priority=[1, 2])
