"""RViz markers: a plan's paths, waypoints and headings, a live fleet's routes, and obstacles."""

import numpy as np
from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from ..._util.arrays import Floats
from ..._util.colours import GREY, robot_colour
from ...execution.localization.poses import in_space
from ...fleet import Coordinator
from ...model.scenario import Scenario
from ...model.site.obstacles import Box, Obstacle
from ...model.trajectory import Plan
from .fields import point_message
from .marker_shapes import marker, place
from .site_markers import site_markers

MOST_PATH_POINTS = 30_000  # for the whole fleet
MOST_OBSTACLES = 5_000


def _arrows(frame: str, index: int, points: Floats, yaws: Floats, width: float) -> Marker:
    """Arrowheads that show headings (n,) on points (n, d), and stand out of a robot so wide."""
    made = marker(frame, "headings", index, Marker.LINE_LIST, robot_colour(index))
    angles = yaws[:, None] + np.array([0.7, 0, 0, -0.7])
    reaches = width * np.array([0.5, 0.8, 0.8, 0.5])
    offsets = np.stack([reaches * np.cos(angles), reaches * np.sin(angles), 0 * angles], axis=2)
    corners = (in_space(points)[:, None] + offsets).reshape(-1, 3)
    made.points, made.scale.x = [point_message(one) for one in corners.tolist()], width / 10
    return made


def plan_markers(mission: Scenario, plan: Plan, frame: str) -> MarkerArray:
    markers = []
    most = max(2, MOST_PATH_POINTS // len(plan.names))
    taken = mission.task.assigned(plan.assignment)
    on_the_way = mission.task.counts - 1
    for index, (trajectory, width) in enumerate(
        zip(plan.trajectories, _widths(mission), strict=True)
    ):
        colour = robot_colour(index)
        samples = trajectory.at(trajectory.drawn_times(most))
        path = marker(frame, "paths", index, Marker.LINE_STRIP, colour)
        path.points, path.scale.x = [point_message(p) for p in samples.tolist()], float(width) / 10
        goal = marker(frame, "goals", index, Marker.SPHERE, (*colour, 0.3))
        markers += [path, place(goal, trajectory.positions[-1], [width] * 3)]
        if heading := trajectory.heading:
            times = np.r_[0, plan.arrivals if trajectory.arrivals is None else trajectory.arrivals]
            times = np.unique(times)[-most:]
            markers.append(
                _arrows(frame, index, trajectory.at(times), heading.at(times)[:, 0], width)
            )
        if points := taken.formations[1 : on_the_way[index], index][:most].tolist():
            dots = marker(frame, "waypoints", index, Marker.SPHERE_LIST, colour)
            dots.points = [point_message(point) for point in points]
            markers.append(place(dots, (0, 0), [width / 2] * 3))
    scenery = scenery_markers(mission, frame).markers
    return MarkerArray(markers=[scenery[0], *markers, *scenery[1:]])


def route_markers(coordinator: Coordinator, frame: str) -> MarkerArray:
    """Where each robot means to go, and the space that it holds, as wide as it is."""
    markers, mission = [_erasing(frame)], coordinator.mission
    for index, (name, width) in enumerate(zip(mission.names, _widths(mission), strict=True)):
        colour = robot_colour(index)
        room = mission.robots.margin + 2 * float(mission.robots.path_tolerance[index])
        held = marker(frame, "held", index, Marker.SPHERE_LIST, (*colour, 0.25))
        held.points = _thinned(coordinator.held(name), width / 3)
        markers.append(place(held, (0, 0), [width + room] * 3))
        route = marker(frame, "routes", index, Marker.LINE_STRIP, colour)
        route.points, route.scale.x = _thinned(coordinator.route(name), width / 3), width / 10
        markers += [route] if len(route.points) > 1 else []
    return MarkerArray(markers=markers)


def _thinned(points: Floats, spacing: float) -> list[Point]:
    """About so far apart, from the first to the last."""
    along = np.r_[0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()]
    kept = np.union1d(np.unique(along // spacing, return_index=True)[1], len(points) - 1)
    return [point_message(point) for point in points[kept].tolist()]


def _erasing(frame: str) -> Marker:
    made = Marker(action=Marker.DELETEALL)
    made.header.frame_id = frame
    return made


def scenery_markers(mission: Scenario, frame: str) -> MarkerArray:
    """They take the place of all earlier ones on their topic."""
    markers = [_erasing(frame)]
    height = max(1.0, mission.task.formations[..., 2:].max(initial=0.0) + 1)
    for index, obstacle in enumerate(mission.site.obstacles[:MOST_OBSTACLES]):
        markers.append(_obstacle_marker(frame, index, obstacle, height))
    return MarkerArray(markers=[*markers, *site_markers(mission, frame)])


def robot_markers(
    mission: Scenario, positions: Floats, frame: str, headings: Floats | None = None
) -> MarkerArray:
    markers = []
    for index, (centre, size) in enumerate(zip(positions, _widths(mission), strict=True)):
        ball = marker(frame, "robots", index, Marker.SPHERE, robot_colour(index))
        markers.append(place(ball, centre, [size] * 3))
        if headings is not None:
            markers.append(_arrows(frame, index, centre[None], headings[[index]], size))
    return MarkerArray(markers=markers)


def _widths(mission: Scenario) -> list[float]:
    """How large each robot is drawn. A point must still be seen."""
    return [max(2 * radius, 0.05) for radius in mission.robots.radius.tolist()]


def _obstacle_marker(frame: str, index: int, obstacle: Obstacle, height: float) -> Marker:
    """What has no height of its own is drawn `height` tall."""
    if isinstance(obstacle, Box):
        kind, size = Marker.CUBE, np.subtract(obstacle.max, obstacle.min).tolist()
        centre = (np.add(obstacle.min, obstacle.max) / 2).tolist()
    else:
        centre, size = list(obstacle.center), [2 * obstacle.radius] * len(obstacle.center)
        kind = Marker.SPHERE if len(centre) == 3 else Marker.CYLINDER
    made = marker(frame, "obstacles", index, kind, GREY)
    return place(made, [*centre, height / 2][:3], [*size, height][:3])
