"""Lets a node know that a caller still waits, with no clock that the two share.

The node gives the caller a ticket, and acts on it only within `LEASE` seconds. The caller waits
longer than that before it gives up. So a node that was frozen does nothing when it wakes.
"""

import struct

LEASE = 5.0  # s of real time
LAPSED = "stopped, as its caller may have given up waiting"
_MARK = b"ticket\0\0"  # no random UUID has it, since a UUID's version is never zero


def ticket_at(real_time: float) -> bytes:
    """16 bytes, so that it can be a goal's id."""
    return _MARK + struct.pack("d", real_time)


def issue_time(ticket: bytes) -> float | None:
    """None for an id that is no ticket."""
    is_ticket = ticket.startswith(_MARK) and len(ticket) == len(ticket_at(0.0))
    return struct.unpack("d", ticket[len(_MARK) :])[0] if is_ticket else None


def has_lapsed(since: float, real_time: float) -> bool:
    return not 0 <= real_time - since <= LEASE
