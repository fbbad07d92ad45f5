"""Runs one goal at a time."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor

from ...errors import BusyError, Cancelled
from ..clock import Jump
from ..warning_log import WarningLog
from .dispatch import Dispatcher
from .goal import Goal, Request, State


class GoalQueue:
    """A valid goal stops those before it, and waits for them. Any other leaves them alone."""

    def __init__(self, dispatcher: Dispatcher, workers: Executor) -> None:
        self._dispatcher, self._workers = dispatcher, workers
        self._goals: list[Goal] = []

    @property
    def busy(self) -> bool:
        return any(goal.state is not State.DONE for goal in self._goals)

    @property
    def computing(self) -> bool:
        """Whether a goal waits for a worker, and not for the fleet."""
        return any(goal.state in (State.CHECK, State.PLAN) for goal in self._goals)

    def check_free(self, cancel: threading.Event) -> None:
        """Raises unless a plan that is no goal's, and that `cancel` would stop, may be launched."""
        if cancel.is_set():
            raise Cancelled("stopped on request, before the plan was published")
        if self.busy:
            raise BusyError("the fleet is executing a mission: stop it first, or send a new goal")

    def submit(self, check: Callable[[], Request], warning_log: WarningLog | None = None) -> Goal:
        """`check` runs on a worker's thread, and raises for a request that is not valid."""
        self._goals.append(
            Goal(check, self._dispatcher, self._workers, warning_log or WarningLog())
        )
        return self._goals[-1]

    def current(self) -> Goal | None:
        """The goal to step now."""
        for place, goal in enumerate(self._goals):
            if goal.state is not State.CHECK:
                continue
            if not goal.leave_check():
                break  # goals are admitted in the order in which they came
            for earlier in [] if goal.error else self._goals[:place]:
                earlier.stop("replaced by a new goal")
        self._goals = [goal for goal in self._goals if goal.state is not State.DONE]
        return next((goal for goal in self._goals[:1] if goal.state is not State.CHECK), None)

    def on_jump(self, now: float, jump: Jump) -> None:
        """End every goal, and stop every robot. A goal halts its own at its next step."""
        self._dispatcher.shift(now, jump.seconds)
        for goal in self._goals:
            goal.abandon(jump)
        if not any(goal.state in (State.WATCH, State.BRAKE) for goal in self._goals):
            self._dispatcher.brake(now)

    def stop(self, now: float, reason: str) -> bool:
        """Stop every goal, and brake every robot. Returns whether anything was under way."""
        for goal in self._goals:
            goal.stop(reason)
        return bool(self._dispatcher.brake(now)) or self.busy
