"""When each robot arrives, where each has its own clock.

At first an arrival is only a cost, so a robot that is in the way can leave its goal again. Later it
is fixed, and can only be put off.
"""

from collections.abc import Sized

import numpy as np

from ...._util.kernels import inlined
from ...._util.kernels.simd import lanes_of
from ..knots import Knots
from .bands import Bands

ARRIVED = 0.6  # of its last step: so near its goal, a robot is put onto it


@inlined
def hurry(
    bands: Bands, knots: Knots, haste: float, nearness: float, pack: int, axes: Sized
) -> None:
    """Pull the end of each band onto its goal.

    A control point costs haste · size² · D² / (D² + near²), where D is the furthest that the robot
    is from its goal from then on. The sum of those counts the pieces until it has arrived for good.
    """
    control, loads = lanes_of(bands.control)[pack], lanes_of(bands.loads)[pack]
    matrix, size, goal = lanes_of(bands.matrix), lanes_of(bands.size)[pack], control[-1]
    near = nearness * knots.typical_span**2 * lanes_of(bands.limits)[pack, 2]
    full, furthest = haste * size * size * near * near, near * near
    for point in range(len(control) - 4, 2, -1):
        squared = near * near
        for axis in range(len(axes)):
            offset = goal[axis] - control[point, axis]
            squared = squared + offset * offset
        furthest = np.maximum(furthest, squared)
        spring = full / (furthest * furthest)
        matrix[point, 0] += spring
        for axis in range(len(axes)):
            loads[point, axis] += spring * (goal[axis] - control[point, axis])


def fix_arrivals(bands: Bands, knots: Knots) -> None:
    """Set the `ends`, and put the control points from there on onto the goals."""
    goals, points = bands.control[:, -1:], np.arange(bands.control.shape[1])[:, None]
    near = ARRIVED * knots.typical_span**2 * bands.limits[:, 2] * (bands.overlap > 0)
    is_away = np.linalg.norm(bands.control - goals, axis=2) > near[:, None]
    bands.ends[:] = (is_away * (points + 1)).max(axis=1)
    rests = (points >= bands.ends[:, None])[:, :, None]
    np.copyto(bands.control, goals, where=rests)
    np.copyto(bands.drift, 0.0, where=rests)
