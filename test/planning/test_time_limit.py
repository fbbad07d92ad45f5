"""Each phase stops when its budget is spent or cancelled. The tests drive the stopwatch."""

import threading
from contextlib import suppress

import numpy as np
import pytest
from support.buildings import corridor, rooms_mission
from support.missions import assert_valid
from support.searching import as_scheduled, leg_of, searched

from euclid_planner import Box, Cancelled, Mission, NoPlanError
from euclid_planner._util import budget as budgets
from euclid_planner._util.budget import Budget, Stopwatch
from euclid_planner.geometry import segments
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning.assignment import augmenting, matching
from euclid_planner.planning.mapf import agents, lacam, lns
from euclid_planner.planning.optimizer import Tuning, batches, sweeps, turns
from euclid_planner.planning.optimizer.relaxation import relaxing
from euclid_planner.planning.optimizer.synchronized import seeds
from euclid_planner.planning.optimizer.synchronized.optimizer import SynchronizedOptimizer
from euclid_planner.planning.planner import plan_with
from euclid_planner.planning.routing import proofs, routes
from euclid_planner.planning.scheduling import scheduled, scheduler
from euclid_planner.planning.strategies import attempt
from euclid_planner.roadmap import layouts, roadmap, samples

LIMIT = 100.0  # s on the driven stopwatch
PATIENCE = 120  # s of real time, after which a kernel that should have stopped counts as hung
CAGED = Mission(
    [[[0, 0]], [[4, 0]]], workspace=Box([0, 0], [4, 1]), obstacles=[Box([2, -1], [3, 2])]
)


class DrivenStopwatch(Stopwatch):
    now = 0.0

    def elapsed(self):
        return self.now


class Ending:
    """A budget that stands still until the test ends it, by the limit or by cancelling."""

    def __init__(self, monkeypatch, cancels):
        self._monkeypatch, self.cancels = monkeypatch, cancels
        self.budget = Budget(DrivenStopwatch(), LIMIT, LIMIT, threading.Event())
        self.error = Cancelled if cancels else NoPlanError

    def end(self):
        if self.cancels:
            self.budget.cancel.set()
        else:
            self.budget.stopwatch.now = 2 * LIMIT

    def during(self, owner, name, call=1):
        """End it in that call of a function. Returns a list that gets the results of all calls."""
        work, results = getattr(owner, name), []

        def spy(*arguments, **keywords):
            if len(results) + 1 == call:
                self.end()
            results.append(work(*arguments, **keywords))
            return results[-1]

        self._monkeypatch.setattr(owner, name, spy)
        return results


@pytest.fixture(params=["spent", "cancelled"])
def ending(request, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    monkeypatch.setattr(budgets, "BATCH", 100)
    monkeypatch.setattr(batches, "BATCH", 50)
    monkeypatch.setattr(seeds, "BATCH", 50)
    monkeypatch.setattr(segments, "SEGMENTS", 50)
    return Ending(monkeypatch, request.param == "cancelled")


@pytest.fixture
def spent(monkeypatch):
    return Ending(monkeypatch, cancels=False)


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (samples, "_retract"),
        (roadmap, "_neighbours"),
        (roadmap, "shortest_paths"),
        (routes, "shortcut"),
        (layouts, "bridged"),
        (segments, "_near"),
        (agents, "count_steps"),
    ],
)
def test_routing_takes_no_further_step(ending, owner, name):
    calls = ending.during(owner, name)
    with pytest.raises(ending.error):
        searched(rooms_mission(0), ending.budget)
    assert len(calls) <= 1


def test_no_layout_is_completed_for_a_search_that_could_not_run(spent, monkeypatch):
    """Not even within the grace, which is for plans that are nearly done."""
    monkeypatch.setattr(spent, "end", lambda: setattr(spent.budget.stopwatch, "now", LIMIT))
    spent.during(layouts, "_fillers")
    bridged = spent.during(layouts, "bridged")
    with pytest.raises(NoPlanError, match="within the time limit: the search had no time"):
        searched(rooms_mission(0), spent.budget)
    assert not bridged


def interrupted_in(ending, monkeypatch, owner, name):
    """End the budget as a kernel is called, and hold the call until its interrupt is set."""
    work = getattr(owner, name)

    def interrupted(*arguments):
        ending.end()
        for _ in range(100 * PATIENCE):
            if arguments[-1][0]:
                break
            threading.Event().wait(0.01)
        return work(*arguments)

    monkeypatch.setattr(owner, name, interrupted)


def test_a_search_that_is_under_way_is_interrupted(ending, monkeypatch):
    interrupted_in(ending, monkeypatch, lacam, "explore")
    with pytest.raises(ending.error, match=r"cancelled|within the time limit: .*ada"):
        searched(corridor(), ending.budget)


def test_scheduling_is_interrupted(ending, monkeypatch):
    leg, search = searched(corridor(), ending.budget)
    interrupted_in(ending, monkeypatch, scheduler, "append_all")
    with pytest.raises(ending.error):
        scheduled(leg, search.ordering(), ending.budget)


