"""What a live fleet asks of whatever carries paths to one robot."""

from abc import ABC, abstractmethod

from ...drivers.path import ReleasedPath
from ...model.actions import Action
from .sightings import Sighting

SILENCE = 3.0  # s without a pose, after which a robot that keeps its own pace is silent


class PathLink(ABC):
    """Over a channel that may lose anything. The fleet sets what is wanted, and `step` sees to it.

    A link begins recalled, as its robot may still have a path that nobody knows of. It also
    recalls its robot by itself, whenever it is no longer sure what that has got.
    """

    def __init__(self) -> None:
        # What is wanted:
        self.path: ReleasedPath | None = None  # the latest
        self.actions: tuple[Action, ...] = ()  # on its last point
        self.is_paused = False
        self.is_recalled = True  # until `begin`
        self.may_finish = False  # what it was recalled from, as the fleet stands anyway
        # What is told. The fleet clears the last three as it reads them.
        self.trouble = ""  # why the robot cannot drive at present, in words that follow its name
        self.notes: list[str] = []  # likewise, of what does not last
        self.fault = ""  # likewise, why its errand must fail
        self.outcome: str | None = None  # of its actions: empty if they are done, or else why not

    @property
    @abstractmethod
    def is_busy(self) -> bool:
        """Whether the robot has yet to finish its `path`, or to say so."""

    @property
    @abstractmethod
    def is_blank(self) -> bool:
        """Whether a robot that is recalled is known to stand, with no path here or on its way."""

    @property
    def is_ready(self) -> bool:
        """Whether such a robot could `begin`."""
        return self.is_blank

    @abstractmethod
    def step(self, now: float, sighting: Sighting | None) -> None:
        """Send what is due."""

    @abstractmethod
    def close(self) -> None: ...

    def look(self, now: float, odometry: Sighting | None) -> Sighting | None:
        """Take in the robot's news. Returns where it is."""
        return odometry

    def recall(self, reason: str = "its order was withdrawn") -> None:
        if self.actions:
            self.outcome = reason
        self.is_recalled, self.path, self.actions = True, None, ()

    def begin(self) -> None:
        """The coordinator has forgotten the robot's path, so the next begins with point 0."""
        self.is_recalled = False

    def retry(self, is_resumed: bool) -> None:  # noqa: B027
        """The robot has a new errand, or else an operator has had the fleet resume."""


def is_due(now: float, last: float, period: float) -> bool:
    """Whether a period has passed since then, or the clock has jumped back."""
    return not 0 <= now - last < period - 1e-6
