"""Nav2's maps, keep-out masks and speed masks: a YAML file and an image."""

import json
import warnings
from math import isnan
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from ..._util.arrays import Flags, Floats
from ..._util.wording import listing, point_text, quoted
from ...errors import InputError, InputWarning
from ...model.site.occupancy import OccupancyMap
from ...model.site.speed_mask import SpeedMask
from .. import fields
from ..files import PathLike, is_file, located, naming, read_text, replacing
from ..yaml_text import parse_yaml
from .map_image import Interpretation, Pixels, read_pixels
from .movingai import parse_grid

OCCUPIED, UNKNOWN, FREE = 0, 205, 254  # the shades that map_saver writes
_MODES = ("trinary", "scale", "raw")
_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_PAINT = "which Nav2 does not read as free: give the image an opaque floor"


class MapFile(NamedTuple):
    path: Path
    grid: OccupancyMap
    transparent: Flags | None = None  # those of the blocked cells that are

    def check_floor(self, points: Floats) -> None:
        """Raises InputError where one of the points (n, 2) is blocked by a transparent cell."""
        if self.transparent is None:
            return
        x, y, yaw = self.grid.origin
        points = points[np.isfinite(points).all(axis=1)]
        cells = (points @ [1, 1j] - complex(x, y)) * np.exp(-1j * yaw) / self.grid.resolution
        rows, columns = self.transparent.shape
        for point, cell in zip(points, cells, strict=True):
            is_inside = 0 <= cell.real < columns and 0 <= cell.imag < rows
            if is_inside and self.transparent[int(cell.imag), int(cell.real)]:
                place = point_text(point)
                raise InputError(f"{self.path}: the map is transparent at {place}, {_PAINT}")


def load_map(path: PathLike) -> OccupancyMap:
    """A Nav2 map's YAML file, or a MovingAI `.map`.

    Every cell is blocked but those that all releases of map_server publish as free. The grey
    of unknown cells is blocked under any threshold, unless a mission has `unknown="free"`.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    return read_map(located(path), is_mask=False).grid


def load_keep_out(path: PathLike) -> OccupancyMap:
    """A keep-out mask: only the cells that a release of map_server finds occupied are blocked.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    return read_map(located(path), is_mask=True).grid


def load_speed_mask(path: PathLike) -> SpeedMask:
    """A speed mask, each of whose cells has the highest value that a release of map_server gives.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    with naming(path := located(path)):
        rules, resolution, origin, _, pixels = _read_raster(path, _read_yaml_text(path))
        mask = SpeedMask(rules.values(pixels)[::-1], resolution, origin)
    is_grey = ~np.isin(np.rint(255 * pixels.mean), (OCCUPIED, UNKNOWN, FREE, 255))
    if rules.mode == "trinary" and is_grey.any():
        fault = "in mode trinary a grey cell sets no limit, or is closed: give 'mode: scale'"
        warnings.warn(f"{path}: {fault}", InputWarning, stacklevel=2)
    return mask


def _read_yaml_text(path: Path) -> str:
    if path.suffix.lower() in Image.registered_extensions():
        raise InputError("this is an image: name the map's YAML file, which gives its scale")
    return read_text(path)


def _read_raster(path: Path, text: str) -> tuple[Interpretation, float, list[float], Path, Pixels]:
    """How to read the image, its resolution and origin, and the image itself."""
    document = fields.mapping(parse_yaml(text), "the map", None, _REQUIRED)
    rules = _interpretation(document)
    resolution = fields.number(document["resolution"], "resolution")
    origin = fields.numbers(document["origin"], "origin")
    if len(origin) == 3 and isnan(origin[2]):  # saved from a grid with no orientation
        origin[2] = 0.0
    with naming(image := _find_image(fields.text(document["image"], "image"), path)):
        return rules, resolution, origin, image, read_pixels(image)


def read_map(path: Path, *, is_mask: bool) -> MapFile:
    with naming(path):
        text = _read_yaml_text(path)
        if text.lower().split(maxsplit=1)[:1] == ["type"] or (
            path.suffix.lower() == ".map" and "image" not in text
        ):
            return MapFile(path, parse_grid(text))
        rules, resolution, origin, image, pixels = _read_raster(path, text)
        unknown = (np.abs(255 * pixels.mean - UNKNOWN) < 1e-3) & ~pixels.transparent
        unknown &= not (is_mask or rules.negate or rules.mode == "raw")
        blocked = rules.occupied(pixels) if is_mask else ~rules.free(pixels) | unknown
        transparent = blocked & pixels.transparent & (rules.mode != "raw")
        if blocked.all() and transparent.any():
            raise InputError(f"the map has no free cell, as {image.name} is transparent, {_PAINT}")
        grid = OccupancyMap(blocked[::-1], resolution, origin, unknown[::-1])
        return MapFile(path, grid, transparent[::-1] if transparent.any() else None)


def save_map(grid: OccupancyMap | SpeedMask, path: PathLike) -> None:
    """Write the YAML file, and beside it a PNG image of the same name."""
    image = Path(path).with_suffix(".png")
    values = (image.name, grid.resolution, grid.origin, 0, 0.65, 0.196)
    lines = [
        f"{key}: {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in zip(_REQUIRED, values, strict=True)
    ]
    if isinstance(grid, SpeedMask):
        shades, lines = grid.values.astype(np.uint8), [*lines, "mode: raw\n"]
    else:
        shades = np.where(grid.blocked, np.uint8(OCCUPIED), np.uint8(FREE))
        if grid.unknown is not None:
            shades[grid.unknown] = UNKNOWN
    with replacing(path) as text, replacing(image) as picture:
        Image.fromarray(shades[::-1]).save(picture)
        text.write_text("".join(lines), encoding="utf-8")


def _threshold(document: dict[str, Any], key: str) -> float:
    if not 0 <= (value := fields.number(document[key], key)) <= 1:
        raise InputError(f"{key} must be from 0 to 1, not {value:g}")
    return value


def _interpretation(document: dict[str, Any]) -> Interpretation:
    mode = fields.text(document.get("mode", "trinary"), "mode").lower()
    if mode not in _MODES:
        raise InputError(f"mode must be {listing(_MODES, 'or')}, not {quoted(mode)}")
    free, occupied = (_threshold(document, key) for key in ("free_thresh", "occupied_thresh"))
    return Interpretation(mode, fields.switch(document["negate"], "negate"), free, occupied)


def _find_image(name: str, path: Path) -> Path:
    """Where the YAML file says, or else beside it: the two may have moved together."""
    named, beside = located(name, path.parent), path.parent / PureWindowsPath(name).name
    if is_file(named) or not is_file(beside):
        return named
    warnings.warn(f"{path}: there is no {name}, so {beside} is read", InputWarning, stacklevel=2)
    return beside
