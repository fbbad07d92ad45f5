"""A plan as Bézier curves, exactly as a controller will interpolate it."""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats, Ints
from ..._util.kernels import inlined, kernel
from ..._util.wording import counted, listing
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import TOLERANCE
from ...model.trajectory import LARGEST_VALUE, YAW_STATES, Plan
from ..hulls import load_end

LATEST_TIME = 2.0**31  # s


class Curves(NamedTuple):
    """All robots' points, end to end. Piece i runs from point i to point i + 1.

    The piece at a robot's last point stands still for ever.
    """

    first: Ints  # (k + 1,) where each robot's points begin
    starts: Floats  # (points,) in whole ns
    ends: Floats  # (points,) in whole ns; infinite at a robot's last point
    positions: Floats  # (points, d)
    velocities: Floats  # (points, d)
    accelerations: Floats  # (points, d)


def curves_of(mission: Scenario, plan: Plan) -> Curves:
    """Pack a plan, and check its shape and its times (guarantee 5)."""
    _check_shapes(mission, plan)
    first = np.cumsum([0, *(len(trajectory.times) for trajectory in plan.trajectories)])
    times, *values = (
        np.concatenate([getattr(trajectory, key) for trajectory in plan.trajectories], dtype=float)
        for key in ("times", "positions", "velocities", "accelerations")
    )

    def refuse(points: Ints, fault: str) -> None:
        if len(points):
            point = points[0]
            robot = np.searchsorted(first, point, side="right") - 1
            name = mission.names[robot]
            raise CertificateError(f"{name} {fault} at its point {point - first[robot]}", [name])

    refuse(np.flatnonzero(~(np.abs(times) < LATEST_TIME)), "has a time that is out of range")
    for array in values:
        if not -LARGEST_VALUE < array.min() <= array.max() < LARGEST_VALUE:
            refuse(np.nonzero(~(np.abs(array) < LARGEST_VALUE))[0], "has a value out of range")
    starts = np.rint(times * 1e9)
    ends = np.roll(starts, -1)
    ends[first[1:] - 1] = np.inf
    refuse(first[:-1][times[first[:-1]] != 0], "must start at time 0")
    refuse(np.flatnonzero(ends <= starts) + 1, "has a time that does not rise by a nanosecond")
    return Curves(first, starts, ends, *(np.ascontiguousarray(array) for array in values))


def headings_of(mission: Scenario, plan: Plan, curves: Curves) -> Curves | None:
    """The yaws as curves of one coordinate, if there are any. Without, a robot's stays zero."""
    needs = mission.robots.is_differential | ~np.isnan(mission.task.headings).all(axis=0)
    if not needs.any() and all(one.yaws is None for one in plan.trajectories):
        return None
    states = np.zeros((3, len(curves.starts), 1))
    for robot, one in enumerate(plan.trajectories):
        if one.yaws is None and not needs[robot]:
            continue
        arrays = [getattr(one, key) for key in YAW_STATES]
        is_whole = all(np.shape(array) == (len(one.times),) for array in arrays)
        if not (is_whole and (np.abs(arrays) < LARGEST_VALUE).all()):
            raise CertificateError(
                f"{one.name} needs a finite yaw, yaw rate and yaw acceleration for each of its"
                f" {len(one.times)} times",
                [one.name],
            )
        states[:, curves.first[robot] : curves.first[robot + 1], 0] = arrays
    return Curves(curves.first, curves.starts, curves.ends, *states)


def _check_shapes(mission: Scenario, plan: Plan) -> None:
    if plan.names != mission.names:
        raise CertificateError(
            f"the plan is for {listing(plan.names) or 'nobody'}, but the mission has"
            f" {listing(mission.names)}, in that order"
        )
    for trajectory in plan.trajectories:
        name, shape = trajectory.name, (len(trajectory.times), mission.dimension)
        if shape[0] < 2:
            raise CertificateError(
                f"{name} has {counted(shape[0], 'point')}, not 2 or more", [name]
            )
        arrays = trajectory.positions, trajectory.velocities, trajectory.accelerations
        if any(np.shape(array) != shape for array in arrays):
            raise CertificateError(
                f"{name} needs a position, a velocity and an acceleration of {shape[1]}"
                f" coordinates for each of its {shape[0]} times",
                [name],
            )


