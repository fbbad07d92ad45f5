"""Thins out the crowd that straight lines make in the middle of a leg.

Robots that take turns would need hundreds of sweeps to spread a jam out to its edge. Here the
fleet is a gas instead. At a few instants its density is measured on a coarse grid, and where that
is too high, the pressure bends whole paths: each is offset by two sine waves of its progress.
"""

from collections.abc import Sized

import numpy as np

from ...._util.arrays import Floats, Ints
from ...._util.kernels import allocating_kernel, axes_of, inlined
from ...bounds import move_times
from ...leg import Leg
from ..knots import Knots
from ..tuning import Tuning

INSTANTS = 7  # at which the density is measured; several to each of the waves
WAVES = 2  # an arch and an S-bend: more would make paths wiggle
SIDE = 32  # cells along each axis, after which the grid wraps around
MOMENTUM = 0.7  # share of a round's step that carries over, so that few rounds suffice
WALL_PRESSURE = 0.3  # pressure on a robot that is one cell beyond a wall
SMALLEST_CROWD = 150  # robots; across a smaller fleet, sweeps spread a jam fast enough
SMALLEST_CELL = 1.9  # robot sizes; in a smaller cell, a lone robot would look like a crowd


def thinned(leg: Leg, knots: Knots, control: Floats, progress: Floats, tuning: Tuning) -> Floats:
    """Control points (k, m + 3, d) of straight paths with this progress (k, m + 3), thinned."""
    size, count = (float(np.sqrt(np.mean(leg.size**2))), len(control))
    low, high = (leg.walls - leg.origin) * leg.robots.metric
    axes = np.flatnonzero(high - low > 2 * size)
    if len(axes) not in (2, 3) or count < SMALLEST_CROWD:
        return control
    cell = size * max(SMALLEST_CELL, count ** (1 / len(axes)) / tuning.density_cells)
    scale = leg.robots.metric[axes] / cell
    instants = np.searchsorted(knots.centres, np.linspace(0, knots.times[-1], INSTANTS + 2)[1:-1])
    waves = np.sin(np.pi * progress[:, :, None] * np.arange(1, WAVES + 1))
    waves[:, -3:] = 0
    times = move_times(leg.robots, leg.goal - leg.start)
    mobility = (1 - (times / times.max()) ** 2 + tuning.least_mobility) * (times > 0)
    amplitudes = np.zeros((count, WAVES, len(axes)))
    _diffuse(
        amplitudes,
        np.ascontiguousarray(control[:, instants][..., axes] * scale),
        np.ascontiguousarray(waves[:, instants]),
        (leg.size / cell) ** len(axes),
        mobility / mobility[times > 0].mean() * tuning.diffusion_step,
        np.array([low[axes], high[axes]]) / cell,
        tuning.most_density,
        tuning.diffusion_rounds,
        axes_of(len(axes)),
    )
    control = control.copy()
    control[..., axes] += waves @ (amplitudes / scale)
    return control


@allocating_kernel
def _diffuse(
    amplitudes: Floats,
    places: Floats,
    waves: Floats,
    masses: Floats,
    mobility: Floats,
    walls: Floats,
    most: float,
    rounds: int,
    unrolled: Sized,
) -> None:
    """Find amplitudes (k, WAVES, axes) that relieve places (k, INSTANTS, axes), in cells.

    It is gradient descent with momentum, under the pressure clip(density − most, 0, most).
    `unrolled` is `axes_of` their number.
    """
    count, axes = len(places), len(unrolled)
    speeds = np.zeros((count, WAVES, axes))
    density, moved = np.zeros(SIDE**axes), np.zeros((count, axes))
    cells, shares = np.zeros((count, 1 << axes), np.int64), np.zeros((count, 1 << axes, 1 + axes))
    for _ in range(rounds):
        crowded = False
        for instant in range(INSTANTS):
            for robot in range(count):
                for axis in range(axes):
                    place = places[robot, instant, axis]
                    for wave in range(WAVES):
                        place += waves[robot, instant, wave] * amplitudes[robot, wave, axis]
                    moved[robot, axis] = place
                _spread(moved[robot], cells[robot], shares[robot], axes)
                for corner in range(1 << axes):
                    density[cells[robot, corner]] += masses[robot] * shares[robot, corner, 0]
            for robot in range(count):
                for axis in range(axes):
                    place = moved[robot, axis]
                    inside = min(max(place, walls[0, axis]), walls[1, axis])
                    force = WALL_PRESSURE * (inside - place)
                    for corner in range(1 << axes):
                        pressure = min(max(density[cells[robot, corner]] - most, 0.0), most)
                        force -= pressure * shares[robot, corner, 1 + axis]
                    crowded |= force != 0
                    for wave in range(WAVES):
                        impulse = mobility[robot] * force * waves[robot, instant, wave]
                        speeds[robot, wave, axis] += impulse / (wave + 1) ** 2
            for cell in cells.flat:
                density[cell] = 0.0
        if not crowded:
            break
        for index in range(amplitudes.size):
            amplitudes.flat[index] += speeds.flat[index]
            speeds.flat[index] *= MOMENTUM


@inlined
def _spread(place: Floats, cells: Ints, shares: Floats, axes: int) -> None:
    """Share a point among the corners of its cell: each one's index, weight and its gradient."""
    for corner in range(1 << axes):
        cells[corner] = 0
        for column in range(1 + axes):
            shares[corner, column] = 1.0
        for axis in range(axes):
            index, upper = int(np.floor(place[axis])), (corner >> axis) & 1
            weight = place[axis] - index if upper else 1 - (place[axis] - index)
            cells[corner] = cells[corner] * SIDE + ((index + upper) & (SIDE - 1))
            for column in range(1 + axes):
                shares[corner, column] *= 2 * upper - 1 if column == 1 + axis else weight
