"""A guidance graph: the traffic of late adds to the cost of each edge, so that flows part.

Going against a queue costs far more than joining it. Otherwise robots would leave the queue at a
door for the door through which others come out, until crowds block both. And a queue
that lasts costs more than a passing one, as a toll that changes quickly sends crowds to and fro.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import by_reference, inlined
from ...graph import Graph
from ..network import Network
from .weights import Weights

QUEUE_MEMORY = 10.0  # s in which queues fade
SLOW = 0.75  # of its speed limit, below which a robot begins to count as queueing
DIAGONAL = 0.3  # share by which an edge costs more if it crosses another
QUEUE = 0.5  # time gaps that a vertex costs more for each robot that queues for it
MERGING = 0.5  # s times time gaps, for each robot a second that comes to it by another edge


@by_reference
class Tolls(NamedTuple):
    narrowness: Floats  # (edges,) from 1 in the open to 3 in a lane, where nobody can step aside
    flows: Floats  # (edges,) how many robots have taken each of late
    queues: Floats  # (vertices,) how many have lately been waiting for each, on average
    congestion: Floats  # (vertices,) the same over a longer time
    delays: Floats  # (edges,) what the traffic adds to the cost of each, in time gaps,
    surcharges: Floats  # (edges,) and as a share of its time

    @classmethod
    def of(cls, graph: Graph) -> "Tolls":
        edges, vertices = len(graph.targets), len(graph.vertices)
        narrowness = np.clip(5.0 - np.diff(graph.first)[graph.arcs].min(axis=1), 1, 3)
        return cls(narrowness, *map(np.zeros, (edges, vertices, vertices, edges, edges)))

    def moved(self, old: Network, new: Network) -> "Tolls":
        """Onto another network. The traffic of each vertex and edge goes to the nearest."""
        tolls, nearest = Tolls.of(new.graph), new.counterparts(old)[0]
        edges = new.graph.edges_between(nearest[old.graph.sources], nearest[old.graph.targets])
        tolls.flows[edges[edges >= 0]] = self.flows[edges >= 0]
        tolls.queues[nearest], tolls.congestion[nearest] = self.queues, self.congestion
        return tolls

    def note(
        self, network: Network, weights: Weights, vertices: Ints, paces: Floats, elapsed: float
    ) -> None:
        """Let time pass, in which robots were bound for vertices, at shares of full speed."""
        lasting, kept = np.exp(-elapsed / weights.memory), np.exp(-elapsed / QUEUE_MEMORY)
        self.flows[:] *= lasting
        self.queues[:] *= kept
        np.add.at(self.queues, vertices, (1 - kept) * np.maximum(1 - paces / SLOW, 0))
        self.congestion[:] += (self.queues - self.congestion) * (1 - lasting)
        targets, opposite = network.graph.targets, np.r_[self.flows, 0][network.opposites]
        against = opposite / (self.flows + opposite + weights.few)
        merging = (np.bincount(targets, self.flows)[targets] - self.flows) / weights.memory
        self.delays[:] = (QUEUE + weights.opposed * against) * self.queues[targets]
        self.delays[:] += weights.congestion * self.congestion[targets] + MERGING * merging
        self.surcharges[:] = weights.contraflow * against * self.narrowness
        self.surcharges[:] += DIAGONAL * (network.crossing >= 0)


@inlined
def count_step(tolls: Tolls, graph: Graph, source: int, target: int) -> None:
    """A robot has claimed the way from one vertex to another. Either may be off the network."""
    for edge in range(graph.first[source], graph.first[source + 1] if source >= 0 else 0):
        tolls.flows[edge] += graph.targets[edge] == target


@inlined
def toll(tolls: Tolls, edge: int, seconds: float, time_gap: float) -> float:
    """In s, for an edge that takes so many."""
    return tolls.delays[edge] * time_gap + tolls.surcharges[edge] * seconds
