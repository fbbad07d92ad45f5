"""What the shape of a network says of each vertex, for the choices that keep traffic alive."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import by_reference
from ..geometry.segments import near_segments
from ..graph import Graph, Query, components, shortest_paths
from ..roadmap.rulebook import Rulebook
from .single_lanes import SingleLanes

NO_LOOP = -1


@by_reference
class Topology(NamedTuple):
    has_one_way: bool  # so that a robot may get where it cannot come back from
    # (vertices,) a holding point: a robot there is in the way of no edge but those to and from it,
    # and in no zone with a capacity
    is_holding: Flags
    loops: Ints  # (vertices,) those between which a robot can go to and fro share a number
    depths: Floats  # (vertices,) how far it is out of the zones with a capacity, in m
    single_lanes: SingleLanes

    @classmethod
    def of(
        cls, graph: Graph, opposites: Ints, book: Rulebook, size: float, pad: float
    ) -> "Topology":
        """For robots that keep `size` metres apart, and count as in a zone within `pad` of it."""
        count, spots = len(graph.vertices), np.stack([graph.vertices] * 2, axis=1)
        is_zoned, depths = np.zeros(count, bool), np.zeros(count)
        for zone in np.flatnonzero(book.rules.zones.capacities < np.inf).tolist():
            is_zoned[book.touching(zone, spots, pad)] = True
        if is_zoned.any():
            out = shortest_paths(graph, np.flatnonzero(~is_zoned), Query(is_backward=True)).costs
            depths = np.where(np.isfinite(out), out, 0.0)
        single_lanes = SingleLanes.of(graph, opposites)
        if (opposites >= 0).all():
            return cls(False, ~is_zoned, np.zeros(count, np.int64), depths, single_lanes)
        edges, near, _ = near_segments(graph.segments, graph.vertices, size)
        is_holding = ~is_zoned
        is_holding[near[(graph.arcs[edges] != near[:, None]).all(axis=1)]] = False
        is_wide = graph.clearances >= graph.clearances.max()
        loops = components(graph, is_wide, are_strong=True).astype(np.int64)
        loops = np.where(np.bincount(loops)[loops] > 1, loops, NO_LOOP)
        return cls(True, is_holding, loops, depths, single_lanes)
