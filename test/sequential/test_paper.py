from itertools import product

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist
from support.missions import lattice_formations, seeds

from euclid_planner import InputError
from euclid_planner.sequential import plan_path

TIMES = np.linspace(0, 1, 217)


def on_axis(*coordinates):
    return [[x, 0] for x in coordinates]


def test_lanes_follow_the_figure_of_the_section_over_a_line():
    start, end = np.array(on_axis(6, 1, 11)), np.array(on_axis(14, 9, 4))
    path, lanes = plan_path([start, end], "general"), np.array([[0, 1], [0, 2], [0, 3]])
    for t in np.linspace(0, 1 / 3, 5):
        assert_allclose(path((1 + t) / 3), start + 3 * t * lanes, atol=1e-12)
        assert_allclose(path((4 / 3 + t) / 3), start + lanes + 3 * t * (end - start), atol=1e-12)
        assert_allclose(path((5 / 3 + t) / 3), end + (1 - 3 * t) * lanes, atol=1e-12)


def test_the_sequential_figure_concatenates_its_legs():
    path = plan_path([on_axis(6, 1, 11), on_axis(14, 9, 4), on_axis(19, 17, 12.5)], "general")
    assert_allclose(path(0.25), [[10, 1], [5, 2], [7.5, 3]])
    assert_allclose(path(0.75), [[16.5, 1], [13, 2], [8.25, 3]])


def test_projection_follows_its_figure():
    formation = [[6, -4], [1, -5], [11, 0]]
    path = plan_path([formation, formation], "general")
    assert_allclose(path(1 / 6), formation)
    assert_allclose(path(1 / 4), [[6, -2], [1, -2.5], [11, 0]])
    assert_allclose(path(1 / 3), on_axis(6, 1, 11))


def test_the_whole_algorithm_follows_its_figure():
    start, end = [[11, 0], [4, -5], [4, 5]], [[14, 5], [14, 0], [14, -5]]
    path, epsilon = plan_path([start, end], "general"), 7 / 3
    assert_allclose(path(1 / 6), [[11, 0], [4 + epsilon, -5], [4 + 2 * epsilon, 5]])
    assert_allclose(path(2 / 3), on_axis(14, 15, 16))  # with one projection, ε is 1
    assert_allclose(path(5 / 6), [[14, 5], [15, 0], [16, -5]])
    assert (path.region, path.region_count) == (3, 5)


def test_the_even_fold_unties_projects_translates_and_rotates():
    start, end = [[0, 2], [3, 2], [3, 5]], [[1, 1], [1, 2], [4, -2]]
    path = plan_path([start, end])
    assert_allclose(path(1 / 12), [[0, 2], [4, 2], [5, 5]])
    assert_allclose(path(2 / 12), [[0, 2], [4, 2], [5, 2]])
    assert_allclose(path(3 / 12), on_axis(0, 4, 5), atol=1e-12)
    assert_allclose(path(4 / 9), [[0, 1], [4, 2], [5, 3]])
    for t in (0, 0.2, 0.5, 1):
        blend = np.array([t, 1 - t]) / np.hypot(t, 1 - t)
        assert_allclose(path(3 / 4 - t / 12), np.outer([1, 2, -2], blend), atol=1e-12)


def test_an_antipode_is_not_rotated_and_turns_the_next_lanes_around():
    forward, backward = [[0, 0, 0, 0], [0, 0, 2, 0]], [[0, 0, 2, 0], [0, 0, 0, 0]]
    path = plan_path([forward, backward, forward])
    assert (path.region, path.region_count) == (5, 3)
    assert_allclose(path(1 / 3), backward, atol=1e-12)
    assert_allclose(path(1 / 4)[:, 3], [1, 2])
    assert_allclose(path(3 / 4)[:, 3], [-1, -2])


