"""The driver for robots that take points, and drive through them at a pace of their own.

`supervision` tells from the poses how far each has got, and who must stand. `releasing` chooses
how much of a path to release, and `offers` keeps the points until a robot is known to have them.
"""

from .offers import ReleasedPath
from .supervision import PathDriver

__all__ = ["PathDriver", "ReleasedPath"]
