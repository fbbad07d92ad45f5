"""An errand as its caller sees it."""

from dataclasses import dataclass

from ...errors import EuclidError
from ..errand import Errand


@dataclass(eq=False)
class Order:
    number: int
    robot: str
    errand: Errand
    waited: float = 0.0  # s for its robot to join, or for a map; from minus infinity, for ever
    is_done: bool = False
    error: EuclidError | None = None  # why it ended short of its last waypoint

    @property
    def reached(self) -> int:
        """How many of its waypoints the robot has been on."""
        return self.errand.reached
