"""One step for the whole fleet, by priority inheritance with backtracking (PIBT).

In order of priority, each agent takes its best free edge. Whoever stands at its end is pushed: it
chooses next, and if it has nowhere to go, the pusher chooses again. Where two must trade places in
a lane, one backs out to a junction and pulls the other along (Okumura, 2023).
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ..._util.random import random_below
from ...graph.graph import Graph, is_open
from .agents import Agents, Indices
from .guidance import UNIT, Guidance
from .steps import NOBODY, STAY, Step, beside, is_free, may_take

HINDRANCE = 0.3  # steps that a vertex counts more, for each neighbour whose way it is on
NOISE = 0.25  # steps by which ties are broken at random
EVICTION = 3.0  # steps that a vertex counts more, if from there an agent still blocks another


class Pibt(NamedTuple):
    guidance: Guidance
    step: Step
    vertices: Indices  # (agents,) where each stands
    stages: Indices  # (agents,)
    options: Ints  # (agents, edges + 1) each one's edges and STAY, the best first
    costs: Floats  # (edges + 1,) scratch
    counts: Ints  # (agents,) of its options
    tried: Ints  # (agents,)
    pulled: Ints  # (agents,) who is to follow it
    blocked: Ints  # (agents,) the edge that it is asked to get away from, or -1
    stack: Ints  # (agents,) who pushes whom
    queue: Ints  # (3 agents + 1,) who is still to choose, from the end
    random: Ints  # (1,)

    @classmethod
    def of(cls, graph: Graph, guidance: Guidance, count: int, seed: int) -> "Pibt":
        most = int(np.diff(graph.first).max()) + 1
        nobody = (np.full(size, NOBODY, np.int32) for size in (len(graph.vertices),) * 2 + (count,))
        return cls(
            guidance,
            Step(*nobody),
            vertices=np.zeros(count, np.int32),
            stages=np.zeros(count, np.int32),
            options=np.zeros((count, most), np.int64),
            costs=np.zeros(most),
            counts=np.zeros(count, np.int64),
            tried=np.zeros(count, np.int64),
            pulled=np.zeros(count, np.int64),
            blocked=np.zeros(count, np.int64),
            stack=np.zeros(count, np.int64),
            queue=np.zeros(3 * count + 1, np.int64),
            random=np.array([seed]),
        )


@kernel
def decide(
    graph: Graph, agents: Agents, pibt: Pibt, order: Indices, forced: int, alone: bool
) -> None:
    """Fill `pibt.step.ends`. If it can, the agent at the start of a `forced` edge takes it.

    With `alone`, all others stay. The occupants in `pibt.step` are left empty, as they were.
    """
    step, count = pibt.step, len(order)
    for agent in range(count):
        step.before[pibt.vertices[agent]], step.ends[agent], pibt.blocked[agent] = agent, -1, -1
        pibt.queue[count - 1 - agent] = order[agent]
    first = NOBODY if forced == STAY else step.before[graph.sources[forced]]
    for agent in range(count):
        if agents.is_rest[agent, pibt.stages[agent]] or (alone and agent != first):
            _commit(step, agent, pibt.vertices[agent])
    queued = count + (first != NOBODY)
    pibt.queue[count] = first
    while queued:
        queued -= 1
        if step.ends[pibt.queue[queued]] < 0:
            queued = _push(graph, agents, pibt, queued, forced)
        forced = STAY
    for agent in range(count):
        step.before[pibt.vertices[agent]] = step.after[step.ends[agent]] = NOBODY


@inlined
def _commit(step: Step, agent: int, vertex: int) -> None:
    step.ends[agent], step.after[vertex] = vertex, agent


@inlined
def _push(graph: Graph, agents: Agents, pibt: Pibt, queued: int, forced: int) -> int:
    """Let the agent at the end of the queue choose. Returns the queue's new length.

    Those who stand beside an edge that it wants join the queue, to be gone by the next step.
    """
    step, stack, depth, is_new = pibt.step, pibt.stack, 0, True
    stack[0] = pibt.queue[queued]
    while depth >= 0:
        agent = stack[depth]
        start = pibt.vertices[agent]
        if is_new:
            _rank_options(graph, agents, pibt, agent, forced if depth == 0 else STAY)
        is_new = False
        if pibt.tried[agent] == pibt.counts[agent]:
            _commit(step, agent, start)  # which takes the vertex back from its pusher
            depth -= 1
            if depth >= 0:
                step.ends[stack[depth]] = -1
            continue
        edge = pibt.options[agent, pibt.tried[agent]]
        pibt.tried[agent] += 1
        if not is_free(graph, agents, step, agent, start, edge):
            other = NOBODY if edge == STAY else beside(agents, step.before, agent, edge)
            if other != NOBODY and step.ends[other] < 0 and pibt.blocked[other] < 0:
                pibt.blocked[other], pibt.queue[queued] = edge, other
                queued += 1
            continue
        _commit(step, agent, start if edge == STAY else graph.targets[edge])
        other = step.before[step.ends[agent]]
        if other == NOBODY or step.ends[other] >= 0:
            _pull(graph, agents, pibt, stack[0])
            break
        stack[depth + 1], depth, is_new = other, depth + 1, True
    return queued


@kernel
def _rank_options(graph: Graph, agents: Agents, pibt: Pibt, agent: int, forced: int) -> None:
    start, stage, options = pibt.vertices[agent], pibt.stages[agent], pibt.options[agent]
    pibt.tried[agent], pibt.pulled[agent], count = 0, NOBODY, 0
    if forced != STAY:
        options[0], pibt.counts[agent] = forced, is_open(graph, forced, agents.clearance[agent])
        return
    for slot in range(graph.first[start], graph.first[start + 1] + 1):
        edge = STAY if slot == graph.first[start + 1] else slot
        if edge == STAY or may_take(graph, agents, agent, edge, agents.targets[agent, stage]):
            cost = _cost(graph, agents, pibt, agent, edge)
            place = count
            while place and pibt.costs[place - 1] > cost:
                pibt.costs[place], options[place] = pibt.costs[place - 1], options[place - 1]
                place -= 1
            pibt.costs[place], options[place], count = cost, edge, count + 1
    pibt.counts[agent] = count
    if options[0] != STAY:
        pibt.pulled[agent] = _swap_partner(graph, agents, pibt, agent, graph.targets[options[0]])
    if pibt.pulled[agent] != NOBODY:
        for place in range(count // 2):
            options[place], options[count - 1 - place] = options[count - 1 - place], options[place]


@inlined
def _cost(graph: Graph, agents: Agents, pibt: Pibt, agent: int, option: int) -> float:
    """Of an edge or of staying, in steps."""
    start, blocked = pibt.vertices[agent], pibt.blocked[agent]
    end, cost = start, float(UNIT)
    if option != STAY:
        end, cost = graph.targets[option], pibt.guidance.costs[option]
    cost = (cost + _to_go(agents, pibt, agent, end)) / UNIT
    cost += NOISE * random_below(pibt.random, 1024) / 1024
    for edge in range(graph.first[start], graph.first[start + 1]):
        other = pibt.step.before[graph.targets[edge]]
        if other != NOBODY and graph.targets[edge] != end:
            is_ahead = _to_go(agents, pibt, other, end) < _to_go(agents, pibt, other, start)
            cost += HINDRANCE * is_ahead
    if blocked >= 0:
        for slot in range(
            agents.conflicts.beside.first[blocked], agents.conflicts.beside.first[blocked + 1]
        ):
            cost += EVICTION * (agents.conflicts.beside.items[slot] == end) * (1 + (end == start))
        cost += EVICTION * (graph.targets[blocked] == end)
    return cost


@inlined
def _to_go(agents: Agents, pibt: Pibt, agent: int, vertex: int) -> int:
    return pibt.guidance.distances[agents.tables[agent, pibt.stages[agent]], vertex]


@inlined
def _swap_partner(graph: Graph, agents: Agents, pibt: Pibt, agent: int, wanted: int) -> int:
    """Whom it must trade places with: the one ahead, or one that would follow it into a lane."""
    start, step, partner = pibt.vertices[agent], pibt.step, NOBODY
    for edge in range(graph.first[start], graph.first[start + 1]):
        other, is_ahead = step.before[graph.targets[edge]], graph.targets[edge] == wanted
        if other != NOBODY and (step.ends[other] < 0 if is_ahead else partner == NOBODY):
            pusher, pushed = (agent, other) if is_ahead else (other, agent)
            if _must_swap(graph, agents, pibt, pusher, pushed, start, wanted):
                partner = other
    behind, here = wanted, start
    while partner != NOBODY:  # back along the lane, which must end in a junction
        ways, onward = _ways_on(graph, agents, pibt, behind, here)
        if ways > 1:
            return partner
        behind, here = here, onward
        if ways == 0 or here == wanted:
            break
    return NOBODY


@kernel
def _must_swap(
    graph: Graph, agents: Agents, pibt: Pibt, pusher: int, pushed: int, behind: int, here: int
) -> bool:
    """Whether pushing on along the lane would end with the two still in each other's way."""
    while _to_go(agents, pibt, pusher, here) < _to_go(agents, pibt, pusher, behind):
        ways, onward = _ways_on(graph, agents, pibt, behind, here)
        if ways > 1:
            return False
        if ways == 0:
            break
        behind, here = here, onward
    left = _to_go(agents, pibt, pusher, behind)
    wants_on = left == 0 or _to_go(agents, pibt, pusher, here) < left
    return wants_on and _to_go(agents, pibt, pushed, behind) < _to_go(agents, pibt, pushed, here)


