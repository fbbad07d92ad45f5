"""The graph that errands are routed on. Robots and goals may be anywhere beside it."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from .._util.arrays import Flags, Floats, Ints
from .._util.kernels import kernel
from .._util.kernels.references import by_reference
from ..geometry.obstacle_index import (
    ObstacleIndex,
    closest_along,
    nearest_solid,
    next_leaf_along,
    signed_distance,
)
from ..model.mission import Mission, unchecked
from ..model.tolerances import TOUCH
from ..planning.budget import Budget
from ..planning.leg import Leg
from ..planning.routing import Environment, Roadmap
from ..planning.search.graph import distinct_pairs
from ..planning.search.layouts import layouts
from .robots import Scales, distance

MOST_LINKS = 8  # from a point to the network
NEARBY = 1.5  # pitches within which vertices are joined, which takes in a square's diagonals
CROSSING = 0.1  # pitches between the middles of two edges that cross
LONGEST = 1.6  # pitches of an edge, all of which must be clear before a robot can claim it
DETOUR = 1.5  # times the length of a longer edge, within which short ones take its place
FARTHEST = 4  # times that the reach of links is doubled, for a point that sees no vertex nearby


class _Premises(Environment):
    @cached_property
    def region(self) -> tuple[Floats, Floats]:
        """All of the workspace, as robots may be sent anywhere."""
        has_walls = self.leg.mission.workspace and not self.leg.mission.map
        return self.leg.walls if has_walls else Environment(self.leg).region


@by_reference
class Network(NamedTuple):
    vertices: Floats  # (vertices, d)
    first: Ints  # (vertices + 1,) the range of the edges that leave each
    targets: Ints  # (edges,)
    reverse: Ints  # (edges,) the edge the other way
    crossing: Ints  # (edges,) the other diagonal of a square, either way, or -1
    clearances: Floats  # (edges,)
    narrowness: Floats  # (edges,) from 1 in the open to 3 in a lane, where nobody can step aside
    flows: Floats  # (edges,) how many robots have taken each of late
    queues: Floats  # (vertices,) how many have lately been waiting for each, on average
    congestion: Floats  # (vertices,) the same over a longer time
    delays: Floats  # (edges,) what the traffic adds to the cost of each, in gaps,
    surcharges: Floats  # (edges,) and as a share of its time
    is_closed: Flags  # (edges,) by a robot that does not move
    pitch: float  # m: a typical edge
    body: float  # m: the largest radius, with half the margin
    obstacles: ObstacleIndex
    scratch: Floats  # (2, d)

    @classmethod
    def of(cls, leg: Leg, scales: Scales, clearance: Floats, budget: Budget) -> "Network":
        """The search's first layout, for robots with this clearance (k,), and its diagonals."""
        mission = leg.mission
        # This makes robots larger for each other, and leaves what they keep from obstacles.
        more = 1.001 * (scales.spare + scales.berth)
        radius = (leg.size - mission.margin) / 2 + more
        roomy = unchecked(mission, radius=radius, margin=mission.margin - more)
        environment = _Premises(replace(leg, mission=roomy))
        roadmap = Roadmap.of(environment, budget, interest=np.array(environment.region))
        layout = next(layouts(environment, roadmap, budget))
        is_used = ~layout.is_private | layout.is_private.all()
        pairs = (is_used.cumsum() - 1)[layout.pairs[is_used[layout.pairs].all(axis=1)]]
        vertices = layout.vertices[is_used]
        lengths = np.linalg.norm(np.diff(vertices[pairs] * mission.metric, axis=1)[:, 0], axis=1)
        pitch = max(float(np.median(lengths)) if len(lengths) else 0.0, float(leg.size.max()))
        longest = LONGEST * pitch / mission.metric.min()
        pairs = _joined(vertices, pairs, mission, pitch)
        pairs = _without_shortcuts(vertices, pairs, mission, clearance.max(), longest)
        vertices, pairs = _divided(vertices, pairs, longest)
        pairs = _joined(vertices, pairs, mission, pitch)
        least, most = clearance.min() * (1 - TOUCH), clearance.max()
        starts, ends = vertices[pairs.T]
        clearances = mission.obstacle_index.clearances(starts, ends, least, most)
        pairs, clearances = pairs[clearances >= least], clearances[clearances >= least]
        both = np.r_[pairs, pairs[:, ::-1]]
        order = np.argsort(both[:, 0], kind="stable")
        degrees = np.bincount(both[:, 0])
        return cls(
            vertices=np.array(vertices, order="C"),
            first=np.searchsorted(both[order, 0], np.arange(len(vertices) + 1)),
            targets=both[order, 1],
            reverse=np.argsort(order)[(order + len(pairs)) % max(len(both), 1)],
            crossing=np.r_[np.argsort(order), -1][
                np.tile(_crossing(vertices[pairs], pitch), 2)[order]
            ],
            clearances=np.tile(clearances, 2)[order] / (1 - TOUCH),
            narrowness=np.clip(5.0 - degrees[both[order]].min(axis=1), 1, 3),
            flows=np.zeros(len(both)),
            queues=np.zeros(len(vertices)),
            congestion=np.zeros(len(vertices)),
            delays=np.zeros(len(both)),
            surcharges=np.zeros(len(both)),
            is_closed=np.zeros(len(both), bool),
            pitch=pitch,
            body=float(leg.size.max()) / 2,
            obstacles=mission.obstacle_index,
            scratch=np.zeros((2, mission.dimension)),
        )

    @property
    def segments(self) -> Floats:
        """(edges, 2, d)"""
        return self.vertices[np.c_[self.targets[self.reverse], self.targets]]


