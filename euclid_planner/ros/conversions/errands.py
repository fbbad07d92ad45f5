"""Between a live fleet's errands and their messages."""

from math import isnan, nan
from typing import Any

from euclid_planner_interfaces.msg import ErrandState, Status

from ...errors import InputError
from ...fleet.live import Order
from ...fleet.status import RobotStatus
from ...model.waypoints import Waypoint, Waypoints, listed
from .fields import INHERIT, inherited, point_message
from .missions import route_of, waypoints_of
from .statuses import status_of
from .vehicles import action_messages


def errand_of(message: Any, dimension: int) -> tuple[str, list[Waypoint], float | None]:
    """The robot, the waypoints and the priority of a request or a goal. Raises InputError."""
    heights = {one[2] for one in route_of(message.robot, message, 3) if not isinstance(one, str)}
    if dimension == 2 and len(heights) > 1:
        fault = f"the fleet is 2-D, so the waypoints of {message.robot} need one z"
        raise InputError(fault, [message.robot])
    waypoints = waypoints_of(message.robot, message, route_of(message.robot, message, dimension))
    return message.robot, waypoints, inherited(message.priority, None)


def errand_fields(name: str, waypoints: Waypoints, priority: float | None) -> dict[str, Any]:
    """Of a request or a goal. Raises InputError."""
    points = listed(waypoints, name)
    places = [one.position if isinstance(one.position, str) else "" for one in points]
    positions: list[Any] = [
        (0, 0) if place else one.position for place, one in zip(places, points, strict=True)
    ]
    if any(len(position) not in (2, 3) for position in positions):
        fault = "need 2 or 3 coordinates, or a place's name"
        raise InputError(f"the waypoints of {name} {fault}", [name])
    return {
        "robot": name,
        "waypoints": list(map(point_message, positions)),
        "places": places if any(places) else [],
        "dwells": [INHERIT if one.dwell is None else float(one.dwell) for one in points],
        "tolerances": [float(one.tolerance) for one in points],
        "yaws": [nan if one.yaw is None else float(one.yaw) for one in points],
        "actions": action_messages(points),
        "priority": INHERIT if priority is None else float(priority),
    }


def outcome_of(order: Order) -> Status:
    return status_of(order.error) if order.error else Status(message=f"{order.robot} arrived")


def state_message(status: RobotStatus, order: Order | None) -> ErrandState:
    state = ErrandState(robot=status.name, phase=status.phase, reason=status.reason, done=True)
    state.eta, state.waited = nan if status.eta is None else status.eta, status.waited
    state.waiting_for, state.blocker = status.waiting_for or "", status.blocker or ""
    if status.goal:
        state.goal, state.place = list(status.goal), status.place or ""
    if order:
        state.errand, state.waypoints_reached = order.number, order.reached
        state.done, state.status = order.is_done, outcome_of(order) if order.is_done else Status()
    return state


def robot_status_of(state: ErrandState) -> RobotStatus:
    return RobotStatus(
        state.robot,
        state.phase,
        tuple(state.goal) or None,
        state.place or None,
        None if isnan(state.eta) else state.eta,
        state.waiting_for or None,
        state.blocker or None,
        state.reason,
        state.waited,
    )
