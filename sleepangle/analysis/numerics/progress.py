"""How slow work reports its progress, and how it is stopped."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float, str], None]
"""Called often, from any thread, with the share done and a phrase for the user. It may raise Cancelled."""


class Cancelled(Exception):
    """Raised by a Progress to stop the work that called it."""


def silent(done: float, doing: str) -> None:
    """The Progress of a caller who does not watch."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """The Progress for a step that takes the whole from `first` to `last`."""
    return lambda done, doing: progress(first + done * (last - first), doing)
