"""The menu items that concern the window, the library and the user, and not the scoring."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu

from sleepangle.analysis.model import labels
from sleepangle.errors import InputError
from sleepangle.gui.common import libraries
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.questions import FAILED, attempt
from sleepangle.gui.common.report_setup import setup_for
from sleepangle.gui.common.widgets import message_box
from sleepangle.gui.library.maintenance import back_up_library, restore_library
from sleepangle.gui.night.scorings import Scorings
from sleepangle.gui.shell.desktop import add_launcher, icon
from sleepangle.gui.shell.faults import log_file
from sleepangle.gui.shell.keys_dialog import KeysDialog
from sleepangle.gui.shell.library_choice import ask_library
from sleepangle.gui.shell.manual.opening import ManualOpener
from sleepangle.gui.shell.trace_menus import TraceMenus
from sleepangle.gui.window import MainWindow, Place
from sleepangle.io.library.library import Library
from sleepangle.version import VERSION

if TYPE_CHECKING:
    from sleepangle.gui.report.preview import MakeReport

_NOT_OPENED = "The library was not opened."


def open_window(library: Library, preferences: Preferences) -> MainWindow:
    """The main window with all its menus, not yet shown."""
    window = MainWindow(library, preferences)
    _WindowMenus(window)
    return window


class _WindowMenus(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._add = window, window.menus.add
        self._for_night: list[QAction] = []
        self._build_file()
        self._build_night()
        self._build_view()
        window.menus.menus["Edit"].addSeparator()
        self._add("Edit", "scorer", "Your name…", window.user_name.ask)
        self._manual = ManualOpener(window, self._add("Help", "manual", "Manual", self._show_manual, "F1"))
        self._add("Help", "keys", "Keys…", self._ask_keys, "?")
        self._add("Help", "launcher", "Add a desktop launcher", lambda: attempt(window, FAILED, self._add_launcher))
        self._add("Help", "about", "About SleepAngle", self._show_about)
        window.menus.bind(window.preferences.keys)
        window.moved.connect(self.refresh)
        window.report_wanted.connect(self.preview_report)
        self.refresh()

    def refresh(self) -> None:
        window = self._window
        self._manual.use_theme(window.theme)
        for action in self._for_night:
            action.setEnabled(window.document is not None)
        self._traces.serve(window.page.score if window.page and window.place is Place.SCORE else None)
        comparing = window.compare.isVisibleTo(window)
        self._report.setEnabled(window.compare.ready if comparing else window.document is not None)
        self._print.setEnabled(self._report.isEnabled())
        self._sign.setEnabled(window.compare.signable if comparing else window.document is not None)
        with suppress(InputError):  # a library whose disk has gone must not stop the user from leaving it
            self._shared.setChecked(window.library.shared)

    def _build_file(self) -> None:
        window, menu = self._window, self._window.menus.menus["File"]
        self._add("File", "import.files", "Import files…", lambda: window.library_place.ask_files(), "Ctrl+O")
        self._add("File", "import.folder", "Import folder…", lambda: window.library_place.ask_folder(), "Ctrl+Shift+O")
        self._add("File", "import.many", "Import many nights…", lambda: window.library_place.ask_many())
        self._add("File", "live", "Live view…", window.show_live)
        menu.addSeparator()
        self._add("File", "library.open", "Open another library…", self._ask_library)
        recent = menu.addMenu("Recent libraries")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        self._add("File", "library.backup", "Back up the library…", lambda: back_up_library(window, window.library))
        self._add("File", "library.restore", "Restore a backup…", lambda: restore_library(window, window.use_library))
        self._add("File", "library.model", "Event classifier…", self._ask_model)
        self._shared = self._add("File", "library.share", "Share the library with other users", self._share)
        self._shared.setCheckable(True)
        menu.addSeparator()
        self._add("File", "report.setup", "Report setup…", self._ask_report_setup)
        self._print = self._add("File", "print", "Print…", self._print_report, "Ctrl+P")
        self._add("File", "patient.sheet", "Patient’s sheet…", self._preview_patient_sheet)
        menu.addSeparator()
        self._add("File", "quit", "Quit", window.close, "Ctrl+Q")

    def _build_night(self) -> None:
        def scored(run: Callable[[Scorings], object]) -> Callable[[], object]:
            return lambda: (scorings := self._window.scorings) and run(scorings)

        menu = self._window.menus.menus["Night"]
        choice = menu.addMenu("Scorings")
        choice.aboutToShow.connect(scored(lambda scorings: scorings.fill_choice(choice)))
        self._for_night += [
            choice.menuAction(),
            self._add("Night", "log", "Edit log…", scored(Scorings.show_log), "Ctrl+L"),
            self._add("Night", "files.add", "Add a file…", lambda: self._window.add_files()),
            self._add("Night", "export", "Export…", self._export, "Ctrl+E"),
        ]
        self._sign = self._add("Night", "sign", "Interpret and sign…", self._interpret_and_sign, "Ctrl+Shift+S")
        self._report = self._add("Night", "report", "Report…", self.preview_report, "Ctrl+R")
        menu.addSeparator()
        self._add("Night", "comparisons", "All signed comparisons", self._window.show_signed_comparisons)

    def _interpret_and_sign(self) -> None:
        if self._window.compare.isVisible():
            self._window.compare.sign()
        elif scorings := self._window.scorings:
            scorings.sign()

    def _build_view(self) -> None:
        window, menu = self._window, self._window.menus.menus["View"]
        for place in Place:
            name = place.name.capitalize()
            self._add("View", f"place.{name.lower()}", name, partial(window.go, place), f"Ctrl+{place + 1}")
        menu.addSeparator()
        self._traces = TraceMenus(window, window.menus)
        self._for_night.append(
            self._add(
                "View", "warnings", "Warnings", lambda: window.page.notices.show_all() if window.page else None, "W"
            )
        )
        themes, group = menu.addMenu("Theme"), QActionGroup(self)
        for name in ("system", "light", "dark"):
            action = group.addAction(themes.addAction(name.capitalize(), partial(self._set_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == window.preferences.theme)

    def _shown_report(self) -> "tuple[MakeReport, str]":
        """How to make the report of the comparison in sight, or else of the open night, and a name for its file."""
        # The typesetter is slow to load, and most of a technician's day passes without it.
        from sleepangle.gui.report.night import night_report

        compare, document = self._window.compare, self._window.document
        if compare.isVisible() or document is None:
            return lambda anonymous, _: compare.report(anonymous), compare.title
        name = f"{document.title} {labels.date(document.study.night)}"
        return lambda anonymous, sections: night_report(
            document.case_with_scorers(), anonymous=anonymous, sections=sections
        ), name

    def preview_report(self) -> None:
        from sleepangle.gui.report.preview import PreviewDialog

        window, (make, name) = self._window, self._shown_report()
        preview = partial(PreviewDialog, window, make, name, window.library, window.preferences, window.say)
        attempt(window, "The report could not be made.", lambda: preview().open())

    def _print_report(self) -> None:
        from sleepangle.gui.report.printing import ask_and_print

        def send() -> None:
            setup, (make, _) = setup_for(self._window.library), self._shown_report()
            if ask_and_print(self._window, make(False, setup.printed), setup.letterhead):
                self._window.say("Sent to the printer")

        attempt(self._window, "The report was not printed.", send)

    def _preview_patient_sheet(self) -> None:
        from sleepangle.gui.report.patient_sheet import PatientSheetDialog
        from sleepangle.gui.shell.manual.pages import folder

        window = self._window
        preview = partial(PatientSheetDialog, window, folder(), window.library, window.preferences, window.say)
        attempt(window, "The sheet could not be made.", lambda: preview().open())

    def _ask_report_setup(self) -> None:
        from sleepangle.gui.report.setup_dialog import ask_setup

        ask_setup(self._window, self._window.library, self._window.preferences)

    def _ask_model(self) -> None:
        from sleepangle.gui.library.classifier_dialog import ask_model

        ask_model(self._window, self._window.library)

    def _export(self) -> None:
        from sleepangle.gui.night.export_dialog import ask_export

        if document := self._window.document:
            ask_export(self._window, document.case, self._window.say)

    def _ask_library(self) -> None:
        def ask() -> None:
            if library := ask_library(self._window):
                self._window.use_library(library)

        attempt(self._window, _NOT_OPENED, ask)

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        own = self._window.library.folder.absolute()
        for folder in dict.fromkeys([own, *libraries.recent()]):
            action = menu.addAction(str(folder).replace("&", "&&"), partial(self._reopen, folder))
            action.setCheckable(folder == own)
            action.setChecked(folder == own)

    def _reopen(self, folder: Path) -> None:
        attempt(self._window, _NOT_OPENED, lambda: self._window.use_library(Library(libraries.existing(folder))))

    def _share(self) -> None:
        attempt(self._window, FAILED, lambda: self._window.library.set_shared(self._shared.isChecked()))
        self.refresh()

    def _show_manual(self) -> None:
        window = self._window
        attempt(window, "The manual cannot be shown.", lambda: self._manual.show(window.place.name, window.theme))

    def _ask_keys(self) -> None:
        window = self._window
        if (dialog := KeysDialog(window, window.menus.bindings)).exec():
            window.preferences.keys = dialog.keys
            window.preferences.save()
            window.menus.bind(dialog.keys)

    def _add_launcher(self) -> None:
        self._window.say(f"SleepAngle is now among your applications: {add_launcher()}")

    def _show_about(self) -> None:
        box = message_box(
            self._window,
            f"SleepAngle {VERSION}",
            "It is not a certified medical device. Its indices are estimates made without EEG, and a "
            f"clinician must review them.\n\nLibrary: {self._window.library.folder}\nError log: {log_file()}",
        )
        box.setIconPixmap(icon().pixmap(64))
        box.finished.connect(box.deleteLater)
        box.open()

    def _set_theme(self, name: str) -> None:
        self._window.preferences.theme = name
        self._window.rebuild()
