import csv
import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.polynomial.polynomial import polyval
from support.errands import run_through, slaloms
from support.missions import ROOT, SWAP, assert_valid, seeds, swap

from euclid_planner import (
    Box,
    CertificateError,
    Cylinder,
    InputError,
    Mission,
    NoPlanError,
    OccupancyMap,
    Plan,
    Sphere,
    Trajectory,
    certify,
    export_plan,
    load_mission,
    plan,
    save_mission,
)
from euclid_planner.cli import main
from euclid_planner.exports.crazyflie import fitted
from euclid_planner.exports.names import file_names

NASTY = [
    "../up",
    "/etc/x",
    "a\\b",
    "=1+1",
    "-2",
    "@x",
    " +y",
    "Ada",
    "ada",
    "NUL",
    "é" * 200,
    'a,"b',
]


PADS = np.array([(x, y, 0) for x in (0, 0.8, 1.6) for y in (0, 0.8, 1.6)])
TIGHT_SPOTS = {
    "floor": {},
    "room": {"workspace": Box([0, 0, 0], [1.6, 1.6, 1.5])},
    "flat": {"workspace": Box([-1, -1, 0], [2.6, 2.6, 0])},
    "obstacles": {"obstacles": [Cylinder([0.4, 0.4], 0.15), Sphere([1.2, 1.2, 0], 0.25)]},
    "keep_out": {"keep_out": OccupancyMap([[True]], 0.2, (0.4, 0.26, 0.8))},
    "docks": {"margin": 0.4, "waypoint_margin": 0.05},
}


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def flown(path, times):
    """As the firmware evaluates a file."""
    pieces = np.loadtxt(path, delimiter=",", skiprows=1)
    assert pieces.shape[1] == 33
    assert 2 <= len(pieces) <= 31
    starts = np.r_[0, pieces[:-1, 0].cumsum()]
    at = np.searchsorted(starts, times, side="right") - 1
    terms = pieces[at, 1:].reshape(-1, 4, 8).T
    return polyval(np.minimum(times - starts[at], pieces[at, 0]), terms, tensor=False).T


def test_sampled_csv(tmp_path):
    result = plan(swap())
    export_plan(result, "csv", tmp_path / "out.csv", rate=10)
    header, *rows = rows_of((tmp_path / "out.csv").read_text())
    assert header == ["robot", "time", "x", "y", "vx", "vy", "ax", "ay"]
    values = np.array([row[1:] for row in rows if row[0] == "bolt"], float)
    times = values[:, 0]
    assert (times[1], times[-1]) == (0.1, result.duration)
    states = np.hstack([result["bolt"].at(times, order) for order in range(3)])
    np.testing.assert_allclose(values[:, 1:], states, atol=1e-8)


def test_skybrush(tmp_path):
    result = plan(swap())
    export_plan(result, "skybrush", tmp_path / "show.zip", height=2)
    with zipfile.ZipFile(tmp_path / "show.zip") as archive:
        assert archive.namelist() == ["ada.csv", "bolt.csv"]
        header, *rows = rows_of(archive.read("ada.csv").decode("ascii"))
    assert header == ["Time_msec", "x_m", "y_m", "z_m", "Red", "Green", "Blue"]
    ticks = np.array([int(row[0]) for row in rows])
    assert (np.diff(ticks) > 0).all()
    assert ticks[-1] >= 1000 * result.duration
    places = np.array([row[1:4] for row in rows], float)
    np.testing.assert_allclose(
        places, np.insert(result["ada"].at(ticks / 1000), 2, 2, 1), atol=1e-6
    )


def test_crazyflie_pieces_are_the_plans_own_and_an_idle_drone_gets_two(tmp_path):
    result = plan(Mission([[[0, 0, 1], [9, 9, 1]], [[2, 1, 2], [9, 9, 1]]]))
    assert export_plan(result, "crazyflie", tmp_path / "out") is result
    times = np.linspace(0, result.duration, 200)
    for one in result.trajectories:
        path = flown(tmp_path / "out" / f"{one.name}.csv", times)
        np.testing.assert_allclose(path, np.insert(one.at(times), 3, 0, 1), atol=1e-9)


@pytest.mark.parametrize(("example", "stops"), [("swap", [0, 1, 2, 0]), ("warehouse", [0, 1, 0])])
def test_too_many_pieces_are_refitted_and_certified_again(tmp_path, example, stops):
    mission = replace(load_mission(ROOT / "examples" / f"{example}.yaml"), dwell=1)
    mission = replace(mission, formations=mission.formations[stops])
    result = plan(mission)
    with pytest.raises(InputError, match="holds 31: give the mission"):
        export_plan(result, "crazyflie", tmp_path / "out")
    assert not list(tmp_path.iterdir())
    fit = export_plan(result, "crazyflie", tmp_path / "out", mission=mission, height=1)
    assert certify(mission, fit) == fit.clearance
    assert fit.duration < 1.15 * result.duration
    times = np.linspace(0, fit.duration, 200)
    path = flown(tmp_path / "out" / "ada.csv", times)
    np.testing.assert_allclose(path[:, :2], fit["ada"].at(times), atol=1e-9)


