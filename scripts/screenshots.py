"""Take the manual's screenshots of the real window, on a simulated night. With no display: xvfb-run python …"""

import tempfile
from pathlib import Path

from PySide6.QtTest import QTest

from sleepangle.analysis.model.events import Kind
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.launch import application
from sleepangle.gui.window import Place
from sleepangle.gui.window_menus import open_window
from sleepangle.io.library.library import Library
from sleepangle.simulation.demo import demo_night

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main() -> None:
    application(window=True)
    with tempfile.TemporaryDirectory() as folder:
        library = Library(Path(folder))
        nights = [demo_night(library, 7, therapy) for therapy in (False, True)]
        window = open_window(library, Preferences(theme="light"))
        window.library_label.hide()  # a temporary folder
        window.showNormal()
        window.resize(1366, 768)
        window.open_night(nights[0].id)
        events = window.document.scoring.events
        window.document.reveal([[event.id for event in events if event.kind is Kind.APNEA][20]])
        IMAGES.mkdir(exist_ok=True)
        for place in Place:
            window.go(place)
            QTest.qWait(300)
            while window.findChildren(Task):
                QTest.qWait(300)
            window.grab().save(str(IMAGES / f"{place.name.lower()}.png"))
        window.show_document(None)


if __name__ == "__main__":
    main()
