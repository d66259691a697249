"""Which of a patient's nights count as before, and which as after."""

from collections.abc import Mapping, Sequence
from enum import StrEnum

from PySide6.QtWidgets import QComboBox, QFormLayout, QSpinBox, QWidget

from sleepangle.analysis.model import labels
from sleepangle.gui.common.widgets import Dialog, column, holding, label, named, ok_or_cancel, row, scrolled, steady
from sleepangle.gui.document.stored_night import night_name
from sleepangle.io.library.records import NightRecord


class Side(StrEnum):
    BEFORE = "Before"
    AFTER = "After"
    NEITHER = "Left out"
    SPLIT = "Split night"


Choice = tuple[Side, float]
"""With the second at which a split night is parted."""


def by_tags(nights: Sequence[NightRecord]) -> dict[str, Choice]:
    """Baseline against therapy. Where all have one tag, the earlier nights against the latest."""
    tagged = len({night.therapy for night in nights}) > 1
    after = [night.therapy if tagged else night is nights[-1] and len(nights) > 1 for night in nights]
    return {
        night.id: (Side.AFTER if later else Side.BEFORE, night.duration_s / 2)
        for night, later in zip(nights, after, strict=True)
    }


class SidesDialog(Dialog):
    def __init__(self, parent: QWidget, nights: Sequence[NightRecord], choices: Mapping[str, Choice]) -> None:
        super().__init__(parent, "Nights to compare", 560)
        self.editors: dict[str, tuple[QComboBox, QSpinBox]] = {}
        form = QFormLayout()
        for night in nights:
            name = f"{night_name(night)} ({labels.duration(night.duration_s)})"
            side = named(steady(QComboBox()), name)
            minute = named(steady(QSpinBox(prefix="after ", suffix=" min")), "Split after")
            minute.setRange(1, max(int(night.duration_s // 60) - 1, 1))
            minute.setValue(round(choices[night.id][1] / 60))
            side.currentTextChanged.connect(lambda text, minute=minute: minute.setEnabled(text == Side.SPLIT))
            side.addItems(list(Side))
            side.setCurrentText(choices[night.id][0])
            self.editors[night.id] = side, minute
            form.addRow(name, row(side, minute))
        advice = label("The first part of a split night counts as before, and the rest as after.", "caption")
        self.setLayout(column(scrolled(holding(form)), advice, ok_or_cancel(self), margin=14))

    @property
    def choices(self) -> dict[str, Choice]:
        return {key: (Side(side.currentText()), 60.0 * minute.value()) for key, (side, minute) in self.editors.items()}
