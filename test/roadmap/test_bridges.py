"""What decides whether a layout needs a bridge."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from support.searching import leg_of

from euclid_planner import Mission
from euclid_planner._util.budget import Budget
from euclid_planner.roadmap.bridges import lacking
from euclid_planner.roadmap.layouts import layouts
from euclid_planner.roadmap.roadmap import Roadmap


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


def test_a_long_way_in_the_open_gives_no_vertex_a_fan_of_bridges():
    """There the roadmap is far sparser than the lattice."""
    ends = [[[0, 0], [2000, 4]], [[2000, 4], [0, 0]]]
    leg = leg_of(Mission(ends, radius=0.1))
    with Budget.started(600) as budget:
        lattice = next(layouts(leg, Roadmap.of(leg, budget), budget))
    assert np.bincount(lattice.pairs.ravel()).max() < 50
