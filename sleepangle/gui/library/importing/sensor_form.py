"""How the position sensor was worn, as far as that bears on the files being imported."""

from PySide6.QtWidgets import QComboBox, QFormLayout

from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.position import Mounting
from sleepangle.gui.common.setting_form import SettingForm

CODES = "position.codes"


class SensorForm(SettingForm):
    """Only the settings that bear on the signals at hand."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings, [f"position.{name}" for name in ("site", "mounting", "axes", "swap_sides", "codes")])
        self._channels: set[str] = set()
        if isinstance(mounting := self.editors["position.mounting"][0], QComboBox):
            mounting.currentIndexChanged.connect(self._show_relevant)

    def serve(self, channels: set[str]) -> None:
        self._channels = channels
        self._show_relevant()

    @property
    def codes(self) -> str:
        return str(self.entries()[CODES])

    def show_codes(self, meanings: str) -> None:
        self.editors[CODES][2](meanings)

    def relevant(self) -> dict[str, object]:
        entries, accel = self.entries(), Channel.ACCEL in self._channels
        angles = accel or Channel.ANGLE in self._channels
        wanted = {
            "position.site": angles,
            "position.mounting": accel,
            "position.axes": accel and entries["position.mounting"] == Mounting.CUSTOM,
            "position.swap_sides": angles,
            "position.codes": Channel.POSITION in self._channels,
        }
        return {key: value for key, value in entries.items() if wanted[key]}

    def _show_relevant(self) -> None:
        if isinstance(form := self.layout(), QFormLayout):
            form.setContentsMargins(0, 0, 0, 0)
            for at, key in enumerate(self.editors):
                form.setRowVisible(at, key in self.relevant())
