"""The seeds to try for a leg, the most promising first."""

from collections.abc import Iterator

from .leg import Leg
from .optimizer import Seed, Tuning, straight_seed

USUAL = Tuning()
RETRIES = [
    USUAL._replace(piece_length=1.0, keep_right=0.2, cushion=0.03),
    USUAL._replace(piece_length=0.4, most_bend=0.4, keep_right=1.0, cushion=0.06, detour_period=12),
]


def seeds_for(leg: Leg) -> Iterator[Seed]:
    for tuning in (USUAL, *RETRIES):
        yield straight_seed(leg, tuning)
