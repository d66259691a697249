"""Which of a patient's nights count as before, and which as after."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from PySide6.QtWidgets import QComboBox, QFormLayout, QSpinBox, QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.gui.common.widgets import Dialog, column, holding, label, named, ok_or_cancel, row, scrolled, steady
from sleepangle.gui.compare.treatments import Pair
from sleepangle.gui.document.stored_night import night_name
from sleepangle.io.library.records import NightRecord


class Side(StrEnum):
    BEFORE = "Before"
    AFTER = "After"
    NEITHER = "Left out"
    SPLIT = "Split night"


class Choice(NamedTuple):
    side: Side
    split_s: float
    first_part: Treatment = Treatment.NONE
    """The treatment until a split night is parted. The rest has the night's tag."""


def by_tags(nights: Sequence[NightRecord], pair: Pair) -> dict[str, Choice]:
    """One treatment against the other. Where all nights have one tag, the earlier ones against the latest."""
    if len({night.therapy for night in nights}) > 1:
        by_treatment = dict(zip(pair, (Side.BEFORE, Side.AFTER), strict=True))
        sides = [by_treatment.get(night.therapy, Side.NEITHER) for night in nights]
    else:
        sides = [Side.AFTER if night is nights[-1] and len(nights) > 1 else Side.BEFORE for night in nights]
    return {night.id: Choice(side, night.duration_s / 2) for night, side in zip(nights, sides, strict=True)}


class SidesDialog(Dialog):
    def __init__(self, parent: QWidget, nights: Sequence[NightRecord], choices: Mapping[str, Choice]) -> None:
        super().__init__(parent, "Nights to compare", 760)
        self.editors: dict[str, tuple[QComboBox, QSpinBox, QComboBox]] = {}
        form = QFormLayout()
        for night in nights:
            name = f"{night_name(night)} ({labels.duration(night.duration_s)})"
            side = named(steady(QComboBox()), name)
            minute = named(steady(QSpinBox(prefix="after ", suffix=" min")), "Split after")
            minute.setRange(1, max(int(night.duration_s // 60) - 1, 1))
            minute.setValue(round(choices[night.id].split_s / 60))
            first = named(steady(QComboBox()), "Treatment in the first part")
            first.addItems([f"first {treatment.text}" for treatment in Treatment])
            first.setCurrentIndex(choices[night.id].first_part)
            for part in (minute, first):
                side.currentTextChanged.connect(lambda text, part=part: part.setEnabled(text == Side.SPLIT))
            side.addItems(list(Side))
            side.setCurrentText(choices[night.id].side)
            self.editors[night.id] = side, minute, first
            form.addRow(name, row(side, minute, first))
        advice = label(
            "The first part of a split night counts as before, and the rest as after, with the night’s treatment.",
            "caption",
        )
        self.setLayout(column(scrolled(holding(form)), advice, ok_or_cancel(self), margin=14))

    @property
    def choices(self) -> dict[str, Choice]:
        return {
            key: Choice(Side(side.currentText()), 60.0 * minute.value(), Treatment(first.currentIndex()))
            for key, (side, minute, first) in self.editors.items()
        }
