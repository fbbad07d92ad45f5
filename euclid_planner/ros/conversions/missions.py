"""Between `Mission` and its message."""

from collections.abc import Iterator, Mapping
from itertools import chain
from math import inf, isfinite, isnan
from typing import Any

import numpy as np
from euclid_planner_interfaces import msg

from ..._util.wording import counted, quoted
from ...errors import InputError
from ...model import validation
from ...model.mission import Mission
from ...model.names import canonical
from ...model.settings import DEFAULTS, MOST_OBSTACLES, ROBOT_SETTINGS, SETTINGS
from ...model.site.floorplan import Floorplan
from ...model.site.obstacles import Box, Cylinder, Obstacle, Sphere
from ...model.site.occupancy import joined
from ...model.waypoints import Waypoint
from .fields import INHERIT, inherited, point_message, point_of
from .maps import has_map, map_message, map_of, mask_of, speed_mask_message, speed_mask_of
from .sites import dimension_of_places, site_arguments, site_fields
from .vehicles import action_messages, actions_in, vehicle_message, vehicle_of

Route = list[tuple[float, ...] | str]  # points, and names of places


def mission_of(message: msg.Mission, defaults: Mapping[str, Any] = DEFAULTS) -> Mission:
    """The mission, with `defaults` for what it inherits. Raises InputError."""
    return _mission(message, defaults, dimension_of(message, defaults.get("floorplan")))


def goal_mission_of(
    goal: Any, defaults: Mapping[str, Any], dimension: int = 0
) -> tuple[Mission, bool]:
    """The mission of an ExecuteMission goal, and whether its first waypoints are placeholders.

    A goal that starts from the current positions may list what no mission can start with: a single
    formation, or errands that begin with one station. The last waypoints then stand in for the
    start, as they have to fit together anyway.
    """
    message = goal.mission
    dimension = dimension or dimension_of(message, defaults.get("floorplan"))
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
    return all(len(robot.waypoints or robot.places) == 1 for robot in message.robots)


def _mission(
    message: msg.Mission, defaults: Mapping[str, Any], dimension: int, placeholders: bool = False
) -> Mission:
    robots = message.robots
    lengths = (len(robot.waypoints or robot.places) for robot in robots)
    validation.size(max(lengths, default=0), len(robots))
    validation.at_most(len(message.obstacles), MOST_OBSTACLES, "obstacles")
    names = validation.robot_names([robot.name for robot in robots])
    arguments = {key: inherited(getattr(message, key), defaults[key]) for key in SETTINGS}
    arguments["waypoint_margin"] = inherited(arguments["waypoint_margin"], None)
    if message.waypoint_margin == INHERIT and arguments["waypoint_margin"] is not None:
        margin = validation.number("margin", arguments["margin"])
        arguments["waypoint_margin"] = min(arguments["waypoint_margin"], margin)
    arguments["times"] = list(message.times) or None
    arguments |= site_arguments(message, dimension, defaults.get("floorplan"))
    if message.max_turn_rate == INHERIT:
        # A node's rate adds no yaw joint to the trajectories of robots that need none.
        drives = {inherited(robot.drive, arguments["drive"]) for robot in robots}
        has_headings = "differential" in drives or _has_yaws(message, arguments)
        arguments["max_turn_rate"] = (has_headings and arguments["max_turn_rate"]) or inf
    for key in ROBOT_SETTINGS:
        fleet = validation.setting(key, arguments[key])
        arguments[key] = [inherited(getattr(robot, key), fleet) for robot in robots]
    if message.workspace != msg.Box():
        corners = message.workspace.min, message.workspace.max
        arguments["workspace"] = Box(*(point_of(corner, dimension) for corner in corners))
    frame = message.frame_id or defaults.get("frame_id", "")
    arguments["map"], arguments["keep_out"] = defaults.get("map"), defaults.get("keep_out")
    if has_map(message.keep_out):
        arguments["keep_out"] = joined(mask_of(message.keep_out, frame), arguments["keep_out"])
    if has_map(message.map):
        arguments["map"] = map_of(message.map, frame, defaults.get("map_highest_free", 0))
    own_mask = speed_mask_of(message.speed_mask, frame) if has_map(message.speed_mask) else None
    arguments["speed_mask"] = [mask for mask in (own_mask, defaults.get("speed_mask")) if mask]
    routes: list[Any] = [route_of(robot.name, robot, dimension) for robot in robots]
    start = slice(-1, None) if placeholders else slice(0)
    if arguments["timing"] == "independent" or any(
        one.dwells or one.tolerances or one.yaws or one.places or one.actions for one in robots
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
        home=[robot.home for robot in robots],
        vda5050=[vehicle_of(robot.vda5050) for robot in robots],
        obstacles=[_obstacle_of(i, one, dimension) for i, one in enumerate(message.obstacles)],
        **arguments,
    )


