"""The quintic Hermite curve, which a controller draws between two points of a trajectory.

The certificate has its own, in Bézier form.
"""

from collections.abc import Sequence
from typing import TypeVar

from .._util.arrays import Floats
from .._util.kernels import inlined

Value = TypeVar("Value", float, Floats)


def quintic(
    p: Sequence[Value], v: Sequence[Value], a: Sequence[Value], span: Value
) -> tuple[Value, Value, Value, Value, Value, Value]:
    """Ascending coefficients, from position, velocity and acceleration at a piece's two ends."""
    # What is left to do after coasting at the first point's acceleration, as accelerations.
    dp = ((p[1] - p[0]) / span - v[0]) / span - a[0] / 2
    dv = (v[1] - v[0]) / span - a[0]
    da = a[1] - a[0]
    return (
        p[0],
        v[0],
        a[0] / 2,
        (10 * dp - 4 * dv + da / 2) / span,
        (-15 * dp + 7 * dv - da) / span**2,
        (6 * dp - 3 * dv + da / 2) / span**3,
    )


_quintic = inlined(quintic)


@inlined
def state_between(
    times: Floats, states: Floats, first: int, last: int, axis: int, time: float
) -> tuple[float, float, float]:
    """A value and two derivatives at a time, between two points of states (3, points, d)."""
    p, v, a = states[0, :, axis], states[1, :, axis], states[2, :, axis]
    span, t = times[last] - times[first], time - times[first]
    c = _quintic((p[first], p[last]), (v[first], v[last]), (a[first], a[last]), span)
    return (
        c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5])))),
        c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5]))),
        2 * c[2] + t * (6 * c[3] + t * (12 * c[4] + t * 20 * c[5])),
    )
