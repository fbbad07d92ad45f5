"""Paths among obstacles: each robot's shortest route, as if it were alone.

They run on a roadmap that is sampled from the free space and the waypoints, so they do not depend
on the map's position, scale or direction. `proofs` tells the missions that have no plan from those
where none was found.
"""

from .environment import Environment
from .parking import ParkingRouter
from .proofs import check_room_to_pass
from .roadmap import Roadmap
from .routes import Routes, shortest_routes
from .shortcuts import shortcut

__all__ = [
    "Environment",
    "ParkingRouter",
    "Roadmap",
    "Routes",
    "check_room_to_pass",
    "shortcut",
    "shortest_routes",
]
