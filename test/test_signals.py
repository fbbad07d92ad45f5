"""Ctrl-C while compiled code runs."""

import signal
import sys
import threading

import numpy as np
import pytest
from support.interrupting import PLACES, interrupted_in_llvmlite
from support.missions import ROOT

from euclid_planner._util.budget import Budget
from euclid_planner._util.kernels import kernel
from euclid_planner._util.kernels.interrupts import is_set, new_interrupt
from euclid_planner._util.threads import thread_count
from euclid_planner.roadmap.roadmap import _neighbours


@kernel
def _waiting(running, finish):
    running[0] = 1
    while not is_set(finish):
        pass
    return 1, 2.0


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell's background job inherits a SIGINT that is ignored."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


def test_ctrl_c_in_a_kernel_is_raised_once_that_returns():
    running, finish = new_interrupt(), new_interrupt()
    assert _waiting(new_interrupt(), finish + 1) == (1, 2.0)

    def press():
        while not running[0]:
            pass
        signal.raise_signal(signal.SIGINT)
        finish[0] = 1

    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt):
        _waiting(running, finish)


@pytest.mark.skipif(thread_count() < 2, reason="there is only one core")
def test_ctrl_c_leaves_no_thread_searching_for_neighbours():
    nodes, before = np.random.default_rng(0).random((20_000, 6)), set(threading.enumerate())

    def press_when_waiting_for_a_thread(frame, event, _):
        if frame.f_code.co_name in ("join", "result"):
            signal.raise_signal(signal.SIGINT)

    with Budget.started(60) as budget, pytest.raises(KeyboardInterrupt):
        sys.setprofile(press_when_waiting_for_a_thread)
        _neighbours(nodes, budget)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("place", PLACES)
def test_the_command_ends_cleanly_on_ctrl_c_in_llvmlite(place):
    mission = ROOT / "examples/swap.yaml"
    run = interrupted_in_llvmlite(place, "euclid_planner.cli", "script", "plan", mission)
    assert (run.returncode, run.stderr) == (130, "")
