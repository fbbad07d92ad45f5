"""Where a robot is to go next."""

from dataclasses import dataclass

import numpy as np

from .._util.arrays import Floats


@dataclass
class Destination:
    point: Floats  # (d,)
    stay: float = 0.0  # s for which others should expect the robot there
    yaw: float = np.nan
    may_turn_back: bool = False  # the robot brakes for it, if that is quicker than to drive on
