import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from support.errands import slaloms
from support.missions import ROOT

import euclid_planner
from euclid_planner.cli import main
from euclid_planner.cli.terminal import summary


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(ROOT / "examples" / "swap.yaml", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_plan_then_check(folder, capsys):
    assert main(["plan", "swap.yaml", "-o", "plan.json", "--method", "sequential"]) == 0
    assert "sequential, region 4" in capsys.readouterr().out
    assert json.loads((folder / "plan.json").read_text())["format"] == 1
    assert main(["check", "swap.yaml", "plan.json"]) == 0
    assert main(["check", "swap.yaml", "plan.json", "--radius", "0.3"]) == 1
    assert "ada and bolt collide at" in capsys.readouterr().err


def test_independent_plans_are_told_by_waypoints_and_flowtime(capsys):
    mission, result = slaloms(0)
    result = replace(result, clearance=euclid_planner.certify(mission, result))
    flowtime = f"{sum(one.arrivals[-1] for one in result.trajectories):.5g} s, 1.250 times"
    assert "3 robots, 15 waypoints, 2-D" in summary(result)
    assert f"flowtime    {flowtime}" in summary(result)
    euclid_planner.save_mission(mission, "errands.json")
    euclid_planner.save_plan(result, "plan.json")
    assert main(["check", "errands.json", "plan.json", "--headway", "2"]) == 0
    printed = capsys.readouterr().out
    assert "hold, with a headway of 2 s;" in printed
    assert f"flowtime {flowtime}" in printed
    assert main(["check", "errands.json", "plan.json", "--dwell", "0.5"]) == 1
    assert "r0 is" in (fault := capsys.readouterr().err)
    assert "formation" not in summary(result) + printed + fault


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["plan", "missing.yaml", "-o", "old.json"], 2, "missing.yaml"),
        (["plan", "swap.yaml", "--radius", "-1", "-o", "old.json"], 2, "radius"),
        (["plan", "narrow.yaml", "-o", "old.json"], 1, "ada"),
        (["plan", "swap.yaml", "-o", "swap.yaml"], 2, "overwrite"),
        (["plan", "swap.yaml", "-o", "nowhere/plan.json"], 2, "no folder"),
        (["plan", "swap.yaml", "-o", "."], 2, "cannot be written"),
        (["plan", "swap.yaml", "-o", "plan.csv"], 2, "is .json, not .csv"),
        (["check", "swap.yaml", "old.json"], 2, "old.json"),
    ],
)
def test_a_failure_says_why_and_touches_no_file(folder, capsys, arguments, status, words):
    (folder / "old.json").write_text("precious")
    (folder / "narrow.yaml").write_text(
        "workspace: {min: [0, 0], max: [4, 0]}\nrobots:\n"
        "- {name: ada, waypoints: [[0, 0], [4, 0]]}\n- {name: bolt, waypoints: [[4, 0], [0, 0]]}"
    )
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert main(arguments) == status
    assert words in capsys.readouterr().err
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_verbose_shows_the_log_on_stderr_for_that_command_only(capsys):
    def log(*flags):
        assert main(["plan", "swap.yaml", *flags]) == 0
        printed = capsys.readouterr()
        assert printed.out.startswith("certified")
        return printed.err

    brief, full = log("--verbose"), log("-vv")
    assert brief.count("trying the optimizer") == full.count("trying the optimizer") > 0
    assert "overlap" not in brief
    assert "sweep 1: overlap" in full
    assert log() == ""


def test_help_imports_nothing_heavy():
    run = python(
        "import atexit, sys; from euclid_planner.cli import main;"
        "atexit.register(lambda: print({'numba', 'numpy', 'rclpy'} & set(sys.modules)));"
        "main(['plan', '--help'])"
    )
    assert "--max-speed" in run.stdout
    assert run.stdout.endswith("set()\n")


def test_without_ros_planning_works_and_ros_commands_say_what_is_missing():
    run = python(
        "import sys; sys.modules['rclpy'] = None; from euclid_planner.cli import main;"
        "print(main(['plan', 'swap.yaml']), main(['call', 'swap.yaml']))"
    )
    assert run.stdout.endswith("0 1\n")
    assert "rclpy is missing" in run.stderr
    assert "Traceback" not in run.stderr


def test_flags_reach_the_mission(folder, monkeypatch):
    shown = []
    monkeypatch.setattr(euclid_planner, "show", lambda mission, *_: shown.append(mission))
    euclid_planner.save_map(euclid_planner.OccupancyMap([[1, 0]], 1, (9, 9, 0)), "mask.yaml")
    (folder / "maps").mkdir()
    (folder / "maps" / "a.map").write_text("type octile\nheight 1\nwidth 2\nmap\n..")
    (folder / "maps" / "a.scen").write_text("version 1\n" + "0 a.map 2 1 0 0 1 0 1\n" * 2)
    flags = "--agents 1 --times 0,30 --keep-out mask.yaml --margin 0.1 --waypoint-margin 0"
    assert main(["show", "maps/a.scen", "-o", "a.png", *flags.split()]) == 0
    (mission,) = shown
    assert (mission.names, mission.times, mission.waypoint_margin) == (("r0",), (0, 30), 0)
    assert mission.keep_out.blocked.tolist() == [[1, 0]]
