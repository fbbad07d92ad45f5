"""Between a live fleet's errands and their messages."""

from math import nan
from typing import Any

from euclid_planner_interfaces.msg import ErrandState, Status

from ...errors import InputError
from ...fleet.live import LiveFleet, Order
from ...model.waypoints import Waypoint, Waypoints, listed
from .missions import INHERIT, inherited, point_message, waypoints_of
from .statuses import status_of


def errand_of(message: Any, dimension: int) -> tuple[str, list[Waypoint], float | None]:
    """The robot, the waypoints and the priority of a request or a goal. Raises InputError."""
    if dimension == 2 and len({point.z for point in message.waypoints}) > 1:
        fault = f"the fleet is 2-D, so the waypoints of {message.robot} need one z"
        raise InputError(fault, [message.robot])
    route = [(point.x, point.y, point.z)[:dimension] for point in message.waypoints]
    waypoints = waypoints_of(message.robot, message, route)
    return message.robot, waypoints, inherited(message.priority, None)


def errand_fields(name: str, waypoints: Waypoints, priority: float | None) -> dict[str, Any]:
    """Of a request or a goal. Raises InputError."""
    points = listed(waypoints, name)
    if any(len(one.position) not in (2, 3) for one in points):
        raise InputError(f"the waypoints of {name} need 2 or 3 coordinates", [name])
    return {
        "robot": name,
        "waypoints": [point_message(one.position) for one in points],
        "dwells": [INHERIT if one.dwell is None else float(one.dwell) for one in points],
        "tolerances": [float(one.tolerance) for one in points],
        "yaws": [nan if one.yaw is None else float(one.yaw) for one in points],
        "priority": INHERIT if priority is None else float(priority),
    }


def outcome_of(order: Order) -> Status:
    return status_of(order.error) if order.error else Status(message=f"{order.robot} arrived")


def state_message(fleet: LiveFleet, name: str) -> ErrandState:
    state = ErrandState(robot=name, phase=fleet.phase(name), done=True)
    if order := fleet.orders.get(name):
        state.errand, state.waypoints_reached = order.number, order.reached
        state.done, state.status = order.is_done, outcome_of(order) if order.is_done else Status()
    return state
