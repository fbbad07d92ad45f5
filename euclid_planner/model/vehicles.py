"""A robot's address under VDA 5050."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from .._util.arrays import Objects, objects
from .._util.wording import listing, quoted
from ..errors import InputError
from . import validation

VERSIONS = ("2.0", "2.1", "3.0")
LONGEST = 200  # characters of each text
_VERSION = re.compile(r"([0-9]+\.[0-9]+)(\.[0-9]+)?")
_RESERVED = "/+#$"  # in MQTT's topics


@dataclass(frozen=True)
class Vehicle:
    manufacturer: str
    serial_number: str
    version: str = ""  # of VDA 5050; by default the one that the vehicle reports
    map_id: str = "map"  # its name for the mission's frame
    interface_name: str = ""  # the first level of its topics; by default the usual ones


def checked_vehicles(value: Any, names: Sequence[str]) -> Objects:
    """(k,) from a `Vehicle`, its keys or None for each robot. Raises InputError."""
    is_list = isinstance(value, Iterable) and not isinstance(value, str | dict)
    given = list(value) if is_list else [value] * len(names)
    if len(given) != len(names):
        raise InputError(f"vda5050 needs a Vehicle, or None, for each of {len(names)} robots")
    vehicles, owners = objects([None] * len(names)), dict[tuple[str, str], str]()
    for robot in np.flatnonzero([one is not None for one in given]).tolist():
        name = names[robot]
        vehicle = vehicles[robot] = _checked(given[robot], name)
        if (
            other := owners.setdefault((vehicle.manufacturer, vehicle.serial_number), name)
        ) != name:
            fault = "have the same manufacturer and serial_number"
            raise InputError(f"{other} and {name} {fault}", [other, name])
    vehicles.flags.writeable = False
    return vehicles


def _checked(value: object, name: str) -> Vehicle:
    vehicle = validation.record(f"vda5050 of {name}", value, Vehicle)
    for field in fields(Vehicle):
        text, label = getattr(vehicle, field.name), f"the {field.name} of {name}"
        is_optional = field.default == ""
        if not isinstance(text, str) or not text.isprintable() or not (text.strip() or is_optional):
            raise InputError(f"{label} must be printable text, not {quoted(text)}", [name])
        if len(text) > LONGEST:
            raise InputError(f"{label} has over {LONGEST} characters", [name])
        if field.name != "map_id" and set(text) & set(_RESERVED):
            fault = f"is part of a topic, so it cannot hold any of {' '.join(_RESERVED)}"
            raise InputError(f"{label}, {quoted(text)}, {fault}", [name])
    if not vehicle.version:
        return vehicle
    if not (parts := _VERSION.fullmatch(vehicle.version)) or parts[1] not in VERSIONS:
        fault = f"must be {listing(VERSIONS, 'or')}, not {quoted(vehicle.version)}"
        raise InputError(f"the version of {name} {fault}", [name])
    return replace(vehicle, version=parts[1] + (parts[2] or ".0"))
