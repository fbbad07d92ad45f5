"""A mission file's keys for VDA 5050: a robot's `vda5050`, and a waypoint's `actions`."""

import json
import re
from typing import Any

from ..errors import InputError
from ..model import validation
from ..model.actions import LONGEST, Action
from ..model.vehicles import Vehicle
from . import fields
from .json_text import parse_json

_REQUIRED = ("manufacturer", "serial_number")
_JSON_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_DEEPEST = 20  # of a parameter's value


def vehicle_of(robot: dict[str, Any], name: str) -> Vehicle | None:
    if fields.is_none(robot.get("vda5050")):
        return None
    if robot.get("follows") == "trajectory":
        raise InputError(f"{name} has vda5050, which cannot go with follows 'trajectory'", [name])
    keys = fields.mapping(
        robot["vda5050"], f"vda5050 of {name}", [*Vehicle.__annotations__], _REQUIRED
    )
    given = {key: one for key, one in keys.items() if key in _REQUIRED or not fields.is_none(one)}
    if isinstance(given.get("version"), float):
        given["version"] = repr(given["version"])
    return Vehicle(**{key: fields.text(one, f"the {key} of {name}") for key, one in given.items()})


def actions_of(value: Any, label: str) -> tuple[Action, ...]:
    """`label` names their waypoint."""
    entries = [] if fields.is_none(value) else fields.items(value, f"the actions of {label}")
    return tuple(_action(one, f"action {index} of {label}") for index, one in enumerate(entries))


def parameters_of(text: str, label: str) -> dict[str, Any]:
    """Of an action on a waypoint, from a JSON object or an empty text."""
    label = f"the parameters of an action of {label}"
    validation.at_most(len(text), LONGEST, "characters", f"the text of {label}")
    try:
        document = parse_json(text.strip() or "{}")
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    return dict(_typed(fields.mapping(document, label, None), label))


def _action(entry: Any, label: str) -> Action:
    keys = entry if isinstance(entry, dict) else {"type": entry}
    fields.mapping(keys, label, ("type", "parameters"), ["type"])
    given = {} if fields.is_none(keys.get("parameters")) else keys["parameters"]
    label_of_all = f"the parameters of {label}"
    parameters = _typed(fields.mapping(given, label_of_all, None), label_of_all)
    return Action(fields.text(keys["type"], f"the type of {label}"), parameters)


def _typed(value: Any, label: str, depth: int = 0) -> Any:
    """Nobody knows what a vehicle expects, so an unquoted value is what it would be in JSON."""
    if depth > _DEEPEST:
        raise InputError(f"{label} are nested too deeply")
    if isinstance(value, dict):
        return {key: _typed(one, label, depth + 1) for key, one in value.items()}
    if isinstance(value, list):
        return [_typed(one, label, depth + 1) for one in value]
    if isinstance(value, fields.Bare):
        if value.lower() in ("true", "false"):
            return value.lower() == "true"
        value = json.loads(value) if _JSON_NUMBER.fullmatch(value) else str(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
