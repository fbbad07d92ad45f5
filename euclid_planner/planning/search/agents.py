"""The robots as the search sees them: a list of vertices to visit, and how far each is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import inlined, kernel
from ...model.tolerances import TOUCH
from ..budget import Budget
from ..routing import Environment
from .graph import Graph

Indices = NDArray[np.int32]
UNREACHABLE = 1_000_000  # steps
LONGEST_HOLD = 12  # steps that stand for a rest; a longer one only delays those who come after


class Agents(NamedTuple):
    """The robots that are not pinned. Each goes through its stages, at most one in a step.

    A stage ends on its vertex, but the last never does. A rest is a few stages on one vertex.
    """

    robots: Ints  # (agents,) which of the mission's each is
    stops: Ints  # (n, agents) the vertex of each waypoint
    starts: Ints  # (agents,)
    last: Ints  # (agents,) the number of its last stage
    targets: Ints  # (agents, stages)
    is_rest: Flags  # (agents, stages) it must not move
    tables: Ints  # (agents, stages) the row of `distances` for each target
    beyond: Ints  # (agents, stages) the least steps that the later stages take
    distances: Indices  # (tables, vertices) in steps
    radius: Floats  # (agents,) two stay the sum of theirs apart,
    least_gap: float  # and at least this
    clearance: Floats  # (agents,) that an edge must have
    priority: Floats  # (agents,)
    metric: Floats  # (d,)
    may_rotate: bool  # whether those who fill a ring may all move on at once

    @classmethod
    def of(cls, environment: Environment, graph: Graph, stops: Ints, budget: Budget) -> "Agents":
        """`stops` (n, k) are the vertices of the waypoints."""
        leg, mission = environment.leg, environment.leg.mission
        robots = np.flatnonzero(~mission.pinned)
        lengths = np.linalg.norm(
            graph.vertices[graph.sources] - graph.vertices[graph.targets], axis=1
        )
        step = np.median(lengths if len(lengths) else leg.size) / np.median(mission.max_speed)
        # Stopping and starting again takes about a step more than driving on.
        holds = np.minimum(np.ceil(leg.rests / step), LONGEST_HOLD).astype(int) + (leg.rests > 0)
        visits = [np.repeat(range(leg.counts[r]), holds[: leg.counts[r], r] + 1) for r in robots]
        last = np.array([max(len(own) - 2, 0) for own in visits])
        visited = np.array([np.pad(own, (0, last.max() + 2 - len(own)), "edge") for own in visits])
        targets = stops[visited[:, 1:], robots[:, None]]
        is_rest = (np.diff(visited, axis=1) == 0) & (np.arange(last.max() + 1) < last[:, None])

        clearance = environment.least_clearance[robots]
        classes = np.searchsorted(np.unique(graph.clearances), clearance)  # that take equal edges
        keys = classes[:, None] * len(graph.vertices) + targets
        _, firsts, tables = np.unique(keys, return_index=True, return_inverse=True)
        distances = np.full((len(firsts), len(graph.vertices)), UNREACHABLE, np.int32)
        queue = np.zeros(len(graph.vertices), np.int64)
        for row, (agent, stage) in enumerate(zip(*np.divmod(firsts, keys.shape[1]), strict=True)):
            budget.enforce()
            _count_steps(graph, targets[agent, stage], clearance[agent], distances[row], queue)
        tables = tables.reshape(keys.shape)
        steps = np.maximum(distances[tables[:, 1:], targets[:, :-1]], is_rest[:, 1:])
        beyond = np.pad(steps[:, ::-1].cumsum(axis=1)[:, ::-1], [(0, 0), (0, 1)])
        return cls(
            robots,
            np.ascontiguousarray(stops[:, robots]),
            stops[0, robots],
            last,
            np.ascontiguousarray(targets),
            is_rest,
            tables,
            np.ascontiguousarray(beyond, np.int64),
            distances,
            leg.inflated_radius[robots] * (1 - TOUCH),
            leg.least_gap * (1 - TOUCH),
            clearance,
            mission.priority[robots] / mission.priority[robots].mean(),
            mission.metric,
            False,
        )

    @property
    def least_steps(self) -> Ints:
        """(agents,) that each would take alone."""
        return self.distances[self.tables[:, 0], self.starts] + self.beyond[:, 0]


@kernel
def _count_steps(graph: Graph, target: int, clearance: float, steps: Indices, queue: Ints) -> None:
    """Breadth first, and through no private vertex."""
    steps[target], queue[0], done, queued = 0, target, 0, 1
    while done < queued:
        vertex = queue[done]
        done += 1
        if graph.is_private[vertex] and vertex != target:
            continue
        for edge in range(graph.first[vertex], graph.first[vertex + 1]):
            other = graph.targets[edge]
            if steps[other] == UNREACHABLE and graph.clearances[edge] >= clearance:
                steps[other], queue[queued] = steps[vertex] + 1, other
                queued += 1


@inlined
def next_stage(agents: Agents, agent: int, stage: int, vertex: int) -> int:
    """Its stage after a step that ends on this vertex."""
    return stage + (stage < agents.last[agent] and vertex == agents.targets[agent, stage])


@inlined
def steps_left(agents: Agents, agent: int, stage: int, vertex: int) -> int:
    steps = agents.distances[agents.tables[agent, stage], vertex] + agents.beyond[agent, stage]
    return max(steps, 1 if stage < agents.last[agent] else 0)


@inlined
def random_below(state: Ints, bound: int) -> int:
    """The next number of a linear congruential generator, whose state (1,) is changed."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return ((state[0] >> 33) & 0x7FFFFFFF) % bound