def _crossing(segments: Floats, pitch: float) -> Ints:
    """(segments,) for each, another that has about the same middle, or -1."""
    crossing = np.full(len(segments), -1)
    tree = cKDTree(segments.mean(axis=1))
    one, other = tree.query_pairs(CROSSING * pitch, output_type="ndarray").T
    crossing[one], crossing[other] = other, one
    return crossing


def _joined(vertices: Floats, pairs: Ints, mission: Mission, pitch: float) -> Ints:
    """With all vertices that are near each other too."""
    near = cKDTree(vertices * mission.metric).query_pairs(NEARBY * pitch, output_type="ndarray")
    pairs = distinct_pairs(np.sort(np.r_[pairs, near], axis=1), len(vertices))
    return pairs[(vertices[pairs[:, 0]] != vertices[pairs[:, 1]]).any(axis=1)]


def _without_shortcuts(
    vertices: Floats, pairs: Ints, mission: Mission, clearance: float, longest: float
) -> Ints:
    """Less the long edges that short ones serve too. A robot on one would block several others."""
    starts, ends = vertices[pairs.T]
    lengths, least = np.linalg.norm(ends - starts, axis=1), clearance * (1 - TOUCH)
    if (is_kept := lengths <= longest).all():
        return pairs
    is_open = is_kept & (mission.obstacle_index.clearances(starts, ends, least, clearance) >= least)
    graph = csr_matrix((lengths[is_open], pairs[is_open].T), (len(vertices),) * 2)
    graph += graph.T
    for edge in np.flatnonzero(~is_kept):
        around = dijkstra(graph, indices=pairs[edge, 0], limit=DETOUR * lengths[edge])
        is_kept[edge] = around[pairs[edge, 1]] == np.inf
    return pairs[is_kept]


def _divided(vertices: Floats, pairs: Ints, longest: float) -> tuple[Floats, Ints]:
    """With long edges halved until they are short enough."""
    while (is_long := np.linalg.norm(np.subtract(*vertices[pairs.T]), axis=1) > longest).any():
        long, middles = pairs[is_long], len(vertices) + np.arange(is_long.sum())
        vertices = np.r_[vertices, vertices[long].mean(axis=1)]
        pairs = np.r_[pairs[~is_long], np.c_[long[:, 0], middles], np.c_[middles, long[:, 1]]]
    return vertices, pairs


@kernel
def is_clear(network: Network, start: Floats, end: Floats, clearance: float, whole: bool) -> bool:
    """Whether a straight move keeps the `whole` clearance, or else as much as its start has.

    A new mask may leave a start next to none, which is no licence to graze anything else.
    """
    obstacles, scratch = network.obstacles, network.scratch
    if not len(obstacles.order):
        return True
    least = clearance if whole else nearest_solid(obstacles, start, clearance, scratch[0])[0]
    leaf = next_leaf_along(obstacles, 0, start, end, clearance)
    while leaf >= 0:
        for solid in obstacles.order[obstacles.nodes[leaf, 0] : obstacles.nodes[leaf, 1]]:
            own = signed_distance(obstacles.solids, solid, start, scratch[0])
            needed = max(least, min(own, network.body, clearance)) * (1 - TOUCH)
            if closest_along(obstacles.solids, solid, start, end, needed, scratch) < needed:
                return False
        leaf = next_leaf_along(obstacles, leaf + 1, start, end, clearance)
    return least > 0


@kernel
def link(network: Network, point: Floats, clearance: float, links: Ints) -> int:
    """List the nearest vertices that a robot can reach from a point. Returns how many."""
    count, within = 0, 0.0
    for doubling in range(FARTHEST + 1):
        beyond, within = within, NEARBY * network.pitch * 2**doubling
        for vertex in range(len(network.vertices)):
            away = distance(point, network.vertices[vertex])
            is_open = False
            if beyond <= away < within:
                for edge in range(network.first[vertex], network.first[vertex + 1]):
                    is_open |= network.clearances[edge] >= clearance
            if is_open and is_clear(network, point, network.vertices[vertex], clearance, False):
                slot, count = count, min(count + 1, len(links))
                while slot and distance(point, network.vertices[links[slot - 1]]) > away:
                    if slot < len(links):
                        links[slot] = links[slot - 1]
                    slot -= 1
                if slot < len(links):
                    links[slot] = vertex
        if count:
            break
    return count
