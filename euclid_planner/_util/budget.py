"""The time limit, cancellation and progress reports of one call to the planner."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numba.core import event
from numpy.typing import NDArray

from ..errors import Cancelled, NoPlanError
from .kernels.interrupts import Interrupt, new_interrupt

GRACE = 0.5  # s past the limit in which a plan that is nearly done may still be finished
WATCH_PERIOD = 0.02  # s between two looks at the budget on behalf of a kernel
BATCH = 20_000  # points or segments that are looked up between two looks at the budget
COMPILING = "compiling kernels, which happens once"

Progress = Callable[[str], None]

logger = logging.getLogger(__name__)


class Stopwatch(event.Listener):
    """Counts seconds, except while its thread compiles kernels or waits for another to."""

    def __init__(self, progress: Progress | None = None) -> None:
        self._progress = progress
        self._thread = threading.get_ident()
        self._started = self._paused = time.perf_counter()
        self._depth, self._has_compiled = 0, False

    def elapsed(self) -> float:
        """Any thread may ask."""
        return (self._paused if self._depth else time.perf_counter()) - self._started

    def on_start(self, happening: event.Event) -> None:
        if threading.get_ident() != self._thread:
            return
        if happening.kind == "numba:compile":
            if not self._has_compiled:
                logger.info(COMPILING)
            self._has_compiled = True
            if self._progress:
                self._progress(COMPILING)
        if self._depth == 0:
            self._paused = time.perf_counter()
        self._depth += 1

    def on_end(self, happening: event.Event) -> None:
        if threading.get_ident() != self._thread:
            return
        if self._depth == 1:
            self._started += time.perf_counter() - self._paused
        self._depth -= 1


@dataclass(frozen=True)
class Budget:
    """What a planner may spend, and whom it reports to."""

    stopwatch: Stopwatch
    deadline: float  # s on the stopwatch
    limit: float  # the deadline of the whole call, of which this budget may be a share
    cancel: threading.Event | None = None
    progress: Progress | None = None
    label: str = ""
    grace: float = GRACE

    @classmethod
    @contextmanager
    def started(
        cls, seconds: float, cancel: threading.Event | None = None, progress: Progress | None = None
    ) -> Iterator["Budget"]:
        stopwatch = Stopwatch(progress)
        with (
            event.install_listener("numba:compiler_lock", stopwatch),
            event.install_listener("numba:compile", stopwatch),
        ):
            yield cls(stopwatch, seconds, seconds, cancel, progress)

    def spent(self) -> bool:
        """Whether time is up. Raises Cancelled once the caller has cancelled."""
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("planning was cancelled")
        return self.stopwatch.elapsed() >= self.deadline

    def enforce(self) -> None:
        """For work that has nothing to fall back on. Raises NoPlanError once time is well up."""
        if self.spent() and self.stopwatch.elapsed() >= self.deadline + self.grace:
            raise NoPlanError(f"no plan was found within the time limit of {self.limit:g} s")

    def batched(self, work: Callable[[NDArray[Any]], Any], rows: NDArray[Any]) -> NDArray[Any]:
        """`work(rows)`, for work that treats each row by itself. The budget is enforced."""
        results = []
        for first in range(0, len(rows) or 1, BATCH):
            self.enforce()
            results.append(work(rows[first : first + BATCH]))
        return np.concatenate(results)

    @contextmanager
    def watched(self, grace: float = 0.0) -> Iterator[Interrupt]:
        """A flag for kernels, which is set on cancellation or `grace` seconds past the deadline."""
        interrupt, done = new_interrupt(), threading.Event()
        extended = replace(self, deadline=self.deadline + grace)

        def watch() -> None:
            with suppress(Cancelled):
                while not extended.spent():
                    if done.wait(WATCH_PERIOD):
                        return
            interrupt[0] = True

        watcher = threading.Thread(target=watch, name="budget", daemon=True)
        watcher.start()
        try:
            yield interrupt
        finally:
            done.set()
            watcher.join()

    def left(self) -> float:
        """Seconds."""
        return self.deadline - self.stopwatch.elapsed()

    def share(self, fraction: float, label: str = "") -> "Budget":
        """A budget for that fraction of the time left."""
        now = self.stopwatch.elapsed()
        deadline = now + fraction * (self.deadline - now)
        return replace(self, deadline=deadline, label=label or self.label)

    def whole(self) -> "Budget":
        """The budget of the whole call, for work that turns what was found into a plan."""
        return replace(self, deadline=self.limit)

    def report(self, text: str) -> None:
        if self.progress:
            self.progress(f"{self.label}: {text}" if self.label else text)
