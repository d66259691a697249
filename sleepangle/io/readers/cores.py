"""Lets a long read take over the cores that the other files have finished with.

Taking them sooner would gain nothing, and would fill the sound's array while a table's working copies are alive.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

COUNT = min(os.cpu_count() or 1, 4)
_busy: set[object] = set()


@contextmanager
def occupied() -> Iterator[None]:
    """Counts this thread as using a core."""
    _busy.add(token := object())
    try:
        yield
    finally:
        _busy.remove(token)


def spread(work: Callable[[int], None], items: Iterable[int]) -> None:
    """Works through the items on this thread, and on each core that falls idle. An error ends them all."""
    waiting, helpers = deque(items), list[Future[None]]()

    def work_on_one() -> bool:
        try:
            item = waiting.popleft()
        except IndexError:
            return False
        work(item)
        return True

    def help_out() -> None:
        try:
            with occupied():
                while work_on_one():
                    pass
        finally:
            waiting.clear()

    with ThreadPoolExecutor(COUNT) as pool:
        try:
            while work_on_one():
                if waiting and len(_busy) < COUNT and len(helpers) < COUNT - 1:
                    helpers.append(pool.submit(help_out))
        finally:
            waiting.clear()
    for helper in helpers:
        helper.result()
