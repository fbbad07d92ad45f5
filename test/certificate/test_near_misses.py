"""One near miss is planted in a random plan: refuted if just illegal, certified if just legal."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.polynomial import Polynomial
from support.missions import seeds

from euclid_planner import (
    Box,
    CertificateError,
    Cylinder,
    Mission,
    OccupancyMap,
    Plan,
    Sphere,
    Trajectory,
    certify,
)
from euclid_planner._util import threads
from euclid_planner.certificate import TOLERANCE
from euclid_planner.certificate.plans import pairs
from euclid_planner.certificate.plans.curves import curves_of
from euclid_planner.certificate.plans.sweeps import slabs_of

MISS = 2e-5  # m, or a share of a limit
SPACING = 12.0  # m between the robots' homes, which leaves room for all that is planted
WINDOW = 0.03  # s around its time, within which a near miss is over
SPACES = [(2, 1.0), (3, 2.5), (4, 1.0)]  # dimension and downwash

few = settings(max_examples=10)
very_few = settings(max_examples=2)


class Fleet:
    """Robots that wander around their homes, each with its own times, about a second apart."""

    def __init__(self, seed, dimension, robots=None, points=None):
        self.random = random = np.random.default_rng(seed)
        robots, points = robots or random.integers(2, 80), points or random.integers(5, 12)
        self.homes = random.uniform(-1, 1, (robots, dimension))
        self.homes[:, :2] += SPACING * np.transpose(np.divmod(random.permutation(robots), 9))
        self.times = np.arange(points) + random.uniform(-0.2, 0.2, (robots, points)).round(6)
        self.times[:, [0, -1]] = 0, points - 1
        self.states = random.uniform(-0.3, 0.3, (robots, 3, points, dimension))
        self.states[:, 1:, [0, -1]] = 0
        self.states[:, 0] += self.homes[:, None]
        self.radius, self.margin = random.uniform(0.05, 0.5, robots), random.uniform(0, 0.2)
        self.robot, self.other = random.choice(robots, 2, replace=False)
        self.times[self.other] = self.times[self.robot]
        self.time = random.uniform(*self.times[self.robot, [1, -2]])
        self.stops = [0, -1]  # the points at which the fleet is on a formation

    def direction(self, axes=None):
        """A unit vector with a fair share along each of those axes, and none along the others."""
        dimension = self.homes.shape[1]
        vector = self.random.uniform(0.4, 1, dimension) * self.random.choice([-1, 1], dimension)
        vector *= np.isin(range(dimension), range(dimension) if axes is None else axes)
        return vector / np.linalg.norm(vector)

    def some_axes(self, among):
        return self.random.choice(among, self.random.integers(1, among + 1), replace=False)

    def swoop(self, normal, gap):
        """States that come down to `gap` along the normal at `self.time`, and fly past."""
        times = self.times[self.robot]
        along = self.direction()
        along -= (along @ normal) * normal
        states = np.zeros_like(self.states[0])
        states[0] = (gap + 1) * normal
        after = np.clip(np.searchsorted(times, self.time), 2, len(times) - 2)
        for point in (after - 1, after):
            t = times[point] - self.time
            states[:, point] = np.array([[gap + t**2 / 2, t], [t, 1], [1, 0]]) @ [normal, along]
        return states

    def fly_past(self, point, normal, gap):
        self.states[self.robot] = self.swoop(normal, gap)
        self.states[self.robot, 0] += point

    def mission(self, **keys):
        usual = {
            "formations": self.states[:, 0, self.stops].swapaxes(0, 1),
            "names": self.plan().names,
            "radius": self.radius,
            "margin": self.margin,
            "max_speed": 100,
            "max_acceleration": 1000,
        }
        return Mission(**usual | keys)

    def plan(self):
        trajectories = tuple(
            Trajectory(f"r{robot}", times, *self.states[robot])
            for robot, times in enumerate(self.times)
        )
        return Plan(trajectories, self.times[0, self.stops])

    def refuted(self, mission, guarantee, *others):
        """Returns the time at which the certificate faults the robot, and those others."""
        with pytest.raises(CertificateError) as caught:
            certify(mission, self.plan())
        assert caught.value.guarantee == guarantee
        assert set(caught.value.robots) == {f"r{robot}" for robot in (self.robot, *others)}
        return caught.value.time


def check_pair(fleet, downwash):
    robot, other, normal = fleet.robot, fleet.other, fleet.direction()
    needed = fleet.radius[[robot, other]].sum() + fleet.margin
    heights = np.where(np.arange(len(normal)) == 2, downwash, 1)

    fleet.states[other] = fleet.states[robot] + fleet.swoop(normal, needed + MISS) * heights
    clearance = certify(fleet.mission(downwash=downwash), fleet.plan())
    assert not needed or 1 - TOLERANCE <= clearance <= 1 + 1.001 * MISS / needed

    fleet.states[other] = fleet.states[robot] + fleet.swoop(normal, max(needed - MISS, 0)) * heights
    time = fleet.refuted(fleet.mission(downwash=downwash), 1, other)
    assert time == pytest.approx(fleet.time, abs=WINDOW)


@pytest.mark.parametrize(("dimension", "downwash"), SPACES)
@pytest.mark.parametrize("are_points", [False, True])
@few
@given(seeds)
def test_a_pair_in_a_small_plan(dimension, downwash, are_points, seed):
    fleet = Fleet(seed, dimension)
    if are_points:
        fleet.radius[[fleet.robot, fleet.other]], fleet.margin = 0, 0
    check_pair(fleet, downwash)


@pytest.mark.parametrize(("dimension", "downwash"), SPACES)
@pytest.mark.parametrize("part", range(pairs.PARTS))
@very_few
@given(seeds)
def test_a_pair_in_a_plan_that_threads_share(dimension, downwash, part, seed):
    fleet = Fleet(seed, dimension, robots=25, points=pairs.WORTH_DIVIDING // 25 + 1 + seed % 8)
    if seed % 3 == 0:
        fleet.radius[[fleet.robot, fleet.other]], fleet.margin = 0, 0
    seams = slabs_of(curves_of(fleet.mission(), fleet.plan())) * 1e-9
    size = -(-(len(seams) - 1) // pairs.PARTS)
    own = np.clip(seams[part * size : (part + 1) * size + 1], *fleet.times[fleet.robot, [1, -2]])
    inner = fleet.random.choice(own[3:-3])
    anywhere = fleet.random.uniform(own[0], own[-1])
    times = [own[0], own[0] + WINDOW, own[-1] - WINDOW, inner - WINDOW, inner, inner + WINDOW]
    with patch.object(threads, "thread_count", return_value=2 + seed % 3):
        for fleet.time in [*times, anywhere]:
            check_pair(fleet, downwash)


def box(fleet, point):
    """Each of these puts a solid behind a point, and returns its normal there and the keys."""
    normal = fleet.direction(fleet.some_axes(len(point)))  # of a face, an edge or a corner
    below, above = fleet.random.uniform(0.1, 2, (2, len(point)))
    solid = Box(point - below * (normal >= 0), point + above * (normal <= 0))
    return normal, {"obstacles": [solid]}


def sphere(fleet, point):
    normal, radius = fleet.direction(), fleet.random.uniform(0.1, 2)
    return normal, {"obstacles": [Sphere(point - radius * normal, radius)]}


def cylinder(fleet, point):
    normal, radius = fleet.direction([0, 1]), fleet.random.uniform(0.1, 2)
    return normal, {"obstacles": [Cylinder((point - radius * normal)[:2], radius)]}


def turned_map(fleet, point, key="map"):
    normal, yaw = fleet.direction(fleet.some_axes(2)), fleet.random.uniform(-np.pi, np.pi)
    turn = np.array([[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]])
    side = fleet.random.uniform(1.5, 2)
    middle = 110 if key == "map" else 1  # a map must hold the whole fleet, and a mask need not
    blocked = np.zeros((2 * middle, 2 * middle), bool)
    blocked[middle, middle] = True
    origin = point[:2] - turn @ (middle + (1 + np.sign(normal[:2])) / 2) * side
    normal[:2] = turn @ normal[:2]
    return normal, {key: OccupancyMap(blocked, side, (*origin, yaw))}


def keep_out(fleet, point):
    return turned_map(fleet, point, "keep_out")


@pytest.mark.parametrize("solid", [box, sphere, cylinder, turned_map, keep_out])
@pytest.mark.parametrize("is_point", [False, True])
@few
@given(seeds)
def test_a_solid(solid, is_point, seed):
    fleet = Fleet(seed, 2 + seed % 2)
    if is_point:
        fleet.radius[fleet.robot], fleet.margin = 0, 0
    point, needed = fleet.homes[fleet.robot], fleet.radius[fleet.robot] + fleet.margin
    normal, keys = solid(fleet, point)
    fleet.fly_past(point, normal, needed + MISS)
    certify(fleet.mission(**keys), fleet.plan())
    fleet.fly_past(point, normal, needed - MISS)
    assert fleet.refuted(fleet.mission(**keys), 2) == pytest.approx(fleet.time, abs=WINDOW)


@given(seeds)
def test_the_workspace(seed):
    fleet = Fleet(seed, 2 + seed % 3, robots=5)
    low, high = fleet.homes.min(axis=0) - SPACING, fleet.homes.max(axis=0) + SPACING
    inward = fleet.direction([fleet.random.integers(len(low))])
    point = np.select([inward > 0, inward < 0], [low, high], fleet.homes[fleet.robot])
    fleet.fly_past(point, inward, MISS)
    certify(fleet.mission(workspace=Box(low, high)), fleet.plan())
    fleet.fly_past(point, inward, -MISS)
    time = fleet.refuted(fleet.mission(workspace=Box(low, high)), 2)
    assert time == pytest.approx(fleet.time, abs=WINDOW)


def peak(trajectory, order, axes):
    """The greatest norm of a derivative along those axes, from the roots of its slope."""
    times = list(trajectory.times)
    for piece, start in enumerate(trajectory.times[:-1]):
        terms = trajectory.coefficients(np.array(piece)).T[axes]
        square = sum(Polynomial(row).deriv(order) ** 2 for row in terms)
        times.extend(start + square.deriv().roots().real)
    return np.linalg.norm(trajectory.at(times, order)[:, axes], axis=1).max()


@pytest.mark.parametrize(
    ("key", "order"), [("max_speed", 1), ("max_acceleration", 2), ("max_vertical_speed", 1)]
)
@few
@given(seeds)
def test_a_limit(key, order, seed):
    dimension, axes = (3, slice(2, 3)) if "vertical" in key else (2 + seed % 3, slice(None))
    fleet = Fleet(seed, dimension)
    trajectory, limits = fleet.plan().trajectories[fleet.robot], np.full(len(fleet.homes), 1000.0)
    highest = peak(trajectory, order, axes)
    limits[fleet.robot] = highest * (1 + MISS)
    certify(fleet.mission(**{key: limits}), fleet.plan())
    limits[fleet.robot] = highest * (1 - MISS)
    time = fleet.refuted(fleet.mission(**{key: limits}), 3)
    assert np.linalg.norm(trajectory.at(time, order)[axes]) > limits[fleet.robot]


@pytest.mark.parametrize("fault", ["is off", "passes", "stirs", "is pinned"])
@few
@given(seeds)
def test_a_rest(fault, seed):
    fleet = Fleet(seed, 2 + seed % 3)
    stop = fleet.random.integers(1, fleet.times.shape[1] - 2)
    stay, states = [stop, stop + 1], fleet.states[fleet.robot]
    fleet.stops, fleet.times[:, stay] = [0, stop, -1], stay
    fleet.states[:, :, stay] = fleet.states[:, :, [stop]] * [[[1]], [[0]], [[0]]]
    if fault == "is pinned":
        states[0], states[1:] = fleet.homes[fleet.robot], 0
    pinned = (np.arange(len(fleet.homes)) == fleet.robot) & (fault == "is pinned")
    mission = fleet.mission(dwell=int(fault == "stirs"), pinned=pinned)
    # With the same acceleration at both ends, a piece of 1 s strays by 1/32 of it in its middle.
    order, allowed, time = {
        "is off": (0, TOLERANCE / 2, stop),
        "passes": (1, TOLERANCE * mission.max_speed[fleet.robot], stop),
    }.get(fault, (2, 32 * TOLERANCE / 2, stop + 0.5))
    change = allowed * fleet.direction()
    states[order, stay] += 0.99 * change
    certify(mission, fleet.plan())
    states[order, stay] += 0.02 * change
    assert fleet.refuted(mission, 4) == pytest.approx(time, abs=0.05)
