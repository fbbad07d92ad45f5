"""Arcs in place of corners, where they keep to the site and leave the order of claims."""

import numpy as np

from ..._util.arrays import Floats
from ..._util.kernels import inlined
from ...geometry.segments import closest_ahead, distance, separation
from ..network import is_clear
from ..traits import needed_distance
from .capacities import is_in, zone_count
from .neighbours import neighbours
from .paths import (
    CAPACITY,
    MOST_CELLS,
    along_of,
    end_point,
    end_vertex,
    finish_cell,
    firm_node,
    point_of,
)
from .reservations import Reservations, is_closed_to, resting_node

ROUNDING = 0.5  # pitches before a corner at which its arc may begin
MOST_TURN = 2.4  # rad, beyond which a robot stops at a corner
CHORD_SAG = 0.25  # of the slack, by which an arc may be off the chords of its cells
SHRINKING = 0.6  # factor on an arc that does not fit
BETWEEN_NODES = 0.25  # of the slack, by which a path may be closer than its nodes are
STRAIGHT = 1e-6  # rad


@inlined
def smooth_corner(reservations: Reservations, robot: int, target: Floats, rounding: float) -> bool:
    """Whether a robot can go on to a point without a stop. If need be, an arc is put in."""
    paths, onward = reservations.paths, reservations.points[0]
    corner, before = end_point(paths, robot), (paths.end[robot] - 1) % CAPACITY
    if paths.straight[robot] >= paths.end[robot]:
        return False
    for axis in range(len(target)):
        onward[axis] = (target[axis] - corner[axis]) / distance(corner, target)
    turn = 2 * np.arcsin(min(distance(onward, paths.tangents[robot, before]) / 2, 1.0))
    reach = min(ROUNDING * reservations.network.pitch, distance(corner, target) / 2, rounding)
    may_round = turn < MOST_TURN and not reservations.traits.keeps_to_edges[robot]
    return turn <= STRAIGHT or (may_round and _round(reservations, robot, onward, turn, reach))


@inlined
def _round(
    reservations: Reservations, robot: int, onward: Floats, turn: float, reach: float
) -> bool:
    """Put the largest arc that fits in the place of the path's last cells, if any does."""
    paths, traits, end = reservations.paths, reservations.traits, reservations.paths.end[robot]
    reach, lanes = reach * (1 + 1e-6), reservations.network.book.rules.lanes
    if lanes.are_binding:  # it keeps to the two lanes that it joins, and counts on no third
        reach = min(reach, lanes.tolerance * np.tan(turn / 2) / (2 * np.sin(turn / 4) ** 2))
    for node in range(max(firm_node(paths, robot), paths.straight[robot]), end):
        before = along_of(paths, robot, end) - along_of(paths, robot, node)
        if before <= reach:
            radius, length = before / np.tan(turn / 2), before * turn / np.tan(turn / 2)
            if radius < traits.tightest[robot]:
                break
            chord = min(np.sqrt(8 * radius * CHORD_SAG * traits.scales.slack), traits.cell[robot])
            cells = 2 * int(np.ceil(length / chord / 2))
            if cells <= MOST_CELLS:
                start = point_of(paths, robot, node)
                tangent = paths.tangents[robot, node % CAPACITY]
                _draft_arc(reservations.arc[: cells + 1], start, tangent, onward, turn, radius)
                if _fits(reservations, robot, node, cells):
                    _append_arc(reservations, robot, node, cells, length)
                    return True
            reach = SHRINKING * before
    return False


@inlined
def _draft_arc(
    arc: Floats, start: Floats, tangent: Floats, onward: Floats, turn: float, radius: float
) -> None:
    """Fill points, tangents and bends (nodes, 3, d), from one direction to another."""
    for index in range(len(arc)):
        angle = turn * index / (len(arc) - 1)
        cos, sin, risen = np.cos(angle), np.sin(angle), 2 * np.sin(angle / 2) ** 2
        for axis in range(len(start)):
            inward = (onward[axis] - tangent[axis] * np.cos(turn)) / np.sin(turn)
            arc[index, 0, axis] = start[axis] + radius * (sin * tangent[axis] + risen * inward)
            arc[index, 1, axis] = cos * tangent[axis] + sin * inward
            arc[index, 2, axis] = (cos * inward - sin * tangent[axis]) / radius


