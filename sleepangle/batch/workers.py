"""Spread work over local processes or a Dask cluster, both as `concurrent.futures` executors."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from sleepangle.errors import InputError

T = TypeVar("T")
R = TypeVar("R")
CONNECT_S = 10.0
_MOST_AT_ONCE = 1000


@dataclass(frozen=True)
class Workers:
    """Each lane has an executor and one item at a time, so that a crash is laid at the door of that item alone."""

    lanes: int
    new_executor: Callable[[], Executor]
    crash: type[BaseException]
    """What a future raises whose worker died."""


def local(jobs: int) -> Workers:
    """`jobs` processes on this computer, which start when they are first needed and end with the command."""
    context = multiprocessing.get_context("spawn")
    return Workers(jobs, lambda: ProcessPoolExecutor(1, context, _end_with_parent), BrokenProcessPool)


def _end_with_parent() -> None:
    """At once and without a word on Ctrl+C, and also when the command is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str, warn: Callable[[str], object]) -> Iterator[Workers]:
    """The workers of the Dask scheduler at `address`, for the block. Raises InputError if it does not answer."""
    subject = f"--scheduler {address}"
    try:
        import distributed
    except ImportError as error:
        raise InputError(subject, "it needs Dask", 'Install it with: pip install "sleepangle[cluster]"') from error
    dask: Any = distributed  # it is only partly annotated
    try:
        client = dask.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Start one with `dask scheduler`, and give the address that it prints, as tcp://HOST:PORT"
        raise InputError(subject, "no Dask scheduler answers there", remedy) from error

    def new_executor() -> Executor:
        if client.status != "running":
            raise _lost()
        executor: Executor = client.get_executor(pure=False)
        return executor

    try:
        if not client.nthreads():
            warn(f"The scheduler has no workers yet. Waiting for one: start it with `dask worker {address}`.")
        yield Workers(_MOST_AT_ONCE, new_executor, dask.KilledWorker)
    finally:
        client.close()


def _lost() -> InputError:
    return InputError("The scheduler", "it went away or gave up the work", "Run the command again, and it will resume")


def spread(work: Callable[[T], R], items: Sequence[T], workers: Workers) -> Iterator[tuple[T, R | BaseException]]:
    """Each item with its result or what it raised, as they finish.

    One whose worker died is tried once more, alone: it may have been another's victim, as when memory runs out.
    """
    again = []
    for item, result in _in_lanes(work, items, workers, workers.lanes):
        if isinstance(result, workers.crash):
            again.append(item)
        else:
            yield item, result
    yield from _in_lanes(work, again, workers, 1)


def _in_lanes(
    work: Callable[[T], R], items: Sequence[T], workers: Workers, lanes: int
) -> Iterator[tuple[T, R | BaseException]]:
    waiting, idle, running = deque(items), list[Executor](), dict[Future[R], tuple[T, Executor]]()
    try:
        while waiting or running:
            while waiting and len(running) < lanes:
                executor = idle.pop() if idle else workers.new_executor()
                try:
                    future = executor.submit(work, waiting[0])
                except BrokenProcessPool:  # its process was killed between two items
                    executor.shutdown()
                else:
                    running[future] = waiting.popleft(), executor
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if future.cancelled():
                    raise _lost()
                (item, executor), error = running.pop(future), future.exception()
                if isinstance(error, workers.crash):
                    executor.shutdown()
                else:
                    idle.append(executor)
                yield item, future.result() if error is None else error
    finally:
        for executor in idle:
            executor.shutdown()
        for _, executor in running.values():
            executor.shutdown(wait=False)
