"""Between `Mission` and its message."""

from collections.abc import Iterable, Mapping
from itertools import chain
from math import inf, isfinite, isnan
from typing import Any

import numpy as np
from euclid_planner_interfaces import msg
from geometry_msgs.msg import Point

from ..._util.wording import counted, quoted
from ...errors import InputError
from ...model import validation
from ...model.mission import Mission
from ...model.settings import DEFAULTS, MOST_OBSTACLES, ROBOT_SETTINGS, SETTINGS
from ...model.site.obstacles import Box, Cylinder, Obstacle, Sphere
from ...model.site.occupancy import joined
from ...model.waypoints import Waypoint
from .maps import has_map, map_message, map_of, mask_of

INHERIT = -1.0


def point_message(point: Iterable[float]) -> Point:
    """From 2 or 3 coordinates. ROS corrupts any number in a float field that is not a float."""
    x, y, z = (*map(float, point), 0.0)[:3]
    return Point(x=x, y=y, z=z)


def mission_of(message: msg.Mission, defaults: Mapping[str, Any] = DEFAULTS) -> Mission:
    """The mission, with `defaults` for what it inherits. Raises InputError."""
    return _mission(message, defaults, dimension_of(message))


def goal_mission_of(
    goal: Any, defaults: Mapping[str, Any], dimension: int = 0
) -> tuple[Mission, bool]:
    """The mission of an ExecuteMission goal, and whether its first waypoints are placeholders.

    A goal that starts from the current positions may list what no mission can start with: a single
    formation, or errands that begin with one station. The last waypoints then stand in for the
    start, as they have to fit together anyway.
    """
    message = goal.mission
    dimension = dimension or dimension_of(message)
    is_independent = inherited(message.timing, defaults["timing"]) == "independent"
    if not (goal.from_current_positions and is_independent):
        is_single = goal.from_current_positions and has_one_formation(message)
        return _mission(message, defaults, dimension, is_single), is_single
    try:
        return _mission(message, defaults, dimension), False
    except InputError as as_listed:
        try:
            return _mission(message, defaults, dimension, placeholders=True), True
        except InputError as error:
            if error.robots == as_listed.robots:
                raise as_listed from None
            raise InputError(f"with the start as waypoint 0, {error}", error.robots) from None


def has_one_formation(message: msg.Mission) -> bool:
    return all(len(robot.waypoints) == 1 for robot in message.robots)


def _mission(
    message: msg.Mission, defaults: Mapping[str, Any], dimension: int, placeholders: bool = False
) -> Mission:
    robots = message.robots
    validation.size(max((len(robot.waypoints) for robot in robots), default=0), len(robots))
    validation.at_most(len(message.obstacles), MOST_OBSTACLES, "obstacles")
    names = validation.robot_names([robot.name for robot in robots])

    def place(point: Point) -> tuple[float, ...]:
        return (point.x, point.y, point.z)[:dimension]

    arguments = {key: inherited(getattr(message, key), defaults[key]) for key in SETTINGS}
    arguments["waypoint_margin"] = inherited(arguments["waypoint_margin"], None)
    if message.waypoint_margin == INHERIT and arguments["waypoint_margin"] is not None:
        margin = validation.number("margin", arguments["margin"])
        arguments["waypoint_margin"] = min(arguments["waypoint_margin"], margin)
    arguments["times"] = list(message.times) or None
    if message.max_turn_rate == INHERIT:
        # A node's rate adds no yaw joint to the trajectories of robots that need none.
        drives = {inherited(robot.drive, arguments["drive"]) for robot in robots}
        has_headings = "differential" in drives or any(robot.yaws for robot in robots)
        arguments["max_turn_rate"] = (has_headings and arguments["max_turn_rate"]) or inf
    for key in ROBOT_SETTINGS:
        fleet = validation.setting(key, arguments[key])
        arguments[key] = [inherited(getattr(robot, key), fleet) for robot in robots]
    if message.workspace != msg.Box():
        arguments["workspace"] = Box(place(message.workspace.min), place(message.workspace.max))
    frame = message.frame_id or defaults.get("frame_id", "")
    arguments["map"], arguments["keep_out"] = defaults.get("map"), defaults.get("keep_out")
    if has_map(message.keep_out):
        arguments["keep_out"] = joined(mask_of(message.keep_out, frame), arguments["keep_out"])
    if has_map(message.map):
        arguments["map"] = map_of(message.map, frame, defaults.get("map_highest_free", 0))
    routes = [[place(point) for point in robot.waypoints] for robot in robots]
    start = slice(-1, None) if placeholders else slice(0)
    if arguments["timing"] == "independent" or any(
        one.dwells or one.tolerances or one.yaws for one in robots
    ):
        pairs = zip(robots, routes, strict=True)
        arguments["waypoints"] = [
            [*route[start], *waypoints_of(one.name, one, route)] for one, route in pairs
        ]
    else:
        arguments["formations"] = validation.stacked([one[start] + one for one in routes], names)
    return Mission(
        names=names,
        pinned=[robot.pinned for robot in robots],
        obstacles=[_obstacle_of(i, one, dimension) for i, one in enumerate(message.obstacles)],
        **arguments,
    )


