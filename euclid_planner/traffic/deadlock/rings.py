"""Turns a ring that is full: each robot inches up to the one ahead, round and round."""

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from ..._util.arrays import Floats

MOST_ROUNDS = 60
ACUTE = -0.01  # the cosine of a turn, below which no robot can follow another round it
SPARE = 1 + 1e-5  # times the distance that is needed, against rounding

Inch = tuple[int, float]  # a robot's place in the ring, and the share of its side that it gets to


def ring_along(edges: Sequence[Iterable[int]], points: Floats, here: int, there: int) -> list[int]:
    """The vertices of a short one that begins with these two, if any. `edges` lead on from each."""

    def is_blunt(*corner: int) -> bool:
        before, after = np.diff(points[list(corner)], axis=0)
        return bool(before @ after >= ACUTE * np.linalg.norm(before) * np.linalg.norm(after))

    queue, known = deque([[here, there]]), {(here, there)}
    while queue:
        *_, before, last = way = queue.popleft()
        for onward in edges[last]:
            if (last, onward) in known or not is_blunt(before, last, onward):
                continue
            known.add((last, onward))
            if onward == here and is_blunt(last, here, there):
                return way
            if onward not in way:
                queue.append([*way, onward])
    return []


def inches_round(corners: Floats, needed: float) -> list[Inch] | None:
    """Moves of one robot at a time that take each from its corner (robots, d) to the next.

    None if they cannot keep the distance. To go as far as possible never hinders a later move.
    """
    sides = np.roll(corners, -1, axis=0) - corners
    lengths, shares, inches = np.linalg.norm(sides, axis=1), np.zeros(len(corners)), list[Inch]()
    for _ in range(MOST_ROUNDS):
        for robot in np.flatnonzero(shares < 1).tolist():
            points = corners + shares[:, None] * sides
            others = np.delete(points, robot, axis=0) - points[robot]
            ahead = others @ sides[robot] / lengths[robot]
            squared = (SPARE * needed) ** 2 - (others**2).sum(axis=1) + ahead**2
            is_met = (ahead > 0) & (squared > 0)
            room = (ahead[is_met] - np.sqrt(squared[is_met])).min(initial=np.inf)
            if room > (SPARE - 1) * needed:
                shares[robot] = min(shares[robot] + room / lengths[robot], 1.0)
                inches.append((robot, float(shares[robot])))
        if (shares == 1).all():
            return inches
    return None
