"""Flies close to the physical lower bound, by optimizing all robots' splines against each other.

Each robot follows a cubic B-spline, on knots that the fleet shares. It starts on a seed, in free
space the straight line. Then the robots take turns. One that is too close to anything, or beyond
its limits, moves the control points around that spot by a damped Newton step on a penalty, while
the others hold still. Robots with a clear way are never touched. The leg's duration starts at
the lower bound and grows only while the fleet makes no progress.

The method is local. It is neither complete nor continuous in the query. docs/optimizer.md has
its equations.
"""

from . import variants
from .seeds import Seed, route_seed, scheduled_seed
from .solver import Optimizer
from .tuning import Tuning

__all__ = ["Optimizer", "Seed", "Tuning", "route_seed", "scheduled_seed", "variants"]
