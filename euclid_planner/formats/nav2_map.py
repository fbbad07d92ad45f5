"""Nav2 maps: a YAML file and an image, read by the rules of map_server."""

import io
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, UnidentifiedImageError

from .._util.arrays import Flags, Floats
from .._util.wording import listing, quoted
from ..errors import InputError, InputWarning
from ..model.occupancy import OccupancyMap, check_cell_count
from . import fields
from .files import PathLike, naming, read_bytes, read_text, replacing
from .yaml_text import parse_yaml

SAVED_UNKNOWN = 205 / 255  # the shade that map_saver gives unknown cells
_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")  # PPM takes in PGM
_MODES = ("trinary", "scale", "raw")
_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")


def load_map(path: PathLike) -> OccupancyMap:
    """Every cell is blocked but those that map_server would publish as free.

    Warns with InputWarning where that includes cells that were saved as unknown.

    Raises:
        InputError: naming the file, the place and the cause.
    """
    with naming(path):
        if Path(path).suffix.lower() in Image.registered_extensions():
            raise InputError("this is an image: name the map's YAML file, which gives its scale")
        document = fields.mapping(parse_yaml(read_text(path)), "the map", None, _REQUIRED)
        mode = fields.text(document.get("mode", "trinary"), "mode").lower()
        if mode not in _MODES:
            raise InputError(f"mode must be {listing(_MODES, 'or')}, not {quoted(mode)}")
        free, occupied = (_threshold(document, key) for key in ("free_thresh", "occupied_thresh"))
        negate = _negate(document["negate"])
        resolution = fields.number(document["resolution"], "resolution")
        origin = fields.numbers(document["origin"], "origin")
        image = Path(path).parent / fields.text(document["image"], "image")
        with naming(image):
            grey, opacity = _pixels(image)
        is_free = _free_cells(mode, grey, opacity, negate, free, occupied)
        if unknown := np.count_nonzero(is_free & (np.abs(grey - SAVED_UNKNOWN) < 1e-6)):
            warnings.warn(
                f"{path}: free_thresh {free:g} reads {unknown:,} cells of grey 205 as free, though"
                " that is how unknown cells are saved; 0.196 would block them",
                InputWarning,
                stacklevel=2,
            )
        return OccupancyMap(~is_free[::-1], resolution, origin)


def save_map(grid: OccupancyMap, path: PathLike) -> None:
    """Write the YAML file, and beside it a PNG image of the same name."""
    image = Path(path).with_suffix(".png")
    values = (image.name, grid.resolution, grid.origin, 0, 0.65, 0.196)
    lines = (
        f"{key}: {json.dumps(value, ensure_ascii=False)}\n"
        for key, value in zip(_REQUIRED, values, strict=True)
    )
    with replacing(path) as text, replacing(image) as picture:
        Image.fromarray(np.where(grid.blocked[::-1], np.uint8(0), np.uint8(254))).save(picture)
        text.write_text("".join(lines), encoding="utf-8")


def _threshold(document: dict[str, Any], key: str) -> float:
    if not 0 <= (value := fields.number(document[key], key)) <= 1:
        raise InputError(f"{key} must be from 0 to 1, not {value:g}")
    return value


def _negate(value: Any) -> bool:
    return value == "1" if value in ("0", "1") else fields.flag(value, "negate")


def _pixels(path: Path) -> tuple[Floats, Floats | None]:
    """The mean of each pixel's colours, and its opacity if the image has any, from 0 to 1."""
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=_IMAGE_FORMATS)
        check_cell_count(image.height, image.width)
        if image.mode.startswith("I"):
            return np.asarray(image) / 65535, None
        if image.mode.endswith("A") or "transparency" in image.info:
            pixels = np.asarray(image.convert("RGBA"))
            return pixels[..., :3].mean(axis=2) / 255, pixels[..., 3] / 255
        if image.mode == "L":
            return np.asarray(image) / 255, None
        return np.asarray(image.convert("RGB")).mean(axis=2) / 255, None
    except InputError:
        raise
    except UnidentifiedImageError:
        raise InputError("this is not a PGM, PNG, BMP, JPEG, TIFF or GIF image") from None
    except Exception as error:  # Pillow's decoders share no kind of error
        raise InputError(f"the image cannot be read: {error}") from None


def _free_cells(
    mode: str, grey: Floats, opacity: Floats | None, negate: bool, free: float, occupied: float
) -> Flags:
    if mode == "raw":
        return np.asarray(np.rint(grey * 255) == 0)
    if mode == "trinary" and opacity is not None:
        grey = (3 * grey + opacity) / 4
    occupancy = grey if negate else 1 - grey
    is_free = (occupancy < free) & (occupancy <= occupied)
    return is_free & (opacity == 1) if mode == "scale" and opacity is not None else is_free
