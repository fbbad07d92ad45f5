"""The fleet's splines as elastic bands, in packs of robots that one instruction works on."""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from ...._util.arrays import Floats
from ...._util.kernels import by_reference, kernel
from ...._util.kernels.simd import WIDTH, aligned_zeros, lanes_of, packed
from ....model.tolerances import TOUCH
from ...leg import Leg
from ..contacts.approaches import BUFFER_GROWTH
from ..splines import limits_of
from .distances import DistanceField


@by_reference
class Bands(NamedTuple):
    """Robot r is lane r % WIDTH of pack r // WIDTH."""

    control: Floats  # (packs, m + 3, d, WIDTH)
    drift: Floats  # (packs, m + 3, d, WIDTH) each control point's last move
    loads: Floats  # (packs, m + 3, d + 1, WIDTH) the force on it, and its contacts' stiffness
    overlap: Floats  # (packs, WIDTH) in m, summed over all rounds; at zero the band lies still
    is_free: Floats  # (packs, WIDTH) zero where it is pinned
    ends: Floats  # (packs, WIDTH) the control points from here on, rounded down, rest on the goal
    radius: Floats  # (packs, WIDTH)
    size: Floats  # (packs, WIDTH)
    clearance: Floats  # (packs, WIDTH) required from obstacles
    limits: Floats  # (packs, 3, WIDTH)
    metric: Floats  # (d,)
    walls: Floats  # (2, d)
    field: DistanceField
    robots: int  # how many there are
    buffer_growth: float  # m/s², from none in a formation
    headway: float  # s
    # Scratch.
    bases: Floats  # (3, 4, 4) of a piece: as it is, half a headway later, and that much sooner
    cubics: Floats  # (3, d, 4, packs, WIDTH) everybody's piece on those, scaled by the metric
    contacts: Floats  # (6, max(d, 4), WIDTH) of a pack of pairs
    matrix: Floats  # (m + 3, 3, WIDTH) of a pack of robots: its diagonal, and the two beside it

    @classmethod
    def of(cls, leg: Leg, control: Floats) -> "Bands":
        count, points, dimension = control.shape
        radius, limits = np.maximum(leg.inflated_radius, leg.least_gap / 2), limits_of(leg.robots)
        is_free, radius, size = map(packed, (1.0 - leg.robots.pinned, radius, leg.size))
        packs = len(size)
        return cls(
            packed(control),
            aligned_zeros(packs, points, dimension, WIDTH),
            aligned_zeros(packs, points, dimension + 1, WIDTH),
            np.full((packs, WIDTH), TOUCH * leg.site.has_solids),  # there all are pulled straight
            is_free,
            packed(np.full(count, points - 3.0)),
            radius,
            size,
            packed(leg.required_clearance),
            packed(limits),
            leg.robots.metric,
            np.array(leg.walls) - leg.origin,
            DistanceField.of(leg),
            count,
            BUFFER_GROWTH * float(limits[:, 2].min()),
            float(leg.robots.headway),
            np.zeros((3, 4, 4)),
            aligned_zeros(3, dimension, 4, packs, WIDTH),
            aligned_zeros(6, max(dimension, 4), WIDTH),
            aligned_zeros(points, 3, WIDTH),
        )

    def with_own_scratch(self) -> "Bands":
        """For another thread, which also counts its own overlap."""
        shapes = (one.shape for one in (self.bases, self.cubics, self.contacts, self.matrix))
        bases, cubics, contacts, matrix = (aligned_zeros(*shape) for shape in shapes)
        return self._replace(
            overlap=self.overlap.copy(),
            bases=bases,
            cubics=cubics,
            contacts=contacts,
            matrix=matrix,
        )


@kernel
def expand(bands: Bands, basis: Floats, piece: int, filled: Floats, axes: Sized) -> None:
    """Fill one version of `cubics` with a piece's coefficients of 1, s, s² and s³."""
    control, cubics = lanes_of(bands.control), lanes_of(filled)
    for pack in range(len(control)):
        for axis in range(len(axes)):
            base, scale = control[pack, piece, axis], bands.metric[axis]
            one, two = control[pack, piece + 1, axis] - base, control[pack, piece + 2, axis] - base
            three = control[pack, piece + 3, axis] - base
            for power in range(4):
                change = basis[power, 1] * one + basis[power, 2] * two + basis[power, 3] * three
                cubics[axis, power, pack] = (base + change if power == 0 else change) * scale
