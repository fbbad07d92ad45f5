"""Prioritized planning with rip-up and reroute: a first solution where looking ahead matters.

PIBT sees one step. On one-way lanes that leads into deadlocks, and a robot that it pushes off its
goal must go all the way round, and pushes others off theirs. Here each agent in turn gets a whole
path that avoids those before it. One that finds none is let through the later parts of theirs, and
those that it then meets are planned again.
"""

from collections import deque

import numpy as np

from ..._util.kernels import kernel
from ..._util.kernels.interrupts import Interrupt
from ...graph import Graph
from .agents import Agents, Indices
from .lns import Lns, plan_path, step_of
from .steps import NOBODY, STAY, is_free

MOST_STATES = 2_000_000  # of one search
RIP_UPS, FEWEST_RIP_UPS = 5, 30  # for each agent, and in all, after which it gives up


def prioritized(
    graph: Graph, agents: Agents, steps: int, seed: int, interrupt: Interrupt
) -> tuple[Indices | None, int]:
    """Paths (steps + 1, agents) of at most so many steps, or None; and the states it visited."""
    table, random = _Table(graph, agents, steps), np.random.default_rng(seed)
    lengths = agents.least_steps * random.uniform(0.8, 1.0, len(agents.starts))
    queue = deque(np.lexsort((-lengths, -agents.priority)).tolist())
    left = max(RIP_UPS * len(queue), FEWEST_RIP_UPS)
    while queue and left and not interrupt[0]:
        if table.route(agent := queue.popleft()):
            table.enter(agent)
        elif (ripped := table.force(agent, random)) is not None:
            queue.extendleft(ripped)
            left -= 1
        else:
            left = 0
    lns = table.lns
    is_whole = len(table.entered) == len(agents.starts)
    return lns.paths[: lns.arrivals.max() + 1] if is_whole else None, int(lns.counters[1])


class _Table:
    """The paths that go together so far."""

    def __init__(self, graph: Graph, agents: Agents, steps: int) -> None:
        self._graph, self._agents, self.entered = graph, agents, list[int]()
        standing = np.tile(agents.starts.astype(np.int32), (steps + 1, 1))
        self.lns = Lns.of(graph, agents, standing, 1.0, 0, MOST_STATES)
        self.lns.occupants[:] = NOBODY

    def route(self, agent: int) -> bool:
        return plan_path(self._graph, self._agents, self.lns, agent, len(self.lns.paths) - 1)

    def enter(self, agent: int) -> None:
        self._mark(agent, 0, agent)
        self.entered.append(agent)

    def force(self, agent: int, random: np.random.Generator) -> list[int] | None:
        """Enter an agent that others block. Returns those that lose their paths to it.

        It first passes those that have arrived for good, and then ever more of the rest.
        """
        cuts = self.lns.arrivals + 1
        while True:
            for other in self.entered:
                self._mark(other, cuts[other], NOBODY)
            if is_routed := self.route(agent):
                break
            if not cuts[self.entered].any():
                break
            cuts = (cuts * random.uniform(0.2, 1.0, len(cuts))).astype(np.int64)
        others, self.entered, ripped = self.entered, [], []
        for other in others:
            self._mark(other, 0, NOBODY)
        if not is_routed:
            return None
        self.enter(agent)
        for other in others:
            if is_valid(self._graph, self._agents, self.lns, other):
                self.enter(other)
            else:
                ripped.append(other)
        return ripped

    def _mark(self, agent: int, since: int, occupant: int) -> None:
        times = np.arange(since, len(self.lns.paths))
        self.lns.occupants[times, self.lns.paths[since:, agent]] = occupant


@kernel
def is_valid(graph: Graph, agents: Agents, lns: Lns, agent: int) -> bool:
    """Whether the path that an agent has avoids those in the table."""
    for time in range(len(lns.paths) - 1):
        start, taken = lns.paths[time, agent], STAY
        for edge in range(graph.first[start], graph.first[start + 1]):
            taken = edge if graph.targets[edge] == lns.paths[time + 1, agent] else taken
        if not is_free(graph, agents, step_of(lns, time), agent, start, taken):
            return False
    return True
