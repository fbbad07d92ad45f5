"""The forces of obstacles: a spring wherever a band is too close to one."""

import numpy as np

from ...._util.kernels import kernel
from ...._util.kernels.simd import WIDTH, lanes_of
from ..contacts.cubics import value_at
from ..knots import Knots
from ..tuning import Tuning
from .bands import Bands
from .distances import distance_at

SAMPLES = 3  # of each piece


@kernel
def keep_clear(bands: Bands, knots: Knots, tuning: Tuning, pack: int) -> None:
    """Add to a pack's `loads`. As between robots, the buffer grows from none at the leg's ends."""
    control, loads, times = lanes_of(bands.control)[pack], bands.loads[pack], knots.times
    for piece in range(1, len(knots.basis) - 1):
        for sample in range(SAMPLES):
            when = (sample + 0.5) / SAMPLES
            time = times[piece] + when * (times[piece + 1] - times[piece])
            growing = bands.buffer_growth * min(time, times[-1] - time) ** 2
            buffer = np.minimum(tuning.obstacle_buffer * lanes_of(bands.size)[pack], growing)
            wanted = lanes_of(bands.clearance)[pack] + buffer
            x = y = 0.0 * wanted
            for point in range(4):
                share = value_at(knots.basis[piece], point, when)
                x, y = x + share * control[piece + point, 0], y + share * control[piece + point, 1]
            for lane in range(WIDTH):
                distance, east, north = distance_at(bands.field, x[lane], y[lane])
                depth = wanted[lane] - distance
                for point in range(4 if depth > 0 else 0):
                    share = tuning.obstacle_weight * value_at(knots.basis[piece], point, when)
                    loads[piece + point, 0, lane] += share * depth * east
                    loads[piece + point, 1, lane] += share * depth * north
                    loads[piece + point, 2, lane] += share
