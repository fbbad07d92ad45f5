"""Exact matchings of square matrices, by one augmenting path for each row.

SciPy's cannot be interrupted, and take many seconds for a few thousand robots in a line or a ring.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._util.arrays import Flags, Floats, Ints
from ..._util.budget import Budget
from ..._util.kernels import allocating_kernel, inlined

WORD = 64  # columns in one word of a bit set


class Matching(NamedTuple):
    columns: Ints  # (n,) of each row, or -1
    rows: Ints  # (n,) of each column, or -1
    reached_from: Ints  # (n,) the row before each column, in the latest search

    @classmethod
    def empty(cls, count: int) -> "Matching":
        return cls(*np.full((3, count), -1))


def has_perfect_matching(allowed: Flags) -> bool:
    """Rows are bit sets, which bounds the work by about n³ / 64 steps."""
    padded = np.pad(allowed, [(0, 0), (0, -len(allowed) % WORD)])
    packed = np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little"))
    return _match_all(packed.view("<i8"), Matching.empty(len(allowed)))


def least_matching(costs: Floats, budget: Budget) -> Ints:
    """Each row's column, by the Hungarian method. There must be a matching of finite cost."""
    costs, matching = np.ascontiguousarray(costs), Matching.empty(len(costs))
    row_duals, column_duals = np.zeros((2, len(costs)))
    for row in range(len(costs)):
        budget.enforce()
        _add_row(costs, row, matching, row_duals, column_duals)
    return matching.columns


@allocating_kernel
def _match_all(allowed: NDArray[np.int64], matching: Matching) -> bool:
    """A breadth-first search from each row, to the first column that is free."""
    queue = np.empty(len(allowed), np.int64)
    for source in range(len(allowed)):
        seen = np.zeros(allowed.shape[1], np.int64)
        queue[0], head, tail = source, 0, 1
        while matching.columns[source] < 0:
            if head == tail:
                return False
            row, head = queue[head], head + 1
            for word in range(len(seen)):
                new = allowed[row, word] & ~seen[word]
                seen[word] |= new
                for bit in range(WORD if new else 0):
                    if (new >> bit) & 1 and matching.columns[source] < 0:
                        column = word * WORD + bit
                        matching.reached_from[column] = row
                        if matching.rows[column] < 0:
                            _augment(matching, column)
                        else:
                            queue[tail], tail = matching.rows[column], tail + 1
    return True


@allocating_kernel
def _add_row(
    costs: Floats, source: int, matching: Matching, row_duals: Floats, column_duals: Floats
) -> None:
    """Dijkstra's algorithm on the reduced costs, in n² steps. Of equals, a free column wins."""
    count = len(costs)
    distances, columns = np.full(count, np.inf), np.empty(count, np.int64)
    for place in range(count):
        columns[place] = count - 1 - place
    row, radius, unvisited = source, 0.0, count  # visited columns gather at the end
    while row >= 0:
        nearest, least, dual = 0, np.inf, row_duals[row]
        for place in range(unvisited):
            column = columns[place]
            distance = radius + costs[row, column] - dual - column_duals[column]
            if distance < distances[column]:
                distances[column], matching.reached_from[column] = distance, row
            distance = distances[column]
            if distance < least or (distance == least and matching.rows[column] < 0):
                nearest, least = place, distance
        if least == np.inf:
            raise ValueError("no matching has a finite cost")
        radius, unvisited = least, unvisited - 1
        columns[nearest], columns[unvisited] = columns[unvisited], columns[nearest]
        row = matching.rows[columns[unvisited]]
    row_duals[source] += radius
    for column in columns[unvisited + 1 :]:
        row_duals[matching.rows[column]] += radius - distances[column]
        column_duals[column] -= radius - distances[column]
    _augment(matching, columns[unvisited])


@inlined
def _augment(matching: Matching, column: int) -> None:
    """Along the path that reached a free column, each row takes the column after it."""
    while column >= 0:
        row = matching.reached_from[column]
        matching.rows[column] = row
        matching.columns[row], column = column, matching.columns[row]
