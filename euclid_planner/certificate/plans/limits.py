"""Guarantee 3: speed, vertical speed, acceleration, jerk, turn rate and turn acceleration."""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import kernel
from ..._util.wording import told_apart
from ...errors import CertificateError
from ...model.robots import Robots
from ...model.tolerances import TOLERANCE
from ..hulls import Stack, find_exit
from .curves import Curves, velocity_curve


def check_limits(
    robots: Robots, curves: Curves, headings: Curves | None, acceleration_factor: float
) -> None:
    every_axis = np.zeros(robots.dimension)
    claims = [
        ("max_speed", "m/s", curves, 1, every_axis),
        ("max_acceleration", "m/s^2", curves, 2, every_axis),
        ("max_jerk", "m/s^3", curves, 3, every_axis),
    ]
    if robots.dimension == 3:
        claims.append(("max_vertical_speed", "m/s", curves, 1, np.array([np.inf, np.inf, 0.0])))
    if headings:
        claims.append(("max_turn_rate", "rad/s", headings, 1, np.zeros(1)))
        claims.append(("max_turn_acceleration", "rad/s^2", headings, 2, np.zeros(1)))
    for key, unit, limited, order, free in claims:
        limits = getattr(robots, key) * (acceleration_factor if order == 2 else 1.0)
        stack, scratch = Stack.of(6 - order, len(free)), np.zeros((5, len(free)))
        robot, time, value = _find_excess(
            limited, limits * (1 + TOLERANCE), -free, free, stack, scratch
        )
        if robot >= 0:
            name, (value_text, limit) = robots.names[robot], told_apart(value, limits[robot])
            raise CertificateError(
                f"{name} exceeds its {key} at {time:.3f} s: {value_text} {unit},"
                f" and the limit is {limit} {unit}",
                [name],
                guarantee=3,
                time=time,
            )


@kernel
def _find_excess(
    curves: Curves, limits: Floats, low: Floats, high: Floats, stack: Stack, scratch: Floats
) -> tuple[int, float, float]:
    """A robot, a time and a value at which a derivative is further than its limit from a box.

    The stack's number of points says which derivative. The robot is -1 where there is none.
    """
    curve = stack.parts[0]
    for robot in range(len(limits)):
        if limits[robot] == np.inf:
            continue
        for piece in range(curves.first[robot], curves.first[robot + 1] - 1):
            span = (curves.ends[piece] - curves.starts[piece]) * 1e-9
            velocity_curve(curves, piece, scratch)
            for axis in range(len(low)):
                for degree in range(4, len(curve) - 1, -1):
                    for point in range(degree):
                        change = scratch[point + 1, axis] - scratch[point, axis]
                        scratch[point, axis] = degree * change / span
                for point in range(len(curve)):
                    curve[point, axis] = scratch[point, axis]
            where, value = find_exit(stack, low, high, limits[robot])
            if where >= 0:
                return robot, curves.starts[piece] * 1e-9 + where * span, value
    return -1, 0.0, 0.0