@inlined
def _fits(reservations: Reservations, robot: int, node: int, cells: int) -> bool:
    """The arc's first half keeps the stamp of the cells that it replaces, and its second is new."""
    paths, traits, network = reservations.paths, reservations.traits, reservations.network
    arc, scales, metric = reservations.arc[:, 0], traits.scales, traits.scales.metric
    stamp, middle = paths.stamps[robot, node % CAPACITY], arc[cells // 2]
    clearance = traits.clearance[robot] + scales.slack
    leeway, corner = network.book.rules.lanes.tolerance - scales.slack, end_point(paths, robot)
    for index in range(cells if len(network.obstacles.order) or network.book.rules.are_any else 0):
        start, end = arc[index], arc[index + 1]
        if not is_clear(network, start, end, clearance, leeway, True):
            return False
        if is_closed_to(reservations, robot, start, end):
            return False
        for zone in range(zone_count(reservations)):  # only a claim enters or leaves one
            if network.book.rules.zones.capacities[zone] < len(paths.end):
                is_inside = is_in(reservations, zone, corner, corner)
                if is_in(reservations, zone, end, end if is_inside else start) != is_inside:
                    return False
                if is_in(reservations, zone, start, start) != is_inside:
                    return False
    more = network.pitch * ROUNDING * scales.widest + scales.slack
    for other in neighbours(reservations, robot, middle, middle, more):
        needed = needed_distance(traits, robot, other)
        was_earlier, resting = True, resting_node(reservations, other)
        for theirs in range(paths.first[other], paths.end[other] + 1):
            point, is_end = point_of(paths, other, theirs), theirs >= resting
            if not is_end and paths.stamps[other, theirs % CAPACITY] < stamp:
                continue
            # It is there before the first half is driven, or else only before the second.
            is_there = was_earlier or theirs <= firm_node(paths, other)
            is_there |= resting < paths.end[other]
            since, until = 0 if is_there else cells // 2, cells if is_end else cells // 2
            least = separation(point, arc[since], metric)
            for index in range(since, until):
                least = min(least, closest_ahead(point, arc[index], arc[index + 1], metric))
            if least < needed + BETWEEN_NODES * scales.slack:
                return False
            was_earlier = False
    return True


@inlined
def _append_arc(
    reservations: Reservations, robot: int, node: int, cells: int, length: float
) -> None:
    paths, arc = reservations.paths, reservations.arc
    vertex, corner = end_vertex(paths, robot), reservations.points[1]
    for axis in range(len(corner)):
        corner[axis] = end_point(paths, robot)[axis]
    paths.end[robot], earlier = node, paths.stamps[robot, node % CAPACITY]
    for index in range(cells):
        slot, after = (node + index) % CAPACITY, (node + index + 1) % CAPACITY
        for axis in range(arc.shape[2]):
            paths.points[robot, after, axis] = arc[index + 1, 0, axis]
            paths.tangents[robot, slot, axis] = arc[index, 1, axis]
            paths.bends[robot, slot, axis] = arc[index, 2, axis]
        finish_cell(
            paths, robot, length / cells, earlier if 2 * index < cells else reservations.stamp[0]
        )
    paths.vertices[robot, (node + cells // 2) % CAPACITY] = vertex
    for index in range(1, cells if reservations.network.topology.has_one_way else 0):
        end, share = arc[cells * (2 * index > cells), 0], abs(2 * index / cells - 1)
        for axis in range(len(corner)):
            on_leg = corner[axis] + share * (end[axis] - corner[axis])
            paths.unrounded[robot, (node + index) % CAPACITY, axis] = on_leg
