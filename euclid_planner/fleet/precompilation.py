"""A small job that calls each of the coordinator's kernels. They are the same in all dimensions."""

import numpy as np

from ..drivers.trajectory import slack_for
from ..drivers.trajectory.history import History, stand
from ..drivers.trajectory.tracking import projected
from ..geometry.segments import near_segments
from ..model.mission import Mission
from ..model.site.lanes import Lane
from ..model.site.obstacles import Cylinder
from ..model.site.zones import Zone
from ..roadmap.rulebook import carrier
from ..traffic import TrafficControl
from ..traffic.deadlock.jams import try_claim
from ..traffic.deadlock.vicinity import sweeps_of
from ..traffic.reservation.capacities import ends_in, full_zone_ahead
from ..traffic.reservation.paths import point_along
from ..traffic.reservation.release import first_to_pass
from ..traffic.reservation.reservations import resting_node
from ..traffic.routing.outlook import first_expected, time_to_goal
from ..traffic.routing.pibt import note_yielding
from .coordinator import Coordinator


def warm_up() -> None:
    """Load the kernels, compiling them if they are not cached yet."""
    start = np.array([[0.0, 0.0], [4.0, 0.0]])
    mission = Mission([start, start], obstacles=[Cylinder((2, 0), 0.5)])
    coordinator = Coordinator(mission)
    coordinator.send(coordinator.names[0], start[1:].tolist())
    coordinator.update(0.0, start)
    coordinator.statuses()
    coordinator.set_keep_out(None)
    # The rest is only for robots that are jammed or have stalled.
    traffic, point = TrafficControl(mission, slack_for(mission)), np.zeros(2)
    reservations, paths = traffic.reservations, traffic.reservations.paths
    try_claim(traffic.router, reservations, 0, point, -1)
    sweeps_of(start[None], start, mission.metric, 1.0)
    near_segments(start[None], start, 1.0)
    point_along(paths, 0, 0.0, point)
    resting_node(reservations, 0)
    stand(History.of(2), paths, 0, projected(paths, 0, start[0], 1.0, point)[0], 0.0)
    # And this for a robot's status.
    first_to_pass(reservations, 0)
    first_expected(traffic.router, 0)
    time_to_goal(traffic.router, reservations, 0, start.copy())
    full_zone_ahead(reservations, 0, point)
    note_yielding(traffic.router.goals, paths, 0, 1)
    carrier(reservations.network.book, point, point, 0.0, False)
    _on_a_site()
    _on_a_path()


def _on_a_path() -> None:
    mission = Mission([[[0, 0]], [[4, 0]]], follows="path")
    coordinator = Coordinator(mission)
    coordinator.send(coordinator.names[0], [[4, 0]])
    coordinator.update(0.0, mission.formations[0])


def _on_a_site() -> None:
    mission = Mission(
        waypoints=[["a", "b"]],
        places={"a": [0, 0], "b": [4, 0]},
        lanes=[Lane("a", "b", one_way=True)],
        zones={"door": Zone([[1, -1], [2, -1], [2, 1]], capacity=1, closed=True)},
    )
    coordinator = Coordinator(mission)
    coordinator.send(coordinator.names[0], [[0.5, 0], "b"])
    coordinator.update(0.0, mission.formations[0])
    coordinator.open("door")
    coordinator.zones()
    ends_in(TrafficControl(mission, slack_for(mission)).reservations, 0, 0)
