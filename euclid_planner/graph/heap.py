"""A binary heap in arrays, for kernels that allocate nothing. On a tie, the least item wins."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import by_reference, inlined


@by_reference
class Heap(NamedTuple):
    keys: Floats
    items: Ints
    size: Ints  # (1,)

    @classmethod
    def of(cls, capacity: int) -> "Heap":
        return cls(np.empty(capacity), np.empty(capacity, np.int64), np.zeros(1, np.int64))


@inlined
def push(heap: Heap, key: float, item: int) -> None:
    keys, items, slot = heap.keys, heap.items, heap.size[0]
    heap.size[0] += 1
    while slot and _precedes(key, item, keys[(slot - 1) >> 1], items[(slot - 1) >> 1]):
        parent = (slot - 1) >> 1
        keys[slot], items[slot], slot = keys[parent], items[parent], parent
    keys[slot], items[slot] = key, item


@inlined
def pop(heap: Heap) -> int:
    """The item with the least key."""
    keys, items, size, slot = heap.keys, heap.items, heap.size[0] - 1, 0
    heap.size[0], least, key, item = size, items[0], keys[size], items[size]
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += _precedes(keys[child + 1], items[child + 1], keys[child], items[child])
        if not _precedes(keys[child], items[child], key, item):
            break
        keys[slot], items[slot], slot = keys[child], items[child], child
    keys[slot], items[slot] = key, item
    return least


@inlined
def _precedes(key: float, item: int, other_key: float, other_item: int) -> bool:
    return (key < other_key) | ((key == other_key) & (item < other_item))
