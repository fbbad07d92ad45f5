"""Draws the diagrams of "How it works". Run it where the package is installed."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.interpolate import BPoly
from scipy.spatial import ConvexHull
from shapely import MultiPoint, Point

from euclid_planner.sequential import plan_path

DOCS = Path(__file__).resolve().parents[1]
GOOD, UNDECIDED, FORBIDDEN = "#2e8b57", "#e69f00", "#c0392b"

Points = NDArray[np.float64]


def halves(control: Points) -> list[Points]:
    """By de Casteljau's algorithm."""
    rows = [control]
    while len(rows[-1]) > 1:
        rows.append((rows[-1][1:] + rows[-1][:-1]) / 2)
    return [np.array([row[end] for row in rows]) for end in (0, -1)]


def proof() -> Figure:
    control = np.array([[-2.6, -0.3], [-1.7, 0.1], [-0.9, 1.9], [1, 1.7], [1.4, 0.2], [2.6, -0.6]])
    curve = BPoly(control[:, None], [0, 1])(np.linspace(0, 1, 200))
    figure, panels = plt.subplots(1, 3, figsize=(11, 3), layout="constrained")
    pieces = [control]
    for axes, title in zip(panels, ("One piece", "Halved", "Halved again"), strict=True):
        are_clear = [MultiPoint(one).convex_hull.distance(Point(0, 0)) > 1 for one in pieces]
        for piece, is_clear in zip(pieces, are_clear, strict=True):
            colour = GOOD if is_clear else UNDECIDED
            axes.fill(*piece[ConvexHull(piece).vertices].T, color=colour, alpha=0.4)
            axes.plot(*piece.T, ".", color=colour)
        axes.add_patch(plt.Circle((0, 0), 1, color=FORBIDDEN, alpha=0.25))
        axes.text(0, -0.3, "contact", ha="center", color=FORBIDDEN)
        axes.plot(*curve.T, color="black", linewidth=1)
        verdict = "proven" if all(are_clear) else "undecided"
        axes.set(title=f"{title}: {verdict}", aspect=1, xlim=(-2.8, 2.8), ylim=(-1.1, 2.6))
        axes.axis("off")
        pieces = [half for piece in pieces for half in halves(piece)]
    return figure


def paper() -> Figure:
    path = plan_path([[[0, 2], [2, -1], [4, 1]], [[4.5, 2], [0.5, 1], [2.5, -1]]], "general")
    titles = "1. Fold onto a line", "2. Change order, a lane each", "3. Unfold to the goals"
    figure, panels = plt.subplots(1, 3, figsize=(11, 3.2), layout="constrained")
    for step, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        points = np.array([path(t) for t in np.linspace(step / 3, (step + 1) / 3, 61)])
        axes.axhline(0, color="grey", linewidth=0.7)
        for robot, way in enumerate(points.transpose(1, 0, 2)):
            axes.plot(*way.T, color=f"C{robot}")
            axes.plot(*way[0], "o", color=f"C{robot}", markerfacecolor="white", markersize=9)
            axes.plot(*way[-1], "o", color=f"C{robot}", markersize=9)
        axes.set(title=title, aspect=1, xlim=(-0.5, 5), ylim=(-1.4, 3.4))
        axes.axis("off")
    return figure


if __name__ == "__main__":
    for draw in (proof, paper):
        draw().savefig(DOCS / f"{draw.__name__}.png", dpi=90)
