"""From a command's samples to its trajectory.

The samples are the control points of a cubic B-spline, which keeps the profile's limits. With the
first three taken from the command before, it continues that one in position, velocity and
acceleration.
"""

from ..._util.arrays import Floats
from ..._util.kernels import inlined, kernel
from ...traffic.reservation.paths import Paths, along_of, cell_at, locate
from .drives import Drives
from .history import PLACE, YAW


@kernel
def fill_spline(
    drives: Drives,
    paths: Paths,
    robot: int,
    last: int,
    samples: Floats,
    times: Floats,
    states: Floats,
) -> int:
    """Times (points,) and states (points, 3, d + 1) for the spline of samples. Returns how many.

    The last coordinate is the yaw. Knots at which the jerk does not change are left out.
    """
    tick, places, control = drives.tick, samples[PLACE], states[2:, 0]
    count = len(places)
    node = cell_at(paths, robot, places[0])
    for index in range(count + 2):
        place = places[min(index, count - 1)]
        while node < last and along_of(paths, robot, node + 1) <= place:
            node += 1
        locate(paths, robot, node, place, control[index, :-1])
        control[index, -1] = samples[YAW, min(index, count - 1)]
    kept, noise = 0, 1e-9 * drives.acceleration[robot] * tick**2
    for knot in range(count):
        for axis in range(control.shape[1]):
            before, middle = control[knot, axis], control[knot + 1, axis]
            after = control[knot + 2, axis]
            bend = (after - middle) - (middle - before)
            states[kept, 0, axis] = middle + bend / 6
            states[kept, 1, axis] = (after - before) / tick / 2
            states[kept, 2, axis] = bend / tick**2
        times[kept], kept = knot * tick, kept + 1
    return _thinned(times, states, kept, noise / tick**2)


@inlined
def _thinned(times: Floats, states: Floats, count: int, noise: float) -> int:
    kept = 1
    for knot in range(1, count):
        is_kink = knot == count - 1
        for axis in range(0 if is_kink else states.shape[2]):
            jerk = (states[knot, 2, axis] - states[kept - 1, 2, axis]) / (
                times[knot] - times[kept - 1]
            )
            expected = states[knot, 2, axis] + jerk * (times[knot + 1] - times[knot])
            is_kink |= abs(states[knot + 1, 2, axis] - expected) > noise
        if is_kink:
            times[kept] = times[knot]
            for order in range(3):
                for axis in range(states.shape[2]):
                    states[kept, order, axis] = states[knot, order, axis]
            kept += 1
    return kept