def hops(seed, **keys):
    """Four drones that change places on the floor, three times."""
    random = np.random.default_rng(seed)
    formations = [random.permutation(PADS)[:4] for _ in range(4)]
    return Mission(formations, radius=0.25, downwash=2, dwell=random.choice([0, 0.5]), **keys)


def checked_fit(mission, result):
    fit = fitted(result, mission)
    assert max(len(one.times) for one in fit.trajectories) <= 32
    assert certify(mission, fit) == fit.clearance
    assert result.warnings or fit.at(np.linspace(0, fit.duration, 5000))[..., 2].min() > -1e-6
    return fit


def test_a_fit_that_touches_nothing_is_still_brought_near_its_limits():
    """Least squares alone would slow these shows by a quarter."""
    lattice = np.argwhere(np.ones((3, 3, 3))) * [2, 2, 2.4] + [0, 0, 2]
    limits = {"max_speed": 4, "max_vertical_speed": 2, "max_acceleration": 2}
    slowings = []
    for random in map(np.random.default_rng, range(4)):
        points = [random.permutation(lattice)[:6] for _ in range(10)]
        mission = Mission(points, radius=0.4, downwash=2, dwell=3, assignment="free", **limits)
        slowings.append(checked_fit(mission, show := plan(mission)).duration / show.duration)
    assert np.mean(slowings) < 1.21


@pytest.mark.parametrize("spot", TIGHT_SPOTS)
@settings(max_examples=3)
@given(seeds)
def test_a_fit_needs_no_spare_margin(spot, seed):
    mission = hops(seed, **TIGHT_SPOTS[spot])
    checked_fit(mission, plan(mission))


@settings(max_examples=3)
@given(seeds)
def test_a_fit_keeps_given_times(seed):
    mission = replace(hops(seed), times=1.1 * plan(hops(seed)).arrivals)
    fit = checked_fit(mission, plan(mission))
    np.testing.assert_allclose(fit.arrivals, mission.times, atol=1e-8)


def test_a_drone_that_stands_through_many_formations_spends_no_pieces_on_them():
    formations = [[[0, 0, 1]]] * 40 + [[[1, 0, 1]]]
    mission = Mission(formations, dwell=0.5)
    checked_fit(mission, plan(mission))


@pytest.mark.parametrize("shift", [0, 1e-8, 3e-8])
def test_swaps_fit_with_two_pieces_to_each(shift):
    mission = Mission(np.add(SWAP, [[[0, 0], [0, shift]], [[0, 0], [0, 0]]]).tolist() * 9)
    certify(mission, fitted(plan(mission), mission))


@pytest.mark.parametrize(
    ("laps", "dwell", "words"), [(8, 0.5, "r0 and r1 collide"), (20, 0, "make its 40 stops")]
)
def test_a_fit_that_cannot_be_certified_is_refused(tmp_path, laps, dwell, words):
    """From one dwell to the next, a single piece can only go straight."""
    mission = Mission(SWAP * laps, dwell=dwell)
    with pytest.raises(NoPlanError, match=words):
        export_plan(plan(mission), "crazyflie", tmp_path / "out", mission=mission)
    assert not list(tmp_path.iterdir())


def test_robots_that_end_early_hold_their_points_in_sampled_files(tmp_path):
    mission, result = slaloms(0)
    export_plan(result, "csv", tmp_path / "out.csv", mission=mission)
    export_plan(result, "skybrush", tmp_path / "out.zip", mission=mission)
    rows = rows_of((tmp_path / "out.csv").read_text())
    for robot, name in enumerate(mission.names):
        goal = mission.formations[-1, robot]
        last = np.array([row[1:] for row in rows if row[0] == name][-1], float)
        np.testing.assert_allclose(last, [result.duration, *goal, 0, 0, 0, 0], atol=1e-8)
        with zipfile.ZipFile(tmp_path / "out.zip") as archive:
            last = np.array(rows_of(archive.read(f"{name}.csv").decode())[-1][:3], float)
        np.testing.assert_allclose(last, [np.ceil(1000 * result.duration), *goal], atol=1e-6)


@settings(max_examples=8)
@given(seeds)
def test_a_fit_passes_waypoints_at_speed_and_on_each_robots_own_clock(tmp_path_factory, seed):
    (mission, result), folder = (
        slaloms(seed, counts=(6 + seed % 20, 5)),
        tmp_path_factory.mktemp("f"),
    )
    fit = export_plan(result, "crazyflie", folder, mission=mission)
    assert certify(mission, fit) == fit.clearance
    assert fit.flowtime_ratio / 1.25 == pytest.approx(fit.duration / result.duration)
    assert fit.duration < 1.05 * result.duration
    for one, planned in zip(fit.trajectories, result.trajectories, strict=True):
        places = flown(folder / f"{one.name}.csv", one.arrivals)[:, :2]
        np.testing.assert_allclose(places, planned.at(planned.arrivals), atol=1e-7)
    assert np.linalg.norm(fit["r0"].at(fit["r0"].arrivals[3:-1], 1), axis=1).min() > 0.1


