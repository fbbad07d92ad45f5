"""Measures one planner on one mission, in a process of its own so that its memory can be told."""

import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import euclid_planner
from euclid_planner import Mission, Plan
from euclid_planner.planning import warm_up

REPEAT_FOR = 1.0  # s: a quick planner runs again and again, and its best time counts


@dataclass(frozen=True)
class Figures:
    seconds: float = np.nan
    makespan: float = np.nan  # moving time over the lower bound
    length: float = np.nan  # of all paths, over the straight distance
    verdict: str = ""
    megabytes: float = np.nan  # the process's peak, beyond what it had with its libraries loaded


def measured(planner: Callable[..., Figures], *arguments: Any) -> Figures:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, planner, *arguments).result()


def _measure(planner: Callable[..., Figures], *arguments: Any) -> Figures:
    warm_up()
    Path("/proc/self/clear_refs").write_text("5")  # Linux counts the peak anew from here
    before = _peak()
    runs = [planner(*arguments)]
    megabytes = _peak() - before
    while sum(run.seconds for run in runs) < REPEAT_FOR:
        runs.append(planner(*arguments))
    return replace(min(runs, key=lambda run: run.seconds), megabytes=megabytes)


def _peak() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def euclid(mission: Mission, method: str) -> Figures:
    try:
        plan = euclid_planner.plan(replace(mission, method=method))
    except euclid_planner.NoPlanError:
        return Figures(verdict="no plan")
    return Figures(plan.planning_time, plan.makespan_ratio, length_ratio(plan), "certified")


def length_ratio(plan: Plan) -> float:
    length = 0.0
    for trajectory in plan.trajectories:
        times = np.linspace(trajectory.times[:-1], trajectory.times[1:], 7).T.ravel()
        length += np.linalg.norm(np.diff(trajectory.at(times), axis=0), axis=1).sum()
    straight = np.linalg.norm(np.diff(plan.at(plan.arrivals), axis=0), axis=2).sum()
    return length / straight if straight else 1.0
