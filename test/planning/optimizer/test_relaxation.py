import json
import os
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform
from support.missions import assert_headway_kept, assert_valid, lattice_formations
from support.searching import leg_of

from euclid_planner import Mission, plan
from euclid_planner._util.budget import Budget
from euclid_planner._util.kernels import axes_of
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.optimizer.relaxation import bands, pairs, relaxing, rounds
from euclid_planner.planning.optimizer.splines import Splines
from euclid_planner.planning.optimizer.synchronized.seeds import route_seed
from euclid_planner.planning.optimizer.turns import overlaps_of

UNRELAXED = Tuning(rounds=0.0)


def seeded(mission, tuning):
    leg = leg_of(mission)
    with Budget.started(60) as budget:
        seed = route_seed(leg, {}, tuning, budget)
        fleet = Splines.of(leg, seed.control, seed.timetable, tuning)
        return leg, seed, overlaps_of(fleet, seed.knots, budget).sum()


@pytest.mark.parametrize(("count", "dimension", "side"), [(9, 2, 4), (300, 2, 25), (150, 3, 7)])
@pytest.mark.parametrize("apart", [0, 1e4])
def test_every_pair_that_touches_is_listed_once(count, dimension, side, apart):
    formations = lattice_formations(np.random.default_rng(0), 2, count, dimension, side=side)
    formations[:, ::2, 0] += apart
    leg, seed, _ = seeded(Mission(formations), UNRELAXED)
    knots, fleet = seed.knots, bands.Bands.of(leg, seed.control)
    listed = pairs.Pairs.of(fleet, 0, len(knots.basis))
    part = rounds.Part(fleet, listed, 0, 0)
    rounds.make_rounds(part, knots, Tuning(), rounds.State(), 1, True, 0.0, axes_of(dimension))
    powers, touches = np.linspace(0, 1, 9)[:, None] ** np.arange(4), 0
    for piece, basis in enumerate(knots.basis):
        places = np.einsum("sp,pj,kjd->skd", powers, basis, seed.control[:, piece : piece + 4])
        least = squareform(np.min([pdist(points) for points in places], axis=0))
        touching = {*map(tuple, np.argwhere(np.triu(least < leg.size[0], 1)))}
        both = listed.robots[:, listed.firsts[piece] :].reshape(2, -1)[:, : listed.counts[piece]]
        found = [*map(tuple, np.sort(both, axis=0).T)]
        assert len(set(found)) == len(found)
        assert touching <= set(found)
        assert all(least[pair] < 2 * leg.size[0] for pair in found)
        touches += len(touching)
    assert touches


@pytest.mark.parametrize("is_divided", [False, True])
@pytest.mark.parametrize(("pattern", "dimension"), [("shuffle", 2), ("mirror", 2), ("mirror", 3)])
def test_it_leaves_little_overlap_in_a_short_leg(monkeypatch, pattern, dimension, is_divided):
    monkeypatch.setattr(relaxing, "WORTH_DIVIDING", 0 if is_divided else np.inf)
    mission = pattern_mission(pattern, 64, dimension)
    *_, before = seeded(mission, UNRELAXED)
    _, seed, after = seeded(mission, Tuning())
    assert after < before / 100
    assert seed.stretch < 1.2


@pytest.mark.parametrize("is_divided", [False, True])
@pytest.mark.parametrize(
    ("pattern", "dimension", "headway", "most"),
    [("shuffle", 2, 1.0, 1.7), ("circle", 2, 1.0, 1.5), ("shuffle", 3, 1.0, 1.25)],
)
def test_with_a_headway_it_leaves_the_sweeps_little_to_do(
    monkeypatch, caplog, pattern, dimension, headway, most, is_divided
):
    monkeypatch.setattr(relaxing, "WORTH_DIVIDING", 0 if is_divided else np.inf)
    mission = replace(pattern_mission(pattern, 64, dimension), margin=0.2, headway=headway)
    with caplog.at_level("INFO", "euclid_planner"):
        result = plan(mission)
    assert_headway_kept(mission, result)
    assert result.makespan_ratio < most
    assert int(re.findall(r"sweep (\d+): settled", caplog.text)[0]) < 60


def test_a_crowd_too_dense_to_list_is_still_planned(monkeypatch):
    monkeypatch.setattr(pairs, "USUAL_PAIRS", 0)
    mission = replace(pattern_mission("circle", 60), method="optimized")
    assert_valid(mission, plan(mission))


@pytest.mark.parametrize("pattern", ["shuffle", "mirror"])
def test_the_order_of_the_robots_hardly_matters(pattern):
    mission, random = pattern_mission(pattern, 49), np.random.default_rng(0)
    orders = (random.permutation(49) for _ in range(5))
    others = (replace(mission, formations=mission.formations[:, order]) for order in orders)
    assert np.ptp([plan(one).makespan_ratio for one in (mission, *others)]) < 0.002


def test_it_gives_the_same_where_numba_is_switched_off():
    """There the lanes are numpy's arrays, which makes this a check of each of their operations."""
    code = (
        "from euclid_planner import plan; from euclid_planner.patterns import pattern_mission;"
        "print(plan(pattern_mission('shuffle', 10, 3)).at(1.0).tolist())"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    run = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()
    compiled = plan(pattern_mission("shuffle", 10, 3))
    assert compiled.clearance < 1.05  # so there was something to relax
    np.testing.assert_allclose(json.loads(run.stdout), compiled.at(1.0), atol=1e-6)
