"""The one form that all obstacles reduce to."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats

ENDLESS = 1e12  # m: far beyond any coordinate, and unlike infinity safe to multiply by zero


class Solids(NamedTuple):
    """Obstacles as rounded boxes: all points within `radius` of the box from `low` to `high`.

    Each box is given in a frame that is turned about the origin, in the x-y plane, by the angle
    whose cosine and sine are `turn`.
    """

    low: Floats  # (solids, d)
    high: Floats  # (solids, d)
    radius: Floats  # (solids,)
    turn: Floats  # (solids, 2)

    @classmethod
    def boxes(cls, low: Floats, high: Floats) -> "Solids":
        return cls(low, high, np.zeros(len(low)), np.tile([1.0, 0.0], (len(low), 1)))

    @classmethod
    def walls(cls, segments: Floats, dimension: int) -> "Solids":
        """Of no thickness, along segments (solids, 2, 2) in the plane."""
        ends = segments @ [1, 1j]
        turns = np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
        local, heights = ends / turns[:, None], np.full((len(ends), dimension - 2), ENDLESS)
        low = np.c_[local[:, 0].real, local[:, 0].imag, -heights]
        high = np.c_[local[:, 1].real, local[:, 0].imag, heights]
        return cls(low, high, np.zeros(len(ends)), np.c_[turns.real, turns.imag])

    def joined(self, other: "Solids") -> "Solids":
        return Solids(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def outlines(self) -> Floats:
        """(solids, 4, 2) the corners of each box in the plane, anticlockwise."""
        x = np.column_stack([self.low[:, 0], self.high[:, 0], self.high[:, 0], self.low[:, 0]])
        y = np.column_stack([self.low[:, 1], self.low[:, 1], self.high[:, 1], self.high[:, 1]])
        cos, sin = self.turn[:, :1], self.turn[:, 1:]
        return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)

    def bounds(self) -> tuple[Floats, Floats]:
        """The corners of an axis-aligned box around each solid."""
        low, high = self.low.copy(), self.high.copy()
        cos, sin = self.turn.T
        for axis, (of_x, of_y) in enumerate([(cos, -sin), (sin, cos)]):
            from_x = of_x * self.low[:, 0], of_x * self.high[:, 0]
            from_y = of_y * self.low[:, 1], of_y * self.high[:, 1]
            low[:, axis] = np.minimum(*from_x) + np.minimum(*from_y)
            high[:, axis] = np.maximum(*from_x) + np.maximum(*from_y)
        return low - self.radius[:, None], high + self.radius[:, None]
