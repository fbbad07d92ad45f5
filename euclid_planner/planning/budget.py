"""The time limit, cancellation and progress reports of one call to the planner."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from numba.core import event

from ..errors import Cancelled, NoPlanError

GRACE = 0.5  # s past the limit in which a plan that is nearly done may still be finished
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
        return time.perf_counter() - self._started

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
        self._depth -= 1
        if self._depth == 0:
            self._started += time.perf_counter() - self._paused


@dataclass(frozen=True)
class Budget:
    """What a planner may spend, and whom it reports to."""

    stopwatch: Stopwatch
    deadline: float  # s on the stopwatch
    cancel: threading.Event | None = None
    progress: Progress | None = None
    label: str = ""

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
            yield cls(stopwatch, seconds, cancel, progress)

    def spent(self) -> bool:
        """Whether time is up. Raises Cancelled once the caller has cancelled."""
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("planning was cancelled")
        return self.stopwatch.elapsed() >= self.deadline

    def enforce(self) -> None:
        """For work that has nothing to fall back on. Raises NoPlanError once time is well up."""
        if self.spent() and self.stopwatch.elapsed() > self.deadline + GRACE:
            raise NoPlanError(f"no plan was found within the time limit of {self.deadline:g} s")

    def left(self) -> float:
        """Seconds."""
        return self.deadline - self.stopwatch.elapsed()

    def share(self, fraction: float, label: str = "") -> "Budget":
        """A budget for that fraction of the time left."""
        now = self.stopwatch.elapsed()
        deadline = now + fraction * (self.deadline - now)
        return replace(self, deadline=deadline, label=label or self.label)

    def report(self, text: str) -> None:
        if self.progress:
            self.progress(f"{self.label}: {text}" if self.label else text)
