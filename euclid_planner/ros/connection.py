"""A client's own ROS node, and calls through it that never wait without a limit."""

import os
import threading
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger
from unique_identifier_msgs.msg import UUID

from ..errors import RosError
from ..execution.goals.leases import LEASE
from .names import TICKET_SERVICE, check_topic

POLL = 0.05  # s


class Connection:
    """To one node. Waits last `timeout` seconds beyond their own `patience`, or raise RosError."""

    def __init__(self, peer: str, timeout: float) -> None:
        check_topic("the node's name", peer, per_robot=False)
        self.peer, self._timeout = peer, timeout
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(f"euclid_client_{os.getpid()}", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._actions: list[ActionClient] = []
        self._ticket = self.service(Trigger, TICKET_SERVICE)

    def close(self) -> None:
        self._executor.shutdown()
        for action in self._actions:
            action.destroy()
        self.node.destroy_node()
        self._context.try_shutdown()

    def service(self, kind: type, name: str) -> Any:
        return self.node.create_client(kind, f"{self.peer}/{name}")

    def action(self, kind: type, name: str) -> ActionClient:
        self._actions.append(ActionClient(self.node, kind, f"{self.peer}/{name}"))
        return self._actions[-1]

    def ticket(self, is_ready: Callable[[], bool]) -> str:
        """For a service or an action, once that is ready. See `execution.leases`."""
        self.wait(is_ready, 0.0, "is not running")
        return str(self.call(self._ticket, Trigger.Request(), 0.0).message)

    def run(
        self,
        action: ActionClient,
        goal: Any,
        feedback: Callable[[Any], None] | None,
        patience: float,
    ) -> Any:
        """The goal's result, for as long as feedback shows that the node is at work.

        Any exception meanwhile cancels the goal.
        """
        news = threading.Event()

        def on_feedback(message: Any) -> None:
            news.set()
            if feedback:
                feedback(message.feedback)

        def is_over() -> bool:
            return done.done() or not action.server_is_ready()

        ticket = bytes.fromhex(self.ticket(action.server_is_ready))
        sent = action.send_goal_async(goal, on_feedback, UUID(uuid=list(ticket)))
        try:
            done = self._answer(sent, 0.0, action.server_is_ready).get_result_async()
            while not is_over():
                news.clear()
                self.wait(lambda: news.is_set() or is_over(), patience, "has gone quiet")
        except BaseException:
            if self.outwait(sent, action.server_is_ready):
                self.outwait(sent.result().cancel_goal_async(), action.server_is_ready)
            raise
        return self._answer(done, 0.0, action.server_is_ready).result

    def outwait(self, future: Any, is_there: Callable[[], bool]) -> bool:
        """Whether the node answers before the lease lapses, after which it acts on nothing."""
        deadline = time.monotonic() + LEASE
        while not future.done() and is_there() and time.monotonic() < deadline:
            self._executor.spin_once(POLL)
        return bool(future.done())

    def call(self, service: Any, request: Any, patience: float) -> Any:
        self.wait(service.service_is_ready, 0.0, "is not running")
        return self._answer(service.call_async(request), patience, service.service_is_ready)

    def _answer(self, future: Any, patience: float, is_there: Callable[[], bool]) -> Any:
        self.wait(lambda: future.done() or not is_there(), patience, "did not answer")
        if not future.done():
            raise RosError(f"the node {self.peer} went away before it answered")
        return future.result()

    def wait(self, condition: Callable[[], bool], patience: float, fault: str) -> None:
        seconds = patience + self._timeout
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline:
                raise RosError(f"the node {self.peer} {fault} (waited {seconds:.3g} s)")
            self._executor.spin_once(POLL)
