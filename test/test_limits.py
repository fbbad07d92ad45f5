"""Fleets that are too large for a method are refused before it begins."""

import numpy as np
import pytest
from support.searching import ample, leg_of

from euclid_planner import Coordinator, InputError, Mission, NoPlanError
from euclid_planner.fleet.membership import coordinable, with_another
from euclid_planner.planning.mapf import first_solution


def standing(count, **settings):
    return Mission([np.column_stack(np.divmod(np.arange(count), 100))] * 2, **settings)


def test_independent_timing():
    assert len(standing(5000, timing="independent").names) == 5000
    with pytest.raises(InputError, match=r"5,001 robots with independent timing.* limit is 5,000"):
        standing(5001, timing="independent")


def test_the_search():
    with pytest.raises(NoPlanError, match="takes 4,000 robots at most, and there are 4,001"):
        first_solution(leg_of(standing(4001)), None, False, ample())


def test_the_coordinator_and_a_robot_that_joins_it():
    full = coordinable(standing(2000))
    for grow in (
        lambda: Coordinator(standing(2001)),
        lambda: with_another(full, "a", [-5, 0]),
    ):
        with pytest.raises(InputError, match="takes 2,000 robots at most, not 2,001"):
            grow()
