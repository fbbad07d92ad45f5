"""Proves that a plan keeps its five guarantees at every instant. It knows no planner.

1. Robots stay `radius_i + radius_j + margin` apart, with heights divided by `downwash`. Each stays
   as far from every place where another has been within the `headway`.
2. Centres stay `radius + margin` from every obstacle, and inside the workspace. In
   both, `waypoint_margin` takes the margin's place near a robot's own waypoints. Robots keep to
   the lanes and their directions, and out of closed zones. No zone holds more than its capacity.
3. Speed, vertical speed, acceleration, jerk and turn rate stay within each robot's limits. A
   differential drive moves along its heading, and below `takeoff_height` all move vertically.
   Speed stays within the limits of lanes, zones and the speed mask too.
4. The fleet rests on each formation at its arrival time, and for the dwell after it. With
   independent timing, each robot is within the tolerance of each of its waypoints at its own
   arrival time, and rests there for the dwell, and on the last for good. Meanwhile it has the
   waypoint's yaw.
5. Times start at 0 and rise strictly, in whole nanoseconds.

A piece of a trajectory, its derivatives and the difference of two pieces are all Bézier curves.
Each lies in the convex hull of its control points, and halving it tightens that hull. So every
claim is either proven for a whole piece, or refuted by a point on the curve.

It shares with the planners only how a mission is read: the robots' `metric`, the site's
reduction of obstacles and maps to `Solids` and of lanes and zones to `Rules`, and the bounding
boxes of those.
"""

import logging
from collections.abc import Callable, Sequence

import numpy as np

from .._util.arrays import Floats
from ..errors import CertificateError
from ..model.scenario import Scenario
from ..model.settings import LARGEST_VALUE
from ..model.tolerances import TOLERANCE
from ..model.trajectory import Plan, Trajectory
from .plans.arrivals import check_errands
from .plans.confinement import find_escape
from .plans.curves import Curves, curves_of, headings_of, position_tolerance
from .plans.directions import check_slip, check_takeoff
from .plans.docks import docks_of
from .plans.headway import check_headway
from .plans.limits import check_limits
from .plans.obstacles import check_obstacles
from .plans.pairs import check_pairs
from .plans.rests import check_ends, check_pinned, check_rests
from .plans.site_rules import check_rules
from .plans.workspace import check_workspace

__all__ = ["TOLERANCE", "certify", "certify_motion", "check_floor"]

logger = logging.getLogger(__name__)


def certify(mission: Scenario, plan: Plan, checkpoint: Callable[[], None] = lambda: None) -> float:
    """Prove the guarantees to the relative `TOLERANCE`, and return the clearance.

    The clearance is a proven lower bound on the least distance between two robots over the
    distance that they need, at one instant. It is infinite where no pair needs any. `checkpoint`
    is called now and then, and may raise to end a long proof.

    Raises:
        CertificateError: naming who breaks what, and when.
    """
    curves = curves_of(mission, plan)
    logger.info("certifying %d points", len(curves.starts))
    headings = headings_of(mission, plan, curves)
    check_ends(mission, curves, headings, at_start=True)
    if mission.task.is_independent:
        check_errands(mission, plan, curves, headings)
        waypoints = mission.task.formations
    else:
        waypoints = check_rests(mission, plan, curves, headings)
    check_pinned(mission, curves)
    _check_kinematics(mission, curves, headings, 1.0)
    return _check_space(mission, curves, waypoints, mission.robots.headway, checkpoint)


def certify_motion(
    mission: Scenario,
    trajectories: Sequence[Trajectory],
    waypoints: Floats,
    acceleration_factor: float = 1.0,
    *,
    headway: float = 0.0,
) -> float:
    """`certify` for a part of a mission, such as braking: it ends at rest, but on no formation.

    `waypoints` (n, k, d) are those that each robot takes. `headway`, in s, takes the place of the
    mission's.
    """
    plan = Plan(tuple(trajectories), np.zeros(0))
    curves = curves_of(mission, plan)
    headings = headings_of(mission, plan, curves)
    check_ends(mission, curves, headings, at_start=False)
    _check_kinematics(mission, curves, headings, acceleration_factor)
    return _check_space(mission, curves, waypoints, headway, lambda: None)


def check_floor(mission: Scenario, plan: Plan, floor: float) -> None:
    """Raises CertificateError where a certified 3-D plan goes below a height."""
    if floor == -np.inf:  # there is none, as in 2-D
        return
    curves = curves_of(mission, plan)
    low, everyone = curves.positions.min(axis=0) - LARGEST_VALUE, np.arange(len(mission.names))
    low[2], tolerance = floor, position_tolerance(mission)
    robot, time, _ = find_escape(curves, everyone, (0.0, np.inf), low, np.inf, tolerance)
    if robot >= 0:
        name = mission.names[robot]
        fault = f"{name} goes below z = {floor:g} at {time:.3f} s"
        raise CertificateError(fault, [name], guarantee=2, time=time)


def _check_kinematics(
    mission: Scenario, curves: Curves, headings: Curves | None, acceleration_factor: float
) -> None:
    check_limits(mission.robots, curves, headings, acceleration_factor)
    if headings:
        check_slip(mission, curves, headings)
    if mission.site.has_takeoff:
        check_takeoff(mission, curves)


def _check_space(
    mission: Scenario,
    curves: Curves,
    waypoints: Floats,
    headway: float,
    checkpoint: Callable[[], None],
) -> float:
    check_workspace(mission, curves)
    docks = docks_of(mission, curves, waypoints)
    check_obstacles(mission, curves, docks, checkpoint)
    check_rules(mission, curves, checkpoint)
    clearance = check_pairs(mission, curves, docks, checkpoint)
    if headway:
        check_headway(mission, curves, docks, headway, checkpoint)
    return clearance
