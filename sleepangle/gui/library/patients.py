"""Listing, choosing and describing patients."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QLineEdit, QListView, QScrollArea, QStackedWidget, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import (
    STRETCH,
    Dialog,
    Switch,
    button,
    column,
    holding,
    label,
    named,
    ok_or_cancel,
    row,
)
from sleepangle.gui.library.listing import patient_words, searched
from sleepangle.gui.library.patient_form import NOBODY, PatientForm
from sleepangle.io.library.records import Patient


class PatientList(QListView):
    selected = Signal()

    def __init__(self, everyone: str = "") -> None:
        """With `everyone`, a first row of that name stands for no patient in particular."""
        super().__init__()
        self._everyone, self._names, self._filling = everyone, QStringListModel(self), False
        self._rows: list[Patient | None] = []
        self.setAccessibleName("Patients")
        self.setModel(self._names)
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.selectionModel().selectionChanged.connect(self._announce)

    @property
    def patient(self) -> Patient | None:
        return next((self._rows[index.row()] for index in self.selectedIndexes()), None)

    def show_patients(self, patients: Sequence[Patient], chosen_id: str | None = None) -> None:
        """Keeps the patient who was chosen, unless another is named. Does not emit `selected`."""
        if chosen_id is None:
            chosen_id = (self.patient or NOBODY).id
        self._filling = True
        self._rows = [*[None] * bool(self._everyone), *sorted(patients, key=lambda patient: patient.name.casefold())]
        self._names.setStringList([one.title if one else self._everyone for one in self._rows])
        at = next((at for at, one in enumerate(self._rows) if one and one.id == chosen_id), None)
        if at is not None or self._everyone:
            self.setCurrentIndex(self._names.index(at or 0))
        self._filling = False

    def _announce(self) -> None:
        if not self._filling:
            self.selected.emit()


class FreeFields(QScrollArea):
    """Pairs of a name and a text. A pair left empty is dropped."""

    def __init__(self, patient: Patient) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(120)
        self.pairs: list[tuple[QLineEdit, QLineEdit]] = []
        self._rows = column(spacing=4)
        self.setWidget(holding(column(self._rows, STRETCH)))
        for name, text in patient.fields.items() or [("", "")]:
            self.add(name, text)

    def add(self, name: str = "", text: str = "") -> QLineEdit:
        first = named(QLineEdit(name, placeholderText="Field, such as Neck size"), "Name of the field")
        second = named(QLineEdit(text, placeholderText="Value"), "Value of the field")
        self._rows.addLayout(row(first, second))
        if self.pairs:
            self.setTabOrder(self.pairs[-1][1], first)
            self.setTabOrder(first, second)
        self.pairs.append((first, second))
        return first

    def entries(self) -> dict[str, str]:
        entries: dict[str, str] = {}
        for name, text in ((first.text().strip(), second.text().strip()) for first, second in self.pairs):
            if text and not name:
                raise InputError(text, "this value has no field", "Name the field, or clear the value")
            if name in entries:
                raise InputError(name, "two fields have this name", "Rename one of them")
            if name:
                entries[name] = text
        return entries


class PatientDialog(Dialog):
    """Stays open, with all that was typed, until `save` has succeeded."""

    def __init__(self, parent: QWidget, patient: Patient | None, save: Callable[[Patient], object]) -> None:
        super().__init__(parent, "Edit patient" if patient else "New patient", 460)
        self._save, self._problem = save, label(role="problem", wrap=True)
        self.form, self.fields = PatientForm(patient or NOBODY, referral=True), FreeFields(patient or NOBODY)
        more = row(label("Other fields", "heading"), STRETCH, button("Add a field", self._add_field))
        self.setLayout(column(self.form, more, self.fields, self._problem, ok_or_cancel(self, "Save"), margin=14))

    def _add_field(self) -> None:
        self.fields.add().setFocus()

    def accept(self) -> None:
        try:
            self._save(replace(self.form.checked_patient(), fields=self.fields.entries()))
        except InputError as error:
            self._problem.setText(str(error))
        else:
            super().accept()


class PatientPicker(QWidget):
    """A new patient, or one found by search. Nobody is chosen unasked: a night under the wrong name does harm."""

    changed = Signal()

    def __init__(self, patients: Sequence[Patient], proposed: Patient | None = None, *, existing: bool = False) -> None:
        super().__init__()
        self._patients, self._words = patients, [patient_words(patient) for patient in patients]
        proposed = proposed or NOBODY
        self.switch = Switch("Patient", ["New patient", "Existing patient"])
        self.form = PatientForm(NOBODY if proposed.id else proposed)
        self.search = named(QLineEdit(placeholderText="Search by name or identifier"), "Search the patients")
        self.list, self._pages = PatientList(), QStackedWidget()
        self.list.setFixedHeight(92)
        self._pages.addWidget(self.form)
        self._pages.addWidget(holding(column(self.search, self.list, spacing=4)))
        self.setLayout(column(row(self.switch, STRETCH), self._pages))
        self.list.show_patients(patients, proposed.id)
        self.switch.buttons[1].setEnabled(bool(patients))
        self.switch.switched.connect(self._turn)
        self.search.textChanged.connect(self._search)
        for signal in (self.list.selected, self.form.name.textChanged, self.form.identifier.textChanged):
            signal.connect(self.changed)
        page = int(bool(patients) and (existing or bool(proposed.id)))
        self.switch.buttons[page].setChecked(True)
        self._turn(page)

    @property
    def patient(self) -> Patient | None:
        return self.list.patient if self.switch.index else self.form.patient

    def checked_patient(self) -> Patient:
        if not self.switch.index:
            return self.form.checked_patient()
        if self.list.patient is None:
            raise InputError("Patient", "none is chosen", "Choose one from the list, or enter a new patient")
        return self.list.patient

    def _turn(self, page: int) -> None:
        self._pages.setCurrentIndex(page)
        self.setFocus()
        self.changed.emit()

    def focusInEvent(self, event: QFocusEvent) -> None:
        # Not a focus proxy, with which Tab would skip the switch.
        (self.search if self.switch.index else self.form.name).setFocus()

    def _search(self, query: str) -> None:
        found = [one for one, match in zip(self._patients, searched(query, self._words), strict=True) if match]
        self.list.show_patients(found, found[0].id if len(found) == 1 else None)
        self.changed.emit()


class ChoosePatientDialog(Dialog):
    """Asks `question` over `picker`, shows the `cautions` about each pick, and hands the last to `chosen`."""

    def __init__(
        self,
        parent: QWidget,
        question: str,
        verb: str,
        picker: PatientPicker,
        cautions: Callable[[Patient | None], Sequence[str]],
        chosen: Callable[[Patient], object],
    ) -> None:
        super().__init__(parent, "Choose the patient", 460)
        self.picker, self._cautions, self._chosen = picker, cautions, chosen
        self._problem = label(role="problem", wrap=True)
        heading = label(question, "heading", wrap=True)
        self.setLayout(column(heading, picker, self._problem, ok_or_cancel(self, verb), margin=14))
        picker.changed.connect(self._caution)
        picker.setFocus()

    def _caution(self) -> None:
        self._problem.setText("\n".join(self._cautions(self.picker.patient)))

    def accept(self) -> None:
        try:
            patient = self.picker.checked_patient()
        except InputError as error:
            self._problem.setText(str(error))
        else:
            super().accept()
            self._chosen(patient)
