"""Each robot's goal and route, and the rest of what routing owns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ..._util.kernels import by_reference, inlined
from ...graph import Graph, SearchTree
from ...graph.heap import Heap
from ..network import MOST_LINKS, Network
from ..reservation.reservations import NOBODY
from .occupancy import Occupancy
from .tolls import Tolls
from .weights import Weights

IDLE, UNDER_WAY, CLAIMED = range(3)  # a robot has no goal, has one, or its path ends there
# In place of a vertex, for a robot's next step: none yet, to its goal, or along its beeline.
WAITS, GOAL, BEELINE = -1, -2, -3
NO_AIM = WAITS
MOST_STEPS = 40  # of a route
MOST_STATES, BUCKETS = 16_000, 96  # of a search for a route, and of its times
DEEPEST, MOST_OPTIONS = 12, 32  # robots that push one another, and ways that each may take
LONGEST_ROW = 100  # robots that push one another on lanes, where none can step aside


@by_reference
class Goals(NamedTuple):
    """Each robot's next waypoint."""

    status: Ints  # (k,)
    points: Floats  # (k, d)
    yaws: Floats  # (k,) or NaN
    anchors: Ints  # (k, MOST_LINKS) the vertices from which it is reached, and then -1
    to_go: NDArray[np.float32]  # (k, vertices) in s
    charted: Floats  # (k,) when those were found, in s
    origins: Floats  # (k, d) where its path then ended
    is_stale: Flags  # (k,) as somebody has since come to stand in its way
    standing: Floats  # (k,) since when its path has ended where it stays, in s, or infinity
    served: Ints  # (k,) who stands on its goal, so that no route avoids that one
    relieved_by: Ints  # (k,) who is nearest of those that want the place where its path ends
    whereabouts: Ints  # (k,) the vertex on which or near which its path ends, if that is known
    aims: Ints  # (k,) the vertex or GOAL for which it drives straight, or NO_AIM
    steps: Floats  # (k, d) the next point on that line
    barred_by: Ints  # (k,) for whom it waits outside a single lane,
    entries: Ints  # (k,) by which vertex it would enter that,
    barred: Floats  # (k,) and since when, in s
    stay: Floats  # (k,) for how long it is expected to stand there, in s
    rounding: Floats  # (k,) how far before the path's end an arc may begin, in m
    waiting: Floats  # (k,) since when it has been denied a claim, in s, or infinity
    blockers: Ints  # (k,) by whom
    yields_to: Ints  # (k,) for whom it has last been made to leave its route,
    yields_until: Floats  # (k,) and up to which place of its path
    urgency: Floats  # (k,) who is more urgent may push another out of the way; 0 if idle
    is_fixed: Flags  # (k,) it cannot be pushed at present

    @classmethod
    def of(cls, count: int, graph: Graph) -> "Goals":
        return cls(
            status=np.full(count, IDLE),
            points=np.zeros((count, graph.vertices.shape[1])),
            yaws=np.full(count, np.nan),
            anchors=np.full((count, MOST_LINKS), -1),
            to_go=np.zeros((count, len(graph.vertices)), np.float32),
            charted=np.zeros(count),
            origins=np.zeros((count, graph.vertices.shape[1])),
            is_stale=np.zeros(count, bool),
            standing=np.full(count, -np.inf),
            served=np.full(count, NOBODY),
            relieved_by=np.full(count, NOBODY),
            whereabouts=np.full(count, -1),
            aims=np.full(count, NO_AIM),
            steps=np.zeros((count, graph.vertices.shape[1])),
            barred_by=np.full(count, NOBODY),
            entries=np.full(count, -1),
            barred=np.zeros(count),
            stay=np.zeros(count),
            rounding=np.full(count, np.inf),
            waiting=np.full(count, np.inf),
            blockers=np.full(count, NOBODY),
            yields_to=np.full(count, NOBODY),
            yields_until=np.full(count, -np.inf),
            urgency=np.zeros(count),
            is_fixed=np.zeros(count, bool),
        )

    def take_over(self, old: "Goals", kept: Ints, shared: int) -> None:
        """These robots' goals and charts, from a network that has so many of the same vertices."""
        count = len(kept)
        for name in ("points", "yaws", "anchors", "charted", "origins", "stay", "rounding"):
            getattr(self, name)[:count] = getattr(old, name)[kept]
        self.status[:count] = np.where(
            old.anchors[kept].max(axis=1) < shared, old.status[kept], IDLE
        )
        self.to_go[:count, :shared], self.to_go[:count, shared:] = old.to_go[kept, :shared], np.inf


