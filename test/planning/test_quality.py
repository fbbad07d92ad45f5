"""Trading planning time for a quicker plan."""

import threading
from contextlib import suppress
from dataclasses import replace

import pytest
from support.buildings import corridor, rooms_mission
from support.missions import assert_valid, swap

from euclid_planner import Cancelled, InputError, Mission, load_mission, plan, save_mission
from euclid_planner.cli import main
from euclid_planner.patterns import pattern_mission

MIRROR = pattern_mission("mirror", 36)
ERRANDS = replace(pattern_mission("circle", 8), timing="independent")


def first_plans(mission, count):
    cancel, plans = threading.Event(), []

    def take(result):
        plans.append(result)
        if len(plans) == count:
            cancel.set()

    with suppress(Cancelled):
        plan(replace(mission, quality="best"), cancel=cancel, on_plan=take)
    return plans


def sweeps_of(mission):
    reports = []
    result = plan(mission, progress=reports.append)
    assert_valid(mission, result)
    return result, sum("sweep" in report for report in reports)


def test_the_first_plan_takes_less_work_and_flies_longer():
    (first, few), (good, many) = (sweeps_of(corridor(quality=one)) for one in ("first", "good"))
    assert few < many
    assert first.duration > good.duration


@pytest.mark.parametrize("mission", [MIRROR, replace(MIRROR, formations=[*MIRROR.formations] * 2)])
def test_the_best_begins_with_the_good_plan_and_only_gets_better(mission):
    good, better, still_better = first_plans(mission, 3)
    assert plan(mission).duration == good.duration > better.duration > still_better.duration
    assert good.planning_time < better.planning_time
    assert_valid(mission, still_better)


def test_errands_get_better_too():
    good, better = first_plans(ERRANDS, 2)
    assert better.flowtime_ratio < good.flowtime_ratio
    assert_valid(ERRANDS, better)


def test_the_last_plan_is_returned_when_time_is_up():
    mission, plans = rooms_mission(3, quality="best", time_limit=2), []
    assert plan(mission, on_plan=plans.append) is plans[-1]
    assert_valid(mission, plans[-1])


@pytest.mark.parametrize(
    "mission", [Mission([[[0, 0]], [[400, 0]]]), swap(method="sequential"), swap(times=[0, 20])]
)
def test_nothing_is_tried_again_that_cannot_gain(mission):
    def refuse_retries(text):
        assert "retry" not in text

    plans = []
    plan(replace(mission, quality="best"), progress=refuse_retries, on_plan=plans.append)
    assert len(plans) == 1


def test_files_and_flags_give_the_quality(tmp_path, capsys):
    path = tmp_path / "corridor.yaml"
    save_mission(corridor(quality="first"), path)
    assert load_mission(path).quality == "first"
    for flags, method in ([], "routed"), (["--quality", "good"], "optimized"):
        assert main(["plan", str(path), *flags]) == 0
        assert method in capsys.readouterr().out
    with pytest.raises(InputError, match=r"quality must be .*first.*good.*best"):
        swap(quality="perfect")
