"""The curve on given knots that is closest to a trajectory, within half-spaces."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from .._util.arrays import Flags, Floats, Ints
from ..model.trajectory import Trajectory, polynomial

SAMPLES = 8  # of a piece
SMOOTHING = 0.003  # weight of the acceleration's error, times the square of a typical piece's time
STIFFNESS = 0.1  # the same for a move out of the way, which would otherwise ring
EXCHANGES = 20


class HalfSpaces(NamedTuple):
    """Each asks that a derivative at a sample be moved along a normal by its depth, or more."""

    orders: Ints  # (m,) of the derivative
    samples: Ints  # (m,)
    normals: Floats  # (m, d)
    depths: Floats  # (m,)
    gives: Floats  # (m,) how far each yields where they contradict each other


# From the states (3, samples, d) of a fit and its freedom (samples,), to what it violates.
Violations = Callable[[Floats, Floats], HalfSpaces]


class Fit:
    """One robot's fit. Its unknowns are scaled so that their norm is what a move costs."""

    def __init__(self, planned: Trajectory, kept: Ints, is_fixed: Flags) -> None:
        knots = planned.times[kept]
        given = planned.positions, planned.velocities, planned.accelerations
        states = np.concatenate([values[kept] for values in given])
        # A trajectory is linear in its states, so this one's coordinates are their weights.
        changes = np.eye(len(states))[:, ~is_fixed.ravel()]
        basis, start = (_trajectory("", knots, values) for values in (changes, states))
        times = sample_times(planned, SAMPLES)
        squared = np.median(np.diff(knots)) ** 2
        places, bends = basis.at(times), squared * basis.at(times, 2)
        errors = [planned.at(times, order) - start.at(times, order) for order in (0, 2)]
        matrix = np.r_[places, SMOOTHING * bends]
        targets = np.r_[errors[0], SMOOTHING * squared * errors[1]]
        self._states = states + changes @ np.linalg.lstsq(matrix, targets, rcond=None)[0]
        self._changes = changes @ np.linalg.inv(np.linalg.qr(np.r_[places, STIFFNESS * bends], "r"))
        self._name, self._knots, self._is_fixed = planned.name, knots, is_fixed
        self._basis = _trajectory("", knots, self._changes)
        self.trajectory = _trajectory(self._name, knots, self._states)

    def confine(self, times: Floats, violations: Violations) -> bool:
        """Fit anew if the fit violates anything at those times, and say whether it did."""
        if not self._changes.size:
            return False
        freedom = self._freedom(times)
        if not len(violations(_states_at(self.trajectory, times), freedom).depths):
            return False
        unknowns = np.zeros((self._changes.shape[1], self._states.shape[1]))
        rows, bounds, gives = np.zeros((0, unknowns.size)), np.zeros(0), np.zeros(0)
        self.trajectory = _trajectory(self._name, self._knots, self._states)
        for _ in range(EXCHANGES):
            found = violations(_states_at(self.trajectory, times), freedom)
            # More half-spaces than unknowns bear on a fit only where they contradict each other.
            if not len(found.depths) or len(rows) > unknowns.size:
                break
            added = self._rows(times, found)
            rows, gives = np.r_[rows, added], np.r_[gives, found.gives]
            bounds = np.r_[bounds, found.depths + added @ unknowns.ravel()]
            least, is_active = _least_norm(rows, bounds, gives)
            rows, bounds, gives = rows[is_active], bounds[is_active], gives[is_active]
            unknowns = least.reshape(unknowns.shape)
            states = self._states + self._changes @ unknowns
            self.trajectory = _trajectory(self._name, self._knots, states)
        return True

    def _freedom(self, times: Floats) -> Floats:
        """From 0 on a waypoint up to 1: with the cube of time from a rest, else in proportion."""
        piece = np.searchsorted(self._knots[1:-1], times, side="right")
        is_held = self._is_fixed[:, piece].all(axis=0) & self._is_fixed[:, piece + 1].all(axis=0)
        is_placed, is_rest = self._is_fixed[:2]
        away = np.abs(times[:, None] - self._knots[is_placed]) / np.median(np.diff(self._knots))
        shares = np.minimum(away[:, is_rest[is_placed]].min(axis=1), 1) ** 3
        shares = np.minimum(shares, away.min(axis=1))
        return np.where(is_held | (times > self._knots[-1]), 0, shares)

    def _rows(self, times: Floats, found: HalfSpaces) -> Floats:
        weights = _states_at(self._basis, times[found.samples])
        weights = weights[found.orders, np.arange(len(found.orders))]
        return np.reshape(weights[:, :, None] * found.normals[:, None], (len(weights), -1))


def sample_times(trajectory: Trajectory, each: int) -> Floats:
    """So many on each piece."""
    return np.linspace(trajectory.times[:-1], trajectory.times[1:], each, endpoint=False).T.ravel()


def _states_at(trajectory: Trajectory, times: Floats) -> Floats:
    """(3, times, d) as `Trajectory.at` gives them, but sooner for many times on few pieces."""
    knots = trajectory.times
    piece = np.searchsorted(knots[1:-1], times, side="right")
    terms = trajectory.coefficients(np.arange(len(knots) - 1))[piece]
    elapsed = np.minimum(times, knots[-1]) - knots[piece]
    return np.stack([polynomial(terms, elapsed, order) for order in range(3)])


def _trajectory(name: str, knots: Floats, states: Floats) -> Trajectory:
    return Trajectory(name, knots, *np.split(states, 3))


def _least_norm(rows: Floats, bounds: Floats, gives: Floats) -> tuple[Floats, Flags]:
    """The least x with `rows @ x >= bounds`, by way of its dual, and the rows that bear on it."""
    lengths = np.linalg.norm(rows, axis=1)
    lengths[lengths == 0] = np.inf
    rows, bounds = rows / lengths[:, None], bounds / lengths
    factor = cholesky(rows @ rows.T + np.diag(gives))
    target = solve_triangular(factor, bounds, trans="T")
    forces = nnls(factor, target, maxiter=100 * len(rows))[0]
    return forces @ rows, forces > 0
