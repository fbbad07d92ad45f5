"""Random numbers for kernels, which are the same on every machine."""

from .arrays import Ints
from .kernels import inlined

GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly between whole numbers


@inlined
def random_below(state: Ints, bound: int) -> int:
    """The next number of a linear congruential generator, whose state (1,) is changed."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return ((state[0] >> 33) & 0x7FFFFFFF) % bound
