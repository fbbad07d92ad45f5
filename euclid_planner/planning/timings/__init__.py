"""All that differs between a fleet on one clock and robots that each have their own."""

from ...model.options import Options
from ...model.scenario import Scenario
from ...roadmap.free_space import floor_of
from .independent import Independent
from .synchronized import Synchronized
from .timing import Timing

__all__ = ["Timing", "timing_of"]

TIMINGS: dict[str, type[Timing]] = {"synchronized": Synchronized, "independent": Independent}


def timing_of(scenario: Scenario, options: Options, pause: float = 0.0) -> Timing:
    return TIMINGS[scenario.task.timing](scenario, options, pause, floor_of(scenario))
