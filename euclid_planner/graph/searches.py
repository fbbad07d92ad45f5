"""Shortest paths by Dijkstra's algorithm or A*, steps by breadth-first search, and components.

`shortest_paths` serves any costs that edges have by themselves. A kernel whose costs depend on the
way so far grows a `SearchTree` with `plant`, `settle` and `relax`, as `grow` does.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import by_reference, inlined, kernel
from ..geometry.segments import distance
from .graph import Graph, is_open
from .heap import Heap, pop, push

NONE = -1  # in place of a vertex or an edge


class Query(NamedTuple):
    clearance: float = 0.0  # that an edge must have
    is_backward: bool = False  # the tree has the ways to its roots, and not those from them
    goal: int = NONE  # the search ends once the way to this vertex is known,
    limit: float = np.inf  # or when all that is left costs more than this
    least_cost: float = 0.0  # of a metre on any edge; above zero, A* heads for the goal
    keep_right: float = 1.0  # factor on the edges left of the beeline to the goal


@by_reference
class SearchTree(NamedTuple):
    """The cheapest ways that are known between the roots and each vertex."""

    costs: Floats  # (vertices,) infinite where none is known
    edges: Ints  # (vertices,) by which each was reached; NONE for a root
    roots: Ints  # (vertices,) from which
    is_settled: Flags  # (vertices,)
    heap: Heap

    @classmethod
    def of(cls, graph: Graph) -> "SearchTree":
        count, heap = len(graph.vertices), Heap.of(len(graph.vertices) + len(graph.targets))
        edges, roots = np.full(count, NONE), np.full(count, NONE)
        return cls(np.full(count, np.inf), edges, roots, np.zeros(count, bool), heap)

    def way(self, graph: Graph, vertex: int) -> list[int]:
        """The vertices from a root to one that was reached, in a tree that is not backward."""
        way = [int(vertex)]
        while (edge := self.edges[way[-1]]) != NONE:
            way.append(int(graph.sources[edge]))
        return way[::-1]


def shortest_paths(
    graph: Graph,
    roots: Sequence[int] | Ints,
    query: Query | None = None,
    costs: Floats | None = None,
) -> SearchTree:
    """With `costs` (edges,) in place of the graph's. An infinite one closes its edge."""
    tree, query = SearchTree.of(graph), query or Query()
    typed = Query._make(type(usual)(value) for usual, value in zip(Query(), query, strict=True))
    _search(graph, graph.costs if costs is None else costs, np.array(roots, np.int64), typed, tree)
    return tree


@kernel
def _search(graph: Graph, costs: Floats, roots: Ints, query: Query, tree: SearchTree) -> None:
    for root in roots:
        plant(tree, root, 0.0)
    grow(graph, costs, query, tree)


@kernel
def grow(graph: Graph, costs: Floats, query: Query, tree: SearchTree) -> None:
    """From the roots that are planted."""
    first = graph.first_entering if query.is_backward else graph.first
    ends, points = graph.sources if query.is_backward else graph.targets, graph.vertices
    while True:
        vertex = settle(tree)
        if vertex == NONE or vertex == query.goal or tree.costs[vertex] > query.limit:
            return
        if graph.is_terminal[vertex] and tree.edges[vertex] != NONE:
            continue
        for slot in range(first[vertex], first[vertex + 1]):
            edge = graph.entering[slot] if query.is_backward else slot
            other, cost = ends[edge], costs[edge]
            if tree.is_settled[other] or not is_open(graph, edge, query.clearance):
                continue
            if query.keep_right != 1 and _is_left(points, tree.roots[vertex], query.goal, other):
                cost *= query.keep_right
            cost += tree.costs[vertex]
            if cost < tree.costs[other]:
                ahead = distance(points[other], points[query.goal]) if query.least_cost else 0.0
                relax(tree, vertex, edge, other, cost, query.least_cost * ahead)


@inlined
def clear(tree: SearchTree) -> None:
    """For another search."""
    tree.heap.size[0] = 0
    for vertex in range(len(tree.costs)):
        tree.costs[vertex], tree.is_settled[vertex] = np.inf, False


@inlined
def plant(tree: SearchTree, root: int, cost: float) -> None:
    if cost < tree.costs[root]:
        tree.costs[root], tree.edges[root], tree.roots[root] = cost, NONE, root
        push(tree.heap, cost, root)


@inlined
def settle(tree: SearchTree) -> int:
    """The next vertex whose cost is final, or NONE."""
    while tree.heap.size[0]:
        vertex = pop(tree.heap)
        if not tree.is_settled[vertex]:
            tree.is_settled[vertex] = True
            return vertex
    return NONE


@inlined
def relax(tree: SearchTree, vertex: int, edge: int, other: int, cost: float, ahead: float) -> None:
    """Take a cheaper way to the `other` end of an edge, from where at least `ahead` is left."""
    tree.costs[other], tree.edges[other], tree.roots[other] = cost, edge, tree.roots[vertex]
    push(tree.heap, cost + ahead, other)


@inlined
def _is_left(points: Floats, source: int, target: int, vertex: int) -> bool:
    x, y = points[target, 0] - points[source, 0], points[target, 1] - points[source, 1]
    return x * (points[vertex, 1] - points[source, 1]) > y * (points[vertex, 0] - points[source, 0])


@kernel
def count_steps(
    graph: Graph, goal: int, clearance: float, steps: NDArray[np.int32], queue: Ints
) -> None:
    """Lower `steps` (vertices,) to the fewest edges from each to the goal. `queue` is scratch."""
    steps[goal], queue[0], done, queued = 0, goal, 0, 1
    while done < queued:
        vertex, done = queue[done], done + 1
        if graph.is_terminal[vertex] and vertex != goal:
            continue
        for edge in graph.entering[graph.first_entering[vertex] : graph.first_entering[vertex + 1]]:
            other = graph.sources[edge]
            if steps[other] > steps[vertex] + 1 and is_open(graph, edge, clearance):
                steps[other], queue[queued], queued = steps[vertex] + 1, other, queued + 1


def components(graph: Graph, is_used: Flags, are_strong: bool = False) -> Ints:
    """(vertices,) a number that those share which these edges join: either way, or both."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    ends, count = (graph.sources[is_used], graph.targets[is_used]), len(graph.vertices)
    matrix = csr_matrix((is_used[is_used], ends), (count, count))
    return np.asarray(connected_components(matrix, are_strong, "strong")[1])
