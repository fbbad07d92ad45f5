"""The encoding.

Each number is aligned to its size, counted from the end of a preamble, and a string is its length,
its text and a zero.
"""

from struct import Struct

LITTLE_ENDIAN, PREAMBLE = b"\0\1", 4  # how it begins, and its bytes
STAMP, LENGTH = Struct("<iI"), Struct("<I")
FRAME_AT = PREAMBLE + STAMP.size  # in a message that begins with a header


def end_of_text(data: bytes, at: int) -> int:
    length: int = LENGTH.unpack_from(data, at)[0]
    return at + LENGTH.size + length


def aligned(at: int, size: int) -> int:
    return at + (PREAMBLE - at) % size
