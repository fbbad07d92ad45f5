"""The weights of routing that differ between a free floor and lanes. Both sets are fitted.

On a free floor a robot can step aside, so a short look ahead does, and a crowd is worth a detour.
On lanes it cannot, and what pays is that each lane keeps one direction for long. Shunting holds
many up there, so it begins later.
"""

from typing import NamedTuple

from ..._util.kernels import by_reference
from ..network import Network

LARGE = 250  # robots, beyond which routes look less far ahead, to bound the time of an update


@by_reference
class Weights(NamedTuple):
    window: float  # typical edges, for which a route looks ahead
    idling: float  # share by which waiting costs more than driving, where others want to pass
    conflict: float  # s of cost for each second by which two entries are too close
    expects_queues: bool  # a route is timed behind those who only mean to come first, too
    memory: float  # s in which flows and congestion fade
    few: float  # robots of late, below which an edge's traffic says little
    contraflow: float  # share by which an edge costs more, if all its traffic comes the other way
    opposed: float  # time gaps that it then costs for each robot that queues for its end
    congestion: float  # time gaps for each that has queued there for long, from any side
    deadlocked: float  # time gaps without getting nearer, after which a deadlock is shunted,
    jammed: float  # and any other jam

    @classmethod
    def of(cls, count: int, network: Network) -> "Weights":
        weights = LANES if network.book.rules.lanes.are_binding else FREE_FLOOR
        return weights._replace(window=weights.window * min(LARGE / count, 1.0) ** 0.5)


FREE_FLOOR = Weights(
    window=22.0,
    idling=0.44,
    conflict=1.95,
    expects_queues=False,
    memory=45.0,
    few=8.0,
    contraflow=1.0,
    opposed=8.0,
    congestion=2.2,
    deadlocked=3.0,
    jammed=8.0,
)
LANES = Weights(
    window=40.0,
    idling=0.18,
    conflict=0.6,
    expects_queues=True,
    memory=120.0,
    few=3.3,
    contraflow=1.9,
    opposed=44.0,
    congestion=0.2,
    deadlocked=6.0,
    jammed=24.0,
)
