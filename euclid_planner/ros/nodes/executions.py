"""The ExecuteMission action server."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from euclid_planner_interfaces.action import ExecuteMission
from rclpy.action import ActionServer, CancelResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

from ..conversions.statuses import logged_status
from ..transport.map_listener import MapListener
from .dispatch import Dispatcher
from .goal_run import Run
from .parameters import Parameters
from .running import beside

RESULT_LIFETIME = 60  # s that a finished goal's result, with its plan, can still be fetched


class Executions:
    """Runs one goal at a time. A new one stops the one before, and waits for the fleet to stand."""

    def __init__(
        self, node: Node, options: Parameters, dispatcher: Dispatcher, maps: MapListener
    ) -> None:
        self._node, self._options, self._dispatcher, self._maps = node, options, dispatcher, maps
        self._thread = ThreadPoolExecutor(1)
        self._runs: list[Run] = []
        self._server = ActionServer(
            node,
            ExecuteMission,
            "~/execute",
            self._execute,
            cancel_callback=self._on_cancel,
            callback_group=ReentrantCallbackGroup(),
            result_timeout=RESULT_LIFETIME,
        )

    @property
    def busy(self) -> bool:
        return bool(self._runs)

    def stop(self, reason: str) -> None:
        for run in self._runs:
            run.stop(reason)

    def close(self) -> None:
        """Brake the fleet, without waiting to see it stand."""
        for run in self._runs:
            run.stop("stopped as the planner shut down")
            run.is_watched = False
        self._thread.shutdown()

    def _on_cancel(self, goal: Any) -> CancelResponse:
        for run in self._runs:
            if run.goal == goal:
                run.stop("cancelled")
        return CancelResponse.ACCEPT

    async def _execute(self, goal: Any) -> ExecuteMission.Result:
        run = Run(self._node, self._options, self._dispatcher, self._maps, goal)
        try:
            run.check()  # a goal that is not valid leaves the running one alone
            self.stop("replaced by a new goal")
            self._runs.append(run)
            await beside(self._node, self._thread, run.fly)
            run.result.success = True
        except Exception as error:
            run.result.status = logged_status(self._node, error)
        finally:
            self._runs = [other for other in self._runs if other is not run]
        if run.result.success:
            goal.succeed()
        elif goal.is_cancel_requested:
            goal.canceled()
        else:
            goal.abort()
        return run.result
