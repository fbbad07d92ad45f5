import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment
from support.missions import seeds

from euclid_planner._util.budget import Budget
from euclid_planner.planning.assignment.augmenting import has_perfect_matching, least_matching


@given(seeds)
def test_a_perfect_matching_is_found_where_there_is_one(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 200)
    allowed = random.random((count, count)) < (np.log(count) + 1) / count
    assert has_perfect_matching(allowed) == allowed[linear_sum_assignment(~allowed)].all()


@given(seeds)
def test_the_least_matching_costs_what_scipys_does(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 100)
    costs = random.random((count, count)).round(random.choice([1, 9]))
    costs[(random.random(costs.shape) < 0.5) & ~np.eye(count, dtype=bool)] = np.inf
    with Budget.started(60) as budget:
        columns = least_matching(costs, budget)
    assert sorted(columns) == list(range(count))
    least = costs[linear_sum_assignment(costs)].sum()
    assert costs[np.arange(count), columns].sum() == pytest.approx(least)
