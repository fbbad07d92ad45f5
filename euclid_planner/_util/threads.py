"""Runs kernels side by side. How work is divided never depends on how many threads there are."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """The cores that the process may use, or numba's usual setting where that is lower."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, int(os.environ.get("NUMBA_NUM_THREADS") or cores))


def each(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The results in order, or the earliest item's error. The calling thread does its share."""
    threads = min(thread_count(), len(items))
    if threads < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads - 1) as pool:
        jobs = {i: pool.submit(work, item) for i, item in enumerate(items) if i % threads}
        own: dict[int, Result] = {}
        for index in range(0, len(items), threads):
            try:
                own[index] = work(items[index])
            except Exception:
                for earlier in range(index):
                    if earlier in jobs:
                        jobs[earlier].result()
                raise
        return [jobs[i].result() if i in jobs else own[i] for i in range(len(items))]
