"""Between `Mission` and its message."""

from collections.abc import Iterable, Mapping
from itertools import chain
from math import isfinite
from typing import Any

from euclid_planner_interfaces import msg
from geometry_msgs.msg import Point

from ..._util.wording import quoted
from ...errors import InputError
from ...model import validation
from ...model.mission import Mission
from ...model.obstacles import Box, Cylinder, Obstacle, Sphere
from ...model.settings import DEFAULTS, MOST_OBSTACLES, ROBOT_SETTINGS, SETTINGS
from .maps import has_map, map_message, map_of, mask_of

INHERIT = -1.0


def point_message(point: Iterable[float]) -> Point:
    """From 2 or 3 coordinates. ROS corrupts any number in a float field that is not a float."""
    x, y, z = (*map(float, point), 0.0)[:3]
    return Point(x=x, y=y, z=z)


def mission_of(message: msg.Mission, defaults: Mapping[str, Any] = DEFAULTS) -> Mission:
    """The mission, with `defaults` for what it inherits. Raises InputError."""
    return _mission(message, defaults, dimension_of(message))


def goal_mission_of(goal: Any, defaults: Mapping[str, Any], dimension: int = 0) -> Mission:
    """The mission of an ExecuteMission goal. A robot's only waypoint is given twice."""
    message = goal.mission
    repeats = 2 if goal.from_current_positions and has_one_formation(message) else 1
    return _mission(message, defaults, dimension or dimension_of(message), repeats)


def has_one_formation(message: msg.Mission) -> bool:
    return all(len(robot.waypoints) == 1 for robot in message.robots)


def _mission(
    message: msg.Mission, defaults: Mapping[str, Any], dimension: int, repeats: int = 1
) -> Mission:
    robots = message.robots
    validation.size(max((len(robot.waypoints) for robot in robots), default=0), len(robots))
    validation.at_most(len(message.obstacles), MOST_OBSTACLES, "obstacles")
    names = validation.robot_names([robot.name for robot in robots])

    def place(point: Point) -> tuple[float, ...]:
        return (point.x, point.y, point.z)[:dimension]

    arguments = {key: _inherited(getattr(message, key), defaults[key]) for key in SETTINGS}
    arguments["waypoint_margin"] = _inherited(arguments["waypoint_margin"], None)
    if message.waypoint_margin == INHERIT and arguments["waypoint_margin"] is not None:
        margin = validation.number("margin", arguments["margin"])
        arguments["waypoint_margin"] = min(arguments["waypoint_margin"], margin)
    arguments["times"] = list(message.times) or None
    for key in ROBOT_SETTINGS:
        fleet = validation.number(key, arguments[key])
        arguments[key] = [_inherited(getattr(robot, key), fleet) for robot in robots]
    if message.workspace != msg.Box():
        arguments["workspace"] = Box(place(message.workspace.min), place(message.workspace.max))
    frame = message.frame_id or defaults.get("frame_id", "")
    arguments["map"], arguments["keep_out"] = defaults.get("map"), defaults.get("keep_out")
    if has_map(message.keep_out):
        arguments["keep_out"] = mask_of(message.keep_out, frame)
    if has_map(message.map):
        arguments["map"] = map_of(message.map, frame, defaults.get("map_highest_free", 0))
    routes = [[place(point) for point in robot.waypoints] * repeats for robot in robots]
    return Mission(
        validation.stacked(routes, names),
        names,
        pinned=[robot.pinned for robot in robots],
        obstacles=[_obstacle_of(i, one, dimension) for i, one in enumerate(message.obstacles)],
        **arguments,
    )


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


def _inherited(value: float | str, default: Any) -> Any:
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
    message.waypoint_margin, message.times = mission.least_margin, mission.times or []
    for key in SETTINGS.keys() - {*ROBOT_SETTINGS, "waypoint_margin"}:
        setattr(message, key, getattr(mission, key))
    message.robots = [
        msg.Robot(
            name=name,
            waypoints=[point_message(point) for point in mission.formations[:, index]],
            pinned=bool(mission.pinned[index]),
            **{key: float(getattr(mission, key)[index]) for key in ROBOT_SETTINGS},
        )
        for index, name in enumerate(mission.names)
    ]
    if box := mission.workspace:
        message.workspace = msg.Box(min=point_message(box.min), max=point_message(box.max))
    message.obstacles = [_obstacle_message(obstacle) for obstacle in mission.obstacles]
    if mission.map:
        message.map = map_message(mission.map)
    if mission.keep_out:
        message.keep_out = map_message(mission.keep_out)
    return message


def _obstacle_message(obstacle: Obstacle) -> msg.Obstacle:
    if isinstance(obstacle, Box):
        return msg.Obstacle(min=point_message(obstacle.min), max=point_message(obstacle.max))
    kind = type(obstacle).__name__.lower()
    return msg.Obstacle(type=kind, center=point_message(obstacle.center), radius=obstacle.radius)
