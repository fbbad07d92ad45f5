"""Each robot's shortest route on the roadmap, as if it were alone.

`proofs` tells the missions that have no plan from those where none was found.
"""

from .parking import ParkingRouter
from .proofs import check_lanes_lead, check_room_to_pass
from .routes import Routes, shortest_routes

__all__ = ["ParkingRouter", "Routes", "check_lanes_lead", "check_room_to_pass", "shortest_routes"]
