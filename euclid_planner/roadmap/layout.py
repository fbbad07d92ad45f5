"""Where a sparse graph's vertices are, and which of them may be joined."""

from typing import NamedTuple

from .._util.arrays import Flags, Floats, Ints
from ..graph import Graph, distinct_pairs
from .free_space import FreeSpace
from .rulebook import Rulebook

STANDSTILL_PAD = 1e-3  # m that an edge keeps from a mask's cell that allows no speed


class Layout(NamedTuple):
    vertices: Floats  # (vertices, d)
    pairs: Ints  # (pairs, 2)
    stops: Ints  # (n, k) the vertex that stands for each waypoint
    is_terminal: Flags  # (vertices,) only for robots that are bound for it
    is_directed: bool = False  # a pair leads only from its first vertex to its second

    def graph(self, space: FreeSpace) -> Graph:
        """Of the pairs that are wide enough for some robot, and that no speed mask shuts."""
        pairs = self.pairs if self.is_directed else distinct_pairs(self.pairs, len(self.vertices))
        clearances = space.edge_clearances(self.vertices, pairs)
        is_usable = clearances >= space.least_clearance[~space.robots.pinned].min()
        if space.site.speed_mask:
            is_usable &= (
                Rulebook.of(space.site).speeds(self.vertices[pairs], 1.0, STANDSTILL_PAD) > 0
            )
        make = Graph.of if self.is_directed else Graph.two_way
        return make(self.vertices, pairs[is_usable], clearances[is_usable], self.is_terminal)