@by_reference
class Routes(NamedTuple):
    """Where each robot means to go from its path's end. Others avoid that, but need not."""

    counts: Ints  # (k,) of steps
    found: Floats  # (k,) when, in s
    vertices: Ints  # (k, MOST_STEPS)
    departures: Floats  # (k, MOST_STEPS) when it may set out for each, in s
    durations: Floats  # (k, MOST_STEPS)

    @classmethod
    def of(cls, count: int) -> "Routes":
        shape, never = (count, MOST_STEPS), np.full(count, -np.inf)
        steps = np.zeros(shape, np.int64)
        return cls(np.zeros(count, np.int64), never, steps, np.zeros(shape), np.zeros(shape))


@by_reference
class Router(NamedTuple):
    goals: Goals
    routes: Routes
    occupancy: Occupancy
    tolls: Tolls
    weights: Weights
    # Scratch, for `charts`,
    tree: SearchTree
    edge_costs: Floats  # (edges,)
    ways: Ints  # (MOST_OPTIONS,)
    point: Floats  # (d,)
    # for `space_time`,
    heap: Heap
    searches: Ints  # (1,) the number of the latest
    closed: NDArray[np.int32]  # (vertices, BUCKETS) the last search that has been there
    trail: Ints  # (MOST_STATES, 3) a state's vertex, parent and edge
    marks: Floats  # (MOST_STATES, 2) its time and its cost
    # and for `pibt`.
    frames: Ints  # (DEEPEST, 3) a robot, the option that it tries, and how many it has
    options: Ints  # (DEEPEST, MOST_OPTIONS)
    costs: Floats  # (MOST_OPTIONS,)
    random: Ints  # (1,)

    @classmethod
    def of(cls, count: int, network: Network, tolls: Tolls) -> "Router":
        graph, weights = network.graph, Weights.of(count, network)
        deepest = LONGEST_ROW if network.book.rules.lanes.are_binding else DEEPEST
        return cls(
            Goals.of(count, graph),
            Routes.of(count),
            Occupancy.of(count, graph, 3 * MOST_STEPS, weights.conflict),
            tolls,
            weights,
            tree=SearchTree.of(graph),
            edge_costs=np.zeros(len(graph.targets)),
            ways=np.zeros(MOST_OPTIONS, np.int64),
            point=np.zeros(graph.vertices.shape[1]),
            heap=Heap.of(MOST_STATES),
            searches=np.zeros(1, np.int64),
            closed=np.zeros((len(graph.vertices), BUCKETS), np.int32),
            trail=np.zeros((MOST_STATES, 3), np.int64),
            marks=np.zeros((MOST_STATES, 2)),
            frames=np.zeros((deepest, 3), np.int64),
            options=np.zeros((deepest, MOST_OPTIONS), np.int64),
            costs=np.zeros(MOST_OPTIONS),
            random=np.zeros(1, np.int64),
        )

    def clear_goal(self, robot: int) -> None:
        self.goals.status[robot], self.goals.waiting[robot] = IDLE, np.inf
        self.routes.counts[robot], self.goals.yaws[robot] = 0, np.nan
        self.goals.aims[robot], self.goals.barred_by[robot] = NO_AIM, NOBODY
        self.goals.entries[robot] = -1


@inlined
def is_anchor(goals: Goals, robot: int, vertex: int) -> bool:
    is_listed = False
    for anchor in goals.anchors[robot]:
        is_listed |= anchor == vertex
    return is_listed and vertex >= 0
