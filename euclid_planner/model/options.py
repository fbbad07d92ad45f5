"""How the planner goes about a task. None of this changes what a plan must keep."""

from dataclasses import dataclass

from . import validation
from .settings import DEFAULTS


@dataclass(frozen=True)
class Options:
    """Raises InputError, naming the value at fault."""

    method: str = DEFAULTS["method"]
    construction: str = DEFAULTS["construction"]
    time_limit: float = DEFAULTS["time_limit"]
    quality: str = DEFAULTS["quality"]

    def __post_init__(self) -> None:
        vars(self).update({key: validation.setting(key, one) for key, one in vars(self).items()})
