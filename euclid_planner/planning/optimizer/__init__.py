"""Flies close to the physical lower bound, by optimizing all robots' splines against each other.

Each robot follows a cubic B-spline, on knots that the fleet shares. It starts on a seed, in free
space the straight line, and there the whole fleet is first relaxed. Then the robots take turns. One
that is too close to anything, or beyond its limits, moves the control points around that spot by a
damped Newton step on a penalty, while the others hold still. Robots with a clear way are never
touched. Durations start at the lower bound and grow only while there is no progress: the leg's, or
with independent timing each robot's.

The method is local. It is neither complete nor continuous in the query. docs/optimizer.md has
its equations.
"""

from .tuning import Tuning

__all__ = ["Tuning"]
