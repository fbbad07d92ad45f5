"""Paths of the roadmap, added to a layout where it lacks a passage.

Each vertex is tied to the roadmap, and owns the nodes that are nearest to it along the edges. Two
vertices whose nodes adjoin are neighbours in free space, so they should be close on the layout too.
"""

from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
from .._util.budget import Budget
from .._util.kernels import inlined, kernel
from ..graph import Graph, SearchTree, shortest_paths
from .free_space import FreeSpace
from .layout import Layout
from .roadmap import Roadmap
from .shortcuts import shortcut

DETOUR = 5  # edges: where neighbours are further apart on the layout, they get a bridge
TIES = 4  # of a vertex, to its nearest nodes
LONGEST_TIE = 2.0  # pitches. Nodes are sparser only in the open, where no passage is missing.


def bridged(
    space: FreeSpace,
    roadmap: Roadmap,
    layout: Layout,
    clearance: float,
    pitch: float,
    budget: Budget,
) -> Layout:
    """With a path between any two vertices that are neighbours on the roadmap, but not here."""
    vertices, pairs, stops, is_terminal, _ = layout
    nodes, count = np.r_[vertices, roadmap.nodes], len(vertices)

    def usable(some: Ints) -> Ints:
        clearances = budget.batched(partial(space.edge_clearances, nodes), some)
        return some[clearances >= clearance]

    near = cKDTree(roadmap.nodes).query(vertices, TIES, distance_upper_bound=LONGEST_TIE * pitch)[1]
    own, rank = np.nonzero((near < len(roadmap.nodes)) & ~is_terminal[:, None])
    if not len(ties := usable(np.c_[own, count + near[own, rank]])):
        return layout
    edges = roadmap.graph.arcs
    edges = count + edges[(roadmap.graph.clearances >= clearance) & (edges[:, 0] < edges[:, 1])]
    graph = Graph.two_way(nodes, edges := np.r_[ties, edges])
    tree = shortest_paths(graph, np.unique(ties[:, 0]), costs=graph.costs + 1e-9 * pitch)
    borders, sides = _borders(nodes, edges, tree)
    is_far = lacking(usable(pairs[~is_terminal[pairs].any(axis=1)]), count, sides, DETOUR)

    points, added = [vertices], [pairs]
    for border in borders[is_far]:
        budget.enforce()
        back, onward = (tree.way(graph, node)[::-1] for node in border)
        way = shortcut(nodes[back[::-1] + onward], space.obstacle_index, clearance)
        chain = np.array([back[-1], *range(count, count + len(way) - 2), onward[-1]])
        points.append(way[1:-1])
        added.append(np.column_stack([chain[:-1], chain[1:]]))
        count += len(way) - 2
    is_terminal = np.pad(is_terminal, (0, count - len(vertices)))
    return Layout(np.concatenate(points), np.concatenate(added), stops, is_terminal)


def _borders(nodes: Floats, edges: Ints, tree: SearchTree) -> tuple[Ints, Ints]:
    """For roots whose nodes adjoin, the edge (borders, 2) on the shortest way between them.

    The shortest come first. Also gives those roots (borders, 2).
    """
    ones, others = edges.T
    lengths, away = np.linalg.norm(nodes[ones] - nodes[others], axis=1), tree.costs
    sides = tree.roots[ones], tree.roots[others]
    low, high = np.minimum(*sides), np.maximum(*sides)
    borders = np.flatnonzero((low != high) & (low >= 0))
    ways = (away[ones] + away[others] + lengths)[borders]
    borders = borders[np.argsort(ways, kind="stable")]
    borders = borders[np.sort(np.unique((low * len(nodes) + high)[borders], return_index=True)[1])]
    return edges[borders], np.c_[low[borders], high[borders]]


def lacking(pairs: Ints, count: int, asked: Ints, most: int) -> Flags:
    """Which asked pairs (asked, 2) are more than `most` edges apart. Each that is becomes an edge.

    The graph has `count` vertices, and at first the edges `pairs` (pairs, 2).
    """
    both = np.ascontiguousarray(np.r_[pairs, asked])
    first = np.r_[0, np.bincount(both.ravel(), minlength=count).cumsum()]
    is_edge = np.arange(len(both)) < len(pairs)
    lists = first, first.copy(), np.empty(both.size, np.int64)
    _join_the_far(both, is_edge, most, *lists, np.full(count, -1), np.empty((2, count), np.int64))
    return is_edge[len(pairs) :]


@kernel
def _join_the_far(
    pairs: Ints,
    is_edge: Flags,
    most: int,
    first: Ints,
    end: Ints,
    neighbours: Ints,
    marks: Ints,
    queues: Ints,
) -> None:
    """`first` and `end` are each vertex's range of `neighbours`, which grows with the edges."""
    for pair in range(len(pairs)):
        one, other = pairs[pair, 0], pairs[pair, 1]
        if not is_edge[pair]:
            queues[0, 0], marks[one] = one, 2 * pair
            queues[1, 0], marks[other] = other, 2 * pair + 1
            is_edge[pair] = not _meet(2 * pair, most, first, end, neighbours, marks, queues)
        if is_edge[pair]:
            for side in range(2):
                neighbours[end[pairs[pair, side]]] = pairs[pair, 1 - side]
                end[pairs[pair, side]] += 1


@inlined
def _meet(
    mark: int, steps: int, first: Ints, end: Ints, neighbours: Ints, marks: Ints, queues: Ints
) -> bool:
    """Whether two breadth-first searches meet, as they take turns. Lower marks are out of date."""
    head, tail, waiting_head, waiting_tail = 0, 1, 0, 1
    for step in range(steps):
        side, rim_end = step % 2, tail
        for place in range(head, rim_end):
            vertex = queues[side, place]
            for edge in range(first[vertex], end[vertex]):
                reached = neighbours[edge]
                if marks[reached] < mark:
                    marks[reached], queues[side, tail] = mark + side, reached
                    tail += 1
                elif marks[reached] != mark + side:
                    return True
        head, tail, waiting_head, waiting_tail = waiting_head, waiting_tail, rim_end, tail
    return False
