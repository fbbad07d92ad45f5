"""Goes through the strategies for one leg, and holds what they share."""

import logging
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ..._util.budget import Budget
from ...errors import CertificateError, NoPlanError
from ...roadmap.rulebook import Rulebook
from ..leg import Leg
from ..mapf import first_solution
from ..motion import Motion
from ..optimizer import Tuning
from ..optimizer.independent.rescheduling import Router
from ..optimizer.sweeps import Optimizer
from ..routing import ParkingRouter, Routes, check_lanes_lead, check_room_to_pass, shortest_routes
from ..scheduling import scheduled
from ..scheduling.ordering import Ordering
from ..scheduling.schedule import Schedule
from ..timings import Timing
from ..timings.timing import Tunings

# Motions for one leg, the best first. Each is answered with why it could not be certified.
Proposals = Generator[Motion, CertificateError, None]
Result = TypeVar("Result")

FREE_SHARE = 0.3  # of the time left, for a search in free space
IMPROVING_SHARE = 0.5  # of the time left, in which the search may improve its solution

logger = logging.getLogger(__name__)


class Strategy(NamedTuple):
    name: str  # for the log
    method: str  # its plans' label. Unless a mission's method is "auto", it must be this
    applies: Callable[["Attempt"], bool]
    propose: Callable[["Attempt"], Proposals]  # may raise NoPlanError, to say why it has no more


class Searched(NamedTuple):
    schedule: Schedule
    ordering: Ordering  # that it was made from
    effort: float  # s that it takes to make one


@dataclass
class Attempt:
    """The routes and the search are made when a strategy first asks for them."""

    strategies: Sequence[Strategy]
    timing: Timing
    leg: Leg
    tuning: Tuning
    budget: Budget
    alone: Optimizer | None = None  # the best that has started on each robot's own route
    _refusals: list[NoPlanError] = field(default_factory=list)

    def proposals(self) -> Proposals:
        """Once there are no more, it raises the first reason that a strategy gave."""
        (check_lanes_lead if self.leg.site.lanes else check_room_to_pass)(self.leg)
        for strategy in self.strategies:
            if self.leg.options.method in ("auto", strategy.method) and strategy.applies(self):
                self.log("trying %s", strategy.name)
                try:
                    yield from strategy.propose(self)
                except NoPlanError as error:
                    self._give_up(error)
        raise next(iter(self._refusals), self.leg.refusal("no strategy applies", []))

    def log(self, text: str, *values: object) -> None:
        logger.info(f"%s: {text}", self.budget.label, *values)

    @property
    def is_open(self) -> bool:
        """Whether there is neither an obstacle, nor a pinned robot, nor a rule of the site."""
        return not (len(self.leg.obstacle_index.order) or self.leg.has_rules)

    @cached_property
    def tunings(self) -> Tunings:
        return self.timing.tunings(self.leg, self.tuning)

    @cached_property
    def routes(self) -> Routes | None:
        """None if nobody moves, if somebody has no way, and on lanes."""
        if not self.leg.has_moves or self.leg.site.lanes:
            return None
        return self._or_none(lambda: shortest_routes(self.leg, self.budget))

    @cached_property
    def may_optimize(self) -> bool:
        """The optimizer knows no rule of a site, so it is no use if a route meets a speed limit."""
        leg = self.leg
        if not (self.routes and leg.has_rules) or leg.options.method == "optimized":
            return bool(self.routes)
        book = Rulebook.of(leg.site)
        for index, corners in enumerate(self.routes.corners):
            for robot, own in enumerate(leg.robots.max_speed.tolist()):
                way = corners.get(robot, leg.waypoints[index : index + 2, robot])
                moves = np.stack([way[:-1], way[1:]], axis=1)
                if np.ptp(way, axis=0).any() and book.speeds(moves, own, 0.0).min() < own:
                    return False
        return True

    @cached_property
    def router(self) -> Router:
        assert self.routes
        return ParkingRouter(self.leg, self.routes, self.budget).route

    @property
    def may_search(self) -> bool:
        """In free space, the paper's planner makes that needless."""
        return not (self.is_open and not self.leg.site.workspace and self.timing.has_paper)

    @cached_property
    def searched(self) -> Searched | None:
        """None if there is to be no search, or it has given up."""
        has_ways = self.routes or (self.leg.site.lanes and self.leg.has_moves)
        if not (has_ways and self.may_search) or (self.is_open and self.budget.spent()):
            return None
        return self._or_none(self._search)

    def _search(self) -> Searched:
        leg, is_free = self.leg, self.is_open and not self.leg.site.workspace
        self.log("trying the search")
        # In free space, a strategy that cannot fail is still to come.
        budget = self.budget.share(FREE_SHARE) if is_free else self.budget
        is_optional = is_free or bool(self.alone and self.alone.is_settled)
        search = first_solution(leg, self.routes, is_optional, budget, self.tuning.retry)
        left = budget.left()
        orderings = [search.ordering()]
        schedules = [scheduled(leg, orderings[0], budget)]
        self.log("has a first schedule, of %.4g s", schedules[0].duration)
        # A better solution is of no use without the time to schedule it too.
        effort = left - budget.left()
        improving = replace(budget, deadline=budget.deadline - effort)
        may_improve = leg.options.quality != "first" and not improving.spent()
        if may_improve and search.improve(improving.share(IMPROVING_SHARE)):
            orderings.append(search.ordering())
            schedules.append(scheduled(leg, orderings[1], budget))
        best = int(np.argmin([leg.cost(one.finishes) for one in schedules]))
        return Searched(schedules[best], orderings[best], effort)

    def _or_none(self, work: Callable[[], Result]) -> Result | None:
        try:
            return work()
        except NoPlanError as error:
            self._give_up(error)
            return None

    def _give_up(self, error: NoPlanError) -> None:
        if error.proven:
            raise error
        self.log("gave that up, as %s", error)
        self._refusals.append(error)
