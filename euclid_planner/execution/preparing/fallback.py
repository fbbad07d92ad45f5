"""Adds the margin and the headway that real robots need, or as much of them as has a plan."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from ...errors import InputError, NoPlanError
from ...model.mission import Mission
from ..limits import ExecutionLimits
from .spacing import widest_margin

MARGIN_PARTS = (1.0, 0.4)  # of the added margin to try, before none
HEADWAY_PARTS = (1.0, 0.5)  # the same for the added headway
FIRST_SHARE = 0.5  # of the time limit, for the attempt with all of both
LATER_SHARE = 0.25  # for each other attempt, but that with the mission as it was asked

Result = TypeVar("Result")


def safest(
    mission: Mission, limits: ExecutionLimits, attempt: Callable[[Mission], Result]
) -> Result:
    """The result of the most demanding `attempt` that raises neither InputError nor NoPlanError.

    The margin goes first, as every run needs it, and only a fault needs the headway. The mission's
    own are never given up.
    """
    added = widest_margin(mission, limits.margin(mission)).margin - mission.margin
    wider = [
        replace(mission, margin=mission.margin + part * added)
        for part in (MARGIN_PARTS if added > 0 else ())
    ]
    widest = (wider or [mission])[0]
    ideal = _with_headways(widest, limits)[:1]
    if found := _first(ideal, attempt, FIRST_SHARE):
        return found[1]
    fitting, result = _first(wider, attempt, LATER_SHARE) or (mission, attempt(mission))
    untried = _with_headways(fitting, limits)[fitting is widest :]
    found = _first(untried, attempt, LATER_SHARE)
    return found[1] if found else result


def _with_headways(mission: Mission, limits: ExecutionLimits) -> list[Mission]:
    added = limits.headway(mission) - mission.headway
    parts = HEADWAY_PARTS if added > 0 else ()
    return [replace(mission, headway=mission.headway + part * added) for part in parts]


def _first(
    missions: list[Mission], attempt: Callable[[Mission], Result], share: float
) -> tuple[Mission, Result] | None:
    for mission in missions:
        with suppress(InputError, NoPlanError):
            return mission, attempt(replace(mission, time_limit=share * mission.time_limit))
    return None
