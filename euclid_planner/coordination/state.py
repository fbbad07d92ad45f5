"""All that the coordinator's kernels work on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels.references import by_reference
from .heap import Heap
from .network import MOST_LINKS, Network
from .paths import CAPACITY, MOST_CELLS, Paths
from .robots import Robots, Scales

NOBODY = -1
IDLE, UNDER_WAY, CLAIMED = range(3)  # a robot has no goal, has one, or its path ends there
MOST_STEPS = 40  # of a route
MOST_TICKS = 400  # of a command
MOST_FORESEEN = 4  # updates
REMEMBERED = 8  # commands
MOST_STATES, BUCKETS = 16_000, 96  # of a search for a route, and of its times
DEEPEST, MOST_OPTIONS = 12, 32  # robots that push one another, and ways that each may take


@by_reference
class Goals(NamedTuple):
    """Each robot's next waypoint."""

    status: Ints  # (k,)
    points: Floats  # (k, d)
    yaws: Floats  # (k,) or NaN
    anchors: Ints  # (k, MOST_LINKS) the vertices from which it is reached, and then -1
    to_go: NDArray[np.float32]  # (k, vertices) in s
    charted: Floats  # (k,) when those were found, in s
    stay: Floats  # (k,) for how long it is expected to stand there, in s
    rounding: Floats  # (k,) how far before the path's end an arc may begin, in m
    waiting: Floats  # (k,) since when it has been denied a claim, in s, or infinity
    blockers: Ints  # (k,) by whom

    @classmethod
    def of(cls, count: int, network: Network) -> "Goals":
        return cls(
            status=np.full(count, IDLE),
            points=np.zeros((count, network.vertices.shape[1])),
            yaws=np.full(count, np.nan),
            anchors=np.full((count, MOST_LINKS), -1),
            to_go=np.zeros((count, len(network.vertices)), np.float32),
            charted=np.zeros(count),
            stay=np.zeros(count),
            rounding=np.full(count, np.inf),
            waiting=np.full(count, np.inf),
            blockers=np.full(count, NOBODY),
        )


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
class Motions(NamedTuple):
    """Each robot's last commands, as places along its path on the fleet's ticks.

    They are numbered without end, and stored modulo `REMEMBERED`.
    """

    issued: Ints  # (k,) the last one's number
    believed: Ints  # (k,) the one that the robot is taken to drive
    jitter: Floats  # (k,) how far it has lately been seen from that, in m
    is_due: Flags  # (k,) it needs a command, even without more space
    is_braking: Flags  # (k,) it is to stop as soon as it can,
    limit: Floats  # (k,) and hard if it would else get further along its path than this, in m
    is_unseen: Flags  # (k,) it gets no command, but to brake
    parents: Ints  # (k, REMEMBERED) the one that each continues, or -1
    starts: Ints  # (k, REMEMBERED) the tick of its first place; it starts one later
    counts: Ints  # (k, REMEMBERED)
    places: Floats  # (k, REMEMBERED, MOST_TICKS) in m
    speeds: Floats  # (k, REMEMBERED, MOST_TICKS)
    yaws: Floats  # (k, REMEMBERED, MOST_TICKS) in rad

    @classmethod
    def of(cls, count: int) -> "Motions":
        shape = count, REMEMBERED
        return cls(
            issued=np.zeros(count, np.int64),
            believed=np.zeros(count, np.int64),
            jitter=np.zeros(count),
            is_due=np.zeros(count, bool),
            is_braking=np.zeros(count, bool),
            limit=np.full(count, np.inf),
            is_unseen=np.zeros(count, bool),
            parents=np.full(shape, -1),
            starts=np.full(shape, -2),
            counts=np.ones(shape, np.int64),
            places=np.zeros((*shape, MOST_TICKS)),
            speeds=np.zeros((*shape, MOST_TICKS)),
            yaws=np.zeros((*shape, MOST_TICKS)),
        )

    def final(self, samples: Floats) -> Floats:
        """(k,) of the `places` or the `yaws`, those with which the believed commands end."""
        robots, slots = np.arange(len(self.issued)), self.believed % REMEMBERED
        return samples[robots, slots, self.counts[robots, slots] - 1]


@by_reference
class Visits(NamedTuple):
    """Who is expected on each vertex, and when, as linked lists."""

    heads: Ints  # (vertices,) or -1
    links: Ints  # (visits, 4) the next visit, the robot, its next vertex, and its stamp or -1
    times: Floats  # (visits, 2) from when until when, in s
    ranges: Ints  # (k, 2) each robot's visits that are not claimed yet

    @classmethod
    def of(cls, count: int, network: Network) -> "Visits":
        most = count * (3 * MOST_STEPS + MOST_CELLS)
        links, ranges = np.zeros((most, 4), np.int64), np.zeros((count, 2), np.int64)
        return cls(np.full(len(network.vertices), -1), links, np.zeros((most, 2)), ranges)


@by_reference
class State(NamedTuple):
    scales: Scales
    network: Network
    robots: Robots
    paths: Paths
    goals: Goals
    routes: Routes
    motions: Motions
    visits: Visits
    counters: Ints  # (4,) claims, visits, searches, and a random number
    # The rest is scratch.
    heap: Heap
    closed: NDArray[np.int32]  # (vertices, BUCKETS) the last search that has been there
    trail: Ints  # (MOST_STATES, 2) a state's vertex and parent
    marks: Floats  # (MOST_STATES, 3) its time, its cost, and when it left its parent
    options: Ints  # (DEEPEST + 1, MOST_OPTIONS)
    costs: Floats  # (MOST_OPTIONS,)
    frames: Ints  # (DEEPEST, 3) a robot, the option that it tries, and how many it has
    pending: Ints  # (k + 1,)
    arc: Floats  # (MOST_CELLS + 1, 3, d) points, tangents and bends
    vectors: Floats  # (3, d)
    stations: Floats  # (2 CAPACITY + 1, 5) a place, two squared speeds, the curvature, a node
    frontiers: Ints  # (MOST_FORESEEN + 1,)
    boxes: Floats  # (k + 1, d, 2) around each path, and around a part of one

    @classmethod
    def of(
        cls,
        scales: Scales,
        network: Network,
        robots: Robots,
        paths: Paths,
        goals: Goals,
        routes: Routes,
        motions: Motions,
    ) -> "State":
        count, (vertices, dimension) = len(robots.radius), network.vertices.shape
        return cls(
            *(scales, network, robots, paths, goals, routes, motions),
            visits=Visits.of(count, network),
            counters=np.array([paths.stamps.max(initial=0), 0, 0, 0]),
            heap=Heap.of(max(MOST_STATES, len(network.targets) + MOST_LINKS)),
            closed=np.zeros((vertices, BUCKETS), np.int32),
            trail=np.zeros((MOST_STATES, 2), np.int64),
            marks=np.zeros((MOST_STATES, 3)),
            options=np.zeros((DEEPEST + 1, MOST_OPTIONS), np.int64),
            costs=np.zeros(MOST_OPTIONS),
            frames=np.zeros((DEEPEST, 3), np.int64),
            pending=np.zeros(count + 1, np.int64),
            arc=np.zeros((MOST_CELLS + 1, 3, dimension)),
            vectors=np.zeros((3, dimension)),
            stations=np.zeros((2 * CAPACITY + 1, 5)),
            frontiers=np.zeros(MOST_FORESEEN + 1, np.int64),
            boxes=np.zeros((count + 1, dimension, 2)),
        )
