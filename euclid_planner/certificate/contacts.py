"""The proof that one curve keeps a distance from all solids."""

from collections.abc import Sized
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel
from ..geometry.solids import Solids
from ..model.site.site import Site
from .hulls import DEPTH, Stack, closest_approach
from .tree import Tree, build, is_leaf, squared_gap


class Surroundings(NamedTuple):
    """A site's solids, and one thread's scratch space."""

    solids: Solids
    tree: Tree
    stack: Stack
    hull: Floats  # (1, 4, d)
    pending: Ints  # (DEPTH,)

    @classmethod
    def of(cls, site: Site) -> "Surroundings":
        stack, hull = Stack.of(6, site.dimension), np.zeros((1, 4, site.dimension))
        return cls(site.solids, _tree_of(site), stack, hull, np.zeros(DEPTH, np.int64))


@lru_cache(maxsize=4)  # braking must be proven at once, and on a large map the tree takes long
def _tree_of(site: Site) -> Tree:
    low, high = site.solids.bounds()
    tree = Tree.of(np.stack([low, low, high, high], axis=1), np.zeros(len(low)))
    if len(low):
        build(tree)
    return tree


@kernel
def find_contact(
    around: Surroundings, curve: Floats, needed: float, axes: Sized
) -> tuple[int, float, float]:
    """A solid that a curve (6, d) gets closer to than `needed`, or -1; how close; and where."""
    tree, hull, pending = around.tree, around.hull, around.pending
    for axis in range(len(axes)):
        low = high = curve[0, axis]
        for point in range(1, 6):
            low, high = min(low, curve[point, axis]), max(high, curve[point, axis])
        hull[0, 0, axis] = hull[0, 1, axis] = low
        hull[0, 2, axis] = hull[0, 3, axis] = high
    squared, top, pending[0] = max(needed, 0.0) ** 2, 0, 1
    while top >= 0:
        node, top = pending[top], top - 1
        if squared_gap(tree.boxes, node, hull, 0, axes) > squared:
            continue
        if not is_leaf(tree, node):
            pending[top + 1], pending[top + 2], top = 2 * node, 2 * node + 1, top + 2
            continue
        for solid in tree.order[tree.ranges[node, 0] : tree.ranges[node, 1]]:
            if squared_gap(tree.items, solid, hull, 0, axes) <= squared:
                distance, where = _approach(curve, around.solids, solid, needed, around.stack)
                if where >= 0:
                    return solid, distance, where
    return -1, 0.0, 0.0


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
