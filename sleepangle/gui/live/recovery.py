"""Recordings that a killed program left behind become nights."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from sleepangle.analysis.numerics.progress import Progress, part_of
from sleepangle.errors import InputError
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import show_problem
from sleepangle.io.library.library import Library
from sleepangle.io.live.journal import journals

if TYPE_CHECKING:
    from sleepangle.io.live.storing import Outcome


def recover(parent: QWidget, library: Library, who: Callable[[], str], done: Callable[[str], object]) -> None:
    """Calls `done` with the id of each night that it stores. With nothing left behind, it only lists a folder."""
    paths = [] if library.read_only else [path for path in journals(library) if _abandoned(library, path)]
    if not paths:
        return
    name = who()

    def work(progress: Progress) -> list["Outcome"]:
        from sleepangle.io.live.storing import store  # with SciPy, which an ordinary start need not wait for

        parts = (part_of(progress, at / len(paths), (at + 1) / len(paths)) for at in range(len(paths)))
        return [found for path, part in zip(paths, parts, strict=True) if (found := store(library, path, name, part))]

    def tell(outcomes: list["Outcome"]) -> None:
        for outcome in outcomes:
            if outcome.night:
                done(outcome.night.id)
        if outcomes:
            show_problem(parent, "A live recording was left unfinished.", "\n\n".join(one.text for one in outcomes))

    Task(parent, "Recovering a live recording", "The recording could not be recovered.", work, tell)


def _abandoned(library: Library, path: Path) -> bool:
    with suppress(InputError), library.files.holding(path.stem) as free:
        return free
    return True  # storing it will say what is wrong with the library
