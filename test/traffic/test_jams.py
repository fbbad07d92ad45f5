"""Shunting, held against a breadth-first search over the places of all robots."""

from collections import deque

import numpy as np
import pytest
from hypothesis import given, settings
from support.missions import seeds
from support.puzzles import drawn, solvable_puzzle
from support.traffic import Traffic

from euclid_planner import Box, Mission, run_errands
from euclid_planner.graph import Graph
from euclid_planner.traffic.deadlock.shunting import Puzzle, Shunting
from euclid_planner.traffic.deadlock.vicinity import sweeps_of


def puzzle_of(blocked, starts, goal):
    """Its robots are as wide as the cells, so that no full ring can turn."""
    cells = np.argwhere(~blocked)
    graph = Graph.of(cells, np.argwhere(np.abs(cells[:, None] - cells).sum(axis=2) == 1))
    *starts, goal = (cells.tolist().index(cell) for cell in [*starts.tolist(), goal.tolist()])
    sweeps, berths = graph.targets[:, None] == np.arange(len(cells)), frozenset(range(len(cells)))
    return Puzzle(graph, sweeps, np.ones(len(starts)), berths, tuple(starts), goal, 1.0)


def can_get_through(puzzle):
    edges = list(zip(puzzle.graph.sources.tolist(), puzzle.graph.targets.tolist(), strict=True))
    first = puzzle.starts[0], frozenset(puzzle.starts[1:])
    seen, queue = {first}, deque([first])
    while queue:
        here, others = queue.popleft()
        for a, b in edges:
            if b != here and b not in others and (a == here or a in others):
                state = (b, others) if a == here else (here, others - {a} | {b})
                queue += {state} - seen
                seen.add(state)
    return any(here == puzzle.goal for here, _ in seen)


def moves_for(puzzle):
    search = Shunting(puzzle).search()
    try:
        while True:
            next(search)
    except StopIteration as end:
        return end.value


@settings(max_examples=100)
@given(seeds)
def test_shunting_gets_a_robot_through_wherever_that_can_be_done(seed):
    blocked, ends = drawn(np.random.default_rng(seed))
    if not ends.shape[1]:
        return
    puzzle = puzzle_of(blocked, ends[0], ends[1, 0])
    moves, places = moves_for(puzzle), list(puzzle.starts)
    assert (moves is not None) == can_get_through(puzzle)
    for robot, source, target, _ in moves or ():
        assert places[robot] == source
        assert target not in places
        assert ((puzzle.graph.sources == source) & (puzzle.graph.targets == target)).any()
        places[robot] = target
    assert moves is None or places[0] == puzzle.goal


def lane(starts, goals, bay=None):
    """From x = 0 to 8, with a bay for one robot."""
    sides = [(-1, 9)] if bay is None else [(-1, bay - 0.5), (bay + 0.5, 9)]
    walls = [Box([low, 0.5], [high, 2]) for low, high in sides]
    formations = [[[x, 0] for x in row] for row in (starts, goals)]
    return Mission(formations, radius=0.35, obstacles=walls, workspace=Box([0, 0], [8, 1]))


def test_two_pass_two_in_a_lane_with_one_bay():
    run = run_errands(lane([0, 1, 7, 8], [8, 7, 1, 0], bay=4))
    assert (run.arrivals, run.failures) == (4, ())


@pytest.mark.parametrize("width", [2, 3])
def test_a_ring_that_is_full_turns(width):
    ring = [[x, 0] for x in range(width)] + [[x, 1] for x in reversed(range(width))]
    formations, room = [ring, ring[1:] + ring[:1]], Box([0, 0], [width - 1, 1])
    run = run_errands(Mission(formations, radius=0.35, workspace=room))
    assert (run.arrivals, run.failures) == (len(ring), ())


