"""Where a sparse graph's vertices are, and which of them may be joined."""

from typing import NamedTuple

from .._util.arrays import Flags, Floats, Ints
from ..graph import Graph, distinct_pairs
from .free_space import FreeSpace


class Layout(NamedTuple):
    vertices: Floats  # (vertices, d)
    pairs: Ints  # (pairs, 2)
    stops: Ints  # (n, k) the vertex that stands for each waypoint
    is_terminal: Flags  # (vertices,) only for robots that are bound for it

    def graph(self, space: FreeSpace) -> Graph:
        """Of the pairs that are wide enough for some robot."""
        pairs = distinct_pairs(self.pairs, len(self.vertices))
        clearances = space.edge_clearances(self.vertices, pairs)
        is_usable = clearances >= space.least_clearance[~space.robots.pinned].min()
        return Graph.two_way(
            self.vertices, pairs[is_usable], clearances[is_usable], self.is_terminal
        )
