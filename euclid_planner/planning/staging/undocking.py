"""Ways out of a formation that leaves less than the margin, to one that leaves all of it.

Take-off is one of them. Robots move straight, and all at once where that will do. A large
field of pads has no room for that within two margins, so it leaves in waves. An arrival is a
departure played backwards.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
from scipy.spatial import cKDTree

from ..._util.arrays import Flags, Floats, Ints
from ..._util.budget import Budget
from ..._util.wording import listing
from ...certificate import certify_motion
from ...certificate.plans.docks import RANGE
from ...errors import CertificateError, NoPlanError
from ...model.task import Task
from ...model.tolerances import PLACEMENT_TOLERANCE
from ...roadmap.free_space import POINT_CLEARANCE
from ..headings.stops import turning_through
from ..leg import Leg
from ..motion import trajectories_of
from .spreading import spread
from .takeoff import is_low, lifted, raised

TOUCHING = 1e-5  # sizes from an obstacle, within which a point robot must first get off it
HEADINGS = 32  # in which a way out of a bay is looked for
LENGTHS = np.arange(1, 17) / 16  # of the range of the lesser margin, likewise
ABREAST = 0.1  # of a wave's step: robots that are less ahead of each other may leave in any order
SPARE = 1.001  # on a distance, against rounding


def crowded(leg: Leg, points: Floats) -> Flags:
    """(k,) who has less than the margin at these points (k, d), touches as a point, or is low."""
    is_crowded = too_near_obstacles(leg, points) | is_low(leg, points)
    if leg.robots.waypoint_margin is not None or leg.site.has_takeoff:
        is_crowded[np.ravel(_close_pairs(leg, points * leg.robots.metric))] = True
    return is_crowded & ~leg.robots.pinned


def departure(leg: Leg, points: Floats, onward: Floats, budget: Budget) -> Floats | None:
    """Certified keyframes (frames, k, d) from the points. `onward` is where robots are bound."""
    if not crowded(leg, points).any():
        return points[None]
    count, headway = len(points), leg.robots.headway
    discs = replace(
        leg.robots, drive=np.full(count, "holonomic"), max_turn_rate=np.full(count, np.inf)
    )
    plain = leg.having(robots=discs, task=Task(leg.names, leg.waypoints))
    for keyframes in _candidates(leg, points, onward):
        budget.enforce()
        if not crowded(leg, keyframes[-1]).any() and (keyframes >= leg.bounds[0]).all():
            with suppress(CertificateError):
                motion = turning_through("", plain, keyframes, leg.headings, headway)
                certify_motion(
                    plain, trajectories_of(leg.names, motion), points[None], headway=headway
                )
                return keyframes
    return None


def no_place(leg: Leg, points: Floats, where: str) -> NoPlanError:
    names = [leg.names[robot] for robot in np.flatnonzero(crowded(leg, points))]
    place = "with the whole margin"
    if is_low(leg, points).any():
        place += " straight up at the takeoff_height"
    return leg.refusal(f"near {where}, {listing(names)} found no place {place}", names)


def exits(leg: Leg, points: Floats) -> Floats:
    """(k, d) the points, but for one too low or too near an obstacle the nearest way out."""
    clearance, outside = _clearance(leg), raised(leg, points)
    for robot in np.flatnonzero(too_near_obstacles(leg, outside) & ~leg.robots.pinned).tolist():
        if not is_low(leg, points[robot]):
            outside[robot] = _exit(leg, robot, points[robot], clearance[robot])
    return outside


def _clearance(leg: Leg) -> Floats:
    return np.maximum(leg.required_clearance, POINT_CLEARANCE * leg.size)


def _candidates(leg: Leg, points: Floats, onward: Floats) -> Iterator[Floats]:
    for keyframes in _ways_out(leg, points, onward):
        yield keyframes
        if leg.robots.headway and not crowded(leg, keyframes[-1]).any():
            steps = (_in_turn(leg, *move) for move in pairwise(keyframes))
            yield np.concatenate([keyframes[:1], *steps])


def _ways_out(leg: Leg, points: Floats, onward: Floats) -> Iterator[Floats]:
    """Robots that are low rise first, or after those that leave in waves."""
    if not (is_low(leg, points) & ~leg.robots.pinned).any():
        yield from chain(_at_once(leg, points), _in_waves(leg, points, onward))
        return
    yield np.array([points, airborne := lifted(leg, points)])
    for keyframes in _at_once(leg, airborne):
        yield np.concatenate([points[None], keyframes])
    for keyframes in _in_waves(leg, points, onward):
        yield np.concatenate([keyframes, lifted(leg, keyframes[-1])[None]])


def _in_turn(leg: Leg, start: Floats, end: Floats) -> Floats:
    """Keyframes (frames, k, d) after the start, in which nobody follows another closely."""
    moves, metric = end - start, leg.robots.metric
    lengths = np.linalg.norm(moves * metric, axis=1)
    ahead = ((start - start.mean(axis=0)) * moves).sum(axis=1) / np.maximum(lengths, 1e-300)
    middles, reaches = (start + moves / 2) * metric, leg.inflated_radius + lengths / 2
    turns = np.zeros(len(start), np.int64)
    for robot in np.argsort(-ahead, kind="stable"):
        is_near = np.linalg.norm(middles - middles[robot], axis=1) < reaches + reaches[robot]
        turns[robot] = (turns[is_near].max(initial=0) + 1) * (lengths[robot] > 0)
    return np.where((turns <= np.arange(1, turns.max() + 1)[:, None])[..., None], end, start)


def too_near_obstacles(leg: Leg, points: Floats) -> Flags:
    if not leg.site.has_solids:
        return np.zeros(len(points), bool)
    least = np.maximum(leg.required_clearance * (1 - PLACEMENT_TOLERANCE), TOUCHING * leg.size)
    return np.asarray(leg.site.obstacle_index.nearest(points, least.max())[0] < least)


def _close_pairs(leg: Leg, scaled: Floats) -> tuple[Ints, Ints]:
    radii = leg.size / 2 * (1 - PLACEMENT_TOLERANCE)
    one, other = cKDTree(scaled).query_pairs(2 * radii.max(), output_type="ndarray").T
    is_close = np.linalg.norm(scaled[one] - scaled[other], axis=1) < radii[one] + radii[other]
    return one[is_close], other[is_close]


def _at_once(leg: Leg, points: Floats) -> Iterator[Floats]:
    clearance = _clearance(leg)
    yield np.array([points, spread(leg, points, clearance)])
    if ((outside := exits(leg, points)) != points).any():
        apart = spread(leg, outside, clearance)
        yield np.array([points, apart])
        yield np.array([points, outside, apart])


def _exit(leg: Leg, robot: int, point: Floats, clearance: float) -> Floats:
    """The nearest place with that clearance that a straight move leads to; else the point."""
    index = leg.site.obstacle_index
    lengths = LENGTHS * RANGE * (leg.robots.margin or clearance)
    ends = (point + lengths[:, None, None] * _directions(leg, HEADINGS)).reshape(-1, len(point))
    least = (leg.robots.radius[robot] + leg.robots.least_margin) * (1 - PLACEMENT_TOLERANCE)
    ends = ends[((ends >= leg.walls[0]) & (ends <= leg.walls[1])).all(axis=1)]
    ends = ends[index.nearest(ends, clearance)[0] >= clearance]
    ends = ends[index.clearances(np.broadcast_to(point, ends.shape), ends, least, least) >= least]
    return ends[0] if len(ends) else point


def _directions(leg: Leg, headings: int) -> Floats:
    """(directions, d) up, around in the plane from the map's own x axis on, and down."""
    grid, axes = leg.site.map, np.eye(leg.dimension)
    angles = (grid.origin[2] if grid else 0.0) + 2 * np.pi * np.arange(headings) / headings
    around = np.round(np.column_stack([np.cos(angles), np.sin(angles)]), 15) @ axes[:2]
    return np.concatenate([axes[2:], around, -axes[2:]])


