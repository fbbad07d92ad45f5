"""The exceptions that the package raises. Their messages are written for the user."""

from collections.abc import Sequence


class EuclidError(Exception):
    """The base of them all. `robots` names the robots at fault, where there are any."""

    def __init__(self, message: str, robots: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.robots = tuple(robots)


class InputError(EuclidError, ValueError):
    """A mission, a file or a request is not valid."""


class UnknownRobot(InputError):
    """The fleet has no robot of that name."""


class NoPlanError(EuclidError):
    """A valid mission has no plan: none exists if `proven`, and otherwise none was found."""

    def __init__(self, message: str, robots: Sequence[str] = (), *, proven: bool = False) -> None:
        super().__init__(message, robots)
        self.proven = proven


class CertificateError(EuclidError):
    """A plan breaks a guarantee (numbered 1 to 5), at `time` seconds from its start."""

    def __init__(
        self, message: str, robots: Sequence[str] = (), *, guarantee: int = 5, time: float = 0.0
    ) -> None:
        super().__init__(message, robots)
        self.guarantee = guarantee
        self.time = time


class Cancelled(EuclidError):
    """Planning or execution was cancelled, replaced, or stopped on request."""


class TrackingError(EuclidError):
    """A robot strayed from its trajectory, or fell silent."""


class BusyError(EuclidError):
    """The fleet is executing another mission."""


class JournalError(EuclidError):
    """An errand cannot be written to the journal, so it is not taken."""


class InputWarning(UserWarning):
    """A file was read, but perhaps not as it was meant."""


class SiteWarning(InputWarning):
    """A site file asks for what robots cannot do. They are kept off any lane that does."""


class RosError(EuclidError):
    """ROS is not installed, or the node does not answer."""
