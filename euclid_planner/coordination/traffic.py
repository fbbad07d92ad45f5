"""What the traffic of late adds to the cost of each edge, so that opposing flows part.

Going against a queue costs far more than joining it. Otherwise robots would leave the queue at a
door for the door through which others come out, until crowds block both. And a queue
that lasts costs more than a passing one, as a toll that changes quickly sends crowds to and fro.
"""

import numpy as np

from .._util.arrays import Floats
from .network import Network
from .paths import CAPACITY
from .state import UNDER_WAY, State

MEMORY, QUEUE_MEMORY = 60.0, 10.0  # s in which flows and congestion fade, and queues
SLOW = 0.7  # of its speed limit, below which a robot begins to count as queueing
FEW = 6.0  # robots of late, below which an edge's traffic says little
CONTRAFLOW = 1.5  # share by which an edge costs more, if all its traffic comes the other way
DIAGONAL = 0.3  # the same if it crosses another
QUEUE = 0.5  # gaps that a vertex costs more for each robot that queues for it,
OPPOSED = 8.0  # so many more if all traffic comes the other way,
CONGESTION = 2.5  # and so many for each that has done so for long
MERGING = 0.5  # s times gaps, for each robot a second that comes to it by another edge


def note_traffic(state: State, speeds: Floats, elapsed: float) -> None:
    """Let flows and queues fade, add the robots that are slow now (k,), and set the tolls."""
    network, paths = state.network, state.paths
    network.flows[:] *= np.exp(-elapsed / MEMORY)
    kept = np.exp(-elapsed / QUEUE_MEMORY)
    ends = paths.vertices[np.arange(len(speeds)), paths.end % CAPACITY]
    slowness = np.maximum(1 - speeds / state.robots.speed / SLOW, 0)
    is_counted = (ends >= 0) & (state.goals.status == UNDER_WAY)
    network.queues[:] *= kept
    np.add.at(network.queues, ends[is_counted], (1 - kept) * slowness[is_counted])
    network.congestion[:] += (network.queues - network.congestion) * -np.expm1(-elapsed / MEMORY)
    _set_tolls(network)


def _set_tolls(network: Network) -> None:
    opposite = network.flows[network.reverse]
    against = opposite / (network.flows + opposite + FEW)
    merging = np.bincount(network.targets, network.flows)[network.targets] - network.flows
    network.delays[:] = (QUEUE + OPPOSED * against) * network.queues[network.targets]
    network.delays[:] += CONGESTION * network.congestion[network.targets]
    network.delays[:] += MERGING * merging / MEMORY
    network.surcharges[:] = CONTRAFLOW * against * network.narrowness
    network.surcharges[:] += DIAGONAL * (network.crossing >= 0)
