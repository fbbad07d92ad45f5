"""From a mission to a certified plan.

`planner` is the entry point, and `proposals` says what to try for a leg. The `optimizer` and
`routing` do not know each other; what they share is the leg, its budget, schedules and motions.
"""

from .planner import plan
from .precompilation import warm_up

__all__ = ["plan", "warm_up"]