def test_a_running_kernel_sees_the_interrupt(ending):
    """Without a step, bids on equal costs never end."""
    costs, prices = np.zeros((3, 3)), np.zeros(3)
    with ending.budget.watched() as interrupt:
        matching._auction(costs, prices.copy(), 1.0, 1.0, interrupt)
        arguments = costs, prices, 0.0, 1.0, interrupt
        auction = threading.Thread(target=matching._auction, args=arguments, daemon=True)
        auction.start()
        auction.join(0.05)
        assert auction.is_alive()
        ending.end()
        auction.join(PATIENCE)
    assert not auction.is_alive()


def test_no_exact_matching_follows_an_auction_that_was_cut_short(ending):
    calls = ending.during(matching, "_auction")
    with pytest.raises(ending.error):
        matching.cheapest(1 - np.eye(matching.AUCTION_FROM), ending.budget)
    assert len(calls) == 1


def test_the_exact_matching_takes_no_further_row(ending):
    calls = ending.during(augmenting, "_add_row")
    with pytest.raises(ending.error):
        matching.cheapest(1 - np.eye(5), ending.budget)
    assert len(calls) == 1


def test_a_flood_stops(ending):
    ending.during(proofs, "_is_enclosed")
    with pytest.raises(ending.error, match=r"cancelled|time limit"):
        proofs.check_connected(leg_of(CAGED), 0, ending.budget)


@pytest.mark.parametrize(("owner", "name"), [(lacam, "explore"), (lns, "improve")])
def test_a_solution_whose_improvement_is_cut_short_is_still_valid(spent, owner, name):
    mission = rooms_mission(0)
    leg, search = searched(mission, spent.budget)
    calls = spent.during(owner, name)
    search.improve(spent.budget)
    assert 1 <= len(calls) <= 2
    assert_valid(mission, as_scheduled(leg, search.ordering()))


def optimized(leg, tuning, budget):
    return SynchronizedOptimizer(leg, seeds.route_seed(leg, {}, tuning, budget), budget)


@pytest.mark.parametrize(
    ("owner", "name", "call", "tuning"),
    [
        (turns, "_sum_overlaps", 1, Tuning(rounds=0.0)),
        (seeds, "clear_of_obstacles", 1, Tuning()),
        (relaxing, "make_rounds", 1, Tuning()),
        (relaxing, "make_rounds", 3, Tuning()),
        (sweeps, "take_turns", 1, Tuning()),
    ],
)
def test_the_optimizer_starts_no_further_batch(ending, owner, name, call, tuning):
    leg, calls = leg_of(pattern_mission("shuffle", 30)), ending.during(owner, name, call)
    with suppress(Cancelled):
        assert not optimized(leg, tuning, ending.budget).is_settled
    assert len(calls) == call


def test_a_relaxation_is_hurried_to_leave_time_for_the_sweeps(monkeypatch):
    budget, work = Budget(DrivenStopwatch(), LIMIT, LIMIT), relaxing.make_rounds

    def slow(*arguments):
        budget.stopwatch.now += LIMIT / 10
        return work(*arguments)

    monkeypatch.setattr(relaxing, "make_rounds", slow)
    leg = leg_of(pattern_mission("shuffle", 30))
    assert optimized(leg, Tuning(rounds=1e4), budget).is_settled


@pytest.mark.parametrize("timing", ["synchronized", "independent"])
def test_the_schedule_is_flown_where_no_time_is_left_to_optimize_it(monkeypatch, timing):
    budget, work = Budget(DrivenStopwatch(), LIMIT, LIMIT), attempt.scheduled

    def slow(leg, ordering, share):
        budget.stopwatch.now = share.deadline
        return work(leg, ordering, share)

    monkeypatch.setattr(attempt, "scheduled", slow)
    mission = corridor(timing=timing)
    assert_valid(mission, result := plan_with(mission, Tuning(), budget))
    assert result.method == "routed"


def test_a_share_of_the_budget_names_the_whole_limit(spent):
    share = spent.budget.share(0.5)
    spent.end()
    with pytest.raises(NoPlanError, match="time limit of 100 s"):
        share.enforce()


def test_the_size_of_batches_does_not_change_a_plan(monkeypatch):
    def positions(mission):
        result = plan_with(mission, Tuning(), Budget(DrivenStopwatch(), LIMIT, LIMIT))
        return np.concatenate([trajectory.positions for trajectory in result.trajectories])

    missions = corridor(), pattern_mission("shuffle", 30)
    usual = [positions(mission) for mission in missions]
    monkeypatch.setattr(budgets, "BATCH", 100)
    monkeypatch.setattr(batches, "BATCH", 50)
    monkeypatch.setattr(seeds, "BATCH", 50)
    monkeypatch.setattr(segments, "SEGMENTS", 5)
    for mission, expected in zip(missions, usual, strict=True):
        np.testing.assert_array_equal(positions(mission), expected)
