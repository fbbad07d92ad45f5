"""Proofs that a leg has no plan. Each raises NoPlanError if it can give one."""

import numpy as np

from ..._util.arrays import Floats, first_true
from ..._util.budget import Budget
from ..._util.wording import point_text, told_apart
from ...errors import NoPlanError
from ...graph import Graph, Query, shortest_paths
from ...model.tolerances import TOLERANCE
from ...roadmap.lanes import lane_layout
from ...roadmap.obstructions import why_no_way
from ..leg import Leg

SURE = 1 - 2 * TOLERANCE  # of a distance: less than the certificate would let pass
MOST_CELLS = 1_000_000  # of one flood
MOST_AXES = 4  # in more, so many cells would not reach around anything
CELL_RADII = (0.35, 0.1, 0.025)  # robot sizes


def check_room_to_pass(leg: Leg) -> None:
    """Robots keep their order along a workspace that is too narrow for two abreast."""
    if not leg.site.workspace:
        return
    low, high = leg.bounds
    sides = (high - low) * leg.robots.metric
    along = int(sides.argmax())
    width = float(np.linalg.norm(np.delete(sides, along)))
    inflated = leg.robots.radius + leg.robots.least_margin / 2
    wide = np.flatnonzero((inflated * SURE > width / 2) | (width == 0))
    if len(wide) < 2:
        return
    # If any two of these must swap, so must two neighbours.
    order = wide[np.argsort(leg.start[wide, along])]
    if (place := first_true(np.diff(leg.goal[order, along]) < 0)) is not None:
        pair = np.sort(order[place : place + 2])
        names = [leg.names[robot] for robot in pair]
        has, required = told_apart(width, inflated[pair].sum())
        raise NoPlanError(
            f"no plan exists {leg}: {names[0]} and {names[1]} have no room to pass, as the"
            f" workspace is {has} m wide" + (f", and they need {required} m" if width else ""),
            names,
            proven=True,
        )


def check_connected(leg: Leg, robot: int, budget: Budget, index: int = 0) -> None:
    """A robot has no plan if walls enclose its waypoint `index` or the next, and not the other."""
    name = leg.names[robot]
    clearance = leg.robots.radius[robot] + leg.robots.least_margin
    labels = map(leg.waypoint_name, (index + 1, index))
    ends = dict(zip(labels, leg.waypoints[[index + 1, index], robot], strict=True))
    for share in CELL_RADII if leg.dimension <= MOST_AXES else ():
        for (which, point), other in zip(ends.items(), reversed(ends.values()), strict=True):
            if _is_enclosed(leg, point, other, clearance, share * leg.size[robot], budget):
                raise NoPlanError(
                    f"no plan exists {leg}: {which} of {name} at {point_text(point)} is walled"
                    f" off, with no gap of the {2 * clearance:.3g} m that it needs",
                    [name],
                    proven=True,
                )


def _is_enclosed(
    leg: Leg,
    point: Floats,
    other: Floats,
    clearance: float,
    radius: float,
    budget: Budget,
) -> bool:
    """Flood a window around the point, through every cell that may have that clearance."""
    from scipy import ndimage  # slow to import

    low, high = leg.region
    side = 2 * radius / np.sqrt(np.count_nonzero(high > low) or 1)
    counts = np.floor((high - low) / side) + 1
    window = counts.copy()
    while window.prod() > MOST_CELLS:
        window[window.argmax()] = np.floor(window.max() * 0.9)
    offset = np.clip(np.floor((point - low) / side) - window // 2, 0, counts - window)
    shape = window.astype(int)
    centres = low + (np.indices(tuple(shape)).reshape(len(low), -1).T + offset + 0.5) * side
    centres = np.minimum(centres, high)
    obstacles, within = leg.obstacle_index, clearance + radius
    clearances = budget.batched(lambda some: obstacles.nearest(some, within)[0], centres)
    labels = ndimage.label((clearances + radius >= clearance * SURE).reshape(shape))[0]
    own, theirs = ((np.floor((p - low) / side) - offset).astype(int) for p in (point, other))
    flooded = labels == labels[tuple(own)]
    if ((theirs >= 0) & (theirs < shape)).all() and flooded[tuple(theirs)]:
        return False
    return not any(
        is_open and flooded.take(face, axis).any()
        for axis in range(len(low))
        for face, is_open in ((0, offset[axis] > 0), (-1, (offset + window < counts)[axis]))
    )


def check_lanes_lead(leg: Leg) -> None:
    """A robot has no plan if no lanes that it can take lead from a waypoint to the next."""
    layout = lane_layout(leg.site, float(leg.size.max()), leg.waypoints)
    clearances = leg.clearances(layout.vertices[layout.pairs], 0.0, leg.least_clearance.max())
    graph = Graph.of(layout.vertices, layout.pairs, clearances, layout.is_terminal)
    for index, robot in np.argwhere(np.diff(layout.stops, axis=0)).tolist():
        source, target = layout.stops[index : index + 2, robot].tolist()
        query = Query(leg.least_clearance[robot], goal=target, least_cost=1.0)
        if not shortest_paths(graph, [source], query).is_settled[target]:
            name, (start, goal) = leg.names[robot], leg.waypoints[index : index + 2, robot]
            way = f"from {leg.site.name_at(start)} to {leg.site.name_at(goal)}"
            cause = why_no_way(leg, robot, start, goal)
            raise NoPlanError(
                f"no plan exists {leg}: {name} has no way {way}: {cause}", [name], proven=True
            )