def test_robots_fill_a_ring_to_turn_it():
    """The first comes out of a lane, and can get into the ring only when all others do."""
    starts = [[0, 1], [2, 0], [1, 0], [0, 2], [3, 1]]
    cells = np.array([*starts, [0, 0], [1, 1], [3, 0]])
    pairs = np.argwhere(np.abs(cells[:, None] - cells).sum(axis=2) == 1)
    graph = Graph.of(cells.astype(float), pairs)
    sweeps = sweeps_of(graph.segments, graph.vertices, np.ones(2), 0.7)
    puzzle = Puzzle(graph, sweeps, np.ones(5), frozenset(range(8)), (4, 0, 1, 2, 3), 0, 0.7)
    assert moves_for(puzzle._replace(distance=1.0)) is None
    assert [move for move in moves_for(puzzle) if not move.robot][-1].target == 0


def test_an_errand_past_a_robot_that_has_nowhere_to_go_fails_with_its_name():
    traffic = Traffic(lane([0, 4], [0, 4]))
    traffic.send("r0", [8, 0])
    traffic.run(45)
    assert traffic.failures == {"r0": "r0 finds no way to waypoint 0 at (8, 0) past r1"}


def test_a_convoy_backs_an_oncoming_robot_out_of_a_lane_without_pausing():
    starts, goals = [[5, 0], [4, 0], [12, 0]], [[16, 1], [16, -1], [0, 1]]
    walls, room = [Box([3, 0.4], [13, 2]), Box([3, -2], [13, -0.4])], Box([0, -1.5], [16, 1.5])
    traffic = Traffic(Mission([starts, goals], obstacles=walls, workspace=room))
    for name, goal, priority in zip(traffic.mission.names, goals, (2, 2, 1), strict=True):
        traffic.send(name, goal, priority=priority)
    assert traffic.until_arrived("r0", "r1") < 20  # alone they need 14 s
    traffic.until_arrived("r2")


def test_two_that_stand_face_to_face_are_soon_shunted():
    """Neither can push the other aside, as the lane's one bay is behind the more urgent."""
    traffic = Traffic(lane([5, 7], [5, 7], bay=2))
    traffic.send("r0", [8, 0], priority=10)
    traffic.send("r1", [0, 0])
    assert traffic.until_arrived("r0", "r1") < 45


def test_a_start_beside_the_network_joins_no_parts_of_a_puzzle():
    """Robot 0 must leave a dead end, let robot 1 out, and go in again."""
    points = [[0, 0], [1, 0], [2, 0], [2, 1], [3, 0], [1, 0]]
    pairs = [[0, 1], [1, 2], [2, 3], [2, 4]]
    arcs = np.r_[pairs, np.fliplr(pairs), [[5, 0], [5, 1], [5, 2]]]
    graph = Graph.of(np.array(points, float), arcs)
    sweeps = sweeps_of(graph.segments, graph.vertices, np.ones(2), 0.7)
    moves = moves_for(Puzzle(graph, sweeps, np.ones(2), frozenset(range(5)), (5, 0), 0, 0.7))
    assert moves[-1][:3] == (0, 1, 0)


@settings(max_examples=10)
@given(seeds)
def test_every_errand_is_done_in_a_puzzle_that_has_a_solution(seed):
    assert run_errands(solvable_puzzle(seed)).failures == ()


@pytest.mark.parametrize("angle", np.arange(0.1, 1.6, 0.125))
@pytest.mark.parametrize("is_pinned", [False, True])
def test_a_robot_leaves_one_that_it_touches_at_right_angles(angle, is_pinned):
    """Whether that move leads away from the other hangs on the rounding of its nodes."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    formations = np.array([[[0, 0], [0, 0.701]], [[0, 0], [1.2, 0.701]]]) @ turn + 5
    traffic = Traffic(Mission(formations, radius=0.35, pinned=[is_pinned, False]))
    traffic.send("r1", formations[1, 1])
    traffic.until_arrived("r1", within=12)
