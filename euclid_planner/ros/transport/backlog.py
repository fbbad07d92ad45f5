"""Long work for the executor's thread, done in slices so that a stop gets its turn."""

import time
from collections import deque
from collections.abc import Callable, Iterable

from rclpy.node import Node
from rclpy.task import Future

from ..conversions.times import steady_timer

SLICE = 0.01  # s of work at a time
PAUSE = 0.001  # s between two slices


class Backlog:
    """Does its jobs in the order in which they came."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._jobs: dict[Future, deque[Callable[[], None]]] = {}
        self._timer = steady_timer(node, PAUSE, self._work)
        self._timer.cancel()

    def __len__(self) -> int:
        return len(self._jobs)

    def add(self, steps: Iterable[Callable[[], None]]) -> Future:
        """Begin a job. Its result is whether it was done, and not dropped."""
        job = Future(executor=self._node.executor)
        self._jobs[job] = deque(steps)
        self._work()
        return job

    def drop(self, job: Future) -> None:
        if job in self._jobs:
            self._end(job, False)

    def _work(self) -> None:
        deadline = time.monotonic() + SLICE
        while self._jobs and time.monotonic() < deadline:
            job, steps = next(iter(self._jobs.items()))
            steps.popleft()()
            if not steps:
                self._end(job, True)
        (self._timer.reset if self._jobs else self._timer.cancel)()

    def _end(self, job: Future, is_done: bool) -> None:
        del self._jobs[job]
        job.set_result(is_done)
        self._node.executor.wake()
