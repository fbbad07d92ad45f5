"""Ways among obstacles: each robot's shortest route, and a schedule on which they take turns.

Both run on a roadmap that is sampled from the free space and the waypoints, so they do not depend
on the map's position, scale or direction. The schedule comes from safe-interval path planning
(Phillips and Likhachev, 2011) for one robot after another, with repairs where that fails. It is
not complete: `proofs` tells the missions that have no plan from those where none was found.
"""

from .coordination import coordinate
from .proofs import check_room_to_pass
from .roadmap import Roadmap
from .routes import Routes, shortest_routes
from .terrain import Terrain

__all__ = ["Roadmap", "Routes", "Terrain", "check_room_to_pass", "coordinate", "shortest_routes"]
