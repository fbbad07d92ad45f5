"""Fits a mesh to a map that has changed in places. Elsewhere it stays as it is."""

import numpy as np
from scipy import ndimage

from .._util.arrays import Flags, Floats
from .._util.budget import Budget, Stopwatch
from ..model.site.occupancy import differences
from ..roadmap.free_space import FreeSpace
from ..roadmap.lattice import Lattice
from ..roadmap.layouts import completed
from ..roadmap.roadmap import Roadmap
from .mesh import Mesh, Premises, clearances_of, evened
from .traits import Traits

AROUND = 2.0  # pitches beyond what a change can touch, in which new ways are looked for
RIM = 3.0  # pitches around that, whose vertices those ways may join
MOST_MENDED = 0.25  # of the floor. Beyond that, a new lattice is better than a mended one

Window = tuple[Floats, Floats]  # its corners


def refitted(mesh: Mesh, traits: Traits, before: FreeSpace, space: FreeSpace) -> Mesh:
    """For the same robots and waypoints, and another map or other masks."""
    old, new = before.site, space.site
    region, other_region = (Premises.of(one, traits).region for one in (space, before))
    has_outline = old.map.lines_up_with(new.map) if old.map and new.map else old.map is new.map
    if new.lanes or not (has_outline and np.array_equal(region, other_region)):
        return Mesh.of(space, traits)
    changes = np.r_[differences(old.map, new.map), differences(old.keep_out, new.keep_out)]
    windows = _windows(changes, region, traits.clearance.max() + AROUND * mesh.pitch, mesh.pitch)
    floor, *areas = (np.prod((high - low)[:2]) for low, high in (region, *windows))
    if sum(areas) > MOST_MENDED * floor or (windows and not floor):
        return Mesh.of(space, traits)
    for window in windows:
        mesh = _mended(_without_mends(mesh, window), space, traits, window)
    return mesh


def _windows(boxes: Floats, region: Window, margin: float, cell: float) -> list[Window]:
    """That cover boxes (boxes, 2, 2) with a margin, as far as they are in a region."""
    low, high = region
    is_covered = np.zeros(((high - low)[:2] // cell).astype(int) + 1, bool)
    spans = (boxes + np.array([[-margin], [margin + cell]]) - low[:2]) // cell
    for first, end in np.unique(spans.clip(0, is_covered.shape).astype(int), axis=0):
        is_covered[first[0] : end[0], first[1] : end[1]] = True
    windows = []
    for xs, ys in ndimage.find_objects(ndimage.label(is_covered)[0]):
        corners = np.array(region)
        corners[:, :2] = low[:2] + cell * np.array([[xs.start, ys.start], [xs.stop, ys.stop]])
        windows.append((corners[0], np.minimum(corners[1], high)))
    return windows


def _are_in(points: Floats, window: Window, rim: float) -> Flags:
    return np.asarray(((points >= window[0] - rim) & (points <= window[1] + rim)).all(axis=1))


def _without_mends(mesh: Mesh, window: Window) -> Mesh:
    """So that a pallet which comes and goes leaves no trace."""
    is_kept = np.r_[np.ones(mesh.laid, bool), ~_are_in(mesh.vertices[mesh.laid :], window, 0.0)]
    if is_kept.all():
        return mesh
    is_whole = is_kept[mesh.pairs].all(axis=1)
    pairs, clearances = (is_kept.cumsum() - 1)[mesh.pairs[is_whole]], mesh.clearances[is_whole]
    return mesh._replace(vertices=mesh.vertices[is_kept], pairs=pairs, clearances=clearances)


def _mended(mesh: Mesh, space: FreeSpace, traits: Traits, window: Window) -> Mesh:
    """With the clearances of today, and with more vertices where the window lacks any."""
    premises, pitch = Premises.of(space, traits, window), mesh.pitch
    is_near = _are_in(mesh.vertices, window, RIM * pitch)
    touched = np.flatnonzero(is_near[mesh.pairs[:, 0]] | is_near[mesh.pairs[:, 1]])
    clearances, pairs = mesh.clearances.copy(), mesh.pairs[touched]
    clearances[touched] = clearances_of(space, traits, mesh.vertices[pairs])

    least, near = premises.least_clearance.min(), np.flatnonzero(is_near)
    free = near[premises.obstacle_index.nearest(mesh.vertices[near], least)[0] >= least]
    known = np.searchsorted(free, pairs[np.isin(pairs, free).all(axis=1)])
    axes = (np.arange(low, high + pitch, 2 * pitch) for low, high in zip(*window, strict=True))
    everywhere = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, space.dimension)
    budget = Budget(Stopwatch(), np.inf, np.inf)
    roadmap = Roadmap.around(premises, budget, everywhere)
    layout = completed(premises, roadmap, Lattice(mesh.vertices[free], known), pitch, budget)
    points, links = evened(space, traits, layout.vertices, layout.pairs, pitch)

    numbers = np.r_[free, len(mesh.vertices) + np.arange(len(points) - len(free))]
    vertices = np.r_[mesh.vertices, points[len(free) :]]
    is_new = ~np.isin(links @ [len(points), 1], np.sort(known, axis=1) @ [len(points), 1])
    added = numbers[links[is_new]]
    clearances = np.r_[clearances, clearances_of(space, traits, vertices[added])]
    return Mesh(vertices, np.r_[mesh.pairs, added], clearances, pitch, mesh.laid)
