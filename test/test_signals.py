"""Ctrl-C while a kernel runs."""

import signal
import threading
from typing import NamedTuple

import numpy as np
import pytest

from euclid_planner._util.kernels import allocating_kernel
from euclid_planner._util.kernels.interrupts import is_set, new_interrupt


class Span(NamedTuple):
    start: float
    end: float


@allocating_kernel
def _array(running, finish):
    running[0] = 1
    while not is_set(finish):
        pass
    return np.ones(2)


@allocating_kernel
def _arrays(running, finish):
    return _array(running, finish), np.ones(2)


@allocating_kernel
def _named_tuple(running, finish):
    return Span(_array(running, finish)[0], 1.0)


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A shell's background job inherits a SIGINT that is ignored."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


@pytest.mark.parametrize("waiting", [_array, _arrays, _named_tuple], ids=lambda one: one.__name__)
def test_ctrl_c_in_a_kernel_is_raised_once_that_returns(waiting):
    running, finish = new_interrupt(), new_interrupt()
    assert np.all(waiting(new_interrupt(), finish + 1))

    def press():
        while not running[0]:
            pass
        signal.raise_signal(signal.SIGINT)
        finish[0] = 1

    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt):
        waiting(running, finish)
