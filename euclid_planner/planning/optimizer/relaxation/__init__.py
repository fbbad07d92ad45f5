"""Untangles a fleet in free space, or tightens a settled one: all move at once, with momentum.

Each spline is an elastic band. Bands repel each other, are under tension, and resist where they
exceed a limit. The leg starts too short, so that the robots with no time to spare pull straight
and the others give way. Then the friction falls, and the leg is let out. A round costs a fraction
of a sweep, but it is inexact, and leaves the last overlaps to the sweeps.
"""

from .relaxing import CAUTIONS, Relaxation, can_relax, can_tighten

__all__ = ["CAUTIONS", "Relaxation", "can_relax", "can_tighten"]
