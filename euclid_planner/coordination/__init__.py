"""A live coordinator: new errands while the fleet moves, and no contact when robots are late.

Three layers keep safety apart from cleverness. `guidance` finds routes that follow the traffic.
`steering` and `claims` fix the order at shared places. `release` and `dispatch` send each robot as
far as the space is its own, which `certificate.ledger` proves. docs/coordinator.md has more.
"""

from .coordinator import Coordinator, Update
from .offline import Run, run_errands

__all__ = ["Coordinator", "Run", "Update", "run_errands"]
