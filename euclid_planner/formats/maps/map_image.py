"""A map's image, and the occupancy that each release of Nav2's map_server sees in it."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from ..._util.arrays import Flags, Floats
from ...errors import InputError
from ...model.site.occupancy import check_cell_count
from ..files import read_bytes

_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")  # PPM takes in PGM
_LUMA = np.array(
    [299, 587, 114], np.int32
)  # thousandths of red, green and blue in a grey, by Rec. 601


@dataclass(frozen=True)
class Pixels:
    """Each from 0 to 1, with the top row first."""

    mean: Floats  # of the colours
    luma: Floats
    opacity: Floats | None = None

    @property
    def transparent(self) -> Flags:
        return np.zeros(self.mean.shape, bool) if self.opacity is None else self.opacity < 1


@dataclass(frozen=True)
class Interpretation:
    """How shades become cells. Where releases disagree, a cell gets the more blocked reading."""

    mode: str
    negate: bool
    free_thresh: float
    occupied_thresh: float

    def free(self, pixels: Pixels) -> Flags:
        """The cells that every release publishes as free."""
        if self.mode == "raw":
            return np.logical_and.reduce([level == 0 for level in _raw_levels(pixels)])
        humble = self._on_humble(pixels)
        free = (humble < self.free_thresh) & (humble <= self.occupied_thresh) & ~pixels.transparent
        for occupancy in self._from_jazzy_on(pixels):
            free &= occupancy <= self.free_thresh
        return free

    def occupied(self, pixels: Pixels) -> Flags:
        """The cells that any release publishes as occupied."""
        if self.mode == "raw":
            return np.logical_or.reduce([level == 100 for level in _raw_levels(pixels)])
        least, opaque = self.occupied_thresh, ~pixels.transparent
        if self.mode == "scale":  # where 99.5 % is rounded up
            least -= max(self.occupied_thresh - self.free_thresh, 0) / 200
        occupied = (self._on_humble(pixels) > least) & (opaque | (self.mode == "trinary"))
        for occupancy in self._from_jazzy_on(pixels):
            occupied |= (occupancy >= least) & (occupancy > self.free_thresh) & opaque
        return occupied

    def values(self, pixels: Pixels) -> NDArray[np.int8]:
        """From 0 to 100, as a mask is published: the most of any release. Unknown cells have 0."""
        if self.mode == "raw":
            levels = np.array(_raw_levels(pixels))
            return np.asarray((levels * (levels <= 100)).max(axis=0), np.int8)
        values = np.where(self.occupied(pixels), 100.0, 0.0)
        if self.mode == "scale":
            occupancy = np.max([self._on_humble(pixels), *self._from_jazzy_on(pixels)], axis=0)
            span = max(self.occupied_thresh - self.free_thresh, 1e-9)
            scaled = np.rint(100 * (occupancy - self.free_thresh) / span).clip(0, 100)
            values = np.maximum(values, scaled * ~pixels.transparent)
        return values.astype(np.int8)

    def _on_humble(self, pixels: Pixels) -> Floats:
        shade = pixels.mean
        if self.mode == "trinary" and pixels.opacity is not None:
            shade = (3 * shade + pixels.opacity) / 4
        return shade if self.negate else 1 - shade

    def _from_jazzy_on(self, pixels: Pixels) -> list[NDArray[np.floating[Any]]]:
        """In single precision, as there, which decides the cells that are on a threshold."""
        shades = [level.astype(np.float32) / np.float32(255) for level in _grey_levels(pixels)]
        return [shade if self.negate else np.float32(1) - shade for shade in shades]


def read_pixels(path: Path) -> Pixels:
    data = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=_IMAGE_FORMATS)
        check_cell_count(image.height, image.width)
        return _decoded(image)
    except InputError:
        raise
    except UnidentifiedImageError:
        raise InputError("this is not a PGM, PNG, BMP, JPEG, TIFF or GIF image") from None
    except Exception as error:  # Pillow's decoders share no kind of error
        raise InputError(f"the image cannot be read: {error}") from None


def _decoded(image: Image.Image) -> Pixels:
    if image.mode == "L" or image.mode.startswith("I"):
        levels, clear = np.asarray(image), image.info.get("transparency")
        grey = levels / (255 if image.mode == "L" else 65535)
        return Pixels(grey, grey, None if clear is None else (levels != clear).astype(float))
    has_alpha = image.mode.endswith("A") or "transparency" in image.info
    channels = np.asarray(image.convert("RGBA" if has_alpha else "RGB"))
    colours, opacity = channels[..., :3], channels[..., 3] / 255 if has_alpha else None
    return Pixels(colours.mean(axis=2) / 255, colours @ _LUMA / 255_000, opacity)


def _grey_levels(pixels: Pixels) -> list[NDArray[np.uint8]]:
    """The luma in 8 bits, rounded down and up: the image library may do either."""
    level = pixels.luma * 255
    return [np.floor(level + 1e-6).astype(np.uint8), np.ceil(level - 1e-6).astype(np.uint8)]


def _raw_levels(pixels: Pixels) -> list[NDArray[Any]]:
    return [np.rint(pixels.mean * 255), *_grey_levels(pixels)]
