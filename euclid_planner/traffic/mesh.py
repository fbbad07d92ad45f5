"""Where a network's vertices are, and which are joined: along the lanes, or on a lattice."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .._util.arrays import Floats, Ints
from .._util.budget import Budget, Stopwatch
from ..graph import Graph, Query, distinct_pairs, shortest_paths
from ..model.tolerances import TOUCH
from ..roadmap.free_space import FreeSpace
from ..roadmap.lanes import lane_arcs
from ..roadmap.layouts import layouts
from ..roadmap.roadmap import Roadmap
from .traits import Traits

NEARBY = 1.5  # pitches within which vertices are joined, which takes in a square's diagonals
LONGEST = 1.6  # pitches of an edge, all of which must be clear before a robot can claim it
DETOUR = 1.5  # times the length of a longer edge, within which short ones take its place


@dataclass(frozen=True, eq=False)
class Premises(FreeSpace):
    """All of the workspace, as robots may be sent anywhere. Or else a window of it."""

    window: tuple[Floats, Floats] | None = None

    @classmethod
    def of(
        cls, space: FreeSpace, traits: Traits, window: tuple[Floats, Floats] | None = None
    ) -> "Premises":
        """For robots that keep the distance of claims."""
        spare = traits.scales.beyond_radii
        return cls(space.site, space.robots, space.task, window, floor=space.floor, spare=spare)

    @cached_property
    def region(self) -> tuple[Floats, Floats]:
        is_walled = self.site.workspace and not self.site.map
        return self.window or (self.walls if is_walled else super().region)


class Mesh(NamedTuple):
    """It keeps the pairs that are blocked, as the map may open them again."""

    vertices: Floats  # (vertices, d)
    pairs: Ints  # (pairs, 2) which lead only one way on lanes
    clearances: Floats  # (pairs,)
    pitch: float  # m: a typical edge
    laid: int  # vertices that it began with. The others mend it where the map has changed

    @classmethod
    def of(cls, space: FreeSpace, traits: Traits) -> "Mesh":
        if space.site.lanes:
            size = float(space.size.max()) + traits.scales.beyond_radii
            vertices, pairs = lane_arcs(space.site, size)
            pitch = _pitch(space, vertices, pairs)
        else:
            vertices, pairs = _first_layout(Premises.of(space, traits))
            pitch = _pitch(space, vertices, pairs)
            vertices, pairs = evened(space, traits, vertices, pairs, pitch)
        clearances = clearances_of(space, traits, vertices[pairs])
        return cls(vertices, pairs, clearances, pitch, len(vertices))


def clearances_of(space: FreeSpace, traits: Traits, segments: Floats) -> Floats:
    least, most = traits.clearance.min() * (1 - TOUCH), traits.clearance.max()
    return space.clearances(segments, least, most) / (1 - TOUCH)


def evened(
    space: FreeSpace, traits: Traits, vertices: Floats, pairs: Ints, pitch: float
) -> tuple[Floats, Ints]:
    """A layout with its diagonals, and with no long edge. Its vertices keep their numbers."""
    metric = traits.scales.metric
    longest, pairs = LONGEST * pitch / metric.min(), _joined(vertices, pairs, metric, pitch)
    pairs = _without_shortcuts(space, vertices, pairs, traits.clearance.max(), longest)
    vertices, pairs = _divided(vertices, pairs, longest)
    return vertices, _joined(vertices, pairs, metric, pitch)


def _pitch(space: FreeSpace, vertices: Floats, pairs: Ints) -> float:
    lengths = np.linalg.norm(np.diff(vertices[pairs] * space.robots.metric, axis=1)[:, 0], axis=1)
    return max(float(np.median(lengths)) if len(lengths) else 0.0, float(space.size.max()))


def _first_layout(space: Premises) -> tuple[Floats, Ints]:
    """The search's, as vertices and pairs."""
    budget = Budget(Stopwatch(), np.inf, np.inf)
    roadmap = Roadmap.of(space, budget, interest=np.array(space.region))
    layout = next(layouts(space, roadmap, budget, for_any_goal=True))
    is_used = ~layout.is_terminal | layout.is_terminal.all()
    pairs = (is_used.cumsum() - 1)[layout.pairs[is_used[layout.pairs].all(axis=1)]]
    return layout.vertices[is_used], pairs


def _joined(vertices: Floats, pairs: Ints, metric: Floats, pitch: float) -> Ints:
    """With all vertices that are near each other too."""
    near = cKDTree(vertices * metric).query_pairs(NEARBY * pitch, output_type="ndarray")
    pairs = distinct_pairs(np.r_[pairs, near], len(vertices))
    return pairs[(vertices[pairs[:, 0]] != vertices[pairs[:, 1]]).any(axis=1)]


def _without_shortcuts(
    space: FreeSpace, vertices: Floats, pairs: Ints, clearance: float, longest: float
) -> Ints:
    """Less the long edges that short ones serve too. A robot on one would block several others."""
    starts, ends = vertices[pairs.T]
    lengths, least = np.linalg.norm(ends - starts, axis=1), clearance * (1 - TOUCH)
    if (is_kept := lengths <= longest).all():
        return pairs
    is_wide = space.site.obstacle_index.clearances(starts, ends, least, clearance) >= least
    graph = Graph.two_way(vertices, pairs[is_kept & is_wide])
    for edge in np.flatnonzero(~is_kept):
        query = Query(goal=pairs[edge, 1], limit=DETOUR * lengths[edge])
        detour = shortest_paths(graph, pairs[edge, :1], query).costs[query.goal]
        is_kept[edge] = detour > query.limit
    return pairs[is_kept]


def _divided(vertices: Floats, pairs: Ints, longest: float) -> tuple[Floats, Ints]:
    """With long edges halved until they are short enough."""
    while (is_long := np.linalg.norm(np.subtract(*vertices[pairs.T]), axis=1) > longest).any():
        long, middles = pairs[is_long], len(vertices) + np.arange(is_long.sum())
        vertices = np.r_[vertices, vertices[long].mean(axis=1)]
        pairs = np.r_[pairs[~is_long], np.c_[long[:, 0], middles], np.c_[middles, long[:, 1]]]
    return vertices, pairs
