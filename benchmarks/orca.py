"""ORCA, from pyrvo, as a Python user runs it: a step at a time, until every robot has arrived.

It is given 15 % more radius so that it seldom overlaps, and noise so that symmetry does not jam it.
"""

import time
from importlib.util import find_spec

import numpy as np
from measuring import Figures
from scipy.spatial import cKDTree

from euclid_planner import Mission
from euclid_planner._util.arrays import Floats
from euclid_planner.planning.bounds import time_bound

PADDING, NOISE, NEIGHBOURS = 1.15, 0.2, 15
ARRIVED = 0.05  # radii from the goal
PATIENCE = 15  # times the lower bound


def orca(mission: Mission) -> Figures:
    if find_spec("pyrvo") is None:
        return Figures(verdict="pyrvo is not installed")
    alike = np.ptp([mission.radius, mission.max_speed], axis=1).max() == 0 < mission.radius[0]
    is_open = not len(mission.solids.radius) and not mission.pinned.any()
    if not (alike and is_open and mission.dimension == 2 and mission.assignment == "fixed"):
        return Figures(verdict="not run: needs equal discs in an open plane")
    step = min(0.25, 0.6 * mission.radius[0] / mission.max_speed[0])
    started, bound = time.perf_counter(), time_bound(mission)
    frames = _frames(mission, step, int(PATIENCE * bound / step) + 1)
    seconds = time.perf_counter() - started
    if len(frames) * step > PATIENCE * bound:
        return Figures(seconds, verdict="stuck" if bound else "nobody moves")
    length = np.linalg.norm(np.diff(frames, axis=0), axis=2).sum()
    straight = np.linalg.norm(np.diff(mission.formations, axis=0), axis=2).sum()
    makespan = (len(frames) - 1) * step / bound
    return Figures(seconds, makespan, length / straight, _verdict(mission, frames, step))


def _frames(mission: Mission, step: float, most: int) -> Floats:
    from pyrvo import RVOSimulator

    radius, speed = mission.radius[0] + mission.margin / 2, mission.max_speed[0]
    foresight, robots = 2 * PADDING * radius / speed, range(len(mission.names))
    sight = 2 * (PADDING * radius + speed * foresight)
    world = RVOSimulator(step, sight, NEIGHBOURS, foresight, foresight, PADDING * radius, speed)
    start, *goals = mission.formations - mission.formations[0, 0]
    for x, y in start.tolist():
        world.add_agent((x, y))
    frames, random, acceleration = [start], np.random.default_rng(0), mission.max_acceleration
    for goal in goals:
        for steps in range(1, most):
            offsets = goal - frames[-1]
            left = np.linalg.norm(offsets, axis=1)
            if left.max() < ARRIVED * radius:
                break
            starting, braking = acceleration * steps * step, np.sqrt(2 * acceleration * left)
            wanted = np.min([starting, braking, left / step], axis=0)
            aims = offsets / (left[:, None] + 1e-12) + random.normal(0, NOISE, offsets.shape)
            for robot, (x, y) in enumerate((aims * np.minimum(wanted, speed)[:, None]).tolist()):
                world.set_agent_pref_velocity(robot, (x, y))
            world.do_step()
            frames.append(np.array([world.get_agent_position(r).to_tuple() for r in robots]))
    return np.array(frames)


def _verdict(mission: Mission, frames: Floats, step: float) -> str:
    """What it breaks at its own steps; between them it can only be worse."""
    pushes = np.linalg.norm(np.diff(frames, 2, axis=0), axis=2) / step**2
    hardest = (pushes / mission.max_acceleration).max(initial=0)
    closest = min(cKDTree(frame).query(frame, 2)[0][:, 1].min() for frame in frames)
    faults = [f"{hardest:.1f} x the acceleration limit"] * bool(hardest > 1)
    faults += ["overlaps"] * bool(closest < 2 * mission.radius[0] + mission.margin)
    return ", ".join(faults) or "valid at its steps"
