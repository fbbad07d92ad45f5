"""What the commands print."""

from __future__ import annotations

import logging
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import floor, isfinite, isinf
from typing import TYPE_CHECKING, Any

from .._util.wording import counted

if TYPE_CHECKING:
    from ..fleet import RobotStatus, Run
    from ..model.trajectory import Plan

REFRESH = 0.2  # s between two updates of the status line
_ERASE = "\r\x1b[K"


def summary(plan: Plan) -> str:
    own = [one.arrivals for one in plan.trajectories if one.arrivals is not None]
    visits = counted(sum(map(len, own)), "waypoint") if own else f"{len(plan.arrivals)} formations"
    rows = {
        "certified": f"{counted(len(plan), 'robot')}, {visits}, {plan.dimension}-D",
        "method": plan.method + (f", region {plan.region}" if plan.region >= 0 else ""),
        "duration": f"{plan.duration:.5g} s, {plan.makespan_ratio:.3f} times the lower bound",
        **({"flowtime": flowtime_text(plan)} if own else {}),
        "clearance": clearance_text(plan.clearance),
        "planned in": f"{plan.planning_time:.3f} s",
    }
    return _table([*rows.items(), *(("warning", text) for text in plan.warnings)])


def run_summary(run: Run, endless: float) -> str:
    rate = f" in {endless:g} s, {run.arrivals / endless:.2f} a second" if endless else ""
    lines = [
        ("certified", f"{counted(len(run.plan), 'robot')}, {run.plan.duration:.5g} s"),
        ("done", counted(run.arrivals, "errand") + rate),
        ("clearance", clearance_text(run.plan.clearance)),
        *(("failed", reason) for reason in run.failures),
    ]
    return _table(lines)


def status_table(statuses: Mapping[str, RobotStatus], names: Sequence[str]) -> str:
    from ..fleet.status import explanation, table_row

    rows = [("robot", "phase", "goal", "arrives", "why")]
    for one in map(statuses.__getitem__, names):
        why = explanation(statuses, one.name) if one.reason != f"is {one.phase}" else ""
        rows.append(
            (one.name, *table_row(one), f"for {one.waited:.0f} s, " * (one.waited >= 1) + why)
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _table(lines: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<12}{text}" for label, text in lines)


def flowtime_text(plan: Plan) -> str:
    """The sum of the robots' own last arrivals, and the ratio that the plan states."""
    total = sum(one.arrivals[-1] for one in plan.trajectories if one.arrivals is not None)
    ratio = plan.flowtime_ratio
    return f"{total:.5g} s" + (f", {ratio:.3f} times the lower bound" if isfinite(ratio) else "")


def clearance_text(clearance: float) -> str:
    if isinf(clearance):
        return "unbounded: no two robots need a distance"
    return f"{floor(clearance * 1000 + 0.01) / 1000:.3f} times the required distance"


def feedback_text(feedback: Any) -> str:
    if not feedback.worst_robot:
        return str(feedback.phase)
    worst = f"{feedback.worst_robot} is {feedback.tracking_error:.3f} m off"
    return f"{feedback.phase}: {feedback.remaining.sec} s to go, {worst}"


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """Yields a function that shows one changing line, or None where there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    shown = 0.0

    def show(text: str) -> None:
        nonlocal shown
        if time.monotonic() - shown >= REFRESH:
            shown = time.monotonic()
            width = shutil.get_terminal_size().columns - 1
            print(_ERASE + text[:width], end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(_ERASE, end="", file=sys.stderr, flush=True)


@contextmanager
def showing_log(verbosity: int) -> Iterator[None]:
    """Show the package's log on stderr: at 1 from INFO up, and from 2 on DEBUG as well."""
    if not verbosity:
        yield
        return
    logger, handler = logging.getLogger("euclid_planner"), logging.StreamHandler()
    erase = _ERASE if sys.stderr.isatty() else ""  # the status line
    handler.setFormatter(logging.Formatter(erase + "%(asctime)s.%(msecs)03d %(message)s", "%X"))
    level = logger.level
    logger.setLevel(logging.INFO if verbosity == 1 else logging.DEBUG)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
