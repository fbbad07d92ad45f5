"""The relaxation among obstacles, of a fleet that has settled."""

import numpy as np
import pytest
from support.missions import assert_valid
from support.searching import leg_of

from euclid_planner import Box, Cylinder, Mission, OccupancyMap
from euclid_planner._util.budget import Budget
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.optimizer.relaxation import can_tighten, relaxing
from euclid_planner.planning.optimizer.relaxation.distances import DistanceField, distance_at
from euclid_planner.planning.planner import plan_with


def four_rooms(seed, **settings):
    """With doors of 1 m, and a robot on a third of the cells."""
    blocked = np.zeros((11, 11), bool)
    blocked[5], blocked[:, 5] = True, True
    blocked[5, [1, 8]] = blocked[[2, 9], 5] = False
    cells, random = np.argwhere(~blocked)[:, ::-1] + 0.5, np.random.default_rng(seed)
    site = {"map": OccupancyMap(blocked, 1.0), "workspace": Box([0.5, 0.5], [10.5, 10.5])}
    return Mission([random.permutation(cells)[:34] for _ in range(2)], **site, **settings)


def measured(missions, tuning):
    """The sums of the arrivals, and of the lengths of the paths."""
    arrivals = length = 0.0
    for mission in missions:
        with Budget.started(600) as budget:
            assert_valid(mission, result := plan_with(mission, tuning, budget))
        is_shared = mission.timing == "synchronized"
        arrivals += result.makespan_ratio if is_shared else result.flowtime_ratio
        places = result.at(np.linspace(0, result.duration, 500))
        length += np.linalg.norm(np.diff(places, axis=0), axis=2).sum()
    return np.array([arrivals, length])


@pytest.mark.parametrize(
    "settings",
    [
        {"radius": 0.35},
        {"radius": 0.27},  # two nearly fit through a door
        {"radius": 0.3, "headway": 0.3},
        {"radius": 0.35, "timing": "independent"},
    ],
)
def test_times_and_paths_are_shorter_than_by_sweeps_alone(settings):
    missions = [four_rooms(seed, **settings) for seed in range(3)]
    assert (measured(missions, Tuning()) < 0.995 * measured(missions, Tuning(rounds=0.0))).all()


def test_a_tightening_that_does_not_settle_is_taken_back(monkeypatch):
    def through_the_walls(relaxation, control, stretch, budget):
        tries.append(stretch)
        shares = np.clip(np.linspace(-0.2, 1.2, control.shape[1]), 0, 1)[:, None]
        return control[:, :1] + shares * (control[:, -1:] - control[:, :1]), stretch

    missions, tries = [four_rooms(0, radius=0.35)], []
    monkeypatch.setattr(relaxing.Relaxation, "run", through_the_walls)
    by_sweeps = measured(missions, Tuning(rounds=0.0))
    np.testing.assert_allclose(measured(missions, Tuning()), by_sweeps, rtol=0.03)
    assert len(tries) >= len(relaxing.CAUTIONS)


def test_two_threads_do_as_well(monkeypatch):
    missions = [four_rooms(0, radius=0.35)]
    on_one = measured(missions, Tuning())
    monkeypatch.setattr(relaxing, "WORTH_DIVIDING", 0)
    np.testing.assert_allclose(measured(missions, Tuning()), on_one, rtol=0.02)


@pytest.mark.parametrize("far", [0.0, 1e5])
def test_the_field_has_the_distance_and_the_way_out(far):
    centre = np.array([far + 2, 0.3])
    leg = leg_of(Mission([[[far, 0]], [[far + 4, 0]]], obstacles=[Cylinder(centre, 0.5)]))
    field = DistanceField.of(leg)
    for angle in np.linspace(0, 6, 25):
        outward = np.array([np.cos(angle), np.sin(angle)])
        distance, *gradient = distance_at(field, *(centre + 0.75 * outward - leg.origin))
        assert distance == pytest.approx(0.25, abs=0.005)
        np.testing.assert_allclose(gradient, outward, atol=0.06)
    assert distance_at(field, 1e3, 0.0)[0] == np.inf


@pytest.mark.parametrize(("side", "dimension", "fits"), [(30, 2, 1), (3000, 2, 0), (5, 3, 0)])
def test_only_a_plane_of_moderate_size_gets_a_field(side, dimension, fits):
    ends = np.outer([0, side], np.ones(dimension))[:, None]
    leg = leg_of(Mission(ends, obstacles=[Cylinder((2, 2), 0.5)]))
    assert can_tighten(leg, Tuning()) == fits
