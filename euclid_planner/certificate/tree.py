"""A balanced tree of moving boxes, for ruling out the pairs that are far apart.

A box moves linearly from a start to an end. It is stored as (4, d): its low corner at the start
and at the end, then its high corner at both. Node i has the children 2i and 2i + 1, and the root
is node 1.
"""

from collections.abc import Sized
from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import inlined, kernel

LEAF_SIZE = 6


class Tree(NamedTuple):
    items: Floats  # (items, 4, d) the boxes to be sorted in
    radius: Floats  # (items,) by which each is inflated
    order: Ints  # (items,) the items, leaf by leaf
    keys: Floats  # (items,) scratch
    boxes: Floats  # (nodes, 4, d)
    node_radius: Floats  # (nodes,) the largest of any item below
    ranges: Ints  # (nodes, 2) of `order`

    @classmethod
    def of(cls, items: Floats, radius: Floats) -> "Tree":
        """A tree with space for the items. `build` sorts them in."""
        count = len(items)
        nodes = 2 * 2 ** max(0, int(np.ceil(np.log2(max(count, 1) / LEAF_SIZE))))
        boxes, ranges = np.zeros((nodes, *items.shape[1:])), np.zeros((nodes, 2), np.int64)
        return cls(items, radius, np.arange(count), np.zeros(count), boxes, np.zeros(nodes), ranges)


@inlined
def is_leaf(tree: Tree, node: int) -> bool:
    return 2 * node >= len(tree.boxes)


@inlined
def squared_gap(boxes: Floats, one: int, others: Floats, other: int, axes: Sized) -> float:
    """A lower bound on the squared distance between two moving boxes, at any one instant."""
    squared = 0.0
    for axis in range(len(axes)):
        ahead = min(
            boxes[one, 0, axis] - others[other, 2, axis],
            boxes[one, 1, axis] - others[other, 3, axis],
        )
        behind = min(
            others[other, 0, axis] - boxes[one, 2, axis],
            others[other, 1, axis] - boxes[one, 3, axis],
        )
        squared += max(ahead, behind, 0.0) ** 2
    return squared


@kernel
def build(tree: Tree) -> None:
    tree.ranges[1, 0], tree.ranges[1, 1] = 0, len(tree.order)
    for node in range(1, len(tree.boxes)):
        start, end = tree.ranges[node, 0], tree.ranges[node, 1]
        axis = _enclose(tree, node)
        if not is_leaf(tree, node):
            for place in range(start, end):
                box = tree.items[tree.order[place]]
                tree.keys[place] = box[0, axis] + box[1, axis] + box[2, axis] + box[3, axis]
            middle = (start + end) // 2
            _select(tree.keys, tree.order, start, end - 1, middle)
            tree.ranges[2 * node, 0], tree.ranges[2 * node, 1] = start, middle
            tree.ranges[2 * node + 1, 0], tree.ranges[2 * node + 1, 1] = middle, end


@inlined
def _enclose(tree: Tree, node: int) -> int:
    """Fit a node's box around its items. Returns the axis along which they part most cleanly.

    That is the axis on which they are widely spread, compared with how much they mix.
    """
    members = tree.order[tree.ranges[node, 0] : tree.ranges[node, 1]]
    radius = 0.0
    for item in members:
        radius = max(radius, tree.radius[item])
    tree.node_radius[node] = radius
    best, best_score = 0, -1.0
    for axis in range(tree.items.shape[2]):
        low_start = low_end = least_move = lowest = np.inf
        high_start = high_end = most_move = highest = -np.inf
        for item in members:
            box = tree.items[item]
            low_start, low_end = min(low_start, box[0, axis]), min(low_end, box[1, axis])
            high_start, high_end = max(high_start, box[2, axis]), max(high_end, box[3, axis])
            move, middle = box[1, axis] - box[0, axis], box[0, axis] + box[3, axis]
            least_move, most_move = min(least_move, move), max(most_move, move)
            lowest, highest = min(lowest, middle), max(highest, middle)
        tree.boxes[node, 0, axis], tree.boxes[node, 1, axis] = low_start, low_end
        tree.boxes[node, 2, axis], tree.boxes[node, 3, axis] = high_start, high_end
        score = (highest - lowest) / (most_move - least_move + 2 * radius + 1e-100)
        if score > best_score:
            best, best_score = axis, score
    return best


@inlined
def _select(keys: Floats, order: Ints, low: int, high: int, middle: int) -> None:
    """Reorder both arrays so that no key before `middle` exceeds one after it (quickselect)."""
    while low < high:
        pivot, left, right = keys[middle], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if right < middle:
            low = left
        if middle < left:
            high = right
