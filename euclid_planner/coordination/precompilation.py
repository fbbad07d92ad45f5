"""A small job that calls each of the coordinator's kernels. They are the same in all dimensions."""

import numpy as np

from ..model.mission import Mission
from ..model.obstacles import Cylinder
from .coordinator import Coordinator
from .fleet import Fleet
from .jams import try_claim
from .motions import projected, stand
from .refuges import ways_on


def warm_up() -> None:
    """Load the kernels, compiling them if they are not cached yet."""
    start = [[0.0, 0.0], [4.0, 0.0]]
    mission = Mission([start, start], obstacles=[Cylinder((2, 0), 0.5)])
    coordinator = Coordinator(mission)
    coordinator.send(coordinator.names[0], start[1:])
    coordinator.update(0.0, start)
    fleet = Fleet.of(mission)  # the rest is only for robots that are trapped or stalled
    ways_on(fleet, 0)
    try_claim(fleet.state, 0, np.zeros(2), -1)
    stand(fleet.state, 0, projected(fleet.state, 0, fleet.final_point(0))[0], 0.0)
