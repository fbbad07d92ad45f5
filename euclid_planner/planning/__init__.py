"""From a mission to a certified plan.

`planner` is the entry point. One of the `timings` cuts the task into legs. For each, the
`strategies` propose motions in turn, until `certified` has a plan that the certificate accepts.
"""

from .planner import plan
from .precompilation import warm_up

__all__ = ["plan", "warm_up"]