@pytest.mark.parametrize(("n", "k"), [(2, 2), (2, 3), (3, 2), (3, 3), (2, 4)])
def test_every_domain_is_reached(n, k):
    def formation(projections, sign=1):
        return [[sign * min(robot, projections - 1), max(robot - 1, 0)] for robot in range(k)]

    general = set()
    for counts in product(range(1, k + 1), repeat=n):
        query = [[[min(robot, count - 1), robot, 0] for robot in range(k)] for count in counts]
        path = plan_path(query)
        assert (path.region, path.region_count) == (sum(counts), n * (k - 1) + 1)
        general.add(path.region)
    assert general == set(range(n, n * k + 1))

    even = set()
    for counts, signs in product(product(range(2, k + 1), repeat=n), product([1, -1], repeat=n)):
        path = plan_path(list(map(formation, counts, signs)))
        assert (path.region, path.region_count) == (
            sum(counts) - signs.count(-signs[0]),
            n * (k - 1),
        )
        even.add(path.region)
    assert even == set(range(n + 1, n * k + 1))


def awkward_query(seed):
    random = np.random.default_rng(seed)
    dimension = random.integers(2, 6)
    query = lattice_formations(random, random.integers(2, 5), random.integers(2, 7), dimension)
    if random.random() < 0.5:
        query[1] = -query[0]
    construction = random.choice(["general", "auto"])
    return random, query, str(construction)


@given(seeds)
def test_points_never_meet_and_are_on_time(seed):
    random, query, construction = awkward_query(seed)
    query += random.normal(size=query.shape) * random.choice([0, 1e-16, 1e-12, 2e-9, 1e-8, 0.1])
    query = query * random.choice([1e-6, 0.1, 1e6]) + random.choice([0, 0.7])
    path, legs = plan_path(query, construction), len(query) - 1
    for index, formation in enumerate(query):
        assert_array_equal(path(index / legs), formation)
    assert min(pdist(points).min() for points in path(np.linspace(0, 1, 72 * legs + 1))) > 0


@given(seeds)
def test_the_path_is_continuous_in_the_query_within_a_domain(seed):
    random, query, construction = awkward_query(seed)
    path, dimension = plan_path(query, construction), query.shape[2]
    # Maps that keep ties and antipodes: any similarity, or any map that keeps the first axis.
    bend = random.normal(size=(dimension, dimension)) * 1e-7
    if path.construction == "even":
        bend = bend - bend.T
    else:
        bend[1:, 0] = 0
    moved = query @ (np.eye(dimension) * (1 + 1e-7) + bend) + random.normal(size=dimension) * 1e-7
    nearby = plan_path(moved, construction)
    assert nearby.region == path.region
    assert np.abs(nearby(TIMES) - path(TIMES)).max() < 1e-3


@given(seeds)
def test_the_path_has_no_jump_in_time(seed):
    _, query, construction = awkward_query(seed)
    path, joints = (
        plan_path(query, construction),
        np.linspace(0, 1, 36 * (len(query) - 1) + 1)[1:-1],
    )
    assert np.abs(path(joints + 1e-9) - path(joints - 1e-9)).max() < 1e-4


def test_rounding_does_not_break_a_tie():
    tied, rounded = [[0.3, 0], [0.3, 1]], [[0.1 + 0.2, 0], [0.3, 1]]
    assert plan_path([rounded, tied], "general").region == 2


def test_the_rotation_keeps_the_line_rigid_next_to_an_antipode():
    start = np.outer([0, 1, 3], [0.6, 0.8])
    end = -start + np.outer([0, 1, 3], [-0.8, 0.6]) * 1e-8
    path = plan_path([start, end])
    assert path.region == 6
    for offset in (-1e-9, -1e-10, 0, 1e-10, 1e-9):
        assert_allclose(pdist(path(17 / 24 + offset)), [1, 3, 2], rtol=1e-12)


def test_one_robot_has_one_domain():
    path = plan_path([[[1, 2]], [[3, 4]]])
    assert (path.region, path.region_count) == (2, 1)
    assert_array_equal(path([0, 1]), [[[1, 2]], [[3, 4]]])


@pytest.mark.parametrize(
    ("query", "construction", "words"),
    [
        ([on_axis(0, 0), on_axis(0, 1)], "auto", "same point"),
        (np.eye(3)[[[0, 1], [1, 2]]], "even", "even dimension"),
        ([on_axis(0, 1)] * 2, "odd", "construction must be"),
        (on_axis(0, 1), "auto", "shape"),
    ],
)
def test_bad_queries_are_refused(query, construction, words):
    with pytest.raises(InputError, match=words):
        plan_path(query, construction)


def test_time_stays_in_the_unit_interval():
    with pytest.raises(InputError, match="from 0 to 1"):
        plan_path([on_axis(0, 1)] * 2)(1.5)
