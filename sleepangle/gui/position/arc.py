"""The arc of angles to avoid: dragged on the polar plot or typed, with the predicted index following."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QSpinBox, QWidget

from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.therapy.arc import supine_arc
from sleepangle.analysis.therapy.exposure import STEP_DEG
from sleepangle.analysis.wording.advice import Advice
from sleepangle.gui.common.widgets import STRETCH, button, column, label, named, row, tip
from sleepangle.gui.document.document import Document
from sleepangle.gui.plots.polar import Polar

_RIM, _HANDLE_DEG = (0.93, 1.1), 7


def _between(from_deg: float, to_deg: float) -> Arc:
    first, last = (STEP_DEG * round(degrees / STEP_DEG) for degrees in (from_deg, to_deg))
    return Arc(float(circular.wrap(first)), float((last - first) % 360 or STEP_DEG))


class ArcControl(QWidget):
    def __init__(self, document: Document, polar: Polar) -> None:
        super().__init__()
        self._document, self._polar, self._advice = document, polar, Advice(document.summary)
        self._held: tuple[Arc, float, tuple[bool, bool]] | None = None
        """The arc and the angle at the press, and which of its two ends move."""
        self.text = label(wrap=True)
        self.text.setMinimumHeight(4 * self.fontMetrics().height())
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.ends = [named(QSpinBox(suffix="°", singleStep=STEP_DEG), name) for name in ("Avoid from", "Avoid to")]
        for end in self.ends:
            end.setRange(-180, 180)
            end.setKeyboardTracking(False)
            end.valueChanged.connect(self._typed)
        self._reset = button("As suggested", lambda: self._keep(None))
        self.trial = button("Try this arc", self._typed)
        first, last = self.ends
        controls = row(label("Arc to avoid", "heading"), STRETCH, first, label("to"), last, self.trial, self._reset)
        self.setLayout(column(controls, self.text, spacing=4))

    def take_mouse(self) -> None:
        self._polar.viewport().installEventFilter(self)

    def show_advice(self, advice: Advice) -> None:
        self._advice, chosen = advice, advice.chosen
        self._show(chosen if isinstance(chosen, Arc) else None)

    def _show(self, arc: Arc | None) -> None:
        read_only = self._document.read_only
        self._polar.show_arc(arc)
        hint = "" if arc or read_only else " To try an arc, type it or drag along the rim."
        self.text.setText(self._advice.arc_text(arc or self._advice.suggestion) + hint)
        for control in (*self.ends, self.trial, self._reset):
            control.setEnabled(not read_only)
            control.setToolTip(tip(read_only))
        self._reset.setEnabled(not read_only and arc is not None and arc != self._advice.suggestion)
        self._reset.setVisible(arc is not None)
        self.trial.setVisible(arc is None)
        shown = arc or supine_arc(self._document.scoring.settings)
        for end, degrees in zip(self.ends, (shown.from_deg, shown.to_deg), strict=True):
            end.blockSignals(True)
            end.setValue(round(float(circular.wrap(degrees))))
            end.blockSignals(False)

    def _typed(self) -> None:
        self._keep(_between(*(end.value() for end in self.ends)))

    def _keep(self, arc: Arc | None) -> None:
        self._document.edit("Choose the arc to avoid", lambda scoring: replace(scoring, arc=arc))
        self.show_advice(self._advice)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        degrees, radius = self._polar.polar_of(event.position())
        on_rim = _RIM[0] <= radius <= _RIM[1]
        if self._held:
            self._drag(degrees)
            if event.type() is QEvent.Type.MouseButtonRelease:
                self._held = None
                self._keep(self._polar.arc)
            return True
        if on_rim and event.type() is QEvent.Type.MouseButtonPress and event.button() is Qt.MouseButton.LeftButton:
            self._grab(degrees)
        elif on_rim:
            shape = Qt.CursorShape.ForbiddenCursor if self._document.read_only else Qt.CursorShape.OpenHandCursor
            self._polar.viewport().setCursor(shape)
        return on_rim

    def _grab(self, degrees: float) -> None:
        if reason := self._document.read_only:
            self._document.said.emit(reason)
            return
        if arc := self._polar.arc:
            first, last = (bool(abs(circular.wrap(degrees - end)) <= _HANDLE_DEG) for end in (arc.from_deg, arc.to_deg))
            if first or last or (degrees - arc.from_deg) % 360 < arc.width_deg:
                self._held = arc, degrees, (not last, last or not first)
                return
        self._held = Arc(degrees, 0), degrees, (False, False)

    def _drag(self, degrees: float) -> None:
        if self._held:
            arc, from_deg, (first, last) = self._held
            turned = float(circular.wrap(degrees - from_deg))
            if not (first or last):  # a new arc grows whichever way the pointer goes
                if abs(turned) < STEP_DEG:
                    return
                first, last = turned < 0, turned > 0
            self._show(_between(arc.from_deg + first * turned, arc.to_deg + last * turned))
