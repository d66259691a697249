"""Works the Library place with real mouse and key events."""

from datetime import timedelta

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import build_traces
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.library.listing import COLUMNS
from sleepangle.gui.library.place import LibraryPlace
from tests.nights import START, spo2

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
HEADINGS = [column.heading for column in COLUMNS]


def add_night(library, patient, day=0, dips=0, simulated=False):
    """An hour of SpO2, so that the ODI is the number of dips."""
    signals = {Channel.SPO2: spo2(3600, [100 + 100 * at for at in range(dips)])}
    study = detect(Night(signals, START + timedelta(days=day), simulated=simulated), Settings())
    return library.add_night(study, build_traces(study), patient, therapy=False, files=[], who="Scorer A")


class Clerk:
    def __init__(self, library, qtbot):
        self.library, self.qtbot, self.opened = library, qtbot, []
        self.view = LibraryPlace(library, LIGHT, lambda: "Scorer A")
        self.table, self.browser = self.view.table, self.view.browser
        self.view.open_requested.connect(self.opened.append)
        self.view.refresh()
        qtbot.addWidget(self.view)
        self.view.resize(1366, 640)
        with qtbot.waitActive(self.view):
            self.view.show()
        self.view.setFocus()

    def listed(self, heading):
        model = self.table.model()
        return [model.index(at, HEADINGS.index(heading)).data() for at in range(model.rowCount())]

    def button(self, text, within=None):
        buttons = (within or self.view).findChildren(QAbstractButton)
        found = (one for one in buttons if text in (one.text().replace("&", ""), one.accessibleName()))
        return next((one for one in found if one.isVisible()), None)

    def click(self, text, within=None):
        button = self.button(text, within)
        spot = button.rect().center()
        spot.setX(8)
        QTest.mouseClick(button, LEFT, NONE, spot)

    def cell(self, row):
        return self.table.visualRect(self.table.model().index(row, 0)).center()

    def sort(self, heading):
        header, place = self.table.horizontalHeader(), HEADINGS.index(heading)
        spot = header.rect().center()
        spot.setX(header.sectionViewportPosition(place) + header.sectionSize(place) // 2)
        QTest.mouseClick(header.viewport(), LEFT, NONE, spot)

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.view, QKeySequence(key))

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def dialog(self, kind):
        def shown():
            return next((one for one in self.view.findChildren(kind) if one.isVisible()), None)

        self.wait(lambda: shown() and shown().isActiveWindow())
        return shown()

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)