def waypoints_of(name: str, robot: Any, route: list[tuple[float, ...]]) -> list[Waypoint]:
    """With the `dwells`, `tolerances` and `yaws` of a robot's message."""
    for key in ("dwell", "tolerance", "yaw"):
        if (count := len(getattr(robot, f"{key}s"))) not in (0, len(route)):
            raise InputError(
                f"{name} has {counted(count, key)} for {counted(len(route), 'waypoint')}:"
                " give one for each, or none",
                [name],
            )
    dwells = [inherited(dwell, None) for dwell in robot.dwells] or [None] * len(route)
    yaws = [None if isnan(yaw) else yaw for yaw in robot.yaws] or [None] * len(route)
    return list(map(Waypoint, route, dwells, robot.tolerances or [0.0] * len(route), yaws))


def dimension_of(message: msg.Mission) -> int:
    if message.dimension not in (0, 2, 3):
        raise InputError(f"dimension must be 2, 3, or 0 to find out, not {message.dimension}")
    heights = (
        (robot.name, index, point.z)
        for robot in message.robots
        for index, point in enumerate(robot.waypoints)
    )
    first = next(heights, None)
    if message.dimension == 3 or first is None:
        return message.dimension or 2
    for name, index, height in chain([first], heights):
        if height != first[2] or not isfinite(height):
            if message.dimension == 0:
                return 3
            raise InputError(
                f"dimension is 2, so all waypoints need one z, but {name} has z = {height:g}"
                f" in formation {index}",
                [name],
            )
    return 2


def inherited(value: float | str, default: Any) -> Any:
    return default if value in (INHERIT, "") else value


def _obstacle_of(index: int, message: msg.Obstacle, dimension: int) -> Obstacle:
    low, high, center = (
        (point.x, point.y, point.z)[:dimension]
        for point in (message.min, message.max, message.center)
    )
    shapes: dict[str, Obstacle] = {
        "box": Box(low, high),
        "sphere": Sphere(center, message.radius),
        "cylinder": Cylinder(center[:2], message.radius),
    }
    if message.type not in shapes:
        raise InputError(
            f"obstacle {index} must be a box, a sphere or a cylinder, not {quoted(message.type)}"
        )
    return shapes[message.type]


def mission_message(mission: Mission) -> msg.Mission:
    """A message with every setting spelt out, so that it inherits none from the node."""
    if mission.dimension > 3:
        raise InputError(f"a ROS message holds 2 or 3 coordinates, not {mission.dimension}")
    message = msg.Mission(dimension=mission.dimension)
    message.waypoint_margin, message.times = mission.robots.least_margin, mission.times or []
    for key in SETTINGS.keys() - {*ROBOT_SETTINGS, "waypoint_margin"}:
        setattr(message, key, getattr(mission, key))
    message.robots = [_robot_message(mission, robot) for robot in range(len(mission.names))]
    if box := mission.workspace:
        message.workspace = msg.Box(min=point_message(box.min), max=point_message(box.max))
    message.obstacles = [_obstacle_message(obstacle) for obstacle in mission.obstacles]
    if mission.map:
        message.map = map_message(mission.map)
    if mission.keep_out:
        message.keep_out = map_message(mission.keep_out)
    return message


def _robot_message(mission: Mission, robot: int) -> msg.Robot:
    own = slice(None if mission.waypoint_counts is None else mission.waypoint_counts[robot]), robot
    message = msg.Robot(
        name=mission.names[robot],
        waypoints=[point_message(point) for point in mission.formations[own]],
        pinned=bool(mission.pinned[robot]),
        **{key: getattr(mission, key)[robot].item() for key in ROBOT_SETTINGS},
    )
    if mission.dwells is not None:
        message.dwells = np.nan_to_num(mission.dwells[own], nan=INHERIT).tolist()
    if mission.tolerances is not None:
        message.tolerances = mission.tolerances[own].tolist()
    if mission.yaws is not None:
        message.yaws = mission.yaws[own].tolist()
    return message


def _obstacle_message(obstacle: Obstacle) -> msg.Obstacle:
    if isinstance(obstacle, Box):
        return msg.Obstacle(min=point_message(obstacle.min), max=point_message(obstacle.max))
    kind = type(obstacle).__name__.lower()
    return msg.Obstacle(type=kind, center=point_message(obstacle.center), radius=obstacle.radius)