def test_more_waypoints_than_pieces_are_refused():
    mission, result = slaloms(0, counts=[40])
    with pytest.raises(NoPlanError, match="r0 cannot make its 4 stops and pass 37 waypoints"):
        fitted(result, mission)


@pytest.mark.parametrize("timing", ["synchronized", "independent"])
@settings(max_examples=4)
@given(seeds)
def test_a_fit_keeps_a_headway_that_has_nothing_to_spare(timing, seed):
    """Bolt drives just behind where ada was 2 s before. Both weave too finely for 31 pieces."""
    random = np.random.default_rng(seed)
    times, trajectories = np.arange(61.0), []
    along = 0.8 * times + random.uniform(-0.1, 0.1, 61)
    for name, delay, behind in (("ada", 0, 0), ("bolt", 2, 0.5)):
        points = np.c_[along - behind, random.uniform(-0.05, 0.05, 61)]
        samples, states = run_through(times + delay, points, 0.5)
        if delay:
            samples, states = np.r_[0, samples], np.hstack([states[:, :1], states])
        trajectories.append(Trajectory(name, samples, *states, samples[[0, -1]]))
    result = Plan(tuple(trajectories), np.array([0, 62.0]))
    keys = {"radius": 0.249, "headway": 2, "max_speed": 9, "max_acceleration": 20}
    mission = Mission(result.at([0, 62]), result.names, timing=timing, **keys)
    certify(mission, result)
    with pytest.raises(CertificateError, match="headway"):
        certify(replace(mission, headway=2.1), result)
    fit = fitted(result, mission)
    assert certify(mission, fit) == fit.clearance
    assert fit.duration < 1.05 * result.duration


@pytest.mark.filterwarnings("ignore:.*differ only in case")
def test_a_name_is_never_a_path_or_a_formula(tmp_path):
    row = np.arange(len(NASTY))[:, None] * [1, 0]
    result = plan(Mission([row, row + np.array([0, 1])], NASTY))
    export_plan(result, "crazyflie", tmp_path / "out")
    files = [path.relative_to(tmp_path).parts for path in tmp_path.rglob("*.csv")]
    assert sorted(files) == sorted(("out", name) for name in file_names(NASTY))
    assert len({name.lower() for _, name in files}) == len(NASTY)
    assert {"%2E%2E%2Fup.csv", "Ada~7.csv", "NUL~9.csv"} <= set(file_names(NASTY))
    export_plan(result, "csv", tmp_path / "table")
    names = list(dict.fromkeys(r[0] for r in rows_of((tmp_path / "table").read_text("utf-8"))[1:]))
    assert [name.removeprefix("'") for name in names] == NASTY
    assert not any(name.strip()[0] in "=+-@" for name in names)


def test_the_command_leaves_other_files_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mission = "laps.json"
    save_mission(Mission(SWAP * 2, ["ada", "bolt"]), mission)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "notes.txt").write_text("precious")
    assert main(["plan", mission, "-o", "plan.json"]) == 0
    export = ["export", "plan.json", "--format", "crazyflie", "--mission", mission]
    assert main([*export, "-o", "out/notes.txt"]) == 2
    assert main([*export, "-o", "out"]) == 0
    assert "certified again" in capsys.readouterr().out
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        "ada.csv",
        "bolt.csv",
        "notes.txt",
    }
    assert (tmp_path / "out" / "notes.txt").read_text() == "precious"
    assert main([*export, "--radius", "1", "--format", "csv", "-o", "x.csv"]) == 1
    assert main([*export, "--format", "skybrush", "-o", "x.csv"]) == 2
    assert main(["export", "plan.json", "--format", "csv", "--rate", "1e9", "-o", "x.csv"]) == 2
    assert "rows" in capsys.readouterr().err


@pytest.mark.parametrize("legs", [1, 4])
def test_a_crazyflie_gets_its_yaw_and_a_fit_keeps_the_jerk_and_the_takeoff(tmp_path, legs):
    ring = np.array([[0, 0, 1], [3, 0, 1], [3, 3, 1], [0, 3, 1]], float)
    formations = np.array([np.roll(ring, 2 * leg, axis=0) for leg in range(legs + 1)])
    formations[[0, -1], :, 2] = 0
    yaws = np.random.default_rng(0).uniform(-3, 3, (legs + 1, 4))
    mission = Mission(formations, yaws=yaws, max_turn_rate=1, max_jerk=4, takeoff_height=0.4)
    written = export_plan(result := plan(mission), "crazyflie", tmp_path, mission=mission)
    assert written is not result or legs == 1
    assert_valid(mission, written)
    times = np.linspace(0, written.duration, 200)
    np.testing.assert_allclose(
        flown(tmp_path / "r0.csv", times), written["r0"].joints().at(times), atol=1e-6
    )


def test_sampled_csv_has_the_yaw(tmp_path):
    export_plan(plan(swap(yaws=[[0, 0], [1, 2]])), "csv", tmp_path / "out.csv")
    header, *_, last = rows_of((tmp_path / "out.csv").read_text())
    assert (header[-3:], last[-3:]) == (["yaw", "yaw_rate", "yaw_acceleration"], ["2", "0", "0"])
