"""Seeded missions in rooms, mazes and corridors, at any scale, place and angle."""

import numpy as np
from scipy import ndimage

from euclid_planner import Box, Mission, OccupancyMap


def placed(random, blocked, cell, formations, radius, **settings):
    """A mission on a map that is scaled, turned and shifted at random, with all that is on it."""
    scale, yaw = random.choice([1, 1, 0.02, 30]), random.choice([0, random.uniform(-3, 3)])
    origin = random.choice([0, 1e5]) * scale * random.normal(size=2)
    turn = np.array([[np.cos(yaw), np.sin(yaw)], [-np.sin(yaw), np.cos(yaw)]])
    return Mission(
        origin + scale * np.asarray(formations) @ turn,
        map=OccupancyMap(blocked, cell * scale, (*origin, yaw)),
        radius=np.multiply(radius, scale),
        max_speed=random.choice([0.5, 1, 2]) * scale,
        max_acceleration=random.choice([0.5, 1, 3]) * scale,
        **settings,
    )


def spots(random, blocked, cell, count, radius):
    """Points of the largest connected free area, two radii and more apart."""
    areas = ndimage.label(ndimage.distance_transform_edt(~blocked) > radius / cell + 0.75)[0]
    largest = 1 + np.bincount(areas.ravel())[1:].argmax()
    candidates, chosen = (np.argwhere(areas == largest)[:, ::-1] + 0.5) * cell, []
    for _ in range(count):
        chosen.append(candidates[random.integers(len(candidates))])
        candidates = candidates[np.linalg.norm(candidates - chosen[-1], axis=1) > 2.05 * radius]
    return chosen


def floor_plan(random, rooms, side, doors):
    """Blocked cells of rooms x rooms square rooms, with a door of some width in each wall."""
    blocked = np.zeros((rooms * side + 2,) * 2, bool)
    for view in (blocked, blocked.T):
        view[::side] = view[1::side] = True
    for view in (blocked, blocked.T):
        for wall in range(side, rooms * side, side):
            for room in range(0, rooms * side, side):
                width = random.choice(doors)
                door = room + random.integers(2, side - width)
                view[wall : wall + 2, door : door + width] = False
    return blocked


def rooms_mission(seed, **settings):
    """Robots of mixed sizes in furnished rooms, whose doors mostly fit one at a time."""
    random = np.random.default_rng(seed)
    blocked = floor_plan(random, random.integers(2, 4), 60, [14, 16, 24])
    for row, column in random.integers(0, len(blocked), (random.integers(0, 8), 2)):
        blocked[row : row + random.integers(2, 12), column : column + random.integers(2, 12)] = True
    count = random.integers(2, 15)
    radius = random.choice([0.12, 0.25], count) if random.random() < 0.5 else 0.25
    formations = [spots(random, blocked, 0.05, count, 0.25) for _ in range(2)]
    return placed(random, blocked, 0.05, formations, radius, **settings)


def maze(random, side):
    """Blocked cells of a maze without loops: to pass, somebody must step into a side passage."""
    blocked, cells = np.ones((2 * side + 1,) * 2, bool), [np.array([1, 1])]
    blocked[1, 1] = False
    while cells:
        cell = cells[index := random.choice([-1, random.integers(len(cells))])]
        steps = [s for s in ([0, 1], [1, 0], [0, -1], [-1, 0]) if _is_new(blocked, cell, s)]
        if not steps:
            cells.pop(index)
            continue
        step = random.choice(steps)
        blocked[tuple(cell + step)] = blocked[tuple(cell + 2 * step)] = False
        cells.append(cell + 2 * step)
    return blocked


def maze_mission(seed, **settings):
    """A few robots in a maze that is one robot wide."""
    random = np.random.default_rng(seed)
    blocked = maze(random, random.integers(4, 8))
    free, count = np.argwhere(~blocked)[:, ::-1] + 0.5, random.integers(2, 6)
    formations = [random.choice(free, count, replace=False) for _ in range(2)]
    return placed(random, blocked, 1.0, formations, random.choice([0.3, 0.45]), **settings)


def _is_new(blocked, cell, step):
    beyond = cell + 2 * np.array(step)
    return ((beyond > 0) & (beyond < len(blocked))).all() and blocked[tuple(beyond)]


def corridor(length=10, alcove=7, depth=2, ends=None, **settings):
    """Two robots trade places in a corridor one robot wide, which has one alcove."""
    walls = [
        Box([-1, 0.35], [alcove - 0.35, depth + 1]),
        Box([alcove + 0.35, 0.35], [length + 1, depth + 1]),
    ]
    points = [[x, 0] for x in ends or (0, length)]
    workspace = Box([0, 0], [length, depth])
    return Mission(
        [points, points[::-1]], ["ada", "bolt"], obstacles=walls, workspace=workspace, **settings
    )


def scanned_building(side=2000, robots=20, seed=0):
    """Rooms of 10 m with ragged walls and specks, as a laser scanner maps them."""
    random = np.random.default_rng(seed)
    blocked = floor_plan(random, side // 200, 199, [24, 30, 40])
    blocked = np.pad(blocked, (0, side - len(blocked)), constant_values=True)
    blocked |= ndimage.binary_dilation(blocked, iterations=2) & (
        random.random(blocked.shape) < 0.35
    )
    blocked |= random.random(blocked.shape) < 2e-4
    formations = [spots(random, blocked, 0.05, robots, 0.25) for _ in range(2)]
    return Mission(formations, map=OccupancyMap(blocked, 0.05))
