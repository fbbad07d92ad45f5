"""Times an ordering: each move starts as early as the moves before it allow.

A move speeds up, cruises and slows down, and is added onto the robot's earlier moves. Where it
starts while the last one still slows down, the robot rounds the corner without a stop. Any start is
tried against the others' motions. If none is clear, the robot waits until those about it have
come to rest, when the ordering itself makes the move safe. So there always is a schedule.

Motions are sampled on even ticks, and the samples are the control points of cubic B-splines. Those
keep the limits, and are within |second difference| / 6 of their control polygons.
"""

from .scheduler import resting, scheduled

__all__ = ["resting", "scheduled"]
