"""The robots as the search sees them: a list of vertices to visit, and how far each is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ..._util.budget import Budget
from ..._util.kernels import inlined
from ..._util.random import GOLDEN
from ...graph import Query, count_steps, shortest_paths
from ...graph.graph import Graph
from ...model.tolerances import TOUCH
from ...roadmap.rulebook import Rulebook
from ..leg import Leg
from .capacities import Capacities
from .conflicts import Conflicts

Indices = NDArray[np.int32]
UNREACHABLE = 1_000_000  # steps
LONGEST_DELAY = 20  # steps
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
    conflicts: Conflicts
    capacities: Capacities
    delays: Ints  # (edges,) steps that an agent waits before each, which stand for its speed limit
    may_rotate: bool  # whether those who fill a ring may all move on at once

    @classmethod
    def of(cls, leg: Leg, graph: Graph, stops: Ints, budget: Budget) -> "Agents":
        """`stops` (n, k) are the vertices of the waypoints."""
        robots = np.flatnonzero(~leg.robots.pinned)
        step = np.median(graph.costs if len(graph.costs) else leg.size) / np.median(
            leg.robots.max_speed
        )
        # Stopping and starting again takes about a step more than driving on.
        holds = np.minimum(np.ceil(leg.rests / step), LONGEST_HOLD).astype(int) + (leg.rests > 0)
        visits = [np.repeat(range(leg.counts[r]), holds[: leg.counts[r], r] + 1) for r in robots]
        last = np.array([max(len(own) - 2, 0) for own in visits])
        visited = np.array([np.pad(own, (0, last.max() + 2 - len(own)), "edge") for own in visits])
        targets = stops[visited[:, 1:], robots[:, None]]
        is_rest = (np.diff(visited, axis=1) == 0) & (np.arange(last.max() + 1) < last[:, None])

        clearance = leg.least_clearance[robots]
        classes = np.searchsorted(np.unique(graph.clearances), clearance)  # that take equal edges
        keys = classes[:, None] * len(graph.vertices) + targets
        _, firsts, tables = np.unique(keys, return_index=True, return_inverse=True)
        distances = np.full((len(firsts), len(graph.vertices)), UNREACHABLE, np.int32)
        queue, delays = np.zeros(len(graph.vertices), np.int64), _delays(leg, graph)
        delayed = (delays + 1).astype(float) if delays.any() else None  # each edge, in steps
        for row, (agent, stage) in enumerate(zip(*np.divmod(firsts, keys.shape[1]), strict=True)):
            budget.enforce()
            if delayed is not None:
                query, roots = Query(clearance[agent], is_backward=True), [targets[agent, stage]]
                costs = shortest_paths(graph, roots, query, delayed).costs
                distances[row] = np.minimum(costs, UNREACHABLE)
            else:
                count_steps(graph, targets[agent, stage], clearance[agent], distances[row], queue)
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
            leg.robots.priority[robots] / leg.robots.priority[robots].mean(),
            leg.robots.metric,
            Conflicts.of(leg, graph, stops, budget),
            Capacities.of(leg, graph, stops),
            delays,
            False,
        )

    @property
    def least_steps(self) -> Ints:
        """(agents,) that each would take alone."""
        return self.distances[self.tables[:, 0], self.starts] + self.beyond[:, 0]


def _delays(leg: Leg, graph: Graph) -> Ints:
    """Rounded up and down in turns, so that they are right over a few edges."""
    speed = float(np.median(leg.robots.max_speed))
    if not leg.has_rules:
        return np.zeros(len(graph.targets), np.int64)
    slowness = speed / np.maximum(Rulebook.of(leg.site).speeds(graph.segments, speed, 0.0), 1e-9)
    dither = np.arange(len(slowness)) * GOLDEN % 1
    return np.minimum(slowness - 1 + dither, LONGEST_DELAY).astype(np.int64)


@inlined
def next_stage(agents: Agents, agent: int, stage: int, vertex: int) -> int:
    """Its stage after a step that ends on this vertex."""
    return stage + (stage < agents.last[agent] and vertex == agents.targets[agent, stage])


@inlined
def steps_left(agents: Agents, agent: int, stage: int, vertex: int) -> int:
    steps = agents.distances[agents.tables[agent, stage], vertex] + agents.beyond[agent, stage]
    return max(steps, 1 if stage < agents.last[agent] else 0)
