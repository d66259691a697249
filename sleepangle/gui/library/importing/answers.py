"""The part of the Import dialog that shows what was guessed about the files, and lets it be changed."""

import zoneinfo
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from sleepangle.analysis.model import labels
from sleepangle.gui.common.widgets import (
    STRETCH,
    Dialog,
    ShortLabel,
    Switch,
    button,
    column,
    holding,
    label,
    named,
    ok_or_cancel,
    row,
    scrolled,
)
from sleepangle.gui.library.importing.mapping import choice_of, mapping_dialog
from sleepangle.io.hints import ChannelsSeen, CodesSeen, Hints, Questions, TableSeen, code_names

_POSITIONS = {"": "Unknown"} | {name: name.capitalize() for name in ("supine", "left", "right", "prone", "upright")}
# Only the code for supine is known of each.
_SUPINE_CODES = {
    "SHHS: supine is 2": 2,
    "Another Compumedics study: supine is 1": 1,
    "Alice: supine is reportedly 6": 6,
}
_MOST_CODES = 32


class CodesDialog(Dialog):
    def __init__(self, parent: QWidget, seen: CodesSeen, meanings: str, use: Callable[[str], object]) -> None:
        super().__init__(parent, "Position codes", 480)
        self._use, self._named = use, code_names(meanings)
        codes = sorted(sorted(seen.durations_s, key=lambda code: -seen.durations_s[code])[:_MOST_CODES])
        self.meanings = {code: choice_of(f"Code {code}", _POSITIONS, self._named.get(code, "")) for code in codes}
        self.scheme = named(QComboBox(placeholderText="Choose one, if the device is among them"), "Known schemes")
        self.scheme.addItems(list(_SUPINE_CODES))
        self.scheme.textActivated.connect(lambda text: self._make_supine(_SUPINE_CODES[text]))
        form = QFormLayout()
        for code, box in self.meanings.items():
            form.addRow(f"Code {code}, for {labels.duration(seen.durations_s[code])}", box)
        scroller = scrolled(holding(form))
        advice = "Devices differ: see the manual of yours. Time under an unknown code counts for no position."
        foot = ok_or_cancel(self, "Use these")
        foot.insertWidget(0, button("Clear all", self._clear))
        texts = label(seen.name, "heading", wrap=True), label(advice, "muted", wrap=True)
        self.setLayout(column(*texts, row(label("Known schemes"), self.scheme, STRETCH), scroller, foot, margin=14))
        self.resize(480, min(220 + 36 * len(codes), 600))

    def _make_supine(self, supine: int) -> None:
        self._named = {code: name for code, name in self._named.items() if name != "supine"} | {supine: "supine"}
        for code, box in self.meanings.items():
            if code == supine or box.currentData() == "supine":
                box.setCurrentIndex(box.findData("supine" if code == supine else ""))

    def _clear(self) -> None:
        self._named = {}
        for box in self.meanings.values():
            box.setCurrentIndex(0)

    def accept(self) -> None:
        # Codes that this night lacks keep their meaning for the next.
        names = self._named | {code: box.currentData() for code, box in self.meanings.items()}
        super().accept()
        self._use(",".join(f"{code}={name}" for code, name in sorted(names.items()) if name))


class ZoneDialog(Dialog):
    def __init__(self, parent: QWidget, zone: tzinfo, use: Callable[[tzinfo], object]) -> None:
        super().__init__(parent, "Time zone", 420)
        self._use, self._zones = use, {name.casefold(): name for name in zoneinfo.available_timezones()}
        self.name, self.problem = named(QLineEdit(str(zone)), "Time zone"), label(role="problem", wrap=True)
        completer = QCompleter(sorted(self._zones.values()), self)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.name.setCompleter(completer)
        self.name.selectAll()
        advice = label("Where was the night recorded? Type a large city in its time zone.", wrap=True)
        self.setLayout(column(advice, self.name, self.problem, ok_or_cancel(self), margin=14))

    def accept(self) -> None:
        typed = self.name.text().strip().replace(" ", "_").casefold()
        cities = (name for key, name in sorted(self._zones.items()) if key.endswith(f"/{typed}"))
        if name := self._zones.get(typed) or next(cities, None):
            super().accept()
            self._use(zoneinfo.ZoneInfo(name))
        else:
            self.problem.setText("No time zone has that name. Choose one from the list, such as Europe/Madrid.")


class Answers(QWidget):
    """Each thing that can be answered, two to a line."""

    answered = Signal(object)
    """The hints to read the files again with."""
    forgotten = Signal(str)

    def __init__(self, questions: Questions, hints: Hints) -> None:
        super().__init__()
        self._hints, self._grid, self.count = hints, QGridLayout(self), 0
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, 1)
        self._grid.setHorizontalSpacing(28)
        if days := questions.days:
            switch = Switch("The night began on", [f"{day.day} {day:%B %Y}" for day in days])
            switch.buttons[days.index(hints.day) if hints.day in days else 0].setChecked(True)
            switch.switched.connect(lambda at: self.answered.emit(replace(hints, day=days[at])))
            self._add("Which day? The files do not say.", switch, is_open=hints.day not in days)
        if zone := hints.zone or questions.assumed_zone:
            text = f"Time zone: {zone}" + ("" if hints.zone else ", as on this computer")
            self._add(text, button("Time zone…", partial(self._ask_zone, zone)))
        for table in {one.signature: one for one in questions.tables}.values():
            chosen = table.signature in hints.columns
            state = "columns as you chose" if chosen else "columns by name" if table.known else "not read yet"
            self._add_file(table, state, "Columns", is_open=not (chosen or table.known))
        for edf in {one.signature: one for one in questions.channels}.values():
            state = "channels as you chose" if hints.channels.get(edf.signature) else "channels by label"
            self._add_file(edf, state, "Channels", is_open=False)

    def _add(self, text: str, control: QWidget, *, is_open: bool = False) -> None:
        line = row(ShortLabel(text, "problem" if is_open else ""), control)
        line.setStretch(0, 1)
        (cell := holding(line)).setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._grid.addWidget(cell, *divmod(self.count, 2))
        self.count += 1

    def _add_file(self, seen: TableSeen | ChannelsSeen, state: str, what: str, *, is_open: bool) -> None:
        def ask() -> None:
            mapping_dialog(self.window(), seen, self._hints, self.answered.emit, self.forgotten.emit).open()

        self._add(f"{seen.name}: {state}", named(button(f"{what}…", ask), f"{what} of {seen.name}"), is_open=is_open)

    def _ask_zone(self, zone: tzinfo) -> None:
        ZoneDialog(self.window(), zone, lambda chosen: self.answered.emit(replace(self._hints, zone=chosen))).open()