def _has_yaws(message: msg.Mission, arguments: Mapping[str, Any]) -> bool:
    """Whether a waypoint has one, of its own or by its place."""
    places = {**(arguments["site"] or Floorplan()).places, **arguments["places"]}
    named = {canonical(name) for robot in message.robots for name in robot.places}
    by_place = any(places[name].yaw is not None for name in named & places.keys())
    return by_place or any(robot.yaws for robot in message.robots)


def route_of(name: str, robot: Any, dimension: int) -> Route:
    """From the `waypoints` and `places` of a robot's message. Raises InputError."""
    points, places = [point_of(point, dimension) for point in robot.waypoints], robot.places
    if not places:
        return list(points)
    if not points:
        if "" in places:
            fault = "has neither a place's name nor a point"
            raise InputError(f"waypoint {places.index('')} of {name} {fault}", [name])
        return list(places)
    if len(places) != len(points):
        raise InputError(
            f"{name} has {counted(len(places), 'place')} for {counted(len(points), 'waypoint')}:"
            " give one for each, with an empty name to take the point, or only one of the lists",
            [name],
        )
    return [place or point for place, point in zip(places, points, strict=True)]


def waypoints_of(name: str, robot: Any, route: Route) -> list[Waypoint]:
    """With the `dwells`, `tolerances`, `yaws` and `actions` of a robot's message."""
    for key in ("dwell", "tolerance", "yaw"):
        if (count := len(getattr(robot, f"{key}s"))) not in (0, len(route)):
            raise InputError(
                f"{name} has {counted(count, key)} for {counted(len(route), 'waypoint')}:"
                " give one for each, or none",
                [name],
            )
    dwells = [inherited(dwell, None) for dwell in robot.dwells] or [None] * len(route)
    yaws = [None if isnan(yaw) else yaw for yaw in robot.yaws] or [None] * len(route)
    tolerances, actions = (
        robot.tolerances or [0.0] * len(route),
        actions_in(name, robot, len(route)),
    )
    return list(map(Waypoint, route, dwells, tolerances, yaws, actions))


def heights_of(message: msg.Mission) -> Iterator[tuple[str, int, float]]:
    """Each waypoint's robot, number and z, but for places that the message does not have."""
    places = {canonical(place.name): place.position.z for place in message.places}
    for robot in message.robots:
        for index, one in enumerate(route_of(robot.name, robot, 3)):
            if (z := places.get(canonical(one)) if isinstance(one, str) else one[2]) is not None:
                yield robot.name, index, z


def dimension_of(message: msg.Mission, floorplan: Floorplan | None = None) -> int:
    """`floorplan` is the node's. Raises InputError."""
    if message.dimension not in (0, 2, 3):
        raise InputError(f"dimension must be 2, 3, or 0 to find out, not {message.dimension}")
    if dimension_of_places(floorplan) == 3 and not (message.dimension or message.lanes):
        return 3
    first = next(heights := heights_of(message), None)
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


def _obstacle_of(index: int, message: msg.Obstacle, dimension: int) -> Obstacle:
    points = message.min, message.max, message.center
    low, high, center = (point_of(point, dimension) for point in points)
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
    if len(mission.speed_mask) > 1:
        raise InputError(f"a ROS message holds one speed_mask, not {len(mission.speed_mask)}")
    message = msg.Mission(dimension=mission.dimension, **site_fields(mission.site))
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
    if mission.speed_mask:
        message.speed_mask = speed_mask_message(mission.speed_mask[0])
    return message


def _robot_message(mission: Mission, robot: int) -> msg.Robot:
    own = slice(None if mission.waypoint_counts is None else mission.waypoint_counts[robot]), robot
    message = msg.Robot(
        name=mission.names[robot],
        waypoints=[point_message(point) for point in mission.formations[own]],
        pinned=bool(mission.pinned[robot]),
        home=str(mission.home[robot]),
        **{key: getattr(mission, key)[robot].item() for key in ROBOT_SETTINGS},
    )
    if mission.dwells is not None:
        message.dwells = np.nan_to_num(mission.dwells[own], nan=INHERIT).tolist()
    if mission.tolerances is not None:
        message.tolerances = mission.tolerances[own].tolist()
    if mission.yaws is not None:
        message.yaws = mission.yaws[own].tolist()
    if vehicle := mission.vda5050[robot]:
        message.vda5050 = vehicle_message(vehicle)
        message.actions = action_messages(mission.waypoints_of(robot))
    return message


def _obstacle_message(obstacle: Obstacle) -> msg.Obstacle:
    if isinstance(obstacle, Box):
        return msg.Obstacle(min=point_message(obstacle.min), max=point_message(obstacle.max))
    kind = type(obstacle).__name__.lower()
    return msg.Obstacle(type=kind, center=point_message(obstacle.center), radius=obstacle.radius)
