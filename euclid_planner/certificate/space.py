"""Guarantee 2: the workspace and the obstacles."""

from collections.abc import Sized

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import axes_of, inlined, kernel
from .._util.wording import told_apart
from ..errors import CertificateError
from ..geometry.solids import Solids
from ..model.mission import Mission
from ..model.tolerances import TOLERANCE
from .confinement import find_escape
from .curves import Curves, position_curve, position_tolerance
from .hulls import DEPTH, Stack, closest_approach
from .tree import Tree, build, is_leaf, squared_gap


def check_workspace(mission: Mission, curves: Curves) -> None:
    if (box := mission.workspace) is None:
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


def check_obstacles(mission: Mission, curves: Curves) -> None:
    solids, dimension = mission.solids, mission.dimension
    if not len(solids.radius):
        return
    low, high = solids.bounds()
    tree = Tree.of(np.stack([low, low, high, high], axis=1), np.zeros(len(low)))
    build(tree)
    clearance = mission.radius + mission.margin
    # A point robot may touch an obstacle, which takes an absolute tolerance to prove.
    needed = np.where(clearance > 0, clearance * (1 - TOLERANCE), -position_tolerance(mission))
    scratch = np.zeros((6, dimension)), np.zeros((1, 4, dimension)), np.zeros(DEPTH, np.int64)
    robot, solid, time, distance = _find_contact(
        curves, solids, tree, needed, Stack.of(6, dimension), *scratch, axes_of(dimension)
    )
    if robot >= 0:
        name, (away, wanted) = mission.names[robot], told_apart(distance, clearance[robot])
        fault = (
            f"{away} m away, and it needs {wanted} m" if distance > 0 else "its centre is inside"
        )
        raise CertificateError(
            f"{name} hits {mission.solid_name(solid)} at {time:.3f} s: {fault}",
            [name],
            guarantee=2,
            time=time,
        )


@kernel
def _find_contact(
    curves: Curves,
    solids: Solids,
    tree: Tree,
    needed: Floats,
    stack: Stack,
    curve: Floats,
    hull: Floats,
    pending: Ints,
    axes: Sized,
) -> tuple[int, int, float, float]:
    """A robot that is too close to a solid, the solid, the time and the distance; or -1."""
    for robot in range(len(needed)):
        squared = max(needed[robot], 0.0) ** 2
        for piece in range(curves.first[robot], curves.first[robot + 1] - 1):
            start, end = curves.starts[piece], curves.ends[piece]
            _hull_of(curves, piece, curve, hull[0], stack.direction)
            top, pending[0] = 0, 1
            while top >= 0:
                node, top = pending[top], top - 1
                if squared_gap(tree.boxes, node, hull, 0, axes) > squared:
                    continue
                if not is_leaf(tree, node):
                    pending[top + 1], pending[top + 2], top = 2 * node, 2 * node + 1, top + 2
                    continue
                for solid in tree.order[tree.ranges[node, 0] : tree.ranges[node, 1]]:
                    if squared_gap(tree.items, solid, hull, 0, axes) <= squared:
                        distance, where = _approach(curve, solids, solid, needed[robot], stack)
                        if where >= 0:
                            return robot, solid, (start + where * (end - start)) * 1e-9, distance
    return -1, -1, 0.0, 0.0


@inlined
def _hull_of(curves: Curves, piece: int, curve: Floats, box: Floats, origin: Floats) -> None:
    """A piece's control points (6, d), and a box (4, d) around them that does not move."""
    for axis in range(len(origin)):
        origin[axis] = 0.0
    position_curve(curves, piece, curves.starts[piece], curves.ends[piece], origin, curve)
    for axis in range(len(origin)):
        low = high = curve[0, axis]
        for point in range(1, 6):
            low, high = min(low, curve[point, axis]), max(high, curve[point, axis])
        box[0, axis], box[1, axis], box[2, axis], box[3, axis] = low, low, high, high


@inlined
def _approach(
    curve: Floats, solids: Solids, solid: int, needed: float, stack: Stack
) -> tuple[float, float]:
    """A distance below `needed` from a curve to a solid, and its parameter, negative if none."""
    cos, sin, turned = solids.turn[solid, 0], solids.turn[solid, 1], stack.parts[0]
    for point in range(6):
        turned[point, 0] = cos * curve[point, 0] + sin * curve[point, 1]
        turned[point, 1] = cos * curve[point, 1] - sin * curve[point, 0]
        for axis in range(2, curve.shape[1]):
            turned[point, axis] = curve[point, axis]
    needed += solids.radius[solid]
    distance, where = closest_approach(stack, solids.low[solid], solids.high[solid], needed, needed)
    return distance - solids.radius[solid], where
