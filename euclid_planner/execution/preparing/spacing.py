"""How much margin formations leave."""

from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from ...model.mission import Mission

HALVINGS = 12


def widest_margin(mission: Mission, wanted: float) -> Mission:
    """The mission with the wanted margin, or as much of it as its formations leave room for."""
    fitting, step = mission, wanted - mission.margin
    for _ in range(HALVINGS):
        with suppress(InputError):
            fitting = replace(mission, margin=fitting.margin + step)
        if fitting.margin >= wanted - 1e-12:
            break
        step /= 2
    return fitting
