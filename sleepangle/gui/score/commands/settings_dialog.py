"""Every setting of the analysis, a tab a subject."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QTabWidget, QWidget

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.settings import TITLES, Settings
from sleepangle.analysis.model.settings.presets import PRESETS, SENSOR_KEYS
from sleepangle.analysis.model.settings.spec import SettingValue, changed, specs
from sleepangle.errors import InputError
from sleepangle.gui.common.setting_form import SettingForm
from sleepangle.gui.common.widgets import STRETCH, Dialog, column, label, named, ok_or_cancel, row, scrolled

_KEPT = "Events that you added, changed, accepted or deleted stay as you left them."


class SettingsDialog(Dialog):
    def __init__(self, parent: QWidget, summary: Summary, *, offer_default: bool) -> None:
        super().__init__(parent, "Settings of this night", 860)
        self.settings, self.as_default = summary.scoring.settings, False
        keys, tabs = list(specs(self.settings)), named(QTabWidget(), "Subjects")
        pages = {"Sensor": list(SENSOR_KEYS)}
        for group, title in TITLES.items():
            pages.setdefault(title, []).extend(k for k in keys if k.startswith(f"{group}.") and k not in SENSOR_KEYS)
        self.forms = {title: SettingForm(self.settings, some) for title, some in pages.items()}
        for title, form in self.forms.items():
            tabs.addTab(scrolled(form), title)

        self.presets = named(QComboBox(placeholderText="Choose…"), "Preset")
        self.presets.addItems(list(PRESETS))
        self.presets.textActivated.connect(self._take_preset)
        self._default = QCheckBox("Also use for nights imported from now on")
        self._problem = label(role="problem", wrap=True)
        found = summary.posture.orientation
        state = f"Mounting: {found.mounting}. Correction: {found.calibration}. " if found else ""
        top = row(label("Preset"), self.presets, STRETCH, self._default)
        self.setLayout(
            column(top, tabs, label(state + _KEPT, "caption", wrap=True), self._problem, ok_or_cancel(self), margin=14)
        )
        self._default.setVisible(offer_default)
        self.resize(860, 600)

    def _entries(self) -> dict[str, SettingValue]:
        return {key: value for form in self.forms.values() for key, value in form.entries().items()}

    def _take_preset(self, name: str) -> None:
        for title, form in self.forms.items():
            if title != "Sensor":
                form.show_settings(changed(Settings(), PRESETS[name]))

    def accept(self) -> None:
        try:
            self.settings, self.as_default = changed(self.settings, self._entries()), self._default.isChecked()
        except InputError as error:
            self._problem.setText(str(error))
        else:
            super().accept()
