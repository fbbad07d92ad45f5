"""Between VDA 5050's addresses and actions, and their messages."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from euclid_planner_interfaces import msg

from ..._util.wording import counted
from ...errors import InputError
from ...formats.vehicle_keys import parameters_of
from ...model.actions import Action, checked_actions
from ...model.vehicles import Vehicle
from ...model.waypoints import Waypoint


def vehicle_of(message: msg.Vehicle) -> Vehicle | None:
    given = {key: text for key in Vehicle.__annotations__ if (text := getattr(message, key))}
    return Vehicle(**{"manufacturer": "", "serial_number": ""} | given) if given else None


def vehicle_message(vehicle: Vehicle | None) -> msg.Vehicle:
    return msg.Vehicle(**asdict(vehicle) if vehicle else {})


def actions_in(name: str, robot: Any, count: int) -> list[tuple[Action, ...]]:
    """For each of so many waypoints, from the `actions` of a robot's message. Raises InputError."""
    actions: list[list[Action]] = [[] for _ in range(count)]
    for one in robot.actions:
        label = f"waypoint {one.waypoint} of {name}"
        if one.waypoint >= count:
            raise InputError(f"an action is for {label}, which has {counted(count, 'waypoint')}")
        actions[one.waypoint].append(Action(one.type, parameters_of(one.parameters, label)))
    return list(map(tuple, actions))


def action_messages(waypoints: Sequence[Waypoint]) -> list[msg.WaypointAction]:
    return [
        msg.WaypointAction(waypoint=index, type=one.type, parameters=json.dumps(one.parameters))
        for index, waypoint in enumerate(waypoints)
        for one in checked_actions(waypoint.actions, f"waypoint {index}")
    ]
