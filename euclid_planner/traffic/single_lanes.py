"""The stretches of a network on which robots go both ways, and cannot pass each other."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import by_reference
from ..graph import NONE, Graph


@by_reference
class SingleLanes(NamedTuple):
    """Each is a row of vertices between two junctions, or between one and a dead end."""

    numbers: Ints  # (vertices,) the one that each is in, or NONE
    ranks: Ints  # (vertices,) its place in that row
    beside: Ints  # (vertices, 2) the vertices before and after it; NONE at a dead end
    lengths: Floats  # (lanes,) from junction to junction, in m
    is_dead_end: Flags  # (lanes,)

    @classmethod
    def of(cls, graph: Graph, opposites: Ints) -> "SingleLanes":
        count, degrees = len(graph.vertices), np.diff(graph.first)
        is_single = np.r_[(degrees > 0) & (degrees <= 2), False]  # the last is for NONE
        is_single[graph.arcs[opposites < 0]] = False
        pairs, targets = np.full((count, 2), NONE), np.r_[graph.targets, NONE, NONE]
        for slot in range(2):
            pairs[:, slot] = np.where(degrees > slot, targets[graph.first[:-1] + slot], NONE)
        numbers, ranks, beside = np.full(count, NONE), np.zeros(count, np.int64), pairs.copy()
        dead_ends: list[bool] = []
        for vertex in np.flatnonzero(is_single[:-1] & ~is_single[pairs].all(axis=1)).tolist():
            if numbers[vertex] != NONE:
                continue
            before = outside = int(pairs[vertex, int(is_single[pairs[vertex, 0]])])
            rank = 0
            while is_single[vertex]:
                after = int(pairs[vertex, int(pairs[vertex, 0] == before)])
                numbers[vertex], ranks[vertex] = len(dead_ends), rank
                beside[vertex] = before, after
                before, vertex, rank = vertex, after, rank + 1
            dead_ends.append(NONE in (outside, vertex))
        lanes = numbers[graph.arcs].max(axis=1)  # that each edge is in or leads into
        lengths = np.bincount(lanes - NONE, graph.costs, len(dead_ends) + 1)[1:] / 2
        return cls(numbers, ranks, beside, lengths.astype(float), np.array(dead_ends, bool))
