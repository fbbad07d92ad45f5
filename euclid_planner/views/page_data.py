"""Arrays, images and a site's layout, in the form in which the page's scripts read them."""

import base64
import io

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from .._util.arrays import Floats
from ..model.settings import LARGEST_VALUE
from . import styles
from .scene import PITCH, YAW, Scene
from .styles import Style

STAGE_SCRIPTS = ("page.stage.js", "page.site.js")  # for a plan's page, and for the console


def packed(values: ArrayLike) -> str:
    return base64.b64encode(np.asarray(values, "<f8").tobytes()).decode()


def css(colour: ArrayLike) -> str:
    return f"#{bytes(np.rint(np.multiply(255, colour)).astype(np.uint8)).hex()}"


def image_data(pixels: np.ndarray, corners: Floats) -> dict[str, object]:
    Image.fromarray(pixels).save(png := io.BytesIO(), "PNG")
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return {"image": source, "corners": corners.tolist()}


def stage_data(scene: Scene) -> dict[str, object]:
    """For page.stage.js: all that stands still."""
    centre = scene.bounds.mean(axis=0)
    return {
        "camera": None if scene.is_flat else {"yaw": YAW, "pitch": PITCH},
        "centre": centre.tolist(),
        "size": np.ptp(scene.bounds, axis=0).tolist(),
        "faces": packed(scene.faces - centre),
        "keepOut": packed(scene.keep_out - centre),
        "balls": packed(scene.balls - np.r_[centre, 0]),
        "walls": packed(scene.walls - centre),
        "map": _map(scene, centre),
        "site": _site(scene, centre),
    }


def _map(scene: Scene, centre: Floats) -> dict[str, object] | None:
    if not (grid := scene.mission.site.map):
        return None
    pixels = np.where(grid.blocked, np.uint8(145), np.uint8(255))
    return image_data(pixels, scene.map_corners - centre)


def _site(scene: Scene, centre: Floats) -> dict[str, object]:
    """For page.site.js."""

    def placed(points: Floats) -> Floats:
        return scene.on_floor(points) - centre

    layout, (points, directions) = scene.layout, scene.layout.arrows.swapaxes(0, 1)
    inks = {colour: css(colour) for colour in {label.colour for label in layout.labels}}
    return {
        "lines": [_group(style, placed(pieces)) for style, pieces in layout.lines.items()],
        "arrows": _group(styles.ONE_WAY, np.c_[placed(points), directions]),
        "marks": [_group(style, places - centre) for style, places in layout.marks.items()],
        "areas": [
            {"style": _style(style), "rings": [placed(ring).tolist() for ring in rings]}
            for style, rings in layout.areas
        ],
        "tints": [image_data(image, placed(corners)) for image, corners in layout.tints],
        "labels": [(one.text, one.reach, inks[one.colour], one.is_zone) for one in layout.labels],
        "labelPoints": packed(scene.label_positions - centre),
        "legend": [_style(style) for style in layout.legend],
        "spacing": min(layout.spacing, LARGEST_VALUE),  # JSON has no infinity
        "roomy": styles.ROOMY,
        "smallest": styles.SMALLEST,
        "smallestSign": styles.SMALLEST_SIGN,
        "zoneOpacity": styles.ZONE_OPACITY,
        "arrowCell": styles.ARROW_CELL,
        "mostLabels": styles.MOST_LABELS,
        "labelCell": styles.LABEL_CELL,
        "labelGap": styles.LABEL_GAP,
    }


def _group(style: Style, points: Floats) -> dict[str, object]:
    return {"style": _style(style), "points": packed(points)}


def _style(style: Style) -> dict[str, object]:
    same = {key: getattr(style, key) for key in ("meaning", "size", "shape")}
    return {**same, "colour": css(style.colour), "isBroken": style.is_broken}
