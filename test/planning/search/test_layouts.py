"""What decides whether a layout needs a bridge."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from euclid_planner.planning.search.layouts import are_within


@pytest.mark.parametrize("seed", range(5))
def test_vertices_are_within_the_edges_of_their_shortest_path(seed):
    links = np.random.default_rng(seed).random((30, 30)) < 0.04
    links |= links.T
    neighbours = {vertex: set(np.flatnonzero(row)) for vertex, row in enumerate(links)}
    lengths = shortest_path(links, unweighted=True)
    for one, other in zip(*np.triu_indices(30, 1), strict=True):
        for edges in (1, 2, 5):
            assert are_within(neighbours, one, other, edges) == (lengths[one, other] <= edges)
