"""The main window: which library and night are open, and which place is shown."""

from collections.abc import Sequence
from enum import IntEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QFileDialog, QMainWindow, QStackedWidget, QWidget

from sleepangle.analysis.detection.imported_scoring import standing_scoring
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces
from sleepangle.errors import InputError
from sleepangle.gui.common import libraries
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.questions import FAILED, attempt, offer
from sleepangle.gui.common.report_setup import take_over_letterhead
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import apply_theme, theme_named
from sleepangle.gui.common.widgets import (
    STRETCH,
    ShortLabel,
    Switch,
    column,
    confirmed,
    holding,
    label,
    row,
    show_problem,
    tip,
)
from sleepangle.gui.compare.place import ComparePlace
from sleepangle.gui.document.document import Document, State
from sleepangle.gui.library.place import LibraryPlace
from sleepangle.gui.live.recovery import recover
from sleepangle.gui.night.scorings import Scorings, open_document
from sleepangle.gui.shell.menus import Menus
from sleepangle.gui.shell.user_name import UserName
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord

if TYPE_CHECKING:
    from sleepangle.gui.live.window import LiveWindow
    from sleepangle.gui.night.page import NightPage

_MESSAGE_MS = 6000
_LIBRARY_PX = 320
_ROOMY = QSize(1600, 900)


class Place(IntEnum):
    LIBRARY = 0
    SCORE = 1
    POSITION = 2
    COMPARE = 3


