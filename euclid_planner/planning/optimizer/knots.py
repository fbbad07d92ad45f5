"""Cubic B-splines on shared, uneven knots.

A spline of m pieces has m + 3 control points, and piece p depends on points p to p + 3. Three
equal points at each end make it start and stop at rest, without acceleration.
"""

from typing import NamedTuple

import numpy as np

from ..._util.arrays import Floats

FEWEST_PIECES = 14  # fewer could not follow a bang-bang profile, or swerve within a short leg
END_RAMP = 0.001  # of the leg, in which acceleration builds up from zero; it costs that share
GROWTH = 1.3  # from one piece's duration to the next, away from the ends


class Knots(NamedTuple):
    times: Floats  # (m + 1,) in s
    to_velocity: Floats  # (m + 2,) velocity's control point i is this times c[i + 1] - c[i]
    to_acceleration: Floats  # (m + 1, 3) the acceleration at knot i, from c[i : i + 3]
    basis: Floats  # (m, 4, 4) a piece's coefficients of 1, s, s² and s³, from its control points
    typical_span: float  # s that a swerve takes, as the time scale of smoothness

    @classmethod
    def graded(cls, duration: float, shortest: float, finest: float, typical: float) -> "Knots":
        """Pieces that grow from `finest` at both ends to `typical` in the middle.

        The very first and last are shorter still, down to `shortest`.
        """
        typical = min(typical, duration / FEWEST_PIECES)
        finest = min(finest, typical)
        ramp = min(max(min(END_RAMP * duration, finest / 3), shortest), finest)
        steps = int(np.log(typical / finest) / np.log(GROWTH) + 0.5)
        rising = np.r_[ramp, finest * GROWTH ** np.arange(steps)]
        middle = duration - 2 * rising.sum()
        count = int(np.ceil(middle / typical - 1e-6))
        spans = np.concatenate([rising, np.full(count, middle / count), rising[::-1]])
        return cls.of(np.r_[0, np.cumsum(spans)])

    @classmethod
    def of(cls, times: Floats) -> "Knots":
        spans = np.diff(times)
        padded = np.concatenate([[0, 0], spans, [0, 0]])
        to_velocity = 3 / (padded[:-2] + padded[1:-1] + padded[2:])
        slope = 2 / (padded[1:-2] + padded[2:-1])
        before, after = to_velocity[:-1], to_velocity[1:]
        to_acceleration = slope[:, None] * np.column_stack([before, -before - after, after])
        basis = np.zeros((len(spans), 4, 4))
        knots = cls(times, to_velocity, to_acceleration, basis, float(np.median(spans)))
        # Of every fourth control point, a piece depends on exactly one.
        combs = np.arange(len(spans) + 3)[:, None] % 4 == np.arange(4)
        p, v, a = knots.states(combs.astype(float))
        h = spans[:, None]
        terms = np.stack([p[:-1], v[:-1] * h, a[:-1] * h**2 / 2, np.diff(a, axis=0) * h**2 / 6], 1)
        support = (np.arange(len(spans))[:, None, None] + np.arange(4)) % 4
        knots.basis[:] = np.take_along_axis(terms, support, axis=2)
        return knots

    @property
    def centres(self) -> Floats:
        """(m + 3,) the time at which each control point weighs most (Greville's abscissae)."""
        return np.r_[0, np.cumsum(1 / self.to_velocity)]

    def states(self, control: Floats) -> tuple[Floats, Floats, Floats]:
        """Position, velocity and acceleration (..., m + 1, d) at the knots."""
        spans = np.concatenate([[0], np.diff(self.times), [0]])[:, None]
        before, after = spans[:-1], spans[1:]
        velocities = np.diff(control, axis=-2) * self.to_velocity[:, None]
        a = np.diff(velocities, axis=-2) * (2 / (before + after))
        v = velocities[..., :-1, :] + a * (before / 2)
        p = control[..., 1:-1, :] - v * ((after - before) / 3) + a * (before * after / 6)
        p[..., -1, :], v[..., -1, :] = control[..., -1, :], 0
        return p, v, a
