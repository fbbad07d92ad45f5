"""Reads what a vehicle says, in any version. All functions raise InputError."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from .._util.wording import quoted
from ..errors import InputError
from ..formats import fields
from ..formats.json_text import parse_json
from ..model.settings import LARGEST_VALUE

FINISHED, FAILED, RETRIABLE = "FINISHED", "FAILED", "RETRIABLE"  # of an action
IN_CONTROL = ("AUTOMATIC", "SEMIAUTOMATIC")  # the operating modes in which it takes our orders
INTERVENED, STARTUP = "INTERVENED", "STARTUP"
STATE_REQUEST, CANCEL = "stateRequest", "cancelOrder"
LONGEST_TEXT = 200  # characters of a vehicle's own words that are passed on
Value = TypeVar("Value")


class Pose(NamedTuple):
    x: float
    y: float
    theta: float
    map_id: str
    is_localized: bool


class ActionState(NamedTuple):
    status: str
    result: str

    @property
    def is_over(self) -> bool:
        return self.status in (FINISHED, FAILED)


@dataclass(frozen=True)
class Error:
    kind: str
    level: str
    description: str
    references: frozenset[tuple[str, str]]  # keys and values

    def value_of(self, key: str) -> str | None:
        return next((value for own, value in self.references if own == key), None)

    def __str__(self) -> str:
        return in_words(f"{self.kind}: {self.description}" if self.description else self.kind)


@dataclass(frozen=True)
class State:
    version: str
    order: str
    update: int
    sequence: int  # of the last node that it has passed
    has_way: bool  # nodes or edges that it has yet to drive
    actions: dict[str, ActionState]  # by id. Before 3.0, its instant actions are among them
    instant_actions: dict[str, ActionState]
    is_driving: bool
    is_paused: bool | None
    mode: str
    is_charging: bool
    hold: str  # by what its safety system stops it, if it does
    errors: tuple[Error, ...]
    pose: Pose | None

    @property
    def is_idle(self) -> bool:
        """Whether it has no order left. The ids of our instant actions begin with their types."""
        is_at_work = any(
            not (one.is_over or key.startswith(STATE_REQUEST)) for key, one in self.actions.items()
        )
        return not (self.has_way or is_at_work or self.is_cancelling)

    @property
    def is_cancelling(self) -> bool:
        listed = self.actions | self.instant_actions
        return any(key.startswith(CANCEL) and not one.is_over for key, one in listed.items())

    @property
    def keeps_orders(self) -> bool:
        """In any other operating mode, a vehicle drops its order, and takes none."""
        return self.mode in (*IN_CONTROL, INTERVENED)

    @property
    def gist(self) -> tuple[object, ...]:
        """What changes as long as anything happens."""
        return self.order, self.update, self.sequence, self.is_idle, self.is_driving, self.mode

    def answer_to(self, action: str) -> ActionState | None:
        """For an instant action's id. Some vehicles refuse one only by an error."""
        for error in self.errors:
            if ("actionId", action) in error.references:
                return ActionState(FAILED, str(error))
        return self.instant_actions.get(action) or self.actions.get(action)


def in_words(text: str) -> str:
    """A vehicle's own text, as it is fit for one line of a log."""
    return repr(text[:LONGEST_TEXT])


def document_of(payload: bytes) -> dict[str, Any]:
    try:
        return fields.mapping(parse_json(payload.decode("utf-8-sig")), "it", None)
    except UnicodeError:
        raise InputError("it is not UTF-8") from None


def connection_of(document: dict[str, Any]) -> str:
    return _required(document, "connectionState", fields.text)


def pose_of(document: dict[str, Any]) -> Pose | None:
    """Of a state or a visualization."""
    if not (keys := _part(document, "agvPosition") or _part(document, "mobileRobotPosition")):
        return None
    flag = "localized" if "localized" in keys else "positionInitialized"
    if not _required(keys, flag, fields.flag):
        return Pose(0.0, 0.0, 0.0, "", False)
    x, y, theta = (_required(keys, key, _number) for key in ("x", "y", "theta"))
    return Pose(x, y, theta, _required(keys, "mapId", fields.text), True)


def state_of(document: dict[str, Any]) -> State:
    safety = _part(document, "safetyState")
    stop = _optional(safety, "activeEmergencyStop" if "activeEmergencyStop" in safety else "eStop")
    hold = "its safety scanner" * (safety.get("fieldViolation") is True)
    power = _part(document, "batteryState") or _part(document, "powerSupply")
    ways = [_required(document, key, fields.items) for key in ("nodeStates", "edgeStates")]
    return State(
        version=_optional(document, "version"),
        order=_required(document, "orderId", fields.text),
        update=int(_required(document, "orderUpdateId", _count)),
        sequence=int(_required(document, "lastNodeSequenceId", _count)),
        has_way=any(ways),
        actions=_action_states(_required(document, "actionStates", fields.items)),
        instant_actions=_action_states(_list(document, "instantActionStates")),
        is_driving=_required(document, "driving", fields.flag),
        is_paused=None
        if document.get("paused") is None
        else fields.flag(document["paused"], "paused"),
        mode=_required(document, "operatingMode", fields.text),
        is_charging=power.get("charging") is True,
        hold=hold if stop in ("", "NONE") else "an emergency stop",
        errors=tuple(map(_error, _list(document, "errors"))),
        pose=pose_of(document),
    )


def _action_states(entries: list[Any]) -> dict[str, ActionState]:
    states = {}
    for keys in (fields.mapping(entry, "an action's state", None) for entry in entries):
        result = _optional(keys, "resultDescription") or _optional(keys, "actionResult")
        status = _required(keys, "actionStatus", fields.text)
        states[_required(keys, "actionId", fields.text)] = ActionState(status, result)
    return states


def _error(entry: Any) -> Error:
    keys = fields.mapping(entry, "an error", None)
    pairs = (fields.mapping(one, "a reference", None) for one in _list(keys, "errorReferences"))
    return Error(
        _optional(keys, "errorType"),
        _optional(keys, "errorLevel"),
        _optional(keys, "errorDescription"),
        frozenset(
            (_optional(one, "referenceKey"), _optional(one, "referenceValue")) for one in pairs
        ),
    )


def _required(keys: dict[str, Any], key: str, read: Callable[[Any, str], Value]) -> Value:
    if key not in keys:
        raise InputError(f"it lacks the key '{key}'")
    return read(keys[key], key)


def _optional(keys: dict[str, Any], key: str) -> str:
    return "" if keys.get(key) is None else fields.text(keys[key], key)


def _part(keys: dict[str, Any], key: str) -> dict[str, Any]:
    return {} if keys.get(key) is None else fields.mapping(keys[key], key, None)


def _list(keys: dict[str, Any], key: str) -> list[Any]:
    return [] if keys.get(key) is None else fields.items(keys[key], key)


def _number(value: Any, label: str) -> float:
    if not abs(number := fields.number(value, label)) <= LARGEST_VALUE:
        raise InputError(f"{label} must be within ±{LARGEST_VALUE:g}, not {quoted(number)}")
    return number


def _count(value: Any, label: str) -> float:
    if not ((number := fields.number(value, label)).is_integer() and number >= 0):
        raise InputError(f"{label} must be a whole number, not {quoted(number)}")
    return number
