"""The offer to take back the last deletion."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFrame, QWidget

from sleepangle.gui.common.widgets import STRETCH, ShortLabel, button, row
from sleepangle.io.library.records import NightRecord


class UndoBar(QFrame):
    def __init__(self, owner: QWidget) -> None:
        super().__init__(owner)
        self.setObjectName("notices")
        self._owner, self._text = owner, ShortLabel()
        self._undo: Callable[[], object] | None = None
        self._ids: set[str] = set()
        undo = button("&Undo", self.take_back)
        self.setLayout(row(self._text, undo, STRETCH, button("Dismiss", self._withdraw), margin=6))
        self.hide()

    def offer(self, text: str, nights: Sequence[NightRecord], undo: Callable[[], object]) -> None:
        self._undo, self._ids = undo, {night.id for night in nights}
        self._text.setText(text)
        self.show()

    def withdraw_unless(self, binned: set[str]) -> None:
        """The offer lapses once any of its nights has left the bin."""
        if not self._ids <= binned:
            self._withdraw()

    def take_back(self) -> None:
        if undo := self._undo:
            self._withdraw()
            undo()

    def _withdraw(self) -> None:
        self._undo, self._ids = None, set()
        if any(child.hasFocus() for child in self.findChildren(QWidget)):
            self._owner.setFocus()
        self.hide()
