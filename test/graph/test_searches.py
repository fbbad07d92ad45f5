"""The searches on random directed graphs, against SciPy's."""

import numpy as np
from hypothesis import given
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from support.missions import seeds

from euclid_planner.graph import Graph, Query, count_steps, shortest_paths

COUNT, CLEARANCE = 25, 0.2


def drawn(random):
    """With some edges that are closed or too narrow. Also gives the others, as a matrix."""
    arcs = np.argwhere((random.random((COUNT, COUNT)) < 0.15) & ~np.eye(COUNT, dtype=bool))
    graph = Graph.of(random.random((COUNT, 2)), random.permutation(arcs), random.random(len(arcs)))
    graph.is_closed[:] = random.random(len(arcs)) < 0.1
    is_open = ~graph.is_closed & (graph.clearances >= CLEARANCE)
    return graph, csr_matrix((graph.costs[is_open], graph.arcs[is_open].T), (COUNT, COUNT))


@given(seeds)
def test_costs_from_the_roots_and_to_them(seed):
    graph, matrix = drawn(np.random.default_rng(seed))
    for is_backward in (False, True):
        tree = shortest_paths(graph, [0, 1], Query(CLEARANCE, is_backward))
        expected = dijkstra(matrix.T if is_backward else matrix, indices=[0, 1], min_only=True)
        np.testing.assert_allclose(tree.costs, expected)


@given(seeds)
def test_a_star_finds_a_shortest_way(seed):
    graph, matrix = drawn(np.random.default_rng(seed))
    tree = shortest_paths(graph, [0], Query(CLEARANCE, goal=1, least_cost=1.0))
    least, way = dijkstra(matrix, indices=0)[1], np.array(tree.way(graph, 1))
    assert tree.is_settled[1] == (least < np.inf)
    if tree.is_settled[1]:
        edges = graph.edges_between(way[:-1], way[1:])
        assert way[0] == 0 <= edges.min()
        np.testing.assert_allclose(graph.costs[edges].sum(), least)


@given(seeds)
def test_steps_to_a_goal(seed):
    graph, matrix = drawn(np.random.default_rng(seed))
    steps = np.full(COUNT, 99, np.int32)
    count_steps(graph, 0, CLEARANCE, steps, np.zeros(COUNT, np.int64))
    assert (steps == np.minimum(dijkstra(matrix.T, indices=0, unweighted=True), 99)).all()


def test_a_way_may_end_on_a_terminal_vertex_but_not_lead_through_it():
    points, pairs = np.array([[0.0, 0], [1, 0], [2, 0]]), np.array([[0, 1], [1, 2]])
    graph = Graph.two_way(points, pairs, is_terminal=np.array([False, True, False]))
    assert shortest_paths(graph, [0]).costs.tolist() == [0, 1, np.inf]
    assert shortest_paths(graph, [1]).costs.tolist() == [1, 0, 1]


def test_an_edge_that_is_one_way_has_no_opposite():
    graph = Graph.of(np.eye(3), np.array([[0, 1], [1, 2], [1, 0]]))
    assert graph.arcs.tolist() == [[0, 1], [1, 2], [1, 0]]
    assert graph.opposites().tolist() == [2, -1, 0]
