"""Large-neighbourhood search (Li et al., 2021), which improves a solution a few agents at a time.

It takes out an agent that is late and some that are in its way, and plans them again one by one,
by A* in space and time. The new paths stay unless they cost more: Σ priority · arrival ^ power.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Ints
from ..._util.kernels import inlined, kernel
from ..._util.kernels.interrupts import Interrupt, is_set
from ..._util.random import random_below
from ...graph.graph import Graph
from .agents import Agents, Indices, next_stage, steps_left
from .steps import NOBODY, STAY, Step, is_free, may_take

MOST_AGENTS = 12  # in a neighbourhood
WALKS = 6  # that look for agents in the way
MOST_STATES = 200_000  # of one search
VERTEX, TIME, PARENT, LINK = range(4)  # what `Lns.states` holds
AWAY, WAITING, CLOSER, ON_BEELINE = range(4)  # the ranks of moves, the best last


class Lns(NamedTuple):
    paths: Indices  # (steps + 1, agents) vertices
    occupants: Indices  # (steps + 1, vertices)
    arrivals: Ints  # (agents,) the step from which each stays on its goal
    least: Ints  # (agents,) the earliest that this could be
    power: float
    chosen: Ints  # (MOST_AGENTS,) the neighbourhood,
    kept: Indices  # (MOST_AGENTS, steps + 2) and its former paths and arrivals
    seen: Indices  # (steps + 1, vertices) the last search that got there
    states: Indices  # (MOST_STATES, 4)
    buckets: Indices  # (steps + 1,) the last state with each estimate, or -1
    counters: Ints  # (2,) searches, and states in all
    random: Ints  # (1,)

    @classmethod
    def of(
        cls,
        graph: Graph,
        agents: Agents,
        paths: Indices,
        power: float,
        seed: int,
        states: int = MOST_STATES,
    ) -> "Lns":
        shape = len(paths), len(graph.vertices)
        occupants = np.full(shape, NOBODY, np.int32)
        occupants[np.arange(len(paths))[:, None], paths] = np.arange(paths.shape[1])
        return cls(
            paths.copy(),
            occupants,
            arrivals_of(agents, paths),
            agents.least_steps,
            power,
            np.zeros(MOST_AGENTS, np.int64),
            np.zeros((MOST_AGENTS, len(paths) + 1), np.int32),
            np.zeros(shape, np.int32),
            np.empty((states, 4), np.int32),
            np.empty(len(paths), np.int32),
            np.zeros(2, np.int64),
            np.array([seed]),
        )


def arrivals_of(agents: Agents, paths: Indices) -> Ints:
    """(agents,) the step from which each is through its stages, and stays on its goal."""
    everyone = np.arange(paths.shape[1])
    stages, arrivals = np.zeros((2, len(everyone)), np.int64)
    for time in range(1, len(paths)):
        advances = (stages < agents.last) & (paths[time] == agents.targets[everyone, stages])
        stages += advances
        arrivals[advances | (paths[time] != paths[time - 1])] = time
    return arrivals


@kernel
def improve(graph: Graph, agents: Agents, lns: Lns, effort: int, interrupt: Interrupt) -> None:
    """Try neighbourhoods until the searches have visited `effort` more states."""
    paths, chosen, steps = lns.paths, lns.chosen, len(lns.paths)
    enough = lns.counters[1] + effort
    while lns.counters[1] < enough and not is_set(interrupt):
        count, slack, planned = _neighbourhood(graph, agents, lns), 1e-9, 0
        lns.counters[1] += count * steps // 16 + 8
        for slot in range(count):
            agent = chosen[slot]
            slack += _cost(agents, lns, agent, lns.arrivals[agent])
            slack -= _cost(agents, lns, agent, lns.least[agent])
            lns.kept[slot, steps] = lns.arrivals[agent]
            for time in range(steps):
                lns.kept[slot, time] = paths[time, agent]
            _mark(lns, agent, NOBODY)
        while planned < count:
            agent = chosen[planned]
            slack += _cost(agents, lns, agent, lns.least[agent])
            latest = (max(slack, 0.0) / agents.priority[agent]) ** (1 / lns.power) * steps
            if not plan_path(graph, agents, lns, agent, min(int(latest + 1e-6), steps - 1)):
                break
            slack -= _cost(agents, lns, agent, lns.arrivals[agent])
            _mark(lns, agent, agent)
            planned += 1
        if planned < count:
            for slot in range(planned):
                _mark(lns, chosen[slot], NOBODY)
            for slot in range(count):
                for time in range(steps):
                    paths[time, chosen[slot]] = lns.kept[slot, time]
                lns.arrivals[chosen[slot]] = lns.kept[slot, steps]
                _mark(lns, chosen[slot], chosen[slot])


@inlined
def _cost(agents: Agents, lns: Lns, agent: int, arrival: int) -> float:
    return agents.priority[agent] * (arrival / len(lns.paths)) ** lns.power


@inlined
def _mark(lns: Lns, agent: int, occupant: int) -> None:
    for time in range(len(lns.paths)):
        lns.occupants[time, lns.paths[time, agent]] = occupant


@inlined
def _neighbourhood(graph: Graph, agents: Agents, lns: Lns) -> int:
    """Fill `lns.chosen` with a late agent, and those that it meets on random shorter ways."""
    random, chosen, agent, most_loss = lns.random, lns.chosen, 0, -1.0
    for _ in range(1 << random_below(random, 7)):
        other = random_below(random, len(lns.arrivals))
        loss = _cost(agents, lns, other, lns.arrivals[other])
        loss -= _cost(agents, lns, other, lns.least[other])
        if loss > most_loss:
            agent, most_loss = other, loss
    chosen[0], count = agent, 1
    wanted = 1 + random_below(random, 1 + random_below(random, MOST_AGENTS))
    for _ in range(WALKS):
        start, stage = random_below(random, lns.arrivals[agent] + 1), 0
        for time in range(1, start + 1):
            stage = next_stage(agents, agent, stage, lns.paths[time, agent])
        vertex = lns.paths[start, agent]
        for time in range(start + 1, lns.arrivals[agent] + 1):
            if count == wanted:
                break
            degree, onward = graph.first[vertex + 1] - graph.first[vertex], vertex
            offset = random_below(random, max(degree, 1))
            for turn in range(degree):
                end = graph.targets[graph.first[vertex] + (offset + turn) % degree]
                if steps_left(agents, agent, stage, end) < steps_left(agents, agent, stage, vertex):
                    onward = end
            for other in (lns.occupants[time, onward], lns.occupants[time - 1, onward]):
                is_new = other != NOBODY and count < wanted
                for slot in range(count):
                    is_new &= chosen[slot] != other
                if is_new:
                    chosen[count], count = other, count + 1
            vertex, stage = onward, next_stage(agents, agent, stage, onward)
        agent = chosen[random_below(random, count) * random_below(random, 2)]
    for slot in range(random_below(random, 2), count):  # half of the time, the late one is first
        other = slot + random_below(random, count - slot)
        chosen[slot], chosen[other] = chosen[other], chosen[slot]
    return count


@kernel
def plan_path(graph: Graph, agents: Agents, lns: Lns, agent: int, latest: int) -> bool:
    """Give it the quickest path through each stage in turn, if that arrives by `latest`."""
    time, stage, last, steps = 0, 0, agents.last[agent], len(lns.paths)
    while True:
        holds = 0
        while agents.is_rest[agent, stage + holds]:
            holds += 1
        for _ in range(holds):
            vertex = lns.paths[time, agent]
            if time == latest or not _can_stay(graph, agents, lns, agent, vertex, time, time + 1):
                return False
            lns.paths[time + 1, agent] = vertex
            time, stage = time + 1, stage + 1
        time = _search(graph, agents, lns, agent, stage, time, latest - agents.beyond[agent, stage])
        if time < 0:
            return False
        if stage == last:
            break
        stage += 1
    lns.arrivals[agent] = time
    for later in range(time, steps):
        lns.paths[later, agent] = agents.targets[agent, last]
    return True


@kernel
def _can_stay(
    graph: Graph, agents: Agents, lns: Lns, agent: int, vertex: int, since: int, until: int
) -> bool:
    for time in range(since, until):
        if not is_free(graph, agents, step_of(lns, time), agent, vertex, STAY):
            return False
    return True


@inlined
def step_of(lns: Lns, time: int) -> Step:
    return Step(lns.occupants[time], lns.occupants[time + 1], lns.paths[time + 1])


@inlined
def _search(
    graph: Graph, agents: Agents, lns: Lns, agent: int, stage: int, start: int, latest: int
) -> int:
    """Extend its path from step `start` to where it can do its stage. Returns that step, or -1.

    Of equal states, the last one found comes first, so it gets closer before it waits.
    """
    states, buckets, target = lns.states, lns.buckets, agents.targets[agent, stage]
    to_go, holds, soonest = agents.distances[agents.tables[agent, stage]], 0, start + 1
    if stage == agents.last[agent]:
        soonest = len(lns.paths) - 1
        while soonest > start:
            if not _can_stay(graph, agents, lns, agent, target, soonest - 1, soonest):
                break
            soonest -= 1
    else:
        while agents.is_rest[agent, stage + 1 + holds]:
            holds += 1
    bucket = max(start + to_go[lns.paths[start, agent]], soonest)
    if bucket > latest:
        return -1
    for estimate in range(bucket, latest + 1):
        buckets[estimate] = -1
    lns.counters[0] += 1
    states[0, VERTEX], states[0, TIME], states[0, LINK] = lns.paths[start, agent], start, -1
    buckets[bucket], used = 0, 1
    while bucket <= latest:
        state = buckets[bucket]
        if state < 0:
            bucket += 1
            continue
        vertex, time = states[state, VERTEX], states[state, TIME]
        buckets[bucket] = states[state, LINK]
        lns.counters[1] += 1
        is_there = vertex == target and time >= soonest
        if is_there and _can_stay(graph, agents, lns, agent, vertex, time, time + holds):
            while state:
                until = states[state, TIME]
                lns.paths[until, agent], state = states[state, VERTEX], states[state, PARENT]
                for delayed in range(states[state, TIME] + 1, until):
                    lns.paths[delayed, agent] = states[state, VERTEX]
            return time
        first, degree = graph.first[vertex], graph.first[vertex + 1] - graph.first[vertex]
        if used + degree >= len(states):
            break
        for rank in range(4):
            for slot in range(first, first + (1 if rank == WAITING else degree)):
                edge, end = (STAY, vertex) if rank == WAITING else (slot, graph.targets[slot])
                leaving = time + (0 if edge == STAY else agents.delays[edge])
                estimate = max(leaving + 1 + to_go[end], soonest)
                if estimate > latest or lns.seen[leaving + 1, end] == lns.counters[0]:
                    continue
                if edge != STAY:
                    is_next = rank == _rank(graph, to_go, vertex, end, target)
                    if not (is_next and may_take(graph, agents, agent, edge, target)):
                        continue
                    if leaving > time and not _can_stay(
                        graph, agents, lns, agent, vertex, time, leaving
                    ):
                        continue
                if is_free(graph, agents, step_of(lns, leaving), agent, vertex, edge):
                    lns.seen[leaving + 1, end], row = lns.counters[0], states[used]
                    row[VERTEX], row[TIME], row[PARENT] = end, leaving + 1, state
                    row[LINK], buckets[estimate], used = buckets[estimate], used, used + 1
    return -1


@inlined
def _rank(graph: Graph, to_go: Indices, vertex: int, end: int, target: int) -> int:
    """Of a move. Those within 45° of the target make stairs, which smooth best."""
    if to_go[end] >= to_go[vertex]:
        return AWAY
    along = moved = away = 0.0
    for axis in range(graph.vertices.shape[1]):
        move = graph.vertices[end, axis] - graph.vertices[vertex, axis]
        offset = graph.vertices[target, axis] - graph.vertices[vertex, axis]
        along, moved, away = along + move * offset, moved + move**2, away + offset**2
    return ON_BEELINE if along > np.sqrt(moved * away / 2) else CLOSER
