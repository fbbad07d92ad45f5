"""Stops that come early or late, or that cannot be certified."""

from dataclasses import replace

import numpy as np
import pytest
from support.flying import Loop
from support.missions import swap

from euclid_planner import Box
from euclid_planner.execution.braking import holding
from euclid_planner.execution.tracking.late_stops import with_final_rest, without_final_rest


def test_a_stop_lasts_long_but_not_for_the_follower():
    halt = holding("ada", np.array([1.0, 2.0]))
    held = with_final_rest(halt)
    assert held.times[-1] > 60
    assert (held.at([0.01, 30]) == [1, 2]).all()
    assert without_final_rest(held).times.tolist() == halt.times.tolist()
    assert without_final_rest(halt) is halt


@pytest.mark.parametrize(("lead", "is_sending"), [(0.2, False), (0.04, True)])
def test_a_stop_before_the_start_moves_nobody(lead, is_sending):
    loop = Loop(swap())
    loop.link.is_sending = lambda: is_sending
    flight = loop.fly(swap(), stop_at=-lead).flight
    for one, first in zip(flight.braking[0], swap().formations[0], strict=True):
        assert (one.positions == first).all()
    assert loop.bodies.positions[:, :2] == pytest.approx(swap().formations[0], abs=1e-3)


@pytest.mark.parametrize("is_held", [False, True])
def test_a_fleet_that_cannot_be_braked_with_proof_keeps_its_plan(is_held):
    loop, sent = Loop(swap()), []
    goal = loop.submit(swap())
    loop.until(lambda: loop.bodies.positions[0, 0] > 1)
    flight, send = goal.supervisor.flight, loop.link.send
    flight.mission = replace(
        flight.mission, obstacles=[Box([1, -9], [3, 9])]
    )  # refutes any braking
    loop.link.send = lambda trajectories, start: (
        sent.extend(trajectories),
        send(trajectories, start),
    )
    if is_held:
        loop.held = np.array([True, False])
    else:
        loop.goals.stop(loop.now, "stopped")
    assert "so the fleet keeps its plan" in str(loop.finish(goal).error)
    assert loop.log == loop.dispatcher.refusals == [flight.refusal]
    assert [one.name for one in sent] == ["ada"] * is_held
    assert loop.bodies.positions[1, :2] == pytest.approx(swap().formations[-1, 1], abs=0.1)
