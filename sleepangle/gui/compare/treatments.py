"""Which two treatments are set against each other."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.gui.common.widgets import label, named, row, steady
from sleepangle.io.library.records import NightRecord

Pair = tuple[Treatment, Treatment]


def default_pair(nights: Sequence[NightRecord]) -> Pair:
    """From nights in order of time: none against the latest treatment or, without untreated nights, the last two."""
    latest = list(dict.fromkeys(night.therapy for night in reversed(nights) if night.therapy))
    if len(latest) > 1 and all(night.therapy for night in nights):
        return latest[1], latest[0]
    return Treatment.NONE, latest[0] if latest else Treatment.POSITIONAL


class PairChooser(QWidget):
    """Two lists, which never hold the same treatment: to choose the other side's swaps them."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.offered: list[Treatment] = []
        self._shown: list[Treatment | None] = [None, None]
        self.boxes = [named(steady(QComboBox()), name) for name in ("First treatment", "Second treatment")]
        for side, box in enumerate(self.boxes):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.setPlaceholderText("Chosen nights")
            box.activated.connect(partial(self._choose, side))
        self.setLayout(row(self.boxes[0], label("against", "muted"), self.boxes[1], spacing=6))

    def offer(self, nights: Sequence[NightRecord]) -> None:
        self.offered = sorted({night.therapy for night in nights})
        for box in self.boxes:
            box.clear()
            box.addItems([treatment.title for treatment in self.offered])
            box.changeEvent(QEvent(QEvent.Type.StyleChange))  # or Qt keeps the least width of its first items

    def show_sides(self, sides: Sequence[Sequence[Treatment]]) -> None:
        """Given the treatments that are on each side. A side with several shows none."""
        self._shown = [some[0] if len(some) == 1 and some[0] in self.offered else None for some in sides]
        for box, shown in zip(self.boxes, self._shown, strict=True):
            box.setCurrentIndex(-1 if shown is None else self.offered.index(shown))

    def _choose(self, side: int, index: int) -> None:
        wanted, candidates = self.offered[index], (self._shown[1 - side], self._shown[side], *self.offered)
        other = next(one for one in candidates if one not in (None, wanted))
        self.chosen.emit((other, wanted) if side else (wanted, other))
