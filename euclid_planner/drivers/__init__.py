"""A driver turns the space that traffic control has released into what one kind of robot takes.

docs/architecture.md tells how to add one.
"""

from .driver import Driver, Moment

__all__ = ["Driver", "Moment"]
