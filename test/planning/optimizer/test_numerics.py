import numpy as np
import pytest
from hypothesis import given, settings
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline
from scipy.linalg import solveh_banded
from support.missions import seeds
from support.searching import leg_of

from euclid_planner import Mission, Sphere
from euclid_planner._util import banded
from euclid_planner._util.budget import Budget
from euclid_planner._util.kernels import axes_of
from euclid_planner.planning.optimizer import Tuning
from euclid_planner.planning.optimizer.contacts.approaches import (
    Contacts,
    obstacle_contacts,
    robot_contacts,
)
from euclid_planner.planning.optimizer.contacts.cubics import closest_to_zero
from euclid_planner.planning.optimizer.contacts.grid import Grid
from euclid_planner.planning.optimizer.contacts.lagged import closest_with_lag
from euclid_planner.planning.optimizer.knots import Knots
from euclid_planner.planning.optimizer.scene import Scene
from euclid_planner.planning.optimizer.splines import Splines
from euclid_planner.planning.optimizer.steps.penalty import System, Terms, penalty
from euclid_planner.planning.optimizer.synchronized.seeds import route_seed

AXES = axes_of(3)


def spline_of(knots, control):
    return BSpline(np.pad(knots.times, 3, mode="edge"), control, 3)


@given(seeds)
def test_the_spline_agrees_with_scipy(seed):
    random = np.random.default_rng(seed)
    knots = Knots.of(np.r_[0, np.cumsum(random.uniform(0.1, 1, 9))])
    control = np.pad(random.normal(size=(8, 2)), [(2, 2), (0, 0)], mode="edge")
    reference = spline_of(knots, control)
    for order, values in enumerate(knots.states(control)):
        assert_allclose(values, reference(knots.times, order), atol=1e-9)
    for piece in range(9):
        place = 0.3 ** np.arange(4) @ knots.basis[piece] @ control[piece : piece + 4]
        assert_allclose(place, reference(np.interp(piece + 0.3, range(10), knots.times)))


def test_the_banded_solver_agrees_with_lapack():
    random = np.random.default_rng(0)
    band, vector = random.normal(size=(50, 12)), random.normal(size=50)
    band[:, 0] = 30
    expected = solveh_banded(band[5:35].T, vector[5:35], lower=True)
    banded.solve(band, vector, 5, 35, AXES)
    assert_allclose(vector[5:35], expected)


def tangle(seed):
    """A fleet on ragged splines, and the contacts of its first robot."""
    random = np.random.default_rng(seed)
    ring = np.array([[np.cos(a), np.sin(a), 0.1 * a] for a in np.arange(6)]) * 2
    mission = Mission([ring, -ring], downwash=1.5, obstacles=[Sphere([0.5, 0.2, 0], 0.3)])
    leg = leg_of(mission)
    with Budget.started(60) as budget:
        seed = route_seed(leg, {}, Tuning(), budget)
    fleet = Splines.of(leg, seed.control, seed.timetable, Tuning(buffer=0.5))
    fleet.control[:, 3:-3] += random.normal(size=fleet.control[:, 3:-3].shape) * 0.1
    grid, contacts = Grid.of(fleet, seed.knots, AXES), Contacts.of(fleet)
    return Scene(fleet, seed.knots, grid, mission.site.obstacle_index), contacts


@pytest.mark.parametrize("jerk", [np.inf, 0.5])
@settings(max_examples=10)
@given(seed=seeds)
def test_the_gradient_and_the_hessian_match_finite_differences(jerk, seed):
    scene, contacts = tangle(seed)
    fleet, knots, grid, obstacles = scene
    pieces, control = len(knots.basis), fleet.control[0]
    for piece in range(pieces):
        robot_contacts(fleet, knots, grid, contacts, 0, piece, 0.5, False, AXES)
        obstacle_contacts(fleet, knots, obstacles, contacts, 0, piece, 0.5, AXES)
    assert (contacts.depths > 0).any()
    terms = Terms(0.8, 0.1, 0.7, 4.0, 2.0, 0.1, 0.2, 0.0, jerk)

    def evaluate(points):
        system = System.of(*control.shape)
        return penalty(points, 0, pieces, knots, contacts, terms, system, True, AXES), system

    step = np.zeros_like(control)
    step[3:-3] = np.random.default_rng(seed).normal(size=step[3:-3].shape) * 1e-7
    (ahead, after), (behind, before) = evaluate(control + step), evaluate(control - step)
    system, size, free = evaluate(control)[1], control.size, slice(9, control.size - 9)
    assert (ahead - behind) / 2 == pytest.approx(
        -2 * system.descent[:size] @ step.ravel(), rel=1e-4
    )
    if jerk < np.inf:  # of which the system has only the Gauss-Newton part
        return
    upper = sum(np.diag(system.band[: size - offset, offset], offset) for offset in range(12))
    change = (upper + np.triu(upper, 1).T) @ step.ravel()
    assert_allclose(change[free], (before.descent - after.descent)[free] / 2, rtol=1e-3, atol=1e-11)


