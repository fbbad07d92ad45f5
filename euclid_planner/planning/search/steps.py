"""The rules of one step, as `graph` states them, for PIBT and for the single-robot search."""

from typing import NamedTuple

from ..._util.kernels import inlined
from .agents import Agents, Indices
from .graph import Graph

NOBODY = STAY = -1  # an agent, and an edge


class Step(NamedTuple):
    """A step that is being decided."""

    before: Indices  # (vertices,) who stands there at its start
    after: Indices  # (vertices,) and at its end, so far
    ends: Indices  # (agents,) where each goes, or -1


@inlined
def may_take(graph: Graph, agents: Agents, agent: int, edge: int, target: int) -> bool:
    """Whether an edge is open to an agent that is bound for the target, if nobody is about."""
    end = graph.targets[edge]
    is_wide = graph.clearances[edge] >= agents.clearance[agent]
    return is_wide and (end == target or not graph.is_private[end])


@inlined
def is_free(graph: Graph, agents: Agents, step: Step, agent: int, start: int, edge: int) -> bool:
    """Whether it can take an edge or stay, given those that are decided. Others may be pushed."""
    end = start if edge == STAY else graph.targets[edge]
    if step.after[end] != NOBODY:
        return False
    for vertex in (start, end):
        for slot in range(graph.passing.first[vertex], graph.passing.first[vertex + 1]):
            near = graph.passing.items[slot]
            other = step.before[graph.sources[near]]
            is_taken = other != NOBODY and step.ends[other] == graph.targets[near]
            if is_taken and _too_close(agents, agent, other, graph.passing.distances[slot]):
                return False
    if edge == STAY:
        return True
    for occupants in (step.before, step.after):
        if beside(graph, agents, occupants, agent, edge) != NOBODY:
            return False
    leader = step.before[end]
    while leader != NOBODY and step.ends[leader] >= 0 and step.ends[leader] != end:
        end = step.ends[leader]
        if end == start:  # a ring, which for two is a swap
            return False
        leader = step.before[end]
    return True


@inlined
def beside(graph: Graph, agents: Agents, occupants: Indices, agent: int, edge: int) -> int:
    """Somebody who stands too close to an edge for the agent to take it."""
    for slot in range(graph.beside.first[edge], graph.beside.first[edge + 1]):
        other = occupants[graph.beside.items[slot]]
        if other != NOBODY and _too_close(agents, agent, other, graph.beside.distances[slot]):
            return other
    return NOBODY


@inlined
def _too_close(agents: Agents, one: int, other: int, distance: float) -> bool:
    needed = max(agents.radius[one] + agents.radius[other], agents.least_gap)
    return one != other and distance < needed
