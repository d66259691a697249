"""Spread pieces of work that release the interpreter's lock over all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sleepangle.analysis.numerics.progress import Progress

Piece = TypeVar("Piece")
Done = TypeVar("Done")
_MOST_THREADS = 8  # each holds a piece in memory


def in_parallel(work: Callable[[Piece], Done], pieces: Sequence[Piece], progress: Progress, doing: str) -> list[Done]:
    """The result of `work` on each piece, in order, from threads. An error or a cancel drops those not begun."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool, results = ThreadPoolExecutor(min(cores, _MOST_THREADS)), list[Done]()
    try:
        for result in pool.map(work, pieces):
            results.append(result)
            progress(len(results) / len(pieces), doing)
    finally:
        pool.shutdown(cancel_futures=True)
    return results