class MainWindow(QMainWindow):
    """Holds the library, the open night and the places. `window_menus.open_window` makes one with its menus."""

    moved = Signal()
    """Another place, night or comparison is shown."""
    report_wanted = Signal()

    def __init__(self, library: Library, preferences: Preferences) -> None:
        super().__init__()
        self.library, self.preferences, self.theme = library, preferences, theme_named(preferences.theme)
        self.document: Document | None = None
        self.page: NightPage | None = None
        self.place = Place.LIBRARY
        self.setAcceptDrops(True)
        self.menus = Menus(self)
        self.user_name = UserName(self, preferences)
        self._live: LiveWindow | None = None
        self.library_label = ShortLabel(role="muted", elide=Qt.TextElideMode.ElideMiddle)
        self.library_label.setMaximumWidth(_LIBRARY_PX)
        self.statusBar().addPermanentWidget(self.library_label)
        self.statusBar().setContentsMargins(0, 0, 8, 0)
        self.statusBar().setSizeGripEnabled(False)
        self.rebuild()
        if not self.restoreGeometry(QByteArray.fromBase64(preferences.geometry.encode())):
            room = self.screen().availableSize() - QSize(40, 80)  # for the frame
            self.resize(room.boundedTo(_ROOMY))
            if room.height() < _ROOMY.height():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self.rebuild)

    @property
    def scorings(self) -> Scorings | None:
        if self.document is None or (stored := self.document.stored) is None:
            return None
        return Scorings(self, self.document, stored, lambda scoring_id: self.open_night(stored.night.id, scoring_id))

    def rebuild(self) -> None:
        """Every place anew, in the theme and on the library that now apply."""
        self.theme = theme_named(self.preferences.theme)
        if isinstance(app := QApplication.instance(), QApplication):
            apply_theme(app, self.theme)
            self.library_label.setFont(app.font())  # it is older than the theme, and would not take all of its font
        take_over_letterhead(self.library, self.preferences)
        self.library_label.setText(f"Library: {self.library.files.folder}")
        self.library_label.setToolTip(tip(str(self.library.files.folder)))
        self.library_place = LibraryPlace(self.library, self.theme, self.user_name.required)
        self.library_place.open_requested.connect(self.open_night)
        self.library_place.view_requested.connect(self._view_unsaved)
        self.library_place.add_requested.connect(self._add_files_to)
        self.library_place.changed.connect(self._follow_library)
        self.library_place.said.connect(self.say)
        self.library_place.compare_requested.connect(self.compare_nights)
        self.compare = ComparePlace(self.library, self.theme)
        self.compare.report_wanted.connect(self.report_wanted)
        self.compare.shown.connect(self.moved)
        self._switch = Switch("Places", [place.name.capitalize() for place in Place], "place")
        self._switch.switched.connect(self.go)
        self._bar, self._stack = row(self._switch, STRETCH, spacing=14), QStackedWidget()
        self._bar.setContentsMargins(6, 0, 10, 0)
        self._no_night = label("No night is open. Open one in the Library, or drop its files here.", "muted")
        self._no_night.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._stack.addWidget(self.library_place)
        self._stack.addWidget(self._no_night)
        self._stack.addWidget(self.compare)
        header = holding(self._bar, "header")
        header.setMinimumHeight(48)
        self._drop_page()
        self.setCentralWidget(holding(column(header, self._stack, spacing=0)))
        self._build_page()

    def use_library(self, library: Library) -> None:
        """Switch to it, for the next start too."""
        if self._close_live() and self.show_document(None):
            libraries.remember(library.folder, self.library.folder)
            self.library, self.place = library, Place.LIBRARY
            self.rebuild()
            self.say(f"You are now working in the library {library.files.folder}")
            self.recover_recordings()

    def show_live(self) -> None:
        from sleepangle.gui.live.window import LiveWindow

        if not attempt(self, FAILED, self.user_name.required):  # now, and not when the night's recording is stopped
            return
        if self._live is None or not self._live.isVisible():  # anew, as the library or the theme may have changed
            if self._live:
                self._live.deleteLater()
            self._live = LiveWindow(self, self.library, self.theme, self.user_name.required)
            self._live.stored.connect(self.show_stored)
        self._live.showNormal()
        self._live.activateWindow()

    def _close_live(self) -> bool:
        """False while it records: it then asks the user, and closes itself once the night is stored."""
        return self._live is None or self._live.close()

    def recover_recordings(self) -> None:
        work = partial(recover, self, self.library, self.user_name.required, self.show_stored)
        attempt(self, "A live recording waits to be recovered at the next start.", work)

    def show_stored(self, night_id: str) -> None:
        self.library_place.refresh()
        self.library_place.select_night(night_id)

    def open_night(self, night_id: str, scoring_id: str | None = None) -> None:
        old = self.document
        stored = old.stored if old and old.stored and old.stored.night.id == night_id else None
        if stored and scoring_id in (None, stored.opened.record.id) and not stored.opened.read_only:
            self.go(Place.SCORE)
            return
        try:
            document = open_document(
                self.library, night_id, scoring_id, self.user_name.required, self.preferences.user_name
            )
        except InputError as error:
            show_problem(self, "The night could not be opened.", str(error))
            return
        if old and stored:
            document.viewport.show(old.viewport.start_s, old.viewport.page_s)
        self.show_document(document)

    def add_files(self, paths: Sequence[Path] = ()) -> None:
        """Late files join the open night. Without `paths`, they are asked for. A signed night is amended first."""
        from sleepangle.gui.library.importing.adding import FAILURE, Addition

        if not (document := self.document) or not (scorings := self.scorings):
            self.say("Files can be added only to a night in the library.")
        elif document.signature and not self.library.read_only:
            detail = "A file can be added only to an amendment. What was signed stays as it is."
            offer(self, "This night is signed.", detail, {"Amend…": partial(self._amend_and_add, scorings, paths)})
        elif document.read_only:
            show_problem(self, FAILURE, document.read_only)
        elif paths := paths or [Path(name) for name in QFileDialog.getOpenFileNames(self, "Choose the file to add")[0]]:
            Addition(self, self.theme, document, scorings.stored).start(paths)

    def _amend_and_add(self, scorings: Scorings, paths: Sequence[Path]) -> None:
        scorings.amend()
        if self.document is not scorings.document:
            self.add_files(paths)

    def _add_files_to(self, night_id: str, paths: Sequence[Path]) -> None:
        self.open_night(night_id)
        if self.document and self.document.stored and self.document.stored.night.id == night_id:
            self.add_files(paths)

    def show_document(self, document: Document | None) -> bool:
        """False if the user would rather keep the edits of a night that is in no library."""
        if not self._may_leave():
            if document:
                document.close()
            return False
        self._drop_page()
        if self.document:
            self.document.close()
            self.document.deleteLater()
        self.document = document
        if document:
            document.setParent(self)
            for signal in (document.changed, document.selected, document.viewport.pointed):
                signal.connect(self.menus.refresh)
            document.said.connect(self.say)
            document.failed.connect(self._show_failure)
            document.rebuilt.connect(self._build_page)
            document.revealed.connect(self._show_score)
        self.place = (Place.POSITION if self.place is Place.POSITION else Place.SCORE) if document else Place.LIBRARY
        if document:
            self.compare.choose([])
        self._build_page()
        return True

    def go(self, index: int) -> None:
        self.place, page = Place(index), self.page
        self._switch.buttons[index].setChecked(True)
        at_night = self.place in (Place.SCORE, Place.POSITION)
        self.menus.serve(self.document if at_night else None, in_sight=self.place is Place.SCORE)
        if page:
            page.top.setVisible(at_night)
            page.score.status.setVisible(self.place is Place.SCORE)
        if self.place is Place.LIBRARY:
            self.library_place.refresh()
            self._show(self.library_place)
        elif self.place is Place.COMPARE:
            self._show(self.compare)
            self.compare.enter(self.document.stored.night if self.document and self.document.stored else None)
        elif page:
            self._stack.setCurrentWidget(page)
            page.show_place(page.score if self.place is Place.SCORE else page.position)
        else:
            self._show(self._no_night)
        self.moved.emit()

    def compare_nights(self, nights: list[NightRecord]) -> None:
        self.compare.choose(nights)
        self.go(Place.COMPARE)

    def show_signed_comparisons(self) -> None:
        self.compare.choose([], all_signed=True)
        self.go(Place.COMPARE)

    def say(self, text: str) -> None:
        self.statusBar().showMessage(text, _MESSAGE_MS)

    def _show(self, widget: QWidget) -> None:
        self._stack.setCurrentWidget(widget)
        widget.setFocus()

    def _drop_page(self) -> None:
        if page := self.page:
            self.page = None
            for part in (page.top, page.score.status, page):
                part.hide()
                part.deleteLater()

    def _build_page(self) -> None:
        self._drop_page()
        document = self.document
        night = f"{document.title}{' (simulated)' * document.study.night.simulated} – " if document else ""
        self.setWindowTitle(f"{night}{self.library.files.folder} – SleepAngle")
        if document:
            from sleepangle.gui.night.page import NightPage  # with the plots, which the Library need not wait for

            self.page = NightPage(document, self.scorings, self.theme, self.preferences)
            self.page.score.timeline.menu_wanted.connect(self.menus.pop_up)
            self.page.report.clicked.connect(self.report_wanted)
            self._stack.addWidget(self.page)
            self._bar.insertWidget(1, self.page.top, 1000)
            self.statusBar().insertPermanentWidget(0, self.page.score.status)
        self.go(self.place)

    def _show_score(self) -> None:
        if self.place is not Place.SCORE:
            self.go(Place.SCORE)

    def _show_failure(self, text: str) -> None:
        show_problem(self, FAILED, text)

    def _view_unsaved(self, title: str, study: Study, traces: Traces) -> None:
        self.show_document(Document(title, State(study, traces, standing_scoring(study))))

    def _follow_library(self) -> None:
        """The open night may have been renamed, moved or deleted. The first two amend a signed one."""
        if not self.document or not (stored := self.document.stored):
            return
        if not (night := next((night for night in self.library.nights() if night.id == stored.night.id), None)):
            self.show_document(None)
            return
        another_stands = night.scoring_id not in (stored.night.scoring_id, stored.opened.record.id)
        stored.night, place = night, self.place
        if another_stands and not stored.opened.record.blind:
            self.open_night(night.id, night.scoring_id)
            self.go(place)
        else:
            self._build_page()

    def _may_leave(self) -> bool:
        if self.document is None or self.document.stored or not self.document.undoable:
            return True
        return confirmed(
            self, "Discard the edits to this night?", "It is in no library, so they are not saved.", "Discard"
        )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.library_place.import_paths(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._close_live() and self.show_document(None))
        if event.isAccepted():
            for task in self.findChildren(Task):
                task.reject()
            self.preferences.geometry = bytes(self.saveGeometry().toBase64().data()).decode()
            self.preferences.save()
