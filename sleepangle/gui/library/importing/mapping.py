"""Dialogs in which the user says what a table's columns or an EDF's channels hold."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QDoubleSpinBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import (
    STRETCH,
    Dialog,
    button,
    column,
    label,
    named,
    ok_or_cancel,
    plain_table,
    row,
    steady,
)
from sleepangle.io.hints import BREATHING_USES, RATE_RANGE_HZ, ChannelsSeen, Columns, Hints, TableSeen, Use, check_axes

_SIGNALS = {"spo2": "SpO2", "pulse": "Pulse rate", "ppg": "PPG"} | {axis: f"Acceleration {axis}" for axis in "xyz"}
_ROLES = {Use.NOTHING: "Not used", "time": "Time", "date": "Date", **_SIGNALS, "angle": "Angle, supine 90°"}
_USES = {
    Use.NOTHING: "Not used",
    Use.SHOW: "Drawn only, for scoring by hand",
    Use.NASAL_PRESSURE: "Nasal pressure",
    Use.THERMISTOR: "Thermistor",
    Use.FLOW: "Flow: CPAP, or sensor not known",
    Use.THORAX: "Thorax belt, or the only belt",
    Use.ABDOMEN: "Abdomen belt",
    **_SIGNALS,
    Use.ANGLE: "Angle, supine 90°",
    Use.POSANGLE: "Angle, supine 0°",
    Use.ELEVATION: "Elevation, beside an angle with supine 0°",
    Use.POSITION: "Position codes",
    Use.AUDIO: "Sound",
}
_TIME_UNITS = {
    "": "Clock time, or as its heading says",
    "s": "Seconds",
    "ms": "Milliseconds",
    "us": "Microseconds",
    "ns": "Nanoseconds",
    "min": "Minutes",
    "h": "Hours",
}
_ROW_PX, _COLUMN_PX = 32, 170


def choice_of(name: str, options: Mapping[str, str], chosen: str) -> QComboBox:
    box = named(steady(QComboBox()), name)
    for value, text in options.items():
        box.addItem(text, str(value))
    box.setCurrentIndex(max(box.findData(str(chosen)), 0))
    return box


def _one_each(boxes: Iterable[QComboBox]) -> None:
    """Of two with one use, only one could be read: choosing it takes it from the other."""
    every = list(boxes)

    def claim(box: QComboBox) -> None:
        for other in every:
            if other is not box and other.currentData() == box.currentData() and box.currentData() != Use.SHOW:
                other.setCurrentIndex(other.findData(str(Use.SHOW)) if box.currentData() in BREATHING_USES else 0)

    for box in every:
        box.activated.connect(lambda _, box=box: claim(box))


class _MappingDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, width: int, forget: Callable[[], object] | None) -> None:
        super().__init__(parent, title, width)
        self._forget, self.problem = forget, label(role="problem", wrap=True)

    def _lay_out(self, name: str, advice: str, *parts: QWidget | QBoxLayout) -> None:
        foot = ok_or_cancel(self, "Use these")
        if forget := self._forget:
            foot.insertWidget(0, button("Forget my choice", partial(self._drop, forget)))
        texts = label(name, "heading", wrap=True), label(advice, "muted", wrap=True)
        self.setLayout(column(*texts, *parts, self.problem, foot, margin=14))

    def _drop(self, forget: Callable[[], object]) -> None:
        self.reject()
        forget()


class ColumnsDialog(_MappingDialog):
    def __init__(
        self,
        parent: QWidget,
        seen: TableSeen,
        hints: Hints,
        use: Callable[[Hints], object],
        forget: Callable[[], object],
    ) -> None:
        super().__init__(parent, "Columns", 640, forget if seen.signature in hints.columns else None)
        self._seen, self._hints, self._use = seen, hints, use
        columns = hints.columns.get(seen.signature, seen.guess)
        roles = {at: role for role, at in columns.roles.items()}
        self.roles = [choice_of(f"{text} holds", _ROLES, roles.get(at, "")) for at, text in enumerate(seen.headings)]
        self.time_unit = choice_of("The time column holds", _TIME_UNITS, columns.time_unit)
        self.rate = named(QDoubleSpinBox(decimals=3, maximum=RATE_RANGE_HZ[1], suffix=" Hz"), "Rows per second")
        self.rate.setValue(columns.rate_hz)
        self._asking, self.preview = label(), self._preview()
        _one_each(self.roles)
        for box in self.roles:
            box.currentIndexChanged.connect(self._show_time)
        advice = "Say what each column holds. Once the night is imported, tables like this one are read the same way."
        self._lay_out(seen.name, advice, self.preview, row(self._asking, self.time_unit, self.rate, STRETCH))
        self._show_time()
        self.resize(min(_COLUMN_PX * len(self.roles) + 60, 1100), 480)

    def _preview(self) -> QTableWidget:
        seen = self._seen
        table = plain_table(QTableWidget(len(seen.rows) + 1, len(seen.headings)), "The first rows")
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setHorizontalHeaderLabels(seen.headings)
        table.horizontalHeader().setDefaultSectionSize(_COLUMN_PX)
        table.setRowHeight(0, _ROW_PX)
        for at, box in enumerate(self.roles):
            table.setCellWidget(0, at, box)
        for line, cells in enumerate(seen.rows, 1):
            for at, cell in enumerate(cells[: len(seen.headings)]):
                table.setItem(line, at, QTableWidgetItem(cell))
        return table

    def _columns(self) -> Columns:
        roles = {box.currentData(): at for at, box in enumerate(self.roles) if box.currentIndex()}
        if "time" in roles:
            return Columns(roles, self.time_unit.currentData())
        return Columns(roles, rate_hz=self.rate.value())

    def _show_time(self) -> None:
        timed = "time" in self._columns().roles
        self._asking.setText("The time column holds" if timed else "With no time column, the rows per second are")
        self.time_unit.setVisible(timed)
        self.rate.setVisible(not timed)
        self.problem.clear()

    def accept(self) -> None:
        columns, seen = self._columns(), self._seen
        try:
            columns.check(seen.name, len(seen.headings))
        except InputError as error:
            self.problem.setText(str(error))
            return
        super().accept()
        if not (seen.known and columns == seen.guess and seen.signature not in self._hints.columns):
            self._use(replace(self._hints, columns={**self._hints.columns, seen.signature: columns}))


class ChannelsDialog(_MappingDialog):
    def __init__(
        self,
        parent: QWidget,
        seen: ChannelsSeen,
        hints: Hints,
        use: Callable[[Hints], object],
        forget: Callable[[], object],
    ) -> None:
        super().__init__(parent, "Channels", 660, forget if hints.channels.get(seen.signature) else None)
        self._seen, self._hints, self._use = seen, hints, use
        uses = {**seen.guess, **hints.channels.get(seen.signature, {})}
        self.uses = {name: choice_of(f"Use {name} as", _USES, uses[name]) for name in seen.guess}
        _one_each(self.uses.values())
        advice = "Once the night is imported, files with the same channels are read the same way."
        self._lay_out(seen.name, advice, self._table())
        self.resize(760, min(190 + _ROW_PX * len(self.uses), 600))

    def _table(self) -> QTableWidget:
        table = plain_table(QTableWidget(len(self.uses), 3), "Channels", _ROW_PX)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        table.setHorizontalHeaderLabels(["Channel", "Rate, unit and sensor", "Used as"])
        table.horizontalHeader().setDefaultSectionSize(150)
        table.setColumnWidth(1, 230)
        table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        for line, (name, box) in enumerate(self.uses.items()):
            table.setItem(line, 0, QTableWidgetItem(name))
            table.setItem(line, 1, QTableWidgetItem(self._seen.details[name]))
            table.setCellWidget(line, 2, box)
        return table

    def accept(self) -> None:
        seen, uses = self._seen, {name: Use(box.currentData()) for name, box in self.uses.items()}
        try:
            check_axes(seen.name, uses.values())
        except InputError as error:
            self.problem.setText(str(error))
            return
        super().accept()
        changes = {name: use for name, use in uses.items() if use is not seen.guess[name]}
        if changes != self._hints.channels.get(seen.signature, {}):
            self._use(replace(self._hints, channels={**self._hints.channels, seen.signature: changes}))


def mapping_dialog(
    parent: QWidget,
    seen: TableSeen | ChannelsSeen,
    hints: Hints,
    use: Callable[[Hints], object],
    forget: Callable[[str], object],
) -> ColumnsDialog | ChannelsDialog:
    """`use` is given the changed hints, and `forget` the file's signature."""
    if isinstance(seen, TableSeen):
        return ColumnsDialog(parent, seen, hints, use, partial(forget, seen.signature))
    return ChannelsDialog(parent, seen, hints, use, partial(forget, seen.signature))