def _in_waves(leg: Leg, points: Floats, onward: Floats) -> Iterator[Floats]:
    """Along each of a few directions, beginning with those that lead onward."""
    directions = _directions(leg, 8)
    for direction in directions[np.argsort(-directions @ (onward - points).sum(axis=0))]:
        step = SPARE * leg.size.max() / np.linalg.norm(direction * leg.robots.metric)
        steps = _steps_ahead(leg, points, step * direction)
        frames = np.arange(steps.max() + 1)[:, None]
        yield points + np.maximum(steps - frames[::-1], 0)[..., None] * step * direction


def _steps_ahead(leg: Leg, points: Floats, step: Floats) -> Ints:
    """(k,) how many steps (d,) each robot goes. Those with most set off first, and all end at once.

    From the back to the front, each takes the fewest that keep it clear of those in its lane.
    """
    scaled, step = (points - points[0]) * leg.robots.metric, step * leg.robots.metric
    along = scaled @ step / (step @ step)
    lane: list[list[int]] = [[] for _ in points]
    for one, other in zip(*_close_pairs(leg, scaled - along[:, None] * step), strict=True):
        behind, ahead = sorted([one, other], key=lambda robot: (along[robot], robot))
        lane[ahead].append(behind)
    steps, pinned = too_near_obstacles(leg, points).astype(int), leg.robots.pinned
    steps[pinned] = 0
    for robot in np.argsort(along, kind="stable"):
        others, needed = lane[robot], leg.inflated_radius[robot] + leg.inflated_radius[lane[robot]]
        is_behind = along[robot] - along[others] > ABREAST
        while not pinned[robot]:
            lead = steps[robot] - steps[others]
            offsets = scaled[robot] - scaled[others] + lead[:, None] * step
            is_overtaken = is_behind & (along[robot] - along[others] + lead < 0)
            if not (is_overtaken | (np.linalg.norm(offsets, axis=1) < needed)).any():
                break
            steps[robot] += 1
    return steps