def position_tolerance(mission: Scenario) -> float:
    """How far a robot may be off a waypoint or beyond a wall, in m.

    It follows the mission's size up to half a micrometre, plus the rounding of its coordinates.
    """
    size = np.ptp(mission.task.formations, axis=(0, 1)).max() + mission.robots.radius.max()
    return TOLERANCE * min(size, 0.5) + 4 * np.spacing(np.abs(mission.task.formations).max())


def coincidence(mission: Scenario, curves: Curves) -> float:
    """Robots that are closer than this, in m, are at one point but for rounding."""
    extent = np.abs(curves.positions - curves.positions[0]).max() * mission.robots.metric.max()
    return 64 * float(np.spacing(max(extent, 1e-100)))


def control_points(curves: Curves, pieces: Ints) -> Floats:
    """(pieces, 6, d) of whole pieces."""
    is_finite = np.isfinite(curves.ends[pieces])
    span = np.where(is_finite, curves.ends[pieces] - curves.starts[pieces], 0)[:, None] * 1e-9
    sides = []
    for points, inward in ((pieces, 1), (pieces + is_finite, -1)):
        position, step = curves.positions[points], inward * curves.velocities[points] * span / 5
        bend = curves.accelerations[points] * span**2 / 20
        sides += [position, position + step, position + 2 * step + bend][::inward]
    return np.stack(sides, axis=1)


def halves(points: Floats) -> tuple[Floats, Floats]:
    """The control points (..., points, d) of the earlier and the later half of curves."""
    earlier, later = [], []
    while points.shape[-2]:
        earlier.append(points[..., 0, :])
        later.append(points[..., -1, :])
        points = (points[..., :-1, :] + points[..., 1:, :]) / 2
    return np.stack(earlier, axis=-2), np.stack(later[::-1], axis=-2)


@inlined
def piece_at(curves: Curves, robot: int, time: float) -> int:
    """The piece that a robot is on, just after a time in ns."""
    low, high = curves.first[robot], curves.first[robot + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if curves.ends[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def position_curve(
    curves: Curves, piece: int, start: float, end: float, origin: Floats, out: Floats
) -> None:
    """The control points (6, d) of a piece between two times in ns, relative to `origin`."""
    if curves.ends[piece] == np.inf:
        for axis in range(len(origin)):
            for point in range(6):
                out[point, axis] = curves.positions[piece, axis] - origin[axis]
        return
    length = curves.ends[piece] - curves.starts[piece]
    span = length * 1e-9
    for axis in range(len(origin)):
        for side in range(2):
            v, a = curves.velocities[piece + side, axis], curves.accelerations[piece + side, axis]
            load_end(
                out, axis, side, curves.positions[piece + side, axis] - origin[axis], v, a, span
            )
    trim(out, (start - curves.starts[piece]) / length, (end - curves.starts[piece]) / length)


@inlined
def velocity_curve(curves: Curves, piece: int, out: Floats) -> None:
    """The control points (5, d) of the velocity on a piece that ends."""
    span = (curves.ends[piece] - curves.starts[piece]) * 1e-9
    for axis in range(out.shape[1]):
        out[0, axis] = curves.velocities[piece, axis]
        out[1, axis] = out[0, axis] + curves.accelerations[piece, axis] * span / 4
        out[4, axis] = curves.velocities[piece + 1, axis]
        out[3, axis] = out[4, axis] - curves.accelerations[piece + 1, axis] * span / 4
        mean = (curves.positions[piece + 1, axis] - curves.positions[piece, axis]) / span
        out[2, axis] = 5 * mean - (out[0, axis] + out[1, axis] + out[3, axis] + out[4, axis])


@inlined
def trim(curve: Floats, start: float, end: float) -> None:
    """Cut a curve (points, d) down to the parameters from `start` to `end`, by de Casteljau."""
    last = len(curve) - 1
    if end < 1:
        for level in range(last):
            for point in range(last, level, -1):
                for axis in range(curve.shape[1]):
                    step = curve[point, axis] - curve[point - 1, axis]
                    curve[point, axis] = curve[point - 1, axis] + end * step
    if start > 0:
        share = start / end
        for level in range(last):
            for point in range(last - level):
                for axis in range(curve.shape[1]):
                    curve[point, axis] += share * (curve[point + 1, axis] - curve[point, axis])
