"""What follows from a vehicle's state: for an order, for its actions, and for an operator."""

from collections.abc import Collection

from .._util.wording import quoted
from .broker import Broker
from .channel import Channel
from .orders import Order
from .states import FAILED, FINISHED, IN_CONTROL, RETRIABLE, Error, State, in_words

# The errors by which a vehicle rejects an order, though it may not say which.
REJECTIONS = (
    "validationError",
    "orderError",
    "orderUpdateError",
    "noRouteError",
    "UNSUPPORTED_PARAMETER",
    "INSUFFICIENT_MEMORY",
    "VALIDATION_FAILURE",
)
SEVERE = ("FATAL", "CRITICAL")  # levels of errors with which a vehicle cannot go on


def rejection_of(order: Order, state: State, known: Collection[Error]) -> Error | None:
    """For an order that a state does not show. The `known` errors do not count."""
    for error in state.errors:
        name, update = error.value_of("orderId"), error.value_of("orderUpdateId")
        is_anonymous = error.kind in REJECTIONS and not (name or error.value_of("actionId"))
        is_named = name == order.name and update in (None, str(order.update))
        is_named |= error.value_of("actionId") in order.actions
        if error not in known and (is_named or is_anonymous):
            return error
    return None


def actions_outcome(order: Order, state: State) -> str | None:
    """Empty if all are done, None while they go on, or else what has become of one."""
    for name, kind in order.actions.items():
        if (action := state.actions.get(name)) is None:
            return f"it no longer knows of {quoted(kind)}"
        if action.status in (FAILED, RETRIABLE):
            errors = (str(one) for one in state.errors if one.value_of("actionId") == name)
            words = in_words(action.result) if action.result else next(errors, "")
            return f"{quoted(kind)} has failed" + f" with {words}" * bool(words)
    return "" if all(state.actions[name].status == FINISHED for name in order.actions) else None


def trouble_of(broker: Broker, channel: Channel, map_id: str, is_held: bool) -> str:
    """Why a vehicle cannot drive, in words that follow its name. It `is_held` by others' pause."""
    state, pose = channel.state, channel.pose
    if not broker.session:
        return ""  # which is told once for all
    if channel.connection:
        return f"is not online, but {in_words(channel.connection)}"
    if state is None:
        return ""
    if state.mode not in IN_CONTROL:
        return f"is in the operating mode {in_words(state.mode)}"
    if pose is None or not pose.is_localized:
        return "is not localized" if pose else "reports no position"
    if pose.map_id != map_id:
        return f"is on the map {in_words(pose.map_id)}, and its map_id is {quoted(map_id)}"
    if severe := [error for error in state.errors if error.level in SEVERE]:
        return f"has the error {severe[0]}"
    if state.hold:
        return f"is held by {state.hold}"
    return "is paused, and not by us: call resume to let it go on" * is_held
