"""A map of square cells, such as Nav2 keeps. In 3-D, each cell is an endless column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._util.arrays import Flags, Floats, Ints
from ..._util.wording import quoted
from ...errors import InputError
from ...geometry.solids import ENDLESS, Solids
from ..settings import LARGEST_VALUE, MOST_CELLS, SMALLEST_VALUE

TILE = 32  # cells that a box spans at most; a long one that is turned would defeat the index
MOST_BOXES = 1_000_000
FINER, MOST_JOINED = 4, 16_000_000  # cells of two joined masks: along the side of one, and in all
ON_GRID = 1e-4  # of a cell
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
    unknown: Flags | None  # the cells that a mission's key `unknown` blocks or frees, if any

    def __init__(
        self,
        blocked: ArrayLike,
        resolution: float,
        origin: Sequence[float] = (0, 0, 0),
        unknown: ArrayLike | None = None,
    ) -> None:
        cells = np.array(blocked, bool)
        if cells.ndim != 2 or not cells.size:
            raise InputError(f"a map needs rows and columns of cells, not the shape {cells.shape}")
        check_cell_count(*cells.shape)
        if not SMALLEST_VALUE <= resolution <= LARGEST_VALUE / max(cells.shape):
            raise InputError(f"the map's resolution must be a cell's side in m, not {resolution:g}")
        if len(origin) != 3 or not all(abs(value) <= LARGEST_VALUE for value in origin):
            raise InputError(f"the map's origin must be x, y and yaw, not {quoted(origin)}")
        cells.flags.writeable, doubtful = False, np.array(unknown, bool)
        if unknown is not None and doubtful.shape != cells.shape:
            raise InputError(f"a map's unknown needs the shape {cells.shape}, not {doubtful.shape}")
        doubtful.flags.writeable = False
        vars(self).update(unknown=doubtful if doubtful.any() else None)
        x, y, yaw = map(float, origin)
        vars(self).update(blocked=cells, resolution=float(resolution), origin=(x, y, yaw))

    def is_same(self, other: "OccupancyMap | None") -> bool:
        if other is None or (other.resolution, other.origin) != (self.resolution, self.origin):
            return False
        return other is self or all(
            np.array_equal(getattr(other, key), getattr(self, key))
            for key in ("blocked", "unknown")
        )

    def lines_up_with(self, other: "OccupancyMap") -> bool:
        """Whether the two have the same cells, blocked or not."""
        return len({(one.resolution, one.origin, one.blocked.shape) for one in (self, other)}) == 1

    def with_unknown(self, reading: str) -> "OccupancyMap":
        """With its unknown cells "blocked" or "free"."""
        misread = np.greater if reading == "blocked" else np.logical_and
        if self.unknown is None or not misread(self.unknown, self.blocked).any():
            return self
        blocked = np.where(self.unknown, reading == "blocked", self.blocked)
        return OccupancyMap(blocked, self.resolution, self.origin, self.unknown)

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


def joined(own: OccupancyMap | None, other: OccupancyMap | None) -> OccupancyMap | None:
    """A mask that blocks what either does. Raises InputError where that would be too large.

    Its cells divide the first mask's. Where the other's do not line up with them, its areas grow to
    whole cells: by a quarter of the finer mask's cell, or more where they would be too many.
    """
    if own is None or other is None or not other.blocked.any():
        return own or other
    if own.lines_up_with(other):
        return OccupancyMap(own.blocked | other.blocked, own.resolution, own.origin)
    (x, y, yaw), (their_x, their_y, their_yaw) = own.origin, other.origin
    rows, columns = np.nonzero(other.blocked)
    corners = (columns + 1j * rows)[:, None] + [0, 1, 1j, 1 + 1j]
    corners = complex(their_x, their_y) + corners * other.resolution * np.exp(1j * their_yaw)
    corners = (corners - complex(x, y)) * np.exp(-1j * yaw) / own.resolution
    spans = np.stack([corners.imag, corners.real], axis=2)  # in the first mask's cells
    first = np.minimum(np.floor(spans.min(axis=(0, 1))), 0).astype(int)
    shape = np.maximum(np.ceil(spans.max(axis=(0, 1))), own.blocked.shape).astype(int) - first
    check_cell_count(*shape.tolist())
    parts = np.ceil(FINER * max(own.resolution / other.resolution, 1) - ON_GRID)
    parts = int(np.clip(np.sqrt(MOST_JOINED / shape.prod()), 1, parts))
    low = np.floor((spans.min(axis=1) - first) * parts + ON_GRID).astype(int)
    high = np.ceil((spans.max(axis=1) - first) * parts - ON_GRID).astype(int)
    edges = np.zeros(shape * parts + 1, np.int32)  # whose sums count the cells that cover each
    for row, column, sign in ((low, low, 1), (low, high, -1), (high, low, -1), (high, high, 1)):
        np.add.at(edges, (row[:, 0], column[:, 1]), sign)
    blocked = edges.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)[:-1, :-1] > 0
    padded = np.pad(own.blocked, np.c_[-first, shape + first - own.blocked.shape])
    blocked |= padded.repeat(parts, axis=0).repeat(parts, axis=1)
    origin = complex(x, y) + complex(*first[::-1]) * own.resolution * np.exp(1j * yaw)
    return OccupancyMap(blocked, own.resolution / parts, (origin.real, origin.imag, yaw))


def differences(one: OccupancyMap | None, other: OccupancyMap | None) -> Floats:
    """(boxes, 2, 2) the corners of boxes that cover all that only one of two masks blocks."""
    masks = [mask for mask in (one, other) if mask and one is not other]
    if one and other and masks and one.lines_up_with(other):
        masks = [OccupancyMap(one.blocked ^ other.blocked, one.resolution, one.origin)]
    boxes = (np.stack(mask.cells(2).bounds(), axis=1) for mask in masks)
    return np.concatenate([np.zeros((0, 2, 2)), *boxes])


def check_cell_count(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(f"the map has {columns} x {rows} cells, and the limit is {MOST_CELLS:,}")


def blocked_in(values: ArrayLike, highest_free: float = 0) -> Flags:
    """The cells of an OccupancyGrid to avoid: the unknown (-1), and the possibly occupied."""
    values = np.asarray(values)
    return np.asarray((values < 0) | (values > highest_free))


def _boxes(blocked: Flags) -> Ints:
    """(boxes, 4) x, y from and x, y to: runs within a row, merged with equal runs above them."""
    tiles, bottoms, tops, cells = _bands(blocked)
    steps = np.diff(cells.view(np.int8), prepend=np.int8(0), append=np.int8(0))
    (band, lefts), rights = np.nonzero(steps > 0), np.nonzero(steps < 0)[1]
    runs = np.c_[lefts + TILE * tiles[band], bottoms[band], rights + TILE * tiles[band], tops[band]]
    lefts, bottoms, rights, tops = runs[np.lexsort(runs.T[[1, 2, 0]])].T
    begins = (bottoms % TILE == 0) | (bottoms != np.roll(tops, 1))
    begins |= (np.diff(lefts, prepend=-1) != 0) | (np.diff(rights, prepend=-1) != 0)
    if (count := int(begins.sum())) > MOST_BOXES:
        raise InputError(
            f"the map is too speckled: it takes {count:,} boxes, and the limit is {MOST_BOXES:,}"
        )
    return np.c_[lefts[begins], bottoms[begins], rights[begins], tops[np.roll(begins, -1)]]


def _bands(blocked: Flags) -> tuple[Ints, Ints, Ints, Flags]:
    """Equal rows of a tile, not all free: its column, rows from and to, and cells (bands, TILE)."""
    packed = np.packbits(np.ascontiguousarray(blocked), axis=1)
    words = np.pad(packed, [(0, 0), (0, -packed.shape[1] % (TILE // 8))]).view(f"u{TILE // 8}")
    is_first, is_blocked = words != np.roll(words, 1, axis=0), words != 0
    is_first[::TILE] = True
    tiles, bottoms = np.nonzero((is_first & is_blocked).T)
    tops = np.nonzero((np.roll(is_first, -1, axis=0) & is_blocked).T)[1] + 1
    cells = np.unpackbits(words[bottoms, tiles].view(np.uint8)).reshape(-1, TILE)
    return tiles, bottoms, tops, cells.view(bool)


def checked_grid(key: str, value: OccupancyMap | None) -> OccupancyMap | None:
    if not isinstance(value, OccupancyMap | None):
        raise InputError(f"{key} must be an OccupancyMap, as load_{key} gives, not {quoted(value)}")
    return value
