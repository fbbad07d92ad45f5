"""A waypoint as a mission file or a request over HTTP has it."""

from typing import Any

from ..errors import InputError
from ..model.waypoints import Waypoint
from . import fields
from .vehicle_keys import actions_of

_WAYPOINT_NUMBERS = ("dwell", "tolerance", "yaw")


def waypoint_of(entry: Any, label: str) -> Waypoint:
    if isinstance(entry, str | float):
        return Waypoint(fields.text(entry, f"the place of {label}"))
    if not isinstance(entry, dict):
        return Waypoint(fields.numbers(entry, f"the coordinates of {label}"))
    required = [] if "place" in entry else ["position"]
    fields.mapping(entry, label, ("position", "place", *_WAYPOINT_NUMBERS, "actions"), required)
    if "place" in entry and "position" in entry:
        raise InputError(f"{label} has a place and a position: give one of them")
    own: dict[str, Any] = {
        key: fields.number(entry[key], f"the {key} of {label}")
        for key in _WAYPOINT_NUMBERS
        if not fields.is_none(entry.get(key))
    }
    own["actions"] = actions_of(entry.get("actions"), label)
    if "place" in entry:
        return Waypoint(fields.text(entry["place"], f"the place of {label}"), **own)
    return Waypoint(fields.numbers(entry["position"], f"the coordinates of {label}"), **own)
