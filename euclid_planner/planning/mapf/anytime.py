"""Finds a first solution soon, and then better ones until progress ends.

Effort is counted in work and not in seconds, so the same mission gives the same plan.
"""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

import numpy as np

from ..._util.budget import Budget
from ..._util.kernels.interrupts import Interrupt
from ..._util.wording import counted, listing, point_text
from ...errors import NoPlanError
from ...model.settings import MOST_SEARCHED
from ...roadmap.lanes import lane_layout
from ...roadmap.layout import Layout
from ...roadmap.layouts import layouts
from ...roadmap.roadmap import Roadmap
from ..leg import Leg
from ..routing import Routes
from ..scheduling.ordering import Ordering
from . import lacam, lns
from .agents import UNREACHABLE, Agents, Indices
from .guidance import Guidance
from .moves import ordering_of
from .pibt import Pibt
from .prioritized import prioritized

MOST_ENTRIES = 30_000_000  # of a tree's configurations, and of a table of occupants
MOST_NODES = 3_000_000
FIRST_NODES = 4  # times the steps that the longest errand takes alone, in the first tree
GROWTH = 1.5  # of the tree, from one start to the next
TURN = 200_000  # agents' moves that the first layout gets, before the next has its turn
RINGLESS_WORK = 150_000  # agents' moves, after which rings may turn
OPTIONAL_WORK, OPTIONAL_LAYOUTS = 1_000_000, 2  # agents' moves, and not the whole roadmap
CONTRAFLOWS = (0.03, 0.1, 0.0)  # for the guidance of one start after another
GUIDED = 1.2  # times the longest errand's steps, after which traffic has thinned out
REFINEMENT = 1_500_000  # agents' moves with which LaCAM* goes on after a solution
SOLUTIONS, MOST_RESTARTS = 4, 24  # for each guidance
SMALL_FLEET = 12  # for which going on is of any use
STATES_IN_MOVE = 100  # of one agent's search, that count as the work of one move
LNS_ROUND = 10_000  # states for each agent
LEAST_GAIN = 0.004  # share of the cost that a round must save
HORIZON, SPARE_STEPS = 2.5, 40  # times the longest errand's steps, and more, for whole paths
SEEDS = 10_000  # of the random choices, which each retry has to itself

logger = logging.getLogger(__name__)


