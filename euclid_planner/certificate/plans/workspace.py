"""Guarantee 2, first part: the workspace."""

import numpy as np

from ...errors import CertificateError
from ...model.scenario import Scenario
from .confinement import find_escape
from .curves import Curves, position_tolerance


def check_workspace(mission: Scenario, curves: Curves) -> None:
    if (box := mission.site.workspace) is None:
        return
    everyone, tolerance = np.arange(len(mission.names)), position_tolerance(mission)
    robot, time, beyond = find_escape(curves, everyone, (0.0, np.inf), box.min, box.max, tolerance)
    if robot >= 0:
        name = mission.names[robot]
        raise CertificateError(
            f"{name} is {beyond:.3g} m outside the workspace at {time:.3f} s",
            [name],
            guarantee=2,
            time=time,
        )
