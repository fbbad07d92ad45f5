"""Between exceptions and `Status` messages."""

import traceback
from collections.abc import Callable

from euclid_planner_interfaces.msg import Status

from ...errors import (
    BusyError,
    Cancelled,
    EuclidError,
    InputError,
    JournalError,
    NoPlanError,
    RosError,
    TrackingError,
)
from ...execution.warning_log import WarningLog

_CODES: dict[type[EuclidError], int] = {
    InputError: Status.INVALID_MISSION,
    NoPlanError: Status.NO_PLAN,
    BusyError: Status.BUSY,
    Cancelled: Status.STOPPED,
    TrackingError: Status.TRACKING_LOST,
    JournalError: Status.NOT_RECORDED,
}


def logged_status(error: Exception, warning_log: WarningLog, log: Callable[[str], None]) -> Status:
    """The status for a failed request. Whatever went wrong, the node answers and goes on."""
    status = status_of(error)
    is_defect = status.code == Status.INTERNAL_ERROR
    log("".join(traceback.format_exception(error)) if is_defect else str(error))
    return Status(code=status.code, message=warning_log.after(status.message))


def status_of(error: Exception) -> Status:
    for kind, code in _CODES.items():
        if isinstance(error, kind):
            return Status(code=code, message=str(error))
    return Status(code=Status.INTERNAL_ERROR, message=f"{type(error).__name__}: {error}")


def error_of(status: Status) -> EuclidError:
    kinds = {code: kind for kind, code in _CODES.items()}
    return kinds.get(status.code, RosError)(status.message)
