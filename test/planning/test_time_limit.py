"""Each phase stops when its budget is spent or cancelled. The tests drive the stopwatch."""

import threading
from contextlib import suppress

import numpy as np
import pytest
from support.buildings import corridor, rooms_mission
from support.missions import assert_valid

from euclid_planner import Box, Cancelled, Mission, NoPlanError, certify
from euclid_planner.patterns import pattern_mission
from euclid_planner.planning import budget as budgets
from euclid_planner.planning import proposals, schedule
from euclid_planner.planning.budget import Budget, Stopwatch
from euclid_planner.planning.leg import Leg
from euclid_planner.planning.motion import assemble, through
from euclid_planner.planning.optimizer import Optimizer, Tuning, batches, seeds, solver, turns
from euclid_planner.planning.planner import plan_with
from euclid_planner.planning.routing import (
    Environment,
    augmenting,
    matching,
    prioritized,
    prioritized_schedule,
    proofs,
    roadmap,
    routes,
    samples,
    shortest_routes,
)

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
    return Ending(monkeypatch, request.param == "cancelled")


@pytest.fixture
def spent(monkeypatch):
    return Ending(monkeypatch, cancels=False)


def scheduled(mission, budget):
    environment = Environment(Leg(mission, 0))
    return prioritized_schedule(environment, shortest_routes(environment, budget), budget)


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (samples, "_retracted"),
        (roadmap, "_neighbours"),
        (roadmap, "_explore"),
        (routes, "shortcut"),
        (prioritized, "quickest_path"),
    ],
)
def test_routing_takes_no_further_step(ending, owner, name):
    calls = ending.during(owner, name)
    with pytest.raises(ending.error):
        scheduled(rooms_mission(0), ending.budget)
    assert len(calls) <= 1


def test_a_search_that_is_under_way_is_interrupted(ending, monkeypatch):
    search, paths = prioritized.quickest_path, []

    def interrupted(graph, table, query, *ends):
        assert len(search(graph, table, query, *ends))
        ending.end()
        for _ in range(100 * PATIENCE):
            if query.interrupt[0]:
                break
            threading.Event().wait(0.01)
        paths.append(search(graph, table, query, *ends))
        return paths[-1]

    monkeypatch.setattr(prioritized, "quickest_path", interrupted)
    with pytest.raises(ending.error, match=r"cancelled|within the time limit: .*ada"):
        scheduled(corridor(), ending.budget)
    assert [len(path) for path in paths] == [0]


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
        proofs.check_connected(Environment(Leg(CAGED, 0)), 0, ending.budget)


@pytest.mark.parametrize("phase", ["replan", "schedule"])
def test_a_schedule_whose_polish_is_cut_short_is_still_valid(spent, phase):
    mission = corridor(alcove=1, ends=(2, 10))
    calls = spent.during(prioritized._PrioritizedPlanner, phase)
    keyframes = scheduled(mission, spent.budget).keyframes()
    assert len(calls) <= 1 and spent.budget.spent()
    assert certify(mission, assemble(mission, [through("routed", mission, keyframes)])) > 1 - 1e-6


@pytest.mark.parametrize(
    ("owner", "name"),
    [(turns, "_sum_overlaps"), (seeds, "_clear_of_obstacles"), (solver, "take_turns")],
)
def test_the_optimizer_starts_no_further_batch(ending, owner, name):
    leg, calls = Leg(pattern_mission("shuffle", 30), 0), ending.during(owner, name)
    with suppress(Cancelled):
        seed = seeds.route_seed(leg, {}, Tuning(), ending.budget)
        assert not Optimizer(leg, seed, ending.budget).is_settled
    assert len(calls) == 1


@pytest.mark.parametrize(("cost", "is_flown"), [(0.0, True), (LIMIT, False)])
def test_a_schedule_is_flown_only_if_there_is_time_for_its_keyframes(monkeypatch, cost, is_flown):
    budget, search = Budget(DrivenStopwatch(), LIMIT, LIMIT), proposals.prioritized_schedule

    def slow(environment, shortest, share):
        found = search(environment, shortest, share)
        budget.stopwatch.now = share.deadline
        return found

    monkeypatch.setattr(proposals, "prioritized_schedule", slow)
    monkeypatch.setattr(schedule, "COORDINATE_COST", cost)
    if is_flown:
        assert_valid(corridor(), result := plan_with(corridor(), Tuning(), budget))
        assert result.method == "routed"
    else:
        with pytest.raises(NoPlanError, match="within the time limit"):
            plan_with(corridor(), Tuning(), budget)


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
    for mission, expected in zip(missions, usual, strict=True):
        np.testing.assert_array_equal(positions(mission), expected)
