"""The encoding.

Each number is aligned to its size, counted from the end of a preamble, and a string is its length,
its text and a zero.
"""

import struct
from struct import Struct
from typing import Any

from rclpy.serialization import deserialize_message

LITTLE_ENDIAN, PREAMBLE = b"\0\1", 4  # how it begins, and its bytes
STAMP, LENGTH = Struct("<iI"), Struct("<I")
FRAME_AT = PREAMBLE + STAMP.size  # in a message that begins with a header


def decoded(data: bytes, kind: type) -> Any:
    """By rclpy. Raises struct.error for bytes that are no such message, as our own readers do."""
    try:
        return deserialize_message(data, kind)
    except RuntimeError as error:
        raise struct.error(error) from None


def end_of_text(data: bytes, at: int) -> int:
    length: int = LENGTH.unpack_from(data, at)[0]
    return at + LENGTH.size + length


def aligned(at: int, size: int) -> int:
    return at + (PREAMBLE - at) % size
