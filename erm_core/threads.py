"""Threads over `nogil` kernels, and CPU time that counts them."""

import os
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from erm_core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


class _Delegated(threading.local):
    seconds = 0.0  # that other threads spent on this one's work


_delegated = _Delegated()


def thread_count() -> int:
    """`ERM_THREADS`, or else every core that this process may use."""
    if wanted := os.environ.get("ERM_THREADS"):
        if not wanted.isdecimal() or int(wanted) < 1:
            raise InputError(f"ERM_THREADS should be a whole number from 1, not {wanted!r}")
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cpu_time() -> float:
    """CPU seconds used by this thread and by the work it handed to `map_threads`."""
    return time.thread_time() + _delegated.seconds


def map_threads(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` on each item, on all cores, in order. `work` must not call this function again."""
    threads = thread_count()
    if threads == 1:
        return [work(item) for item in items]

    def timed(item: Item) -> tuple[Result, float]:
        start = time.thread_time()
        return work(item), time.thread_time() - start

    done = list(_pool(threads).map(timed, items))
    _delegated.seconds += sum(spent for _, spent in done)
    return [result for result, _ in done]


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, thread_name_prefix="erm-kernel")
