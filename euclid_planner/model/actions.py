"""What a VDA 5050 vehicle does on a waypoint."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._util.arrays import Objects, first_true
from .._util.wording import quoted
from ..errors import InputError
from . import validation

MOST_ACTIONS = 100  # on one waypoint
LONGEST = 10_000  # characters of one action, as JSON


@dataclass(frozen=True)
class Action:
    """Such as `pick` or `drop`. The vehicle stands for it, and does one after the other."""

    type: str
    parameters: Mapping[str, Any] = field(default_factory=dict)  # whatever JSON can hold


def checked_actions(value: object, label: str) -> tuple[Action, ...]:
    """From an `Action`, its keys or a bare type for each. `label` names their waypoint."""
    if not isinstance(value, list | tuple):
        raise InputError(f"the actions of {label} must be a list, not {quoted(value)}")
    validation.at_most(len(value), MOST_ACTIONS, "actions", label)
    return tuple(_checked(one, f"action {index} of {label}") for index, one in enumerate(value))


def _checked(value: object, label: str) -> Action:
    action = Action(value) if isinstance(value, str) else validation.record(label, value, Action)
    if not (isinstance(action.type, str) and action.type.strip() and action.type.isprintable()):
        raise InputError(f"{label} needs a type of printable text, not {quoted(action.type)}")
    given = action.parameters
    if not isinstance(given, Mapping) or not all(isinstance(key, str) for key in given):
        raise InputError(f"the parameters of {label} must be keys with values, not {quoted(given)}")
    if empty := [key for key, one in given.items() if one is None]:
        raise InputError(f"the parameter {quoted(empty[0])} of {label} has no value")
    try:
        text = json.dumps(dict(given), allow_nan=False)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the parameters of {label} cannot be sent as JSON: {error}") from None
    validation.at_most(len(action.type) + len(text), LONGEST, "characters", label)
    return Action(action.type, json.loads(text))  # a copy, which its caller cannot change


def check_performers(actions: Objects | None, vehicles: Objects, names: Sequence[str]) -> None:
    """For actions (n, k), and each robot's `Vehicle` or None. Raises InputError."""
    has_any = np.zeros(len(names), bool) if actions is None else actions.astype(bool).any(axis=0)
    if (robot := first_true(has_any & ~vehicles.astype(bool))) is not None:
        fault = "has a waypoint with actions, which only a robot with vda5050 can do"
        raise InputError(f"{names[robot]} {fault}", [names[robot]])
