"""Random missions that mix every feature, and what becomes of them."""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np

from euclid_planner import (
    Box,
    CertificateError,
    Cylinder,
    InputError,
    InputWarning,
    NoPlanError,
    OccupancyMap,
    Sphere,
    certify,
    plan,
)

from .buildings import maze_mission, rooms_mission
from .kinematics import with_kinematics
from .missions import free_space_mission, with_errands, with_headway
from .puzzles import solvable_puzzle
from .sampling import broken_guarantees

TIME_LIMIT = 3  # s, within which no mission may be refused that is known to have a plan
HURRIED = 0.01, 0.5  # s: the range of shorter limits, which end planning at any of its stages


def mixed_mission(seed, time_limit=TIME_LIMIT):
    """A feature that the mission cannot take, such as a box on a waypoint, is left out."""
    random = np.random.default_rng([seed, 1])
    make = random.choice([free_space_mission, rooms_mission, maze_mission], p=[0.86, 0.07, 0.07])
    return _with_some(random, make(seed, time_limit=time_limit), FEATURES)


def _with_some(random, mission, features):
    for feature, share in features:
        if random.random() < share:
            with suppress(InputError):
                mission = feature(random, mission)
    return mission


def solvable_mission(seed, time_limit=TIME_LIMIT):
    """One that has a plan: a puzzle that was solved, or surroundings built around a plan."""
    random = np.random.default_rng([seed, 2])
    if random.random() < 0.2:
        return solvable_puzzle(seed, time_limit=time_limit)
    mission = _with_some(random, free_space_mission(seed), SURE_FEATURES)
    if not _cannot_fail(mission):
        mission = free_space_mission(seed)
    witness = plan(mission)
    for feature in (with_pins, *[with_obstacles] * 3, with_keep_out, with_workspace):
        with suppress(InputError, CertificateError):
            certify(harder := feature(random, mission), witness)
            mission = harder
    return replace(mission, time_limit=time_limit)


def outcome(mission, is_solvable=False):
    """The plan's method, "refused", or a line that begins with "fault".

    A refusal is a fault wherever a plan is known to exist, unless the time limit was short.
    """
    try:
        result = _planned(mission)
    except NoPlanError as error:
        if not (is_solvable or _cannot_fail(mission) or _has_witness(mission, error)):
            return "refused"
        if mission.time_limit < TIME_LIMIT and not error.proven:
            return outcome(replace(mission, time_limit=TIME_LIMIT), True)
        return f"fault: refused, though it has a plan: {error}"
    broken = broken_guarantees(mission, result)
    return f"fault: breaks {', '.join(sorted(broken))}" if broken else result.method


def _planned(mission):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        warnings.simplefilter("error", RuntimeWarning)
        return plan(mission)


def _has_witness(mission, error):
    """Whether the plan of a like mission is valid for this one.

    One method alone promises no plan, but must not claim that there is none.
    """
    if mission.method != "auto" and not error.proven:
        return False
    bare = {"obstacles": (), "keep_out": None, "map": None, "workspace": None}
    for changes in ({}, bare, bare | {"method": "sequential"}):
        usual = {"method": "auto", "quality": "good", "time_limit": TIME_LIMIT}
        with suppress(NoPlanError, CertificateError):
            certify(mission, _planned(replace(mission, **usual | changes)))
            return True
    return False


def _cannot_fail(mission):
    surroundings = mission.obstacles, mission.map, mission.keep_out, mission.workspace
    docks = mission.waypoint_margin is not None, mission.site.has_takeoff
    demands = mission.pinned.any(), mission.times, mission.method == "optimized"
    return not any((*surroundings, *docks, *demands))


def _size(mission):
    return 2 * mission.radius.max() + mission.margin or 0.1 * mission.max_speed.max()


def _somewhere(random, mission):
    """About the straight way between two waypoints."""
    ends = random.choice(mission.formations.reshape(-1, mission.dimension), 2)
    return ends.mean(axis=0) + _size(mission) * random.normal(size=mission.dimension)


def with_obstacles(random, mission):
    for _ in range(random.integers(1, 9)):
        centre = _somewhere(random, mission)
        half = _size(mission) * random.uniform(0.05, 1, mission.dimension)
        box = Box(centre - half, centre + half)
        shape = random.choice([box, Sphere(centre, half[0]), Cylinder(centre[:2], half[0])])
        with suppress(InputError):
            mission = replace(mission, obstacles=[*mission.obstacles, shape])
    return mission


def with_keep_out(random, mission):
    origin = *_somewhere(random, mission)[:2], random.uniform(-3, 3)
    mask = OccupancyMap(random.random((4, 3)) < 0.4, _size(mission) / 2, origin)
    return replace(mission, keep_out=mask)


def with_workspace(random, mission):
    points, room = mission.formations, random.choice([0, 1, 4]) * _size(mission)
    box = Box(points.min(axis=(0, 1)) - room, points.max(axis=(0, 1)) + room)
    return replace(mission, workspace=box)


def with_pins(random, mission):
    is_idle = (mission.formations == mission.formations[0]).all(axis=(0, 2))
    return replace(mission, pinned=is_idle & (random.random(len(is_idle)) < 0.5))


def with_docks(random, mission):
    margin = mission.margin + random.uniform(0, 1) * mission.radius.max()
    return replace(mission, waypoint_margin=mission.margin, margin=margin)


def with_times(random, mission):
    steps = np.linalg.norm(np.diff(mission.formations, axis=0), axis=2).max(axis=1) + _size(mission)
    least = steps / mission.max_speed.min() + np.sqrt(steps / mission.max_acceleration.min())
    return replace(mission, times=np.r_[0, np.cumsum(random.uniform(2, 9) * least + mission.dwell)])


def with_assignment(random, mission):
    return replace(mission, assignment="free")


def with_method(random, mission):
    return replace(mission, method=random.choice(["sequential", "optimized"]))


def with_quality(random, mission):
    return replace(mission, quality=random.choice(["first", "best"], p=[0.9, 0.1]))


def with_hurry(random, mission):
    return replace(mission, time_limit=np.exp(random.uniform(*np.log(HURRIED))))


# In the order in which they are added, with the share of missions that try each.
FEATURES = (
    (with_errands, 0.3),
    (with_obstacles, 0.3),
    (with_keep_out, 0.15),
    (with_workspace, 0.15),
    (with_pins, 0.4),
    (with_docks, 0.15),
    (with_headway, 0.15),
    (with_times, 0.15),
    (with_assignment, 0.2),
    (with_kinematics, 0.35),
    (with_method, 0.15),
    (with_quality, 0.4),
    (with_hurry, 0.2),
)
SURE_FEATURES = ((with_errands, 0.3), (with_headway, 0.15), (with_kinematics, 0.35))
