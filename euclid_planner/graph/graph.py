"""A directed graph of straight moves. By its edges' clearances, it serves robots of any size."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import by_reference, inlined, kernel
from ..geometry.segments import distance


@by_reference
class Graph(NamedTuple):
    """Edges are sorted by their source. Costs and closures may be changed in place."""

    vertices: Floats  # (vertices, d)
    is_terminal: Flags  # (vertices,) a way may begin or end there, but not lead through
    first: Ints  # (vertices + 1,) the range of the edges that leave each
    first_entering: Ints  # (vertices + 1,) and the range of `entering` that leads to it
    entering: Ints  # (edges,) the edges, sorted by their target
    sources: Ints  # (edges,)
    targets: Ints  # (edges,)
    clearances: Floats  # (edges,) from obstacles, in m
    costs: Floats  # (edges,) at first their lengths
    is_closed: Flags  # (edges,)

    @classmethod
    def of(
        cls,
        vertices: Floats,
        arcs: Ints,
        clearances: Floats | float = np.inf,
        is_terminal: Flags | bool = False,
    ) -> "Graph":
        """With an edge from the first vertex of each arc (arcs, 2) to its second."""
        vertices, count = np.array(vertices, float, order="C"), len(arcs)
        first, order = _grouped(arcs[:, 0], len(vertices))
        sources, targets = (arcs[:, end].astype(np.int64)[order] for end in (0, 1))
        graph = cls(
            vertices,
            np.full(len(vertices), is_terminal),
            first,
            *_grouped(targets, len(vertices)),
            sources,
            targets,
            np.broadcast_to(clearances, count).astype(float)[order],
            np.empty(count),
            np.zeros(count, bool),
        )
        _measure(graph)
        return graph

    @classmethod
    def two_way(
        cls,
        vertices: Floats,
        pairs: Ints,
        clearances: Floats | float = np.inf,
        is_terminal: Flags | bool = False,
    ) -> "Graph":
        """With an edge each way between the vertices of each pair (pairs, 2)."""
        both = np.tile(np.broadcast_to(clearances, len(pairs)), 2)
        return cls.of(vertices, np.r_[pairs, pairs[:, ::-1]], both, is_terminal)

    @property
    def arcs(self) -> Ints:
        """(edges, 2) the vertices that each leaves and reaches."""
        return np.c_[self.sources, self.targets]

    @property
    def segments(self) -> Floats:
        """(edges, 2, d)"""
        return self.vertices.take(self.arcs, axis=0)

    def edges_between(self, sources: Ints, targets: Ints) -> Ints:
        """The edge from each source to its target, or -1 where there is none."""
        edges = np.full(len(sources), -1)
        _find_edges(self, np.array(sources, np.int64), np.array(targets, np.int64), edges)
        return edges

    def opposites(self) -> Ints:
        """(edges,) the edge the other way, or -1."""
        return self.edges_between(self.targets, self.sources)


@inlined
def is_open(graph: Graph, edge: int, clearance: float) -> bool:
    """Whether a robot that needs this clearance may take an edge."""
    return graph.clearances[edge] >= clearance and not graph.is_closed[edge]


def distinct_pairs(pairs: Ints, count: int) -> Ints:
    """Each pair (pairs, 2) of different numbers below `count` once, whichever way round it was."""
    low, high = np.minimum(*pairs.T).astype(np.int64), np.maximum(*pairs.T)
    keys = np.sort((low * count + high)[low != high])
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count))


def _grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each key below `count` begins (count + 1,) in the order that sorts them; that order."""
    keys = np.array(keys, np.int64)
    first, order = np.r_[0, np.bincount(keys, minlength=count).cumsum()], np.empty_like(keys)
    _sort_by_counting(keys, first.copy(), order)
    return first, order


@kernel
def _sort_by_counting(keys: Ints, free: Ints, order: Ints) -> None:
    for index, key in enumerate(keys):
        order[free[key]] = index
        free[key] += 1


@kernel
def _find_edges(graph: Graph, sources: Ints, targets: Ints, edges: Ints) -> None:
    for index, source in enumerate(sources):
        for edge in range(graph.first[source], graph.first[source + 1] if source >= 0 else 0):
            if graph.targets[edge] == targets[index] and edges[index] < 0:
                edges[index] = edge


@kernel
def _measure(graph: Graph) -> None:
    for edge in range(len(graph.targets)):
        start, end = graph.vertices[graph.sources[edge]], graph.vertices[graph.targets[edge]]
        graph.costs[edge] = distance(start, end)
