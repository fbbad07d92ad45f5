from dataclasses import replace

import numpy as np
import pytest
from support.junctions import errands, junction, stop_and_go

from euclid_planner import Mission, Plan, Waypoint, plan
from euclid_planner.views.blockers import NOBODY
from euclid_planner.views.implied import implied_mission
from euclid_planner.views.scene import Scene
from euclid_planner.views.timeline import Activity, timeline_of

DRIVES, DWELLS, WAITS, MAKES_WAY, ARRIVED = Activity
ADA = stop_and_go("ada", [(0, 0, 0), (10, 0, 0), (14, 6, 0)])  # sets off along x at 10 s


def rows_of(mission, result):
    return timeline_of(Scene(mission, result, ""))


def story(spans):
    return [(span.activity, span.blocker) for span in spans]


def awaited_by_ada(*others, **settings):
    spans = rows_of(*errands(ADA, *others, **settings))[0]
    return [span.blocker for span in spans if span.activity == WAITS]


def crossing(name, x, time):
    return stop_and_go(name, [(0, x, -2), (time - 1, x, -2), (time + 1, x, 2)])


def test_each_activity_is_told_from_the_others():
    ada, _, cy = rows_of(*junction())
    assert [span.activity for span in ada] == [DRIVES, WAITS, DRIVES, DWELLS, DRIVES, ARRIVED]
    assert [span.blocker for span in ada] == [NOBODY, 1, *[NOBODY] * 4]
    assert (ada[1].start, ada[1].end) == pytest.approx((2, 6), abs=0.4)
    assert (ada[3].start, ada[3].end) == (9, 12)
    assert story(cy[1:-1]) == [(MAKES_WAY, 1), (WAITS, 1), (MAKES_WAY, 1)]
    assert cy[0].activity == cy[-1].activity == ARRIVED


@pytest.mark.parametrize(
    ("others", "blockers"),
    [
        ([], [NOBODY]),
        ([crossing("ahead", 1, 8)], [1]),
        ([crossing("long gone", 1, 3)], [1, NOBODY]),
        ([crossing("behind", -0.6, 8)], [NOBODY]),
        ([crossing("far ahead", 5.5, 8)], [NOBODY]),
        ([crossing("afterwards", 1, 16)], [NOBODY]),
        ([crossing("first", 1, 3), crossing("second", 0.5, 8)], [1, 2]),
        ([stop_and_go("next lane", [(0, 0, 0.5), (9, 5, 0.5)])], [NOBODY]),
        ([stop_and_go("follower", [(0, -0.5, 0), (10, -0.5, 0), (14, 5.5, 0)])], [NOBODY]),
    ],
)
def test_the_blocker_is_on_the_stretch_ahead_during_the_wait(others, blockers):
    assert awaited_by_ada(*others) == blockers


def test_in_a_queue_each_waits_for_the_one_before_it():
    queue = [stop_and_go(f"r{x}", [(0, x, 0), (10, x, 0), (14, x + 6, 0)]) for x in (1.2, 0.6)]
    assert [row[0].blocker for row in rows_of(*errands(ADA, *queue))] == [2, NOBODY, 1]


@pytest.mark.parametrize(("headway", "blocker"), [(0, NOBODY), (4, 1)])
def test_a_robot_that_has_passed_blocks_for_the_headway(headway, blocker):
    waypoints = [[Waypoint((0, 0), dwell=8), (6, 0)], [(1, -2), (1, 2)]]
    assert awaited_by_ada(crossing("bolt", 1, 6), headway=headway, waypoints=waypoints) == [blocker]


def test_a_crawl_is_a_wait():
    crawling = stop_and_go("ada", [(0, 0, 0), (10, 0.3, 0), (14, 6, 0)])
    first = rows_of(*errands(crawling, crossing("bolt", 1, 8)))[0][0]
    assert (first.activity, first.blocker, round(first.end)) == (WAITS, 1, 10)


def test_on_one_clock_a_robot_that_is_early_blames_nobody():
    early = stop_and_go("ada", [(0, -2, 0), (2, 0, 0), (10, 0, 0), (12, 2, 0)])
    trajectories = tuple(replace(one, arrivals=None) for one in (early, crossing("bolt", 1, 8)))
    result = Plan(trajectories, np.array([0, 10, 12.0]))
    ada, bolt = rows_of(Mission(result.at(result.arrivals), result.names, max_speed=2), result)
    assert story(ada[:3]) == [(DRIVES, NOBODY), (WAITS, NOBODY), (DRIVES, NOBODY)]
    assert bolt[-1].activity == ARRIVED and bolt[-1].start < 10


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_planned_fleet_dwells_together_and_its_idle_robot_never_drives(dimension):
    there, back = np.array([[[0, 0, 1], [4, 0, 1], [9, 9, 1]], [[4, 0, 1], [0, 0, 1], [9, 9, 1]]])
    mission = Mission(np.array([there, back, there])[..., :dimension], dwell=2)
    ada, _, idle = rows_of(mission, result := plan(mission))
    assert [span.activity for span in ada[:3]] == [DRIVES, DWELLS, DRIVES]
    assert (ada[1].start, ada[1].end) == pytest.approx(result.arrivals[1] + np.array([0, 2]))
    assert idle == [(0, result.duration, ARRIVED, NOBODY)]


@pytest.mark.parametrize("arrivals", [[], [np.nan], [99, -1], [0, 1, 2, 3, 4, 5]])
def test_spans_cover_a_plan_with_faulty_arrivals(arrivals):
    mission, result = junction()
    faulty = tuple(replace(one, arrivals=np.array(arrivals)) for one in result.trajectories)
    for spans in rows_of(mission, replace(result, trajectories=faulty)):
        assert [0, *(span.end for span in spans)] == [*(span.start for span in spans), 14]


def test_a_plan_alone_implies_its_waypoints_dwells_and_radius():
    mission = Mission([[[0, 0], [4, 0], [9, 9]], [[4, 0], [0, 0], [9, 9]]] * 2, radius=0.7, dwell=2)
    implied = implied_mission(plan(mission))
    np.testing.assert_allclose(implied.formations, mission.formations, atol=1e-6)
    np.testing.assert_allclose(implied.task.rests, mission.task.rests, atol=1e-6)
    np.testing.assert_allclose(implied.radius, 0.7, rtol=0.05)
    assert implied_mission(junction()[1]).task.counts.tolist() == [3, 2, 1]
