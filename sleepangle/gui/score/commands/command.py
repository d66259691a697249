"""What a command is."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from sleepangle.gui.document.document import Document


def always(document: Document) -> bool:
    return True


def selected(document: Document) -> bool:
    return bool(document.selection)


def marked(document: Document) -> bool:
    return document.viewport.stretch is not None


def window_of(document: Document) -> QWidget:
    window = document.parent()
    assert isinstance(window, QWidget)
    return window


@dataclass(frozen=True)
class Command:
    """A menu item with its default keys: `run` acts on the open night, where `possible` allows."""

    name: str
    """Stable, for storing key bindings."""
    text: str
    keys: tuple[str, ...]
    run: Callable[[Document], object]
    possible: Callable[[Document], bool] = always


Group = tuple[Command, ...]
