"""Leads through the mounting check."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from sleepangle.analysis.live.check import HOLD_S, STEPS, described, doubt, fit_of, next_step
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import STRETCH, button, column, label, row
from sleepangle.io.live.recorder import Recorder


class CheckPanel(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._recorder: Recorder | None = None
        self._taken: list[Floats] = []
        self.step, self.problem = label(wrap=True), label(role="problem", wrap=True)
        self.confirm, self.again = button("Confirm", self._confirm), button("Start over", self._start_over)
        self.confirm.setAccessibleName("Confirm this step of the mounting check")
        self.again.setAccessibleName("Start the mounting check over")
        top = row(label("Mounting check", "heading"), STRETCH, self.confirm, self.again)
        self.setLayout(column(top, self.step, self.problem, spacing=4))
        self.follow(None)

    @property
    def under_way(self) -> bool:
        return 0 < len(self._taken) < len(STEPS)

    def follow(self, recorder: Recorder | None) -> None:
        self._recorder, self._taken = recorder, []
        self._show()

    def _confirm(self) -> None:
        if recorder := self._recorder:
            try:
                taken = [*self._taken, next_step(self._taken, recorder.recent())]
                if len(taken) == len(STEPS):
                    recorder.orient(fit_of(*taken))
                    self.setFocus()  # or it would pass to Start over, one key press from undoing the check
            except InputError as problem:
                self._show(str(problem))
            else:
                self._taken = taken
                self._show("" if recorder.fit is None else doubt(recorder.fit))

    def _start_over(self) -> None:
        if recorder := self._recorder:
            try:
                recorder.orient(None)
            except InputError as problem:
                self._show(str(problem))
            else:
                self.follow(recorder)

    def _show(self, problem: str = "") -> None:
        recorder, count = self._recorder, len(self._taken)
        if recorder is None:
            text = "Once data arrives, three postures show how the sensor is worn: back, left side, sitting up."
        elif recorder.fit is not None:
            text = f"Confirmed: {described(recorder.fit)}. The stored night is oriented by this."
        else:
            text = (
                f"Step {count + 1} of {len(STEPS)}: {STEPS[count]}, keep still for {HOLD_S} s, then press Confirm. "
                "Until the check is done, the positions shown may be wrong."
            )
        self.step.setText(text)
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.confirm.setEnabled(recorder is not None and count < len(STEPS))
        self.again.setEnabled(count > 0)
        self.changed.emit()
