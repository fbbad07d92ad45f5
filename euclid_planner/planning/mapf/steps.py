"""The rules of one step, as `conflicts` states them, for PIBT and for the single-robot search."""

from typing import NamedTuple

from ..._util.kernels import inlined, kernel
from ...geometry.segments import least_square
from ...graph.graph import Graph, is_open
from .agents import Agents, Indices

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
    is_wide = is_open(graph, edge, agents.clearance[agent])
    return is_wide and (end == target or not graph.is_terminal[end])


@inlined
def is_free(graph: Graph, agents: Agents, step: Step, agent: int, start: int, edge: int) -> bool:
    """Whether it can take an edge or stay, given those that are decided. Others may be pushed."""
    end = start if edge == STAY else graph.targets[edge]
    if step.after[end] != NOBODY:
        return False
    for vertex in (start, end):
        for slot in range(
            agents.conflicts.passing.first[vertex], agents.conflicts.passing.first[vertex + 1]
        ):
            near = agents.conflicts.passing.items[slot]
            other = step.before[graph.sources[near]]
            is_taken = other != NOBODY and step.ends[other] == graph.targets[near]
            if is_taken and _too_close(
                agents, agent, other, agents.conflicts.passing.distances[slot]
            ):
                return False
    if len(agents.capacities.most) and not _has_room(graph, agents, step, agent, start, edge):
        return False
    if edge == STAY:
        return True
    for occupants in (step.before, step.after):
        if beside(agents, occupants, agent, edge) != NOBODY:
            return False
    leader, ahead = step.before[end], end
    while leader != NOBODY and step.ends[leader] >= 0 and step.ends[leader] != ahead:
        ahead = step.ends[leader]
        if ahead == start:  # a ring, which for two is a swap
            return agents.may_rotate and _can_rotate(graph, agents, step, agent, start, end)
        leader = step.before[ahead]
    return True


@kernel
def _has_room(graph: Graph, agents: Agents, step: Step, agent: int, start: int, edge: int) -> bool:
    """Whether the zones that it uses in this step can take one more."""
    zones = agents.capacities
    used, owner = (zones.of_vertex, start) if edge == STAY else (zones.of_edge, edge)
    for zone in used.items[used.first[owner] : used.first[owner + 1]]:
        room = zones.most[zone]
        for vertex in zones.vertices.items[
            zones.vertices.first[zone] : zones.vertices.first[zone + 1]
        ]:
            room -= step.before[vertex] not in (NOBODY, agent)
        for entry in zones.entries.items[zones.entries.first[zone] : zones.entries.first[zone + 1]]:
            other = step.before[graph.sources[entry]]
            room -= other not in (NOBODY, agent) and step.ends[other] == graph.targets[entry]
        if room < 1:
            return False
    return True


@kernel
def _can_rotate(graph: Graph, agents: Agents, step: Step, agent: int, start: int, end: int) -> bool:
    """Whether the ring that an agent closes can turn, with all in step, and no two too close."""
    one, here, there = agent, start, end
    while there != start:
        behind = there
        while behind != start:
            other = step.before[behind]
            distance = _in_step(graph, agents, here, there, behind, step.ends[other])
            if _too_close(agents, one, other, distance):
                return False
            behind = step.ends[other]
        one = step.before[there]
        here, there = there, step.ends[one]
    return True


@inlined
def _in_step(graph: Graph, agents: Agents, start: int, end: int, source: int, target: int) -> float:
    """The least distance of two that each go between two vertices, in step."""
    apart = closing = moved = 0.0
    for axis in range(len(agents.metric)):
        offset = (graph.vertices[start, axis] - graph.vertices[source, axis]) * agents.metric[axis]
        final = (graph.vertices[end, axis] - graph.vertices[target, axis]) * agents.metric[axis]
        apart += offset**2
        closing += offset * (offset - final)
        moved += (offset - final) ** 2
    return least_square(apart, closing, moved) ** 0.5


@inlined
def beside(agents: Agents, occupants: Indices, agent: int, edge: int) -> int:
    """Somebody who stands too close to an edge for the agent to take it."""
    for slot in range(agents.conflicts.beside.first[edge], agents.conflicts.beside.first[edge + 1]):
        other = occupants[agents.conflicts.beside.items[slot]]
        if other != NOBODY and _too_close(
            agents, agent, other, agents.conflicts.beside.distances[slot]
        ):
            return other
    return NOBODY


@inlined
def _too_close(agents: Agents, one: int, other: int, distance: float) -> bool:
    needed = max(agents.radius[one] + agents.radius[other], agents.least_gap)
    return one != other and distance < needed
