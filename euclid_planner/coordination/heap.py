"""A binary heap in arrays, for kernels that allocate nothing."""

from typing import NamedTuple

import numpy as np

from .._util.arrays import Floats, Ints
from .._util.kernels import kernel
from .._util.kernels.references import by_reference


@by_reference
class Heap(NamedTuple):
    keys: Floats
    items: Ints
    size: Ints  # (1,)

    @classmethod
    def of(cls, capacity: int) -> "Heap":
        return cls(np.zeros(capacity), np.zeros(capacity, np.int64), np.zeros(1, np.int64))


@kernel
def push(heap: Heap, key: float, item: int) -> None:
    slot = heap.size[0]
    heap.size[0] += 1
    while slot and heap.keys[(slot - 1) // 2] > key:
        parent = (slot - 1) // 2
        heap.keys[slot], heap.items[slot], slot = heap.keys[parent], heap.items[parent], parent
    heap.keys[slot], heap.items[slot] = key, item


@kernel
def pop(heap: Heap) -> tuple[float, int]:
    """The least key, and its item."""
    least, size, slot = (heap.keys[0], heap.items[0]), heap.size[0] - 1, 0
    heap.size[0], key, item = size, heap.keys[size], heap.items[size]
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += child + 1 < size and heap.keys[child + 1] < heap.keys[child]
        if heap.keys[child] >= key:
            break
        heap.keys[slot], heap.items[slot], slot = heap.keys[child], heap.items[child], child
    heap.keys[slot], heap.items[slot] = key, item
    return least
