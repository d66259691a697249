"""Take the manual's pictures of the real window, on a simulated patient.

With no display: xvfb-run -s "-screen 0 1366x768x24" python scripts/screenshots.py
"""

import os
import tempfile
from datetime import datetime
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.review.triage import triage
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.launch import application
from sleepangle.gui.library.importing.dialog import ImportDialog
from sleepangle.gui.night.sign_dialog import SignDialog
from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import page_pictures
from sleepangle.gui.window import MainWindow, Place
from sleepangle.gui.window_menus import open_window
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import Letterhead
from sleepangle.simulation.demo import demo_night, recorder_night
from sleepangle.simulation.folder import simulate
from sleepangle.simulation.scenario import Scenario

IMAGES = Path(__file__).parents[1] / "docs" / "images"
HOURS = 7
INTERPRETATION = "Moderate obstructive sleep apnea, mainly supine. Trial of positional therapy, then repeat the study."


def shrink(path: Path) -> None:
    """To 256 colours, which makes the file a third as large."""
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(path, optimize=True)


def settle(widget: QWidget) -> None:
    QTest.qWait(300)
    while widget.findChildren(Task):
        QTest.qWait(300)


def shoot(widget: QWidget, name: str) -> None:
    settle(widget)
    widget.grab().save(str(path := IMAGES / f"{name}.png"))
    shrink(path)


def shoot_import(window: MainWindow, folder: Path) -> None:
    simulate(folder, Scenario(HOURS, seed=1, start=datetime(2026, 3, 9, 23, 0), audio_rate_hz=5000))
    window.library_place.import_paths([folder])
    settle(window)
    (dialog,) = window.findChildren(ImportDialog)
    shoot(dialog, "import")
    dialog.reject()


def shoot_signing(window: MainWindow) -> None:
    """Leaves the open night signed."""

    def fill_in() -> None:
        (dialog,) = window.findChildren(SignDialog)
        dialog.text.setPlainText(INTERPRETATION)
        dialog.name.setText("Simulated physician")
        dialog.resize(dialog.width(), 320)
        shoot(dialog, "sign")
        dialog.accept()

    QTimer.singleShot(0, fill_in)
    window.scorings.sign()


def shoot_report(library: Library, night_id: str) -> None:
    pages, _ = page_pictures(night_report(library.case(night_id)), Letterhead(paper="A4"), ppi=100)
    (path := IMAGES / "report.png").write_bytes(pages[0])
    shrink(path)


def main(folder: Path) -> None:
    os.environ["SLEEPANGLE_PREFERENCES"] = str(folder / "preferences.json")  # closing the window would replace yours
    application(window=True)
    library = Library(folder / "library")
    window = open_window(library, Preferences(user_name="Simulated technician", theme="light"))
    window.library_label.hide()  # a temporary folder
    window.showNormal()
    window.resize(1366, 768)
    shoot_import(window, folder / "night")

    untreated = demo_night(library, HOURS, therapy=False)
    window.open_night(untreated.id)
    document, commands = window.document, window.menus.bindings
    document.reveal([[event.id for event in document.scoring.events if event.kind is Kind.APNEA][20]])
    for place in (Place.SCORE, Place.POSITION):
        window.go(place)
        shoot(window, place.name.lower())

    window.go(Place.SCORE)
    commands["accept.agreed"].action.trigger()
    for _ in range(int(triage(document.summary.counts).waiting.sum())):
        commands["accept"].action.trigger()
    shoot_signing(window)
    shoot_report(library, untreated.id)

    demo_night(library, HOURS, therapy=True)
    recorder_night(library, HOURS)
    window.statusBar().clearMessage()
    window.go(Place.COMPARE)
    shoot(window, "compare")
    window.go(Place.LIBRARY)
    window.resize(1366, 524)
    shoot(window, "library")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
