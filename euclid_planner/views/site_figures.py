"""A site's layout in stills and animations."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform

from .._util.arrays import Floats
from . import styles
from .layout import Label, spread
from .scene import Scene
from .styles import ONE_WAY, Style

PIXEL = 0.75  # points
FONT_SIZE = 6.5  # points
LEGEND_COLUMNS = 8
# Obstacles are at 1, the robots' paths at 2, and robots at 3.
TINTS, AREAS, LINES, MARKS, LABELS, KINDS = 0.5, 1.2, 1.4, 2.2, 2.4, 2.6


def add_legend(figure: Figure, scene: Scene) -> None:
    if handles := [_handle(style) for style in scene.layout.legend]:
        look: dict[str, Any] = {"fontsize": 7, "frameon": False, "columnspacing": 1.2}
        figure.legend(handles=handles, loc="outside lower center", ncols=LEGEND_COLUMNS, **look)


def draw_image(axes: Axes, image: np.ndarray, corners: Floats, **style: Any) -> None:
    """Between corners (4, 2), anticlockwise from that of its first row and column."""
    origin, right, _, up = corners
    placed = Affine2D.from_values(*(right - origin), *(up - origin), *origin) + axes.transData
    axes.imshow(image, origin="lower", extent=(0, 1, 0, 1), transform=placed, **style)


def draw_site(axes: Axes, scene: Scene, view: Floats, is_named: bool = True) -> None:
    """Once the figure is laid out: how much there is room for depends on the scale."""
    layout, limits = scene.layout, {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    axes.apply_aspect()
    scale = axes.bbox.width / axes.viewLim.width / _dots(axes)  # pixels in a metre
    share = float(np.clip(scale * layout.spacing / styles.ROOMY, styles.SMALLEST, 1))
    if view[1, 1]:  # the floor is not seen edge on
        _draw_floor(axes, scene, view, share)
        _draw_arrows(axes, layout.arrows, styles.ARROW_CELL / share / scale, share)
    for style, points in layout.marks.items():
        _draw_marks(axes, style, [_outline(np.array(style.shape))], points @ view.T, share)
    if is_named and layout.labels:
        _draw_labels(axes, layout.labels, scene.label_positions @ view.T, scale)
    axes.set(**limits)


def _handle(style: Style) -> Artist:
    look: dict[str, Any] = {"color": style.colour, "label": style.meaning}
    if style.shape:
        marker = _outline(np.array(style.shape))
        return Line2D([], [], ls="", marker=marker, ms=1.6 * PIXEL * style.size, mew=0, **look)
    if style.size:
        return Line2D([], [], lw=PIXEL * style.size, ls="--" if style.is_broken else "-", **look)
    return Patch(alpha=0.3, lw=0, **look)


def _dots(axes: Axes) -> float:
    """The figure's, in one of the pixels in which styles are given."""
    return PIXEL * axes.figure.dpi / 72


def _outline(corners: Floats) -> Path:
    return Path(np.r_[corners, corners[:1]], closed=True)


def _draw_floor(axes: Axes, scene: Scene, view: Floats, share: float) -> None:
    def seen(points: Floats) -> Floats:
        return scene.on_floor(points) @ view.T

    for image, corners in scene.layout.tints:
        draw_image(axes, image, seen(corners), zorder=TINTS)
    for style in dict.fromkeys(area.style for area in scene.layout.areas):
        own = (area.rings for area in scene.layout.areas if area.style == style)
        paths = [Path.make_compound_path(*(_outline(seen(one)) for one in rings)) for rings in own]
        areas = PathCollection(paths, lw=0.6, hatch="////" if style.is_broken else None)
        areas.set(facecolor=(*style.colour, styles.ZONE_OPACITY), edgecolor=style.colour)
        axes.add_collection(areas, autolim=False).set_zorder(AREAS)
    for style, pieces in scene.layout.lines.items():
        width = PIXEL * max(share * style.size, min(style.size, 0.8))
        lines = LineCollection(list(seen(pieces)), colors=[style.colour], lw=width, zorder=LINES)
        lines.set(**{"linestyle": "--"} if style.is_broken else {"capstyle": "round"})
        axes.add_collection(lines, autolim=False)


def _draw_arrows(axes: Axes, arrows: Floats, cell: float, share: float) -> None:
    """Lanes are in 2-D only, and so seen from above."""
    points, directions = arrows[spread(arrows[:, 0], cell)].swapaxes(0, 1)
    heads = [_outline(np.array(ONE_WAY.shape) @ [[x, y], [-y, x]]) for x, y in directions]
    if heads:
        _draw_marks(axes, ONE_WAY, heads, points, share)


def _draw_marks(axes: Axes, style: Style, shapes: list[Path], points: Floats, share: float) -> None:
    share = max(share, styles.SMALLEST_SIGN) if style.meaning else share
    sizes, zorder = [(PIXEL * share * style.size) ** 2], KINDS if style.meaning else MARKS
    marks = PathCollection(shapes, sizes, offsets=points, offset_transform=axes.transData)
    marks.set(transform=IdentityTransform(), facecolor=style.colour, lw=0, zorder=zorder)
    axes.add_collection(marks, autolim=False)


def _draw_labels(axes: Axes, labels: list[Label], points: Floats, scale: float) -> None:
    """Each goes on the first side of its point where it covers no other text, if there is one."""
    taken, dots = [text.get_window_extent() for text in axes.texts], _dots(axes)
    tried = np.arange(len(labels))
    if len(labels) > styles.MOST_LABELS:
        tried = spread(points, np.divide(styles.LABEL_CELL, scale))
    for index in tried:
        label, (x, y) = labels[index], points[index]
        text = axes.text(x, y, label.text, color=label.colour, size=FONT_SIZE, zorder=LABELS)
        text.set(ha="center", va="center", clip_on=True, in_layout=False)
        box = text.get_window_extent().padded(dots)
        for shift in dots * _shifts(label, np.divide(box.size, dots), scale):
            moved = box.translated(*shift)
            if _is_within(moved, axes.bbox) and not moved.count_overlaps(taken):
                x, y = axes.transData.inverted().transform(moved.get_points().mean(0))
                text.set_position((x, y))
                text.set_bbox({"facecolor": "white", "alpha": 0.7, "lw": 0, "pad": 0.5})
                taken.append(moved)
                break
        else:
            text.remove()


def _shifts(label: Label, size: Floats, scale: float) -> Floats:
    """(shifts, 2) below, above, right and left; and first none, for a zone with room inside."""
    reach, sides = np.multiply(scale, label.reach), np.array([(0, -1), (0, 1), (1, 0), (-1, 0)])
    has_room = label.is_zone and (reach > size).all()
    shifts = sides * (size / 2 + np.maximum(reach, styles.LABEL_GAP))
    return np.r_[np.zeros((int(has_room), 2)), shifts]


def _is_within(box: Bbox, frame: Bbox) -> bool:
    return frame.contains(*box.min) and frame.contains(*box.max)