@settings(max_examples=10)
@given(seeds)
def test_the_penalty_is_the_documented_sum(seed):
    scene, contacts = tangle(seed)
    fleet, knots, grid, obstacles = scene
    control = fleet.control[0]
    pieces, spline = len(knots.basis), spline_of(knots, control)
    for piece in range(pieces):
        robot_contacts(fleet, knots, grid, contacts, 0, piece, 0.5, False, AXES)
        obstacle_contacts(fleet, knots, obstacles, contacts, 0, piece, 0.5, AXES)
    terms = Terms(0.8, 0.1, 0.7, 4.0, 2.0, 0.1, 0.2, 0.0, 0.5)
    jerks = norm(spline((knots.times[1:] + knots.times[:-1]) / 2, 3), axis=1)
    velocities = spline.derivative().c[: pieces + 2]
    speeds, accelerations = norm(velocities, axis=1), norm(spline(knots.times[1:-1], 2), axis=1)
    ratios = speeds / terms.speed, abs(velocities[:, 2]) / terms.climb
    excess = np.concatenate([*ratios, accelerations / terms.acceleration, jerks / terms.jerk]) - 1
    depths, weights = contacts.depths[: contacts.used[0]], contacts.weights[: contacts.used[0]]
    expected = (
        terms.contact_weight * weights @ np.maximum(depths, 0) ** 2
        + terms.limit_weight * (np.maximum(excess, 0) ** 2).sum()
        + terms.speed_weight * (speeds**2 / knots.to_velocity).sum()
        + terms.acceleration_weight * (knots.times[2:] - knots.times[:-2]) / 2 @ accelerations**2
    )
    system = System.of(*control.shape)
    found = penalty(control, 0, pieces, knots, contacts, terms, system, False, AXES)
    assert found == pytest.approx(expected, rel=1e-9)


@settings(max_examples=20)
@given(seeds)
def test_the_grid_and_the_contacts_find_every_overlap(seed):
    scene, contacts = tangle(seed)
    fleet, knots, grid, _ = scene
    curves = [spline_of(knots, control) for control in fleet.control]
    for piece in range(len(knots.basis)):
        own, *others = (
            curve(np.linspace(*knots.times[piece : piece + 2], 200)) for curve in curves
        )
        least = np.linalg.norm((np.array(others) - own) * fleet.metric, axis=2).min()
        contacts.used[0] = 0
        found = robot_contacts(fleet, knots, grid, contacts, 0, piece, 0.1, False, AXES) > 0
        assert found == (least < 0.5) or 0.5 < least < 0.53


def arcs():
    """Cubics that round the origin, so that their distance has several minima, and the least."""
    random, knots, dense = np.random.default_rng(0), np.linspace(0, 1, 4), np.linspace(0, 1, 501)
    angles = random.uniform(0, 2.5, (2000, 1)) * knots + random.normal(0, 0.1, (2000, 4))
    points = random.normal(1, 0.02, (2000, 4, 1)) * np.stack([np.cos(angles), np.sin(angles)], -1)
    for cubic in np.linalg.solve(np.vander(knots, increasing=True), points):
        yield cubic, norm(np.vander(dense, 4, increasing=True) @ cubic, axis=1).min()


def test_the_closest_approach_is_found_where_a_robot_rounds_another():
    """A slight miss is within the buffer."""
    for cubic, least in arcs():
        when, distance = closest_to_zero(cubic, axes_of(2))
        assert distance == pytest.approx(norm(when ** np.arange(4) @ cubic))
        assert distance < least + 0.005


def test_with_a_headway_it_is_seldom_missed():
    """A miss costs a repair."""
    times, misses = np.array([0.0, 1.0]), []
    for cubic, least in arcs():
        cubics = np.array([cubic, 0 * cubic])
        when, _, distance = closest_with_lag(times, cubics, 0, 0, 0.5, least, axes_of(2))
        assert distance == pytest.approx(norm(when ** np.arange(4) @ cubic))
        misses.append(distance > least + 0.001)
    assert np.mean(misses) < 0.01


def test_the_closest_point_on_the_trail_of_a_slow_robot_that_turns_away():
    standing = [[0, -0.5], [0, 0], [0, 0], [0, 0]]
    turning = [[-0.06, 0.009], [0.2, -0.06], [0, 0.1], [0, 0]]  # (0.2 (s - 0.3), 0.1 (s - 0.3)²)
    times, cubics = np.array([0.0, 1.0]), np.array([standing, turning])
    _, then, distance = closest_with_lag(times, cubics, 0, 0, 1.0, 0.5, axes_of(2))
    assert (then, distance) == pytest.approx((0.3, 0.5), abs=1e-4)
