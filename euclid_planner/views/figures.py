"""Stills and animations, with matplotlib.

3-D is drawn in parallel projection, in which a ball is a disc of its true size.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from PIL import Image

from .._util.arrays import Floats
from .._util.colours import GREY, KEEP_OUT
from .layout import LONGEST_NAME
from .scene import MOST_NAMED, PITCH, YAW, Scene, corners_of, edges_of, spatial
from .site_figures import add_legend, draw_image, draw_site

FRAME_TIME = 0.05  # s
LONGEST_ANIMATION = 8.0  # s; a longer plan is sped up
HOLD = 0.8  # s on the first and on the last frame
SMALLEST_DISC = 1 / 400  # of the scene, so that a point can be seen
MANY_PLACES = 50  # a still of more is larger
TRAIL_POINTS = 17
TRAIL_MOMENTS = 40  # among which a still looks for the longest trails
PALE = 0.25  # the opacity of trails, and of waypoints with a dwell
_STYLE: dict[Any, Any] = {"font.size": 9, "text.parse_math": False, "svg.fonttype": "none"}

# The directions (2, 3) of the picture's right and up.
TOP, SIDE = np.eye(3)[:2], np.eye(3)[::2]
OBLIQUE = np.array(
    [
        [np.cos(YAW), np.sin(YAW), 0],
        [-np.sin(YAW) * np.sin(PITCH), np.cos(YAW) * np.sin(PITCH), np.cos(PITCH)],
    ]
)


def save_still(scene: Scene, path: Path, kind: str) -> None:
    """Robots are drawn where they start, and as rings on their later waypoints.

    A headway is shown by their trails at one moment, when those are longest.
    """
    moment = _busiest_moment(scene) if scene.plan and scene.mission.robots.headway else None
    is_large = len(scene.layout.places) > MANY_PLACES
    with _figure(scene, 7.5 if scene.is_flat and not is_large else 10.5) as figure:
        layout = "a" if scene.is_flat else "aab;aac"
        views = [TOP] if scene.is_flat else [OBLIQUE, TOP, SIDE]
        for axes, view in zip(figure.subplot_mosaic(layout).values(), views, strict=True):
            _draw_stage(axes, scene, view)
            _Robots(axes, scene, view, is_named=view is views[0]).move(
                scene.starts, scene.headings(0.0)
            )
            if moment is not None:
                trail = _trails_at(scene, moment)
                _Trails(axes, scene, view).move(trail)
                _discs(axes, trail[-1] @ view.T, _radii(scene), color=scene.colours, alpha=PALE)
        if moment is not None:
            note = f"Pale trails: what the headway keeps clear at {moment:.1f} s"
            if scene.layout.legend:
                figure.legends[0].set_title(note, FontProperties(size=8))
            else:
                figure.supxlabel(note, size=8)
        _draw_layout(figure, scene, views)
        figure.savefig(path, format=kind, dpi=150)


def save_animation(scene: Scene, path: Path, kind: str) -> None:
    assert scene.plan
    duration = scene.plan.duration
    times = np.linspace(0, duration, int(min(duration, LONGEST_ANIMATION) / FRAME_TIME) + 2)
    with _figure(scene, 6) as figure:
        axes, view = figure.subplots(), TOP if scene.is_flat else OBLIQUE
        _draw_stage(axes, scene, view)
        canvas = FigureCanvasAgg(figure)
        _draw_layout(figure, scene, [view])
        canvas.draw()
        stage, robots = canvas.copy_from_bbox(figure.bbox), _Robots(axes, scene, view)
        trails = _Trails(axes, scene, view)
        clock, frames = figure.text(0.99, 0.01, "", ha="right", va="bottom"), []
        for time, points in zip(times, spatial(scene.plan.at(times)), strict=True):
            canvas.restore_region(stage)
            robots.move(points, scene.headings(time))
            if scene.mission.robots.headway:
                trails.move(_trails_at(scene, time))
            clock.set_text(f"{time:.1f} s")
            for artist in (trails, robots.discs, robots.noses, *robots.labels, clock):
                figure.draw_artist(artist)
            frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3].copy()))
    # With one palette for all frames, only what moves is stored again.
    samples = np.vstack([np.asarray(frame) for frame in frames[:: len(frames) // 4 + 1]])
    palette = Image.fromarray(samples).quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    waits = [round(1000 * wait) for wait in (HOLD, *[FRAME_TIME] * (len(rest) - 1), HOLD)]
    first.save(path, kind, save_all=True, append_images=rest, duration=waits, loop=0)


@contextmanager
def _figure(scene: Scene, width: float) -> Iterator[Figure]:
    across, up = np.ptp(corners_of(*scene.bounds) @ (TOP if scene.is_flat else OBLIQUE).T, axis=0)
    height = ((width if scene.is_flat else min(width, 7.5)) - 0.6) * np.clip(
        up / across, 0.3 if scene.is_flat else 0.6, 1.1
    ) + 0.9
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # of a name, which the font lacks
        figure = Figure((width, height), dpi=100, layout="constrained")
        caption = ": ".join(filter(None, [scene.title, scene.caption]))
        FigureCanvasAgg(figure)  # or else each text that is measured would make its own
        figure.suptitle(fill(caption, int(12 * width)), size=10)
        add_legend(figure, scene)
        yield figure


def _draw_layout(figure: Figure, scene: Scene, views: list[Floats]) -> None:
    layout = scene.layout
    if len(layout.places) or len(layout.floor) or layout.tints:
        figure.draw_without_rendering()  # which settles the scale
        for axes, view in zip(figure.axes, views, strict=True):
            draw_site(axes, scene, view, is_named=view is views[0])


def _draw_stage(axes: Axes, scene: Scene, view: Floats) -> None:
    """All that does not move."""
    solid = 1 if scene.is_flat else 0.25
    if (grid := scene.mission.site.map) and view is not SIDE:
        colours = ListedColormap([(1, 1, 1), GREY])
        draw_image(axes, grid.blocked, scene.map_corners @ view.T, cmap=colours, vmin=0, vmax=1)
        axes.set_facecolor(GREY)
    if view is OBLIQUE:
        _draw_frame(axes, scene)
    axes.add_collection(PolyCollection(list(scene.keep_out @ view.T), color=KEEP_OUT, lw=0.5))
    faces = PolyCollection(list(scene.faces @ view.T), color=(*GREY, solid), linewidth=0.5)
    axes.add_collection(faces)
    shade = (*GREY, min(2 * solid, 1))
    _discs(axes, scene.balls[:, :3] @ view.T, scene.balls[:, 3], facecolors=[shade])
    axes.add_collection(LineCollection(list(scene.walls @ view.T), color="0.3", lw=0.6, ls="--"))

    thin = float(np.clip(5 / np.sqrt(len(scene.paths)), 0.25, 1.3))
    paths, style = [path @ view.T for path in scene.paths], "-" if scene.plan else ":"
    axes.add_collection(LineCollection(paths, color=scene.colours, lw=thin, ls=style, alpha=0.6))
    _draw_waypoints(axes, scene, view, thin)

    corners = corners_of(*scene.bounds) @ view.T
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    if view is not OBLIQUE:
        axes.set(xlabel="x (m)", ylabel="y (m)" if view is TOP else "z (m)")


def _draw_waypoints(axes: Axes, scene: Scene, view: Floats, width: float) -> None:
    """Rings of the robot's size, filled where it dwells, with a spoke for a yaw.

    A dashed circle shows a tolerance.
    """
    robots, positions, tolerances, dwells, yaws = scene.waypoints
    places, radii, colours = positions @ view.T, _radii(scene)[robots], scene.colours[robots]
    fills = np.c_[colours, PALE * (dwells > 0)]
    _discs(axes, places, radii, facecolors=fills, edgecolors=colours, lw=width)
    axes.add_collection(
        LineCollection(_spokes(positions, yaws, radii, view), color=colours, lw=width),
        autolim=False,
    )
    loose, dashed = tolerances > 0, {"facecolors": "none", "lw": 0.7 * width, "ls": "--"}
    _discs(axes, places[loose], tolerances[loose], edgecolors=colours[loose], **dashed)
    for index, text in scene.dwell_labels:
        x, y = places[index] - (0, 1.2 * radii[index])
        axes.text(x, y, text, color="0.35", ha="center", va="top", size=7, clip_on=True)


def _draw_frame(axes: Axes, scene: Scene) -> None:
    """A box with its extent written on it takes the place of the axes."""
    low, high = scene.bounds
    axes.set_axis_off()
    axes.add_collection(LineCollection(list(edges_of(low, high) @ OBLIQUE.T), color="0.8", lw=0.6))
    for axis, shares in enumerate([(0.5, 0, 0), (0, 0.5, 0), (1, 0, 0.5)]):
        text = f"{'xyz'[axis]}: {low[axis]:.1f} to {high[axis]:.1f} m"
        x, y = (low + shares * (high - low)) @ OBLIQUE.T
        axes.text(x, y, text, color="0.35", ha="center", va="top", size=8)


class _Robots:
    def __init__(self, axes: Axes, scene: Scene, view: Floats, is_named: bool = True) -> None:
        self._view, self._radii = view, _radii(scene)
        self.discs = _discs(axes, np.zeros((1, 2)), self._radii, facecolors=scene.colours, zorder=3)
        self.noses = LineCollection(
            [], color="0.1", lw=float(np.clip(6 / np.sqrt(len(self._radii)), 0.4, 1.5)), zorder=4
        )
        axes.add_collection(self.noses, autolim=False)
        names = scene.mission.names if is_named and len(self._radii) <= MOST_NAMED else ()
        self.labels = [
            axes.text(0, 0, name[:LONGEST_NAME], ha="center", va="bottom", size=8, clip_on=True)
            for name in names
        ]

    def move(self, points: Floats, headings: Floats) -> None:
        places = points @ self._view.T
        self.noses.set_segments(_spokes(points, headings, self._radii, self._view))
        self.discs.set_offsets(places)
        for label, (x, y), radius in zip(self.labels, places, self._radii, strict=False):
            label.set_position((x, y + radius))


class _Trails(LineCollection):
    """Where each robot has been within the headway, as wide as the robot."""

    def __init__(self, axes: Axes, scene: Scene, view: Floats) -> None:
        super().__init__([], colors=scene.colours, alpha=PALE, capstyle="round", joinstyle="round")
        self._view, self._radii, self._to_pixels = view, _radii(scene), axes.transData
        axes.add_collection(self, autolim=False)

    def move(self, trails: Floats) -> None:
        self.set_segments(list(trails.swapaxes(0, 1) @ self._view.T))

    def draw(self, renderer: RendererBase) -> None:
        # Widths are in points, and the scale is known only once the figure is laid out.
        metre = np.ptp(self._to_pixels.transform([(0, 0), (1, 0)])[:, 0])
        self.set_linewidth(list(2 * self._radii * metre / renderer.points_to_pixels(1.0)))
        super().draw(renderer)


def _spokes(points: Floats, yaws: Floats, radii: Floats, view: Floats) -> list[Floats]:
    """Lines (2, 2) from points (n, 3) along their yaws. For a yaw of NaN, nothing is drawn."""
    tips = points + radii[:, None] * np.c_[np.cos(yaws), np.sin(yaws), 0 * yaws]
    return [] if np.isnan(yaws).all() else list(np.stack([points, tips], axis=1) @ view.T)


def _trails_at(scene: Scene, time: float | Floats) -> Floats:
    """(TRAIL_POINTS, *time.shape, k, 3) the places of the last headway, up to the present ones."""
    assert scene.plan
    since = np.maximum(time - scene.mission.robots.headway, 0)
    return spatial(scene.plan.at(np.linspace(since, time, TRAIL_POINTS)))


def _busiest_moment(scene: Scene) -> float:
    times = np.linspace(0, scene.duration, TRAIL_MOMENTS)
    lengths = np.linalg.norm(np.diff(_trails_at(scene, times), axis=0), axis=3).sum(axis=(0, 2))
    return float(times[lengths.argmax()])


def _radii(scene: Scene) -> Floats:
    return np.maximum(
        scene.mission.robots.radius, SMALLEST_DISC * np.ptp(scene.bounds, axis=0).max()
    )


def _discs(axes: Axes, centres: Floats, radii: Floats, **style: Any) -> EllipseCollection:
    discs = EllipseCollection(
        2 * radii, 2 * radii, 0, units="xy", offsets=centres, offset_transform=axes.transData
    )
    discs.set(**style)
    if len(radii):
        axes.add_collection(discs, autolim=False)
    return discs
