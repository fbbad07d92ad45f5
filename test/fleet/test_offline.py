"""Errands on simulated time. The plan certificate proves each run, in continuous time."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from support.flying import SHARED_STATION
from support.missions import ROOT, lattice_formations, seeds, swap

from euclid_planner import Box, InputError, Mission, certify, load_mission, run_errands
from euclid_planner.cli import main

DEPOT = ROOT / "examples" / "depot.yaml"


@pytest.mark.parametrize("mission", [load_mission(DEPOT), SHARED_STATION, swap()], ids=str)
def test_each_robot_visits_its_waypoints_with_their_dwells(mission):
    run = run_errands(mission)
    assert (run.arrivals, run.failures) == (len(mission.names), ())
    assert certify(run.mission, run.plan) >= 1
    for robot, count in enumerate(mission.counts):
        for key in ("formations", "rests"):
            given, driven = (
                getattr(one.task, key)[:count, robot] for one in (mission, run.mission)
            )
            np.testing.assert_equal(driven, given)


@pytest.mark.parametrize("dimension", [2, 3])
@settings(max_examples=6)
@given(seeds)
@pytest.mark.endurance
def test_in_a_crowd_without_faults_no_robot_brakes_harder_than_its_limit(dimension, seed):
    random, side = np.random.default_rng(seed), 11 - 2 * dimension
    mission = Mission(
        lattice_formations(random, 3, 16, dimension, side=side),
        radius=random.uniform(0.2, 0.35, 16),
        max_speed=random.uniform(0.6, 1.5, 16),
        max_acceleration=random.uniform(0.6, 2, 16),
    )
    run = run_errands(mission, endless=30, seed=seed)
    assert certify(run.mission, run.plan) >= 1
    assert run.arrivals > 16
    assert not run.failures


def test_the_command_draws_endless_errands(tmp_path, capsys):
    assert main(["coordinate", str(DEPOT), "--endless", "20", "-o", str(tmp_path / "a.html")]) == 0
    assert "errands in 20 s" in capsys.readouterr().out
    assert ", certified" in (tmp_path / "a.html").read_text("utf-8")


def test_an_errand_that_cannot_be_done_is_told_and_the_rest_is_drawn():
    walled = replace(swap(), obstacles=[Box([1.8, -9], [2.2, 9])], workspace=Box([0, -1], [4, 1]))
    run = run_errands(walled)
    assert "finds no way to waypoint 0 at (4, 0) that is wide enough" in run.failures[0]
    assert (len(run.failures), run.arrivals) == (2, 0)


@pytest.mark.parametrize(
    ("mission", "arguments", "words"),
    [
        (swap(), (np.nan,), "up to 3600 s"),
        (swap(), (5, -1), "seed"),
        (Mission([[[0, 0]]] * 2), (5,), "two different waypoints"),
    ],
)
def test_bad_input_is_refused(mission, arguments, words):
    with pytest.raises(InputError, match=words):
        run_errands(mission, *arguments)