class Search:
    """The search on one layout."""

    def __init__(self, leg: Leg, layout: Layout, budget: Budget, retry: int = 0) -> None:
        self._leg, self._budget = leg, budget
        self.graph = layout.graph(leg)
        self.agents = Agents.of(leg, self.graph, layout.stops, budget)
        self._power = leg.objective.power
        self._longest = int(self.agents.least_steps.max())
        self._guidances: dict[float, Guidance] = {}
        self._seeds, self._nodes = count(SEEDS * retry), FIRST_NODES * self._longest + 64
        self._most_nodes = min(MOST_NODES, MOST_ENTRIES // len(self.agents.starts))
        self._horizon, self._has_whole_paths = int(HORIZON * self._longest) + SPARE_STEPS, False
        self.paths: Indices | None = None  # (steps + 1, agents) the best solution
        self.work = 0  # agents' moves so far
        self.is_exhausted = self.is_over = self._longest >= UNREACHABLE
        self._nearest: tuple[float, Indices] = np.inf, self.agents.starts.astype(np.int32)

    def try_once(self, interrupt: Interrupt) -> None:
        """Start again, with more room than last time."""
        if self._leg.has_rules and self._try_whole_paths(interrupt):
            return
        nodes = min(self._nodes, self._most_nodes)
        tree = self._explored(self.agents, nodes, 0.0, interrupt)
        self._nodes = int(self._nodes * GROWTH)
        self.paths, self.is_exhausted = tree.solution(), tree.is_exhausted
        self._nearest = min(self._nearest, tree.nearest(), key=lambda nearest: nearest[0])
        # A ring stops before and after its turn, and has no headway, so it is the last resort.
        is_stuck = self.paths is None and (self.is_exhausted or self.work > RINGLESS_WORK)
        if is_stuck and not (self.agents.may_rotate or self._leg.robots.headway):
            self.agents, self.is_exhausted = self.agents._replace(may_rotate=True), False
        self.is_over = self.is_exhausted or nodes == self._most_nodes

    def _try_whole_paths(self, interrupt: Interrupt) -> bool:
        steps = min(self._horizon, MOST_ENTRIES // len(self.graph.vertices) - 1)
        if steps >= self._longest:
            self.paths, states = prioritized(
                self.graph, self.agents, steps, next(self._seeds), interrupt
            )
            self.work, self._horizon = self.work + states // STATES_IN_MOVE, steps + steps // 4
        self._has_whole_paths = self.paths is not None
        return self._has_whole_paths

    def ordering(self) -> Ordering:
        assert self.paths is not None
        return ordering_of(self._leg, self.graph, self.agents, self.paths)

    def improve(self, budget: Budget) -> bool:
        """Returns whether the solution got better."""
        assert self.paths is not None
        first, agents, self._budget = self.paths, len(self.agents.starts), budget
        with self._budget.watched() as interrupt:
            if self._has_whole_paths:  # PIBT would pass over the delays of slow edges
                logger.info("%s: the first solution has whole paths", budget.label)
            elif agents <= SMALL_FLEET:
                self._refine(interrupt)
            else:
                with suppress(NoPlanError):  # as time ran out
                    self._restart(interrupt)
            while self._search_neighbourhoods(interrupt):
                self._budget.report(f"searching, {counted(len(self.paths) - 1, 'step')}")
        logger.info("%s: the search ends on %d steps", self._budget.label, len(self.paths) - 1)
        return self.paths is not first

    def stuck(self) -> tuple[list[str], str]:
        """The robots that were not through when the fleet came nearest, and where they were."""
        agents, vertices = self.agents, self._nearest[1]
        left = agents.distances[agents.tables[:, -1], vertices]
        is_cut_off = agents.least_steps >= UNREACHABLE
        is_stuck = is_cut_off if is_cut_off.any() else left > 0
        is_stuck = is_stuck if is_stuck.any() else agents.last >= min(agents.last.max(), 1)
        places = self.graph.vertices[vertices]
        if is_stuck.sum() == 1 and len(places) > 1 and not is_cut_off.any():
            away = np.linalg.norm(places - places[is_stuck], axis=1)
            is_stuck[np.argsort(away)[1]] = True
        spots = places[is_stuck]
        place = spots[np.linalg.norm(spots - np.median(spots, axis=0), axis=1).argmin()]
        names = [self._leg.names[robot] for robot in agents.robots[is_stuck]]
        return names, point_text(np.round(place, 3) + 0.0)

    def _guidance(self, contraflow: float) -> Guidance:
        if contraflow not in self._guidances:
            guidance = Guidance.of(self.graph, self.agents, contraflow, self._budget)
            self._guidances[contraflow] = guidance
        return self._guidances[contraflow]

    def _pibt(self, contraflow: float) -> Pibt:
        guidance = self._guidance(contraflow)
        return Pibt.of(self.graph, guidance, len(self.agents.starts), next(self._seeds))

    def _explored(
        self, agents: Agents, nodes: int, contraflow: float, interrupt: Interrupt
    ) -> lacam.Tree:
        """A tree that has a solution, is full, or is exhausted."""
        tree = lacam.Tree.of(agents, nodes)
        if contraflow:
            guided = int(GUIDED * self._longest)
            lacam.explore(self.graph, agents, self._pibt(contraflow), tree, guided, interrupt)
        if tree.solution() is None:
            lacam.explore(self.graph, agents, self._pibt(0.0), tree, 2**62, interrupt)
        self.work += tree.counters[lacam.ARCS] * len(agents.starts)
        return tree

    def _restart(self, interrupt: Interrupt) -> None:
        """Without rings if possible: their stops make a schedule far longer than its steps tell."""
        assert self.paths is not None
        nodes, ringless = 2 * len(self.paths), self.agents._replace(may_rotate=False)
        for paths in self._solutions(ringless, nodes, interrupt):
            if self.agents.may_rotate:
                self.agents, self.paths = ringless, paths
            self._offer(paths)
        if self.agents.may_rotate:
            for paths in self._solutions(self.agents, nodes, interrupt):
                self._offer(paths)

    def _solutions(self, agents: Agents, nodes: int, interrupt: Interrupt) -> Iterator[Indices]:
        """In a tight building most starts jam, and the best of too few is a matter of luck."""
        found = dict.fromkeys(CONTRAFLOWS, 0)
        for contraflow in CONTRAFLOWS * MOST_RESTARTS:
            if found[contraflow] < SOLUTIONS and not self._budget.spent():
                paths = self._explored(agents, nodes, contraflow, interrupt).solution()
                if paths is not None:
                    found[contraflow] += 1
                    yield paths

    def _refine(self, interrupt: Interrupt) -> None:
        effort = REFINEMENT // len(self.agents.starts)
        tree, pibt = lacam.Tree.of(self.agents, effort), self._pibt(0.0)
        for _ in range(2):
            lacam.explore(self.graph, self.agents, pibt, tree, effort, interrupt)
            if (paths := tree.solution()) is not None and len(paths) - 1 <= self._longest:
                break
        self._offer(paths)

    def _search_neighbourhoods(self, interrupt: Interrupt) -> bool:
        """Returns whether that was worth it."""
        assert self.paths is not None
        if len(self.paths) * len(self.graph.vertices) > MOST_ENTRIES:
            return False
        before = self._cost(self.paths)
        state = lns.Lns.of(self.graph, self.agents, self.paths, self._power, next(self._seeds))
        lns.improve(self.graph, self.agents, state, LNS_ROUND * len(self.agents.starts), interrupt)
        self._offer(state.paths[: state.arrivals.max() + 1])
        return self._cost(self.paths) < (1 - LEAST_GAIN) * before

    def _cost(self, paths: Indices) -> float:
        """A mean of the arrivals, which the late ones dominate for a high power."""
        arrivals = lns.arrivals_of(self.agents, paths).astype(float)
        return float(np.mean(self.agents.priority * arrivals**self._power) ** (1 / self._power))

    def _offer(self, paths: Indices | None) -> None:
        if paths is not None and (self.paths is None or self._cost(paths) < self._cost(self.paths)):
            self.paths = paths


def first_solution(
    leg: Leg, routes: Routes | None, is_optional: bool, budget: Budget, retry: int = 0
) -> Search:
    """The layouts take turns, each with a fraction of the work of the one before it.

    Raises NoPlanError once each is exhausted or fills the memory, or the time is up. Where there is
    a plan already, and so the search `is_optional`, it gives up much sooner.
    """
    if (movers := np.count_nonzero(~leg.robots.pinned)) > MOST_SEARCHED:
        cause = f"the search takes {MOST_SEARCHED:,} robots at most, and there are {movers:,}"
        raise leg.refusal(cause, [])
    strict = replace(budget, grace=0.0)  # what is laid out after the deadline is never searched
    most = OPTIONAL_LAYOUTS if is_optional else None
    wanted = islice(_layouts(leg, routes and routes.roadmap, strict), most)
    unopened = (Search(leg, layout, strict, retry) for layout in wanted)
    searches: list[Search] = []
    with budget.watched() as interrupt, suppress(NoPlanError):
        for search in _in_turn(unopened, searches):
            budget.report("searching")
            search.try_once(interrupt)
            if search.paths is not None:
                steps, vertices = len(search.paths) - 1, len(search.graph.vertices)
                logger.info("%s: found %d steps on %d vertices", budget.label, steps, vertices)
                return search
            if budget.spent() or (is_optional and search.work > OPTIONAL_WORK):
                break
    if not searches:
        raise leg.refusal("the search had no time to begin", [], True)
    raise _refusal(leg, searches, budget)


def _layouts(leg: Leg, roadmap: Roadmap | None, budget: Budget) -> Iterator[Layout]:
    """On lanes, the second lets robots shuffle by less than their size."""
    if leg.site.lanes:
        size = float(leg.size[~leg.robots.pinned].max())
        return (lane_layout(leg.site, share * size, leg.waypoints) for share in (1.0, 1 / 3))
    if leg.has_rules:  # a way round a zone may lead anywhere
        roadmap = Roadmap.of(leg, budget, interest=np.array(leg.region))
    return layouts(leg, roadmap or Roadmap.of(leg, budget), budget)


def _in_turn(unopened: Iterator[Search], searches: list[Search]) -> Iterator[Search]:
    """The search that is furthest behind its share. Those that are opened join the list."""
    while True:
        running = [search for search in searches if not search.is_over]
        shares = [search.work * 4**rank for rank, search in enumerate(running)]
        if min(shares, default=np.inf) > TURN * 4 ** len(running) and (new := next(unopened, None)):
            searches.append(new)
        elif running:
            yield running[int(np.argmin(shares))]
        else:
            return


def _refusal(leg: Leg, searches: list[Search], budget: Budget) -> NoPlanError:
    exhausted = [search for search in searches if search.is_exhausted]
    names, place = (exhausted or searches)[0].stuck()
    cause = f"{listing(names)} found no room to pass near {place}"
    if exhausted:
        which = "the roadmap" if searches[-1].is_exhausted else "the coarse roadmap"
        which = "the graph of the lanes" if leg.site.lanes else which
        cause = f"{which} is exhausted, and {cause}"
    return leg.refusal(cause, names, budget.spent())
