"""Editors for settings, built from their own descriptions."""

from collections.abc import Callable, Iterable
from enum import StrEnum

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QLineEdit, QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import SettingValue, Spec, specs, unit_of, values
from sleepangle.gui.common.widgets import column, label, named, steady

Editor = tuple[QWidget, Callable[[], SettingValue], Callable[[SettingValue], object]]
"""A widget, how to read it and how to set it."""


class SettingForm(QWidget):
    """An editor for each of `keys`, filled from `settings`. `entries` gives back what they hold, by key."""

    def __init__(self, settings: Settings, keys: Iterable[str]) -> None:
        super().__init__()
        known, form = specs(settings), QFormLayout(self)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.editors = {key: _editor(key, known[key]) for key in keys}
        for key, (widget, _, _) in self.editors.items():
            named(steady(widget), known[key].label)
            explanation = [label(labels.sentence(known[key].help), "caption", wrap=True)] if known[key].help else []
            form.addRow(known[key].label, column(widget, *explanation, spacing=1))
        self.show_settings(settings)

    def show_settings(self, settings: Settings) -> None:
        current = values(settings)
        for key, (_, _, write) in self.editors.items():
            write(current[key])

    def entries(self) -> dict[str, SettingValue]:
        return {key: read() for key, (_, read, _) in self.editors.items()}


def _editor(key: str, spec: Spec) -> Editor:
    if isinstance(spec.default, bool):
        box = QCheckBox()
        return box, box.isChecked, lambda value: box.setChecked(bool(value))
    if isinstance(spec.default, StrEnum):
        choice = QComboBox()
        for option in type(spec.default):
            choice.addItem(option.replace("-", " ").capitalize(), str(option))
        return choice, choice.currentData, lambda value: choice.setCurrentIndex(choice.findData(str(value)))
    if isinstance(spec.default, str):
        line = QLineEdit(placeholderText=spec.example)
        return line, line.text, lambda value: line.setText(str(value))
    whole = isinstance(spec.default, int)
    number = QDoubleSpinBox(
        decimals=0 if whole else 3 if 0 < abs(spec.default) < 0.1 else 2 if abs(spec.default) < 2 else 1,
        suffix=f" {unit_of(key)}".rstrip(),
    )
    number.setMaximumWidth(150)
    number.setRange(*spec.within)
    number.setSingleStep(1 if whole or abs(spec.default) >= 2 else 0.01)

    def write(value: SettingValue) -> None:
        while round(float(value), number.decimals()) != value and number.decimals() < 9:
            number.setDecimals(number.decimals() + 1)  # rounding would change a setting that nobody touched
        number.setValue(float(value))

    return number, number.value, write
