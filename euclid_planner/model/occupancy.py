"""A map of square cells, such as Nav2 keeps. In 3-D, each cell is an endless column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._util.arrays import Flags, Floats, Ints
from .._util.wording import quoted
from ..errors import InputError
from ..geometry.solids import ENDLESS, Solids
from .settings import LARGEST_VALUE, MOST_CELLS, SMALLEST_VALUE

TILE = 32  # cells that a box spans at most; a long one that is turned would defeat the index
MOST_BOXES = 1_000_000
BORDERS = 4  # the last solids, which cover all that is beyond the map


@dataclass(frozen=True, eq=False, init=False, repr=False)
class OccupancyMap:
    """Robots keep away from its blocked cells. As a mission's `map`, from all beyond it too.

    Raises:
        InputError: naming the value at fault.
    """

    blocked: Flags  # (rows, columns); row 0 is at the origin, as in an OccupancyGrid
    resolution: float  # m, the side of a cell
    origin: tuple[float, float, float]  # x, y and yaw of the first cell's outer corner

    def __init__(
        self, blocked: ArrayLike, resolution: float, origin: Sequence[float] = (0, 0, 0)
    ) -> None:
        cells = np.array(blocked, bool)
        if cells.ndim != 2 or not cells.size:
            raise InputError(f"a map needs rows and columns of cells, not the shape {cells.shape}")
        check_cell_count(*cells.shape)
        if not SMALLEST_VALUE <= resolution <= LARGEST_VALUE / max(cells.shape):
            raise InputError(f"the map's resolution must be a cell's side in m, not {resolution:g}")
        if len(origin) != 3 or not all(abs(value) <= LARGEST_VALUE for value in origin):
            raise InputError(f"the map's origin must be x, y and yaw, not {quoted(origin)}")
        cells.flags.writeable = False
        x, y, yaw = map(float, origin)
        vars(self).update(blocked=cells, resolution=float(resolution), origin=(x, y, yaw))

    def is_same(self, other: "OccupancyMap | None") -> bool:
        if other is None or (other.resolution, other.origin) != (self.resolution, self.origin):
            return False
        return other is self or np.array_equal(other.blocked, self.blocked)

    def __repr__(self) -> str:
        rows, columns = self.blocked.shape
        return f"<OccupancyMap: {columns} x {rows} cells of {self.resolution:g} m>"

    @property
    def corners(self) -> Floats:
        """(4, 2) the map's outline, anticlockwise from its origin."""
        (rows, columns), (x, y, yaw) = self.blocked.shape, self.origin
        outline = np.array([0, columns, columns + 1j * rows, 1j * rows]) * self.resolution
        outline = x + 1j * y + outline * np.exp(1j * yaw)
        return np.column_stack([outline.real, outline.imag])

    def cells(self, dimension: int) -> Solids:
        """Boxes that cover the blocked cells exactly."""
        return Solids(*(values[:-BORDERS] for values in self.solids(dimension)))

    def solids(self, dimension: int) -> Solids:
        """Boxes that cover the blocked cells exactly, and then the `BORDERS`."""
        (rows, columns), (x, y, yaw) = self.blocked.shape, self.origin
        cos, sin, far = np.cos(yaw), np.sin(yaw), np.inf
        beyond = [
            [-far, -far, 0, far],
            [columns, -far, far, far],
            [-far, -far, far, 0],
            [-far, rows, far, far],
        ]
        boxes = np.r_[_boxes(self.blocked), beyond].reshape(-1, 2, 2) * self.resolution
        boxes = np.clip(boxes + np.array([cos * x + sin * y, cos * y - sin * x]), -ENDLESS, ENDLESS)
        heights = np.full((len(boxes), dimension - 2), ENDLESS)
        low, high = np.c_[boxes[:, 0], -heights], np.c_[boxes[:, 1], heights]
        return Solids(low, high, np.zeros(len(boxes)), np.tile([cos, sin], (len(boxes), 1)))


def check_cell_count(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(f"the map has {columns} x {rows} cells, and the limit is {MOST_CELLS:,}")


def blocked_in(values: ArrayLike, highest_free: float = 0) -> Flags:
    """The cells of an OccupancyGrid to avoid: the unknown (-1), and the possibly occupied."""
    values = np.asarray(values)
    return np.asarray((values < 0) | (values > highest_free))


def _boxes(blocked: Flags) -> Ints:
    """(boxes, 4) x, y from and x, y to: runs within a row, merged with equal runs above them."""
    joined = np.zeros((len(blocked), blocked.shape[1] + 1), bool)  # to the cell on the left
    joined[:, 1:-1] = blocked[:, :-1] & blocked[:, 1:]
    joined[:, ::TILE] = False
    rows, lefts = np.nonzero(blocked & ~joined[:, :-1])
    rights = np.nonzero(blocked & ~joined[:, 1:])[1] + 1
    order = np.lexsort((rows, rights, lefts))
    rows, lefts, rights = rows[order], lefts[order], rights[order]
    begins = rows % TILE == 0
    begins |= np.diff(rows, prepend=-2) != 1
    begins[1:] |= (np.diff(lefts) != 0) | (np.diff(rights) != 0)
    if (count := int(begins.sum())) > MOST_BOXES:
        raise InputError(
            f"the map is too speckled: it takes {count:,} boxes, and the limit is {MOST_BOXES:,}"
        )
    return np.c_[lefts[begins], rows[begins], rights[begins], rows[np.roll(begins, -1)] + 1]
