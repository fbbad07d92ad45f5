"""Proves that a plan keeps its five guarantees at every instant. It knows no planner.

1. Robots stay `radius_i + radius_j + margin` apart, with heights divided by `downwash`.
2. Centres stay `radius + margin` from every obstacle, and inside the workspace.
3. Speed, vertical speed and acceleration stay within each robot's limits.
4. The fleet rests on each formation at its arrival time, and for the dwell after it.
5. Times start at 0 and rise strictly, in whole nanoseconds.

A piece of a trajectory, its derivatives and the difference of two pieces are all Bézier curves.
Each lies in the convex hull of its control points, and halving it tightens that hull. So every
claim is either proven for a whole piece, or refuted by a point on the curve.

It shares with the planners only how a mission is read: the `Mission`, with its `metric` and its
reduction of obstacles and maps to `Solids`, and the bounding boxes of those.
"""

import logging
from collections.abc import Callable

from ..model.mission import Mission
from ..model.tolerances import TOLERANCE
from ..model.trajectory import Plan
from .curves import curves_of
from .limits import check_limits
from .pairs import check_pairs
from .rests import check_rests
from .space import check_obstacles, check_workspace

__all__ = ["TOLERANCE", "certify"]

logger = logging.getLogger(__name__)


def certify(mission: Mission, plan: Plan, checkpoint: Callable[[], None] = lambda: None) -> float:
    """Prove the guarantees to the relative `TOLERANCE`, and return the clearance.

    The clearance is a proven lower bound on the least distance between two robots over the
    distance that they need. It is infinite where no pair needs any. `checkpoint` is called now
    and then, and may raise to end a long proof.

    Raises:
        CertificateError: naming who breaks what, and when.
    """
    curves = curves_of(mission, plan)
    logger.info("certifying %d points", len(curves.starts))
    check_rests(mission, plan, curves)
    check_limits(mission, curves)
    check_workspace(mission, curves)
    check_obstacles(mission, curves)
    return check_pairs(mission, curves, checkpoint)
