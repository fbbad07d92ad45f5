"""Action servers that outlast jumps of simulated time, and the tickets of `execution.leases`."""

import time
from collections.abc import Awaitable, Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from ...execution.goals.leases import ticket_at
from ..names import TICKET_SERVICE

RESULT_LIFETIME = 60  # s that a finished goal's result can still be fetched


class _OnRealTime:
    """A node as its action server should see it.

    The server expires results by a timer on the node's clock, which a jump of simulated time would
    set off at once, or put off for hours.
    """

    def __init__(self, node: Node) -> None:
        self._node, self._clock = node, Clock(clock_type=ClockType.STEADY_TIME)

    def get_clock(self) -> Clock:
        return self._clock

    def __getattr__(self, name: str) -> Any:
        return getattr(self._node, name)


def action_server(
    node: Node,
    kind: type,
    name: str,
    execute: Callable[[Any], Awaitable[Any]],
    on_cancel: Callable[[Any], CancelResponse],
) -> ActionServer:
    return ActionServer(
        _OnRealTime(node),
        kind,
        name,
        execute,
        cancel_callback=on_cancel,
        callback_group=ReentrantCallbackGroup(),
        result_timeout=RESULT_LIFETIME,
    )


def serve_tickets(node: Node) -> None:
    def on_ticket(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = True, ticket_at(time.monotonic()).hex()
        return response

    node.create_service(Trigger, f"~/{TICKET_SERVICE}", on_ticket)
