"""The fields that describe a patient, and the checks of what is typed in them."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QLineEdit, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.widgets import STRETCH, label, named, row
from sleepangle.io.library.records import EPWORTH_MOST, Patient

NOBODY = Patient("")
_DAY_FORMATS = ("%Y-%m-%d", "%d %b %Y", "%d %B %Y")
"""None in which day and month could be mistaken for each other."""
_EARLIEST_BIRTH = date(1900, 1, 1)


def typed_birth_date(text: str) -> date | None:
    """None for no text. InputError for what is no date, or nobody's date of birth."""
    if not (text := text.strip()):
        return None
    for pattern in _DAY_FORMATS:
        try:
            day = datetime.strptime(text, pattern).date()
        except ValueError:
            continue
        if not _EARLIEST_BIRTH <= day <= date.today():
            cause = f"{text} is {'before 1900' if day < _EARLIEST_BIRTH else 'in the future'}"
            raise InputError("Date of birth", cause, "Check the year")
        return day
    raise InputError("Date of birth", f"“{text}” cannot be read as a date", "Type it as 1970-03-09 or 9 Mar 1970")


def typed_epworth(text: str) -> int | None:
    """None for no text, which is not a score of 0."""
    if not (text := text.strip()):
        return None
    if not (text.isdecimal() and len(text) <= 2 and int(text) <= EPWORTH_MOST):
        raise InputError("Epworth score", f"“{text}” is not a whole number from 0 to {EPWORTH_MOST}", "Check the sum")
    return int(text)


def _optional_number(name: str, value: float | None, most: float, digits: int) -> QDoubleSpinBox:
    box = named(QDoubleSpinBox(decimals=digits, maximum=max(most, value or 0)), name)
    box.setSpecialValueText(" ")
    box.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)
    box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
    box.setValue(value or 0)
    return box


class PatientForm(QWidget):
    """Who the patient is, and with `referral` also why they came. Fields that it does not show are kept."""

    def __init__(self, patient: Patient = NOBODY, *, referral: bool = False) -> None:
        super().__init__()
        self._patient = patient
        self.name = named(QLineEdit(patient.name), "Name")
        self.identifier = named(QLineEdit(patient.identifier, placeholderText="The clinic’s own number"), "Identifier")
        self.born = named(QLineEdit(str(patient.birth_date or ""), placeholderText="YYYY-MM-DD"), "Date of birth")
        self.age = _optional_number("Age", patient.age, 120, 0 if (patient.age or 0) % 1 == 0 else 1)
        self.age_label = label()
        self.sex = named(QComboBox(), "Sex")
        self.sex.addItems(list(dict.fromkeys(["", "female", "male", "other", patient.sex])))
        self.sex.setCurrentText(patient.sex)
        self.bmi = _optional_number("BMI", patient.bmi, 150, 1)
        self.referrer = named(QLineEdit(patient.referrer, placeholderText="Who asked for the study"), "Referrer")
        self.indication = named(QLineEdit(patient.indication, placeholderText="Why it was asked for"), "Indication")
        epworth = "" if patient.epworth is None else str(patient.epworth)
        self.epworth = named(QLineEdit(epworth, placeholderText=f"0 to {EPWORTH_MOST}"), "Epworth score")
        self.born.setFixedWidth(self.fontMetrics().horizontalAdvance("30 September 1970") + 24)
        self.epworth.setFixedWidth(self.fontMetrics().horizontalAdvance(self.epworth.placeholderText()) + 32)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Name", self.name)
        form.addRow("Identifier", self.identifier)
        form.addRow("Date of birth", row(self.born, self.age_label, self.age, STRETCH))
        form.addRow("Sex", row(self.sex, label("BMI"), self.bmi, STRETCH))
        if referral:
            form.addRow("Referrer", self.referrer)
            form.addRow("Indication", self.indication)
            form.addRow("Epworth score", self.epworth)
        self.born.textChanged.connect(self._show_age)
        self._show_age()

    def _show_age(self) -> None:
        """An age is typed only where there is no date of birth, so that the two cannot disagree."""
        born, age = self.born.text().strip(), None
        with suppress(InputError):
            age = Patient("", birth_date=typed_birth_date(born)).age_at(datetime.now())
        self.age.setHidden(bool(born))
        self.age_label.setText("or age" if not born else "" if age is None else f"Age {age:g} today")

    @property
    def patient(self) -> Patient:
        """As far as it can be read while it is being typed."""
        return replace(self._patient, name=self.name.text().strip(), identifier=self.identifier.text().strip())

    def checked_patient(self) -> Patient:
        """With every field. InputError for the first one that is wrong."""
        if not self.patient.name:
            raise InputError("Patient", "the name is missing", "Type a name or a code")
        born = typed_birth_date(self.born.text())
        return replace(
            self.patient,
            birth_date=born,
            age=None if born else self.age.value() or None,
            sex=self.sex.currentText(),
            bmi=self.bmi.value() or None,
            referrer=self.referrer.text().strip(),
            indication=self.indication.text().strip(),
            epworth=typed_epworth(self.epworth.text()),
        )
