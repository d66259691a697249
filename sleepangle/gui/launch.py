"""Start Qt, with a window or without."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.errors import InputError
from sleepangle.gui.shell.display import prepare_offscreen, prepare_window

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

    from sleepangle.gui.window import MainWindow

_WARMED = ("pyqtgraph", "sleepangle.gui.night.page")


def application(*, window: bool) -> "QApplication":
    """The process's one Qt application. Without `window` it can only draw reports."""
    if window:
        prepare_window()
    else:
        prepare_offscreen()
    from PySide6.QtWidgets import QApplication

    running = QApplication.instance()
    return running if isinstance(running, QApplication) else QApplication(["sleepangle"])


def run_window(folder: Path | None, begin: Callable[["MainWindow"], object]) -> int:
    """On the library in `folder`, or else the one that was chosen last. `begin` is called once the window is up."""
    app = application(window=True)
    from PySide6.QtCore import QTimer

    from sleepangle.gui.common.preferences import Preferences
    from sleepangle.gui.shell.desktop import icon
    from sleepangle.gui.shell.faults import Faults
    from sleepangle.gui.shell.library_choice import starting_library
    from sleepangle.gui.window_menus import open_window

    app.setWindowIcon(icon())
    if (library := starting_library(folder)) is None:
        return 2
    window = open_window(library, Preferences.load())
    Faults(window)
    window.show()
    app.processEvents()
    window.recover_recordings()
    begin(window)
    # While the user looks for a night, so that opening it need not wait for them.
    for place, module in enumerate(_WARMED, 1):
        QTimer.singleShot(150 * place, partial(import_module, module))
    return app.exec()


def from_desktop() -> int:
    """What a launcher starts. It has no terminal, so a library that will not open is reported in a dialog."""
    application(window=True)
    from sleepangle.gui.common.widgets import message_box

    try:
        return run_window(None, lambda window: None)
    except InputError as error:
        message_box(None, "SleepAngle cannot start.", str(error)).exec()
        return 2
