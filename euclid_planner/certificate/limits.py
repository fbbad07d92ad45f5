"""Guarantee 3: speed, vertical speed and acceleration."""

import numpy as np

from .._util.arrays import Floats
from .._util.kernels import kernel
from .._util.wording import told_apart
from ..errors import CertificateError
from ..model.mission import Mission
from ..model.tolerances import TOLERANCE
from .curves import Curves, velocity_curve
from .hulls import Stack, find_exit


def check_limits(mission: Mission, curves: Curves, acceleration_factor: float) -> None:
    dimension = mission.dimension
    every_axis = np.zeros(dimension)
    claims = [("max_speed", "m/s", 1, every_axis), ("max_acceleration", "m/s^2", 2, every_axis)]
    if dimension == 3 and np.isfinite(mission.max_vertical_speed).any():
        claims.append(("max_vertical_speed", "m/s", 1, np.array([np.inf, np.inf, 0.0])))
    for key, unit, order, free in claims:
        limits = getattr(mission, key) * (acceleration_factor if order == 2 else 1.0)
        stack, scratch = Stack.of(6 - order, dimension), np.zeros((5, dimension))
        robot, time, value = _find_excess(
            curves, limits * (1 + TOLERANCE), -free, free, stack, scratch
        )
        if robot >= 0:
            name, (value_text, limit) = mission.names[robot], told_apart(value, limits[robot])
            raise CertificateError(
                f"{name} exceeds its {key} at {time:.3f} s: {value_text} {unit},"
                f" and the limit is {limit} {unit}",
                [name],
                guarantee=3,
                time=time,
            )


@kernel
def _find_excess(
    curves: Curves, limits: Floats, low: Floats, high: Floats, stack: Stack, velocity: Floats
) -> tuple[int, float, float]:
    """A robot, a time and a value at which a derivative is further than its limit from a box.

    The stack's number of points says which derivative. The robot is -1 where there is none.
    """
    curve = stack.parts[0]
    for robot in range(len(limits)):
        for piece in range(curves.first[robot], curves.first[robot + 1] - 1):
            span = (curves.ends[piece] - curves.starts[piece]) * 1e-9
            if len(curve) == 5:
                velocity_curve(curves, piece, curve)
            else:
                velocity_curve(curves, piece, velocity)
                for point in range(4):
                    for axis in range(len(low)):
                        change = velocity[point + 1, axis] - velocity[point, axis]
                        curve[point, axis] = 4 * change / span
            where, value = find_exit(stack, low, high, limits[robot])
            if where >= 0:
                return robot, curves.starts[piece] * 1e-9 + where * span, value
    return -1, 0.0, 0.0
