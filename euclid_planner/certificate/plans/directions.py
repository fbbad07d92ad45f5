"""Guarantee 3, for directions: wheels do not slip, and drones leave the floor straight up."""

from collections.abc import Callable
from math import comb

import numpy as np

from ..._util.arrays import Flags, Floats, Ints
from ...errors import CertificateError
from ...model.scenario import Scenario
from ...model.tolerances import SLIP, TOLERANCE
from ..hulls import DEPTH
from .curves import Curves, control_points, halves, position_tolerance

BATCH = 20_000  # parts of pieces that are judged at once, which bounds the memory

# From the products (5 · 6) of a quartic's and a quintic's control points to the product's (10).
_PRODUCT = np.array(
    [
        [comb(4, i) * comb(5, j) / comb(9, k) * (i + j == k) for k in range(10)]
        for i in range(5)
        for j in range(6)
    ]
)

# Takes parts' robots (n,), velocities (n, 5, 2) and one more quintic (n, 6). Gives which parts are
# proven, and the speed (n, 2) at each one's ends if that is a fault, and else zero.
_Judge = Callable[[Ints, Floats, Floats], tuple[Flags, Floats]]


def check_slip(mission: Scenario, curves: Curves, headings: Curves) -> None:
    """The velocity in the body's frame, as a complex number, is v · exp(−iθ).

    With θ = θ₀ + δ, that is within |v| δ² / 2 of the polynomial v · exp(−iθ₀) · (1 − iδ).
    """
    limits = SLIP * mission.robots.max_speed * (1 + TOLERANCE)
    backwards = np.where(mission.robots.may_reverse, 0.0, 1.0)

    def judge(robots: Ints, velocities: Floats, yaws: Floats) -> tuple[Flags, Floats]:
        def slips(body: Floats) -> Floats:
            return np.maximum(np.abs(body.imag), -body.real * backwards[robots, None])

        velocity, middle = velocities @ [1, 1j], (yaws[:, :1] + yaws[:, -1:]) / 2
        turned, fastest = yaws - middle, np.abs(velocity).max(axis=1)
        products = (velocity * np.exp(-1j * middle))[:, :, None] * (1 - 1j * turned)[:, None]
        bound = slips(products.reshape(len(robots), -1) @ _PRODUCT).max(axis=1)
        bound += fastest * np.abs(turned).max(axis=1) ** 2 / 2
        ends = slips(velocity[:, ::4] * np.exp(-1j * yaws[:, ::5]))
        return np.minimum(bound, fastest) <= limits[robots], ends * (ends > limits[robots, None])

    robot, time, speed = _find_fault(curves, headings, 0, mission.robots.is_differential, judge)
    if robot >= 0:
        way = "sideways" if mission.robots.may_reverse[robot] else "sideways or backwards"
        fault = f"moves {way} at {time:.3f} s: {speed:.3g} m/s, and its differential drive allows"
        raise _broken(mission, robot, time, f"{fault} {limits[robot]:.3g} m/s")


def check_takeoff(mission: Scenario, curves: Curves) -> None:
    lowest = mission.site.takeoff_height - position_tolerance(mission)
    limits = TOLERANCE * mission.robots.max_speed

    def judge(robots: Ints, velocities: Floats, heights: Floats) -> tuple[Flags, Floats]:
        speeds = np.linalg.norm(velocities, axis=2)
        is_sideways, is_low = speeds > limits[robots, None], heights < lowest
        is_proven = ~(is_sideways.any(axis=1) & is_low.any(axis=1))
        return is_proven, (speeds * is_sideways)[:, ::4] * is_low[:, ::5]

    robot, time, speed = _find_fault(curves, curves, 2, np.ones(len(limits), bool), judge)
    if robot >= 0:
        fault = f"moves sideways below the takeoff_height of {mission.site.takeoff_height:g} m"
        raise _broken(mission, robot, time, f"{fault} at {time:.3f} s: {speed:.3g} m/s")


def _broken(mission: Scenario, robot: int, time: float, fault: str) -> CertificateError:
    name = mission.names[robot]
    return CertificateError(f"{name} {fault}", [name], guarantee=3, time=time)


def _find_fault(
    curves: Curves, other: Curves, axis: int, chosen: Flags, judge: _Judge
) -> tuple[int, float, float]:
    """Halve the pieces of chosen robots (k,) until all are proven. Else who, when, and how fast.

    The judge's quintic is this axis of the other curves. The robot is -1 where there is no fault.
    """
    owners = np.repeat(np.arange(len(chosen)), np.diff(curves.first))
    pieces = np.flatnonzero(chosen[owners] & np.isfinite(curves.ends))
    for batch in np.split(pieces, range(BATCH, len(pieces), BATCH)):
        times = np.c_[curves.starts[batch], curves.ends[batch]][..., None] * 1e-9
        velocities = 5 * np.diff(control_points(curves, batch)[..., :2], axis=1)
        velocities /= np.diff(times, axis=1)
        quintics = control_points(other, batch)[..., axis : axis + 1]
        stack = [(0, owners[batch], [times, velocities, quintics])] if len(batch) else []
        while stack:
            depth, robots, parts = stack.pop()
            is_proven, speeds = judge(robots, parts[1], parts[2][..., 0])
            if is_proven.all():
                continue
            if speeds.any() or depth == DEPTH:
                row, end = divmod(int((speeds - is_proven[:, None]).argmax()), 2)
                return int(robots[row]), float(parts[0][row, end, 0]), float(speeds[row, end])
            for half in zip(*(halves(one[~is_proven]) for one in parts), strict=True):
                stack.append((depth + 1, robots[~is_proven], list(half)))
    return -1, 0.0, 0.0