@kernel
def _ways_on(graph: Graph, agents: Agents, pibt: Pibt, behind: int, here: int) -> tuple[int, int]:
    """How many ways lead on from a vertex, and one of them. A bay that is somebody's does not."""
    ways, onward = 0, here
    for edge in range(graph.first[here], graph.first[here + 1]):
        end = graph.targets[edge]
        other, is_bay = pibt.step.before[end], graph.first[end + 1] - graph.first[end] == 1
        is_parked = is_bay and other != NOBODY and _to_go(agents, pibt, other, end) == 0
        if end != behind and not is_parked and not graph.is_terminal[end]:
            ways, onward = ways + 1, end
    return ways, onward


@inlined
def _pull(graph: Graph, agents: Agents, pibt: Pibt, agent: int) -> None:
    """If it has backed off as it meant to, its partner follows."""
    other, step = pibt.pulled[agent], pibt.step
    if other == NOBODY or pibt.tried[agent] > 1 or step.ends[other] >= 0:
        return
    start = pibt.vertices[other]
    for edge in range(graph.first[start], graph.first[start + 1]):
        follows = graph.targets[edge] == pibt.vertices[agent]
        follows &= is_open(graph, edge, agents.clearance[other])
        if follows and is_free(graph, agents, step, other, start, edge):
            _commit(step, other, graph.targets[edge])
