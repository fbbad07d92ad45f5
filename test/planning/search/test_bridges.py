"""What decides whether a layout needs a bridge."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from euclid_planner.planning.search.bridges import lacking


@pytest.mark.parametrize("most", [1, 2, 5])
@pytest.mark.parametrize("seed", range(5))
def test_a_bridge_is_lacking_where_the_way_is_long_even_with_the_earlier_ones(seed, most):
    random = np.random.default_rng(seed)
    links = (random.random((30, 30)) < 0.03) | np.diag(random.random(30) < 0.5)  # with loops
    asked = random.permutation(np.column_stack(np.triu_indices(30, 1)))[:100]
    found = lacking(np.argwhere(links), 30, asked, most)
    assert 0 < found.sum() < len(asked)
    for (one, other), is_far in zip(asked, found, strict=True):
        assert is_far == (shortest_path(links, directed=False, unweighted=True)[one, other] > most)
        links[one, other] |= is_far
