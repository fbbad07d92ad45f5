"""Paths among obstacles: each robot's shortest route, and a schedule on which they take turns.

Both run on a roadmap that is sampled from the free space and the waypoints, so they do not depend
on the map's position, scale or direction. The schedule comes from prioritized planning, with
safe-interval path planning (Phillips and Likhachev, 2011) for each robot. It is not complete:
`proofs` tells the missions that have no plan from those where none was found.
"""

from .environment import Environment
from .prioritized import prioritized_schedule
from .proofs import check_room_to_pass
from .roadmap import Roadmap
from .routes import Routes, shortest_routes

__all__ = [
    "Environment",
    "Roadmap",
    "Routes",
    "check_room_to_pass",
    "prioritized_schedule",
    "shortest_routes",
]
