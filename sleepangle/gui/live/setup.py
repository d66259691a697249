"""What is chosen before a recording starts, and what the phone is told once it has."""

from PySide6.QtGui import QGuiApplication
from PySide6.QtNetwork import QAbstractSocket, QNetworkInterface
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, button, column, label, named, row
from sleepangle.gui.library.patients import PatientPicker
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.library.records import Patient
from sleepangle.io.live.journal import Filing
from sleepangle.io.live.server import LOOPBACK

_NETWORK = "A phone needs this computer’s address on the same network. The stream is not encrypted: use one you trust."
_INSTRUCTIONS = (
    "1. In Sensor Logger, switch on Gravity and Accelerometer.\n"
    "2. In its settings, enable HTTP Push with this URL.\n"
    "3. Start recording there, and strap the phone to the chest.\n"
    "Keep this computer awake and plugged in."
)


def network_addresses() -> list[tuple[str, str]]:
    """Each IPv4 address with its interface's name, from the system's own list."""
    flags = QNetworkInterface.InterfaceFlag
    return [
        (entry.ip().toString(), interface.humanReadableName())
        for interface in QNetworkInterface.allInterfaces()
        if interface.flags() & flags.IsRunning and not interface.flags() & flags.IsLoopBack
        for entry in interface.addressEntries()
        if entry.ip().protocol() == QAbstractSocket.NetworkLayerProtocol.IPv4Protocol
    ]


class Setup(QWidget):
    def __init__(self, patient_choice: PatientChoice, proposed: Patient | None) -> None:
        super().__init__()
        self._patient_choice, self.picker = patient_choice, PatientPicker(patient_choice.patients, proposed)
        self._caution = label(role="problem", wrap=True)
        self.tag, self.address = named(QComboBox(), "Treatment"), named(QComboBox(), "Listen on")
        self.tag.addItems([treatment.tag for treatment in Treatment])
        self.address.addItem(f"This computer only ({LOOPBACK})", LOOPBACK)
        for address, interface in network_addresses():
            self.address.addItem(f"{address} ({interface})", address)
        self.setLayout(
            column(
                label("Patient", "heading"),
                self.picker,
                self._caution,
                row(label("Treatment"), self.tag, STRETCH),
                label("Listen on", "heading"),
                self.address,
                label(_NETWORK, "caption", wrap=True),
            )
        )
        self._caution.hide()
        self.picker.changed.connect(self._warn)

    def filing(self) -> Filing:
        return Filing(self.picker.checked_patient(), therapy=Treatment(self.tag.currentIndex()))

    def _warn(self) -> None:
        self._caution.setText("\n".join(self._patient_choice.cautions(self.picker.patient, simulated=False)))
        self._caution.setVisible(bool(self._caution.text()))


class Connection(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._patient, self._instructions = ShortLabel(role="heading"), label(wrap=True)
        self.url = named(QLineEdit(readOnly=True), "Push URL")
        self.copy = named(button("Copy", lambda: QGuiApplication.clipboard().setText(self.url.text())), "Copy the URL")
        self.setLayout(
            column(self._patient, row(label("Push URL", "strong"), STRETCH, self.copy), self.url, self._instructions)
        )

    def show_recording(self, filing: Filing, url: str, host: str) -> None:
        self._patient.setText(f"{filing.patient.title} · {filing.therapy.text}")
        self.url.setText(url)
        self.url.setCursorPosition(0)
        local = "\n\nA phone cannot reach this address. For one, stop and choose a network under Listen on."
        self._instructions.setText(_INSTRUCTIONS + local * (host == LOOPBACK))
