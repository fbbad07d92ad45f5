"""An errand as its caller sees it."""

from dataclasses import dataclass

from ...errors import EuclidError
from ...model.waypoints import Errand


@dataclass(eq=False)
class Order:
    number: int
    robot: str
    waypoints: Errand
    priority: float | None
    reached: int = 0  # waypoints
    skipped: int = 0  # those that it had reached when the present coordinator got it
    is_done: bool = False
    error: EuclidError | None = None  # why it ended short of its last waypoint

    def end(self, error: EuclidError | None = None) -> None:
        if not self.is_done:
            self.is_done, self.error = True, error
            self.reached = self.reached if error else len(self.waypoints)
