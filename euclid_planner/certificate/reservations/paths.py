"""Proves that a path stays in its robot's corridor, at speeds that the site allows."""

from ..._util.arrays import Floats, Ints
from ..._util.kernels import kernel
from ..rules import KEPT, Driving, find_breach
from .corridors import apart, node_of, share_nearest
from .ledger import ASTRAY, BEYOND_LIMITS, PROVEN, UNLAWFUL, Ledger, load_line


@kernel
def verify_path(ledger: Ledger, robot: int, nodes: Ints, speeds: Floats, max_speed: float) -> int:
    """The verdict on straight segments between these nodes of a corridor, each with a speed."""
    corridors, nearest = ledger.corridors, ledger.curve[6]
    if nodes[0] < corridors.first[robot] or nodes[-1] > corridors.last[robot]:
        return ASTRAY
    for segment in range(len(speeds)):
        start = node_of(corridors, robot, nodes[segment])
        end, done = node_of(corridors, robot, nodes[segment + 1]), 0.0
        if nodes[segment + 1] <= nodes[segment]:
            return ASTRAY
        for node in range(nodes[segment] + 1, nodes[segment + 1]):
            point = node_of(corridors, robot, node)
            share = share_nearest(point, start, end)
            for axis in range(len(point)):
                nearest[axis] = start[axis] + share * (end[axis] - start[axis])
            if share < done or apart(point, nearest) > ledger.slack:
                return ASTRAY
            done = share
        if not 0 < speeds[segment] <= max_speed:
            return BEYOND_LIMITS
        if ledger.inspector.rules.are_any:
            load_line(ledger, start, end)
            span = apart(start, end) / speeds[segment]
            driving = Driving(max_speed, corridors.leeway[robot], False)
            if find_breach(ledger.inspector, ledger.curve[:6], span, driving)[0] != KEPT:
                return UNLAWFUL
    return PROVEN
