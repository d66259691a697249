"""Set the devices' clocks right against each other."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QPushButton, QWidget

from sleepangle.analysis.model.retiming import Proposal, devices, length_s
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.study import Study
from sleepangle.gui.common.widgets import Dialog, ShortLabel, button, column, label, named, ok_or_cancel

_ADVICE = (
    "A positive shift moves a recording later. For a clock that runs fast or slow, give its end another shift than its "
    "start. You can also drag a trace with Ctrl + Shift. The night is analysed again, and your edits move with the "
    "recording that you made them on."
)
_MOST_PPM = 50_000  # far beyond any clock
Device = tuple[str, ...]


def _note(proposal: Proposal | None) -> str:
    if proposal is None:
        return "Nothing is proposed."
    return f"{proposal.describe()}. The match is {'clear' if proposal.confident else 'weak: compare the traces'}."


class ClocksDialog(Dialog):
    def __init__(self, parent: QWidget, study: Study, clocks: Mapping[str, ClockFix]) -> None:
        super().__init__(parent, "Clocks", 800)
        self._night, self._clocks = study.night, clocks
        self.shifts: dict[Device, QDoubleSpinBox] = {}
        self.ends: dict[Device, QDoubleSpinBox] = {}
        self.accepts: dict[Device, QPushButton] = {}
        proposals, grid = {proposal.channels: proposal for proposal in study.clock_proposals}, QGridLayout()
        for place, heading in enumerate(("Recording", "Shift at its start", "At its end")):
            grid.addWidget(label(heading, "muted"), 0, place)
        for index, (device, name) in enumerate(devices(study.night).items(), 1):
            proposal = proposals.get(device)
            grid.addLayout(column(ShortLabel(name), label(_note(proposal), "caption", wrap=True), spacing=0), index, 0)
            for place, editor in enumerate(self._editors(device, name), 1):
                grid.addWidget(editor, index, place)
            if proposal and proposal.matters:
                self.accepts[device] = button("As proposed", partial(self._take, device, proposal.fix))
                grid.addWidget(self.accepts[device], index, 3)
        grid.setColumnStretch(0, 1)
        self.setLayout(column(grid, label(_ADVICE, "caption", wrap=True), ok_or_cancel(self), margin=14))
        if self.accepts:
            next(iter(self.accepts.values())).setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter on a proposal takes it, and does not close the dialog with the proposal untaken."""
        offer = next((offer for offer in self.accepts.values() if offer.hasFocus()), None)
        if offer and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            offer.click()
        else:
            super().keyPressEvent(event)

    def _editors(self, device: Device, name: str) -> tuple[QDoubleSpinBox, QDoubleSpinBox]:
        start, end = (named(QDoubleSpinBox(suffix=" s", decimals=1), f"{name}, {at}") for at in ("start", "end"))
        for editor in (start, end):
            editor.setRange(-86_400, 86_400)
        self.shifts[device], self.ends[device], before = start, end, [0.0]

        def follow(value: float) -> None:
            end.setValue(end.value() + value - before[0])
            before[0] = value

        start.valueChanged.connect(follow)
        self.add(device, ClockFix())
        return start, end

    def _take(self, device: Device, fix: ClockFix) -> None:
        self.add(device, fix)
        self.shifts[device].setFocus()

    def add(self, device: Device, more: ClockFix) -> None:
        """To what the night was analysed with."""
        applied = self._clocks.get(device[0], ClockFix())
        self.shifts[device].setValue(offset_s := applied.offset_s + more.offset_s)
        self.ends[device].setValue(
            offset_s + (applied.drift_ppm + more.drift_ppm) / 1e6 * length_s(self._night, device)
        )

    @property
    def clocks(self) -> dict[str, ClockFix]:
        fixes: dict[str, ClockFix] = {}
        for device, start in self.shifts.items():
            applied, spread_s = self._clocks.get(device[0], ClockFix()), self.ends[device].value() - start.value()
            seconds = length_s(self._night, device)
            untouched = abs(spread_s - applied.drift_ppm / 1e6 * seconds) < 0.06
            drift_ppm = applied.drift_ppm if untouched else min(max(1e6 * spread_s / seconds, -_MOST_PPM), _MOST_PPM)
            fixes |= dict.fromkeys(device, ClockFix(start.value(), drift_ppm))
        return {name: fix for name, fix in fixes.items() if fix != ClockFix()}
