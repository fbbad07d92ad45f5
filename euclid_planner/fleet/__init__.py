"""A live fleet: new errands while it moves, and no contact when robots are late.

The `coordinator` joins three parts. The `dispatcher` takes errands from waypoint to waypoint,
traffic control finds and reserves the ways there, and a driver makes commands of those.
"""

from .closures import ZoneState
from .coordinator import Coordinator, Update
from .offline import Run, run_errands
from .status import RobotStatus, explanation

__all__ = ["Coordinator", "RobotStatus", "Run", "Update", "ZoneState", "explanation", "run_errands"]
