"""What the planner asks of a timing."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._util.budget import Budget
from ...model.options import Options
from ...model.scenario import Scenario
from ...model.task import Task
from ...model.trajectory import Plan
from ...sequential.widened import SequentialPlanner
from ..leg import Leg
from ..motion import Motion
from ..optimizer.independent.rescheduling import Router
from ..optimizer.sweeps import Optimizer
from ..optimizer.tuning import Tuning
from ..routing import Routes
from ..scheduling.schedule import Schedule

Finish = Callable[[Motion], Motion]  # makes a motion between staging points a whole one


class Timing(ABC):
    """For one task. After leaving a dock, robots rest for `pause` seconds."""

    def __init__(self, scenario: Scenario, options: Options, pause: float, floor: float) -> None:
        self._scenario, self._options = scenario, options
        self._pause, self._floor = max(pause, scenario.robots.headway), floor
        self.legs = self._cut()

    def _leg(self, kind: type[Leg], task: Task, index: int) -> Leg:
        return kind(
            self._scenario.site,
            self._scenario.robots,
            task,
            floor=self._floor,
            options=self._options,
            index=index,
            with_yaws=self._scenario.has_headings,
        )

    # From the task to legs, and from their motions to a plan.

    @abstractmethod
    def _cut(self) -> list[Leg]: ...

    @abstractmethod
    def staged(self, leg: Leg, budget: Budget) -> tuple[Leg, Finish]:
        """The leg between places that leave the whole margin, for one that has docks."""

    def on_time(self, leg: Leg, motion: Motion, budget: Budget) -> Motion:
        """As slow as the task asks. Raises NoPlanError for one that is too slow."""
        return motion

    @abstractmethod
    def assemble(self, motions: Sequence[Motion]) -> Plan:
        """From a motion for each leg. It has no yaws yet, and is not certified."""

    @abstractmethod
    def cost(self, motion: Motion) -> float:
        """As `Leg.cost` counts it, with any moves to and from the docks."""

    @abstractmethod
    def rated(self, plan: Plan) -> Plan:
        """With its moving times over their lower bounds."""

    # What the strategies need.

    @abstractmethod
    def standing(self, method: str, leg: Leg) -> Motion:
        """Of a leg in which nobody moves."""

    @property
    def has_paper(self) -> bool:
        """Whether the planner of Zapata and González can keep the guarantees."""
        return False

    @cached_property
    def paper(self) -> SequentialPlanner:
        return SequentialPlanner(self._scenario, self._options.construction)

    def on_one_clock(self, leg: Leg) -> "Timing | None":
        """For errands, a timing whose legs can be flown in their place."""
        return None

    @abstractmethod
    def from_routes(
        self, leg: Leg, routes: Routes, router: Router, tuning: Tuning, budget: Budget
    ) -> Optimizer:
        """Every robot starts on its own routes, as if it were alone."""

    @abstractmethod
    def from_schedule(
        self, leg: Leg, schedule: Schedule, router: Router, tuning: Tuning, budget: Budget
    ) -> Optimizer: ...

    @abstractmethod
    def tunings(self, leg: Leg, tuning: Tuning) -> "Tunings": ...


class Tunings(NamedTuple):
    """The optimizer's constants for each kind of seed, with one for each attempt."""

    lines: Sequence[Tuning]
    routes: Tuning
    schedule: Sequence[Tuning]


def ratio(moving: float, bound: float) -> float:
    return float(moving / bound if bound else np.inf if moving > 1e-6 else 1.0)
