"""Finding nights: by search and status, and by patient, by day or in the bin."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import compress

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QStackedWidget, QWidget

from sleepangle.analysis.model.labels import counted, day_text
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, Switch, column, holding, label, named, row, tip
from sleepangle.gui.library import listing
from sleepangle.gui.library.calendar import NightCalendar
from sleepangle.gui.library.night_table import NightTable
from sleepangle.gui.library.patients import PatientList
from sleepangle.io.library.records import NightRecord, Patient, Status


class Mode(IntEnum):
    PATIENTS = 0
    CALENDAR = 1
    BIN = 2


class Browser(QWidget):
    """Shows what it is given and changes nothing. Its owner fills the rows that are left for buttons."""

    shown = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.everyone: Sequence[Patient] = ()
        self.nights: Sequence[NightRecord] = ()
        self.binned: Sequence[NightRecord] = ()
        self._words: dict[str, str] = {}
        self._found: list[NightRecord] = []
        self.switch = Switch("Show", [mode.name.capitalize() for mode in Mode])
        hint = "Search by name, identifier, field or date"
        self.search = named(QLineEdit(placeholderText=hint, clearButtonEnabled=True), "Search")
        self.status = named(QComboBox(), "Status")
        self.status.addItem("Any status", "")
        for status in Status:
            self.status.addItem(status.capitalize(), str(status))
        self.patients, self.calendar, self.table = PatientList("All patients"), NightCalendar(theme), NightTable(theme)
        self.heading, self.details, self.advice = (
            ShortLabel(role="heading"),
            ShortLabel(role="muted"),
            label("", "muted"),
        )
        self.top_buttons, self.patient_buttons, self.night_buttons = row(), row(spacing=4), row(spacing=4)
        self.empty_buttons, self.trial_buttons = row(), row()
        self.legend = ShortLabel(role="caption")
        self._build(theme)
        self.switch.switched.connect(self._turn)
        for signal in (self.search.textChanged, self.status.currentIndexChanged, self.calendar.selectionChanged):
            signal.connect(self.apply)
        self.patients.selected.connect(self._list_nights)
        for signal in (self.search.returnPressed, self.calendar.activated):
            signal.connect(self._enter_table)

    def _build(self, theme: Theme) -> None:
        self.search.setFixedWidth(330)
        top = row(self.switch, self.search, self.status, STRETCH, self.top_buttons, margin=8, spacing=10)
        self.patients.setStyleSheet(
            "QListView { border: none; } QListView::item { padding: 4px; }"
            f"QListView::item:selected {{ background: {theme.selected}; color: {theme.ink}; }}"
        )
        self._side, self._pages = QStackedWidget(), QStackedWidget()
        self._side.setFixedWidth(264)
        self._side.addWidget(holding(column(self.patients, self.patient_buttons, margin=8), "card"))
        legend = label("A dot for each night that began on the day.", "caption", wrap=True)
        self._side.addWidget(holding(column(self.calendar, legend, STRETCH, margin=6), "card"))
        self._title = label(role="title")
        for text in (self._title, self.advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages.addWidget(self.table)
        choices = (row(STRETCH, buttons, STRETCH) for buttons in (self.empty_buttons, self.trial_buttons))
        self._pages.addWidget(holding(column(STRETCH, self._title, self.advice, *choices, STRETCH, spacing=14)))
        titles = row(self.heading, self.details, STRETCH, self.legend, spacing=12)
        titles.setContentsMargins(4, 0, 0, 0)
        main = holding(column(titles, self._pages, self.night_buttons, margin=8), "card")
        body = row(self._side, main, margin=8)
        self.setLayout(column(holding(top, "header"), body, spacing=0))

    @property
    def mode(self) -> Mode:
        return Mode(self.switch.index)

    @property
    def patient(self) -> Patient | None:
        """The one whose nights are listed."""
        return self.patients.patient if self.mode is Mode.PATIENTS else None

    @property
    def blank(self) -> bool:
        return not (self.everyone or self.mode is Mode.BIN)

    def nights_of(self, patient: Patient) -> list[NightRecord]:
        return [night for night in self.nights if night.patient.id == patient.id]

    def show_library(
        self, patients: Sequence[Patient], nights: Sequence[NightRecord], binned: Sequence[NightRecord]
    ) -> None:
        self.everyone, self.nights, self.binned = patients, nights, binned
        self._words = {night.id: listing.night_words(night) for night in (*nights, *binned)}
        self.switch.buttons[Mode.BIN].setText(f"Bin ({len(binned)})" if binned else "Bin")
        self.apply()

    def reveal(self, patient_id: str = "") -> None:
        """Lift whatever hides a patient's nights, or everyone's."""
        self.switch.buttons[Mode.PATIENTS].setChecked(True)
        self.search.clear()
        self.status.setCurrentIndex(0)
        self.patients.show_patients(self.everyone, patient_id)
        self.apply()

    def apply(self) -> None:
        query, status = self.search.text(), self.status.currentData()
        nights = self.binned if self.mode is Mode.BIN else self.nights
        matches = compress(nights, listing.searched(query, [self._words[night.id] for night in nights]))
        self._found = [night for night in matches if not status or night.status == status]
        if self.mode is Mode.PATIENTS:
            by_name = listing.searched(query, [listing.patient_words(patient) for patient in self.everyone])
            ids = {night.patient.id for night in self._found}
            ids |= set() if status else {patient.id for patient in compress(self.everyone, by_name)}
            self.patients.show_patients([patient for patient in self.everyone if patient.id in ids])
        self.calendar.mark(self._found)
        self._side.setVisible(self.mode is not Mode.BIN and not self.blank)
        self._side.setCurrentIndex(self.mode is Mode.CALENDAR)
        self._list_nights()

    def _list_nights(self) -> None:
        nights, patient, day = self._found, self.patient, self.calendar.day
        heading = "Bin" if self.mode is Mode.BIN else "All patients"
        if self.mode is Mode.CALENDAR:
            nights = [night for night in nights if night.start and night.start.date() == day]
            heading = day_text(day)
        elif patient:
            nights, heading = (
                [night for night in nights if night.patient.id == patient.id],
                patient.title,
            )
        details = (counted(len(nights), "night"), listing.patient_details(patient) if patient else "")
        self.heading.setText("" if self.blank else heading)
        self.details.setText("" if self.blank else " · ".join(filter(None, details)))
        self.details.setToolTip(tip(details[1]))
        for part, text in zip((self._title, self.advice), self._when_empty(), strict=True):
            part.setText(text)
        self.legend.setText(listing.legend(nights))
        self._pages.setCurrentIndex(not nights)
        self.table.show_nights(nights)
        self.shown.emit()

    def _when_empty(self) -> tuple[str, str]:
        if self.mode is Mode.BIN and not self.binned:
            return "The bin is empty", "Deleted nights wait here until you empty it."
        if not self.blank and (self.search.text().strip() or self.status.currentData()):
            return "No night matches", "Change the search or the status."
        if self.mode is Mode.CALENDAR and self.nights:
            return "No night began on this day", "Choose a day with a dot."
        advice = "The phone’s recording, the oximeter’s export, the sound, or an EDF."
        return (
            "Drop the files of one night here",
            f"{advice}\nAny one of them is enough, and others can be added later.",
        )

    def _turn(self) -> None:
        starts = [night.start for night in (*self.table.selected_nights, *self.nights) if night.start]
        if self.mode is Mode.CALENDAR and starts:
            self.calendar.go_to(starts[0].date())
        self.apply()

    def _enter_table(self) -> None:
        if self.table.nights:
            self.table.setFocus()
