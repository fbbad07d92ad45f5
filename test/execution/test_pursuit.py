"""The simulator's robots on paths keep within their tolerance and their speed limits."""

import numpy as np
import pytest
import shapely

from euclid_planner import Mission
from euclid_planner.execution.simulation.bodies import Bodies, Physics
from euclid_planner.execution.tracking.course import Course
from euclid_planner.execution.tracking.pursuit import Pursuer
from euclid_planner.geometry.angles import wrapped

ANGLES = np.linspace(0, np.pi / 2, 9)
ARC = np.c_[3 + 0.3 * np.sin(ANGLES), 0.3 - 0.3 * np.cos(ANGLES)]
POINTS = np.r_[[[0, 0]], ARC, [[3.3, 3], [4.5, 5.2], [6, 5.2], [5, 5.2], [5, 5.2]]]
SPEEDS = np.r_[np.full(10, 2.0), 0.3, np.full(3, 2.0)]


@pytest.mark.parametrize("kind", ["holonomic", "differential"])
@pytest.mark.parametrize(("speed", "step"), [(1.0, 0.02), (2.0, 0.05), (1.0, 0.1)])
def test_arcs_corners_a_reversal_and_a_yaw(kind, speed, step):
    bodies = Bodies(Mission([[[0, 0]]] * 2, max_speed=speed), [kind], Physics())
    pursuer, course = Pursuer(kind == "differential", speed, 1.0, 1.5, 0.15), Course(POINTS[0])
    course.extend(0, POINTS, SPEEDS, 1.0)
    for _ in range(round(60 / step)):
        poses = bodies.measure(0.0)
        command = pursuer.command(course, poses.positions[0, :2], poses.headings[0], 1.0, step)
        if command is None:
            break
        bodies.advance(command[None], step)
        x, y = bodies.positions[0, :2]
        assert shapely.distance(shapely.LineString(POINTS), shapely.Point(x, y)) < 0.1
        assert not 3.05 < y < 5.1 or np.linalg.norm(bodies.twists[0, :2]) < 0.31
    assert command is None
    assert np.linalg.norm(bodies.positions[0, :2] - POINTS[-1]) < 0.05
    assert abs(wrapped(bodies.headings[0] - 1.0)) < 0.06


def test_a_course_takes_only_new_points_that_leave_no_hole():
    course = Course(POINTS[0])
    for first, last, expected in ((1, 4, 0), (0, 2, 2), (0, 1, 2), (1, 4, 4)):
        course.extend(first, POINTS[first : last + 1], SPEEDS[first:last], np.nan)
        assert np.array_equal(course.points, POINTS[: expected + 1]) and course.last == expected
