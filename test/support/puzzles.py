"""Small grids with little room, and a breadth-first search that tells which of them have a plan."""

from collections import deque

import numpy as np
from scipy import ndimage

from support.buildings import maze, placed

RADIUS = 0.35  # cells: robots can follow each other round a corner, but not pass in a lane
MOST_STATES = 40_000


def drawn(random):
    """Blocked cells, and the starts and goals (2, k, 2) on them: a maze or a crowded puzzle."""
    if random.random() < 0.5:
        blocked = maze(random, random.integers(2, 5))
    else:
        areas = ndimage.label(random.random(random.integers(2, 6, 2)) < 0.65)[0]
        largest = 1 + np.bincount(areas.ravel(), minlength=2)[1:].argmax()
        blocked = np.pad(areas != largest, 1, constant_values=True)
    free = np.argwhere(~blocked)
    most = int((np.cumprod(np.arange(len(free), 1, -1.0)) <= MOST_STATES).sum())
    count = random.integers(min(2, most), most + 1)
    return blocked, np.array([random.permutation(free)[:count] for _ in range(2)])


def is_solvable(blocked, ends):
    """One robot steps to a free cell at a time, or four turn in a square that they fill."""
    free = set(map(tuple, np.argwhere(~blocked).tolist()))
    around = {(y, x): free & {(y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)} for y, x in free}
    squares = [[(y, x), (y, x + 1), (y + 1, x + 1), (y + 1, x)] for y, x in free]
    turns = [
        dict(zip(ring, ring[1:] + ring[:1], strict=True)) for ring in squares if free >= {*ring}
    ]
    start, goal = (tuple(map(tuple, cells.tolist())) for cells in ends)
    seen, queue = {start}, deque([start])
    while queue and goal not in seen:
        state = queue.popleft()
        taken = set(state)
        moves = [{cell: to} for cell in state for to in around[cell] - taken]
        for move in moves + [turn for turn in turns if taken >= turn.keys()]:
            if (onward := tuple(move.get(cell, cell) for cell in state)) not in seen:
                seen.add(onward)
                queue.append(onward)
    return goal in seen


def solvable_puzzle(seed, **settings):
    """A mission at any scale, place and angle."""
    random = np.random.default_rng(seed)
    while True:
        blocked, ends = drawn(random)
        if ends.shape[1] > 1 and is_solvable(blocked, ends):
            return placed(random, blocked, 1.0, ends[..., ::-1] + 0.5, RADIUS, **settings)
