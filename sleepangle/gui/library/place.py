"""The Library place: the browser, and the commands on what it shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractItemView, QBoxLayout, QFileDialog, QMenu, QPushButton, QWidget

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.gui.common.questions import attempt
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import button, column, named
from sleepangle.gui.library.browser import Browser, Mode
from sleepangle.gui.library.changes import Changes
from sleepangle.gui.library.exporting import ExportDialog, SummariesDialog
from sleepangle.gui.library.listing import COLUMNS
from sleepangle.gui.library.undo_bar import UndoBar
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient

if TYPE_CHECKING:
    from sleepangle.io.importing.steps import Unsaved

_SIMULATED_HOURS = 5.0  # enough for an adequate study


@dataclass(frozen=True)
class Offer:
    """A command's button, whether it is shown, and whether it can be pressed."""

    button: QPushButton
    place: QBoxLayout
    shown: Callable[[], object]
    possible: Callable[[], object]


class LibraryPlace(QWidget):
    """Browses and changes a library, and signals which nights to open. It lists nothing until `refresh`."""

    open_requested = Signal(str)
    compare_requested = Signal(list)
    view_requested = Signal(str, object, object)
    """The title, study and traces of a night that could not be stored."""
    add_requested = Signal(str, list)
    """A night, and the files to add to it. With none, they are still to be chosen."""
    changed = Signal()
    said = Signal(str)

    def __init__(self, library: Library, theme: Theme, who: Callable[[], str]) -> None:
        super().__init__()
        self.setAccessibleName("Library")
        self._library, self._theme, self._who = library, theme, who
        self.browser, self._changes = Browser(theme), Changes(self, library, who)
        self.table = self.browser.table
        self._offers: list[Offer] = []
        self.undo_bar = UndoBar(self)
        self.setLayout(column(self.browser, self.undo_bar, spacing=0))
        self._offer_imports()
        self._offer_for_patients()
        self._offer_for_nights()
        self._order_tabs()
        self._connect()

    @property
    def selected_nights(self) -> list[NightRecord]:
        """Never nights in the bin."""
        return [] if self._in_bin() else self.table.selected_nights

    def refresh(self) -> None:
        """Reads the patients, the nights and the bin again. The window calls it whenever this place is entered."""

        def read() -> None:
            library = self._library
            self.browser.show_library(library.patients(), library.nights(), library.nights(deleted=True))

        attempt(self, "The library could not be read.", read)

    def select_night(self, night_id: str) -> None:
        if self._in_bin() or not self.table.select({night_id}):
            self.browser.reveal()
            self.table.select({night_id})

    def ask_files(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, "Choose the files of one night")[0]:
            self.import_paths([Path(name) for name in names])

    def ask_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Choose the folder of one night"):
            self.import_paths([Path(name)])

    def ask_many(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Choose a folder with a sub-folder or file for each night"):
            self.import_many(Path(name))

    def import_many(self, folder: Path) -> None:
        from sleepangle.gui.library.importing.many import ManyImport

        if self.findChildren(ManyImport):  # two at once could both take one night for new
            self.said.emit("A folder of nights is being imported. Wait for it, or cancel it.")
        else:
            ManyImport(self, self._library, folder, self._who(), self.refresh)

    def import_paths(self, paths: Sequence[Path], ask: bool = True) -> None:
        # Imported here because the readers and the analysis take longer to load than the window may.
        from sleepangle.gui.library.importing.flow import Import

        Import(
            self,
            self._library,
            self._theme,
            self._who,
            ask=ask,
            arrived=self._arrived,
            view=self._view,
            extend=self._extend,
        ).start(paths)

    def open_simulated(self) -> None:
        """Stores the demo's first patient with an untreated night, and opens that."""

        def work(progress: Progress) -> NightRecord:
            from sleepangle.simulation.demo import demo_night

            return demo_night(self._library, _SIMULATED_HOURS, False, progress)

        title, failure = "Simulating a night", "The simulated patient could not be stored."
        Task(self, title, failure, work, lambda night: self._arrived(night, True))

    def _extend(self, night: NightRecord, paths: Sequence[Path] = ()) -> None:
        self.add_requested.emit(night.id, list(paths))

    def _arrived(self, night: NightRecord, last: bool) -> None:
        self.refresh()
        self.select_night(night.id)
        if last:
            self.open_requested.emit(night.id)

    def _view(self, night: "Unsaved") -> None:
        self.view_requested.emit(night.title, night.study, night.traces)

    def _connect(self) -> None:
        browser, changes = self.browser, self._changes
        changes.changed.connect(self._after_change)
        changes.said.connect(self.said)
        changes.deleted.connect(self.undo_bar.offer)
        changes.patient_added.connect(browser.reveal)
        browser.shown.connect(self._show_offers)
        self.table.selected.connect(self._show_offers)
        self.table.chosen.connect(self._choose)
        self.table.delete_wanted.connect(self._delete.click)
        browser.patients.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        browser.patients.customContextMenuRequested.connect(self._patient_menu)
        self.table.customContextMenuRequested.connect(self._night_menu)
        for key, handler in (("Ctrl+F", self._find), ("Ctrl+N", self._new_patient.click), ("F2", self._edit.click)):
            QShortcut(QKeySequence(key), self, handler)
        QShortcut(QKeySequence("F5"), self, self.refresh)

    def _offer(
        self,
        place: QBoxLayout,
        text: str,
        run: Callable[[], object],
        possible: Callable[[], object] = lambda: True,
        shown: Callable[[], object] = lambda: True,
        role: str = "",
    ) -> QPushButton:
        place.addWidget(pressed := button(text, run, role))
        self._offers.append(Offer(pressed, place, shown, possible))
        return pressed

    def _offer_imports(self) -> None:
        browser = self.browser
        many = self._offer(browser.top_buttons, "Import many…", self.ask_many, self._writable)
        many.setToolTip("Import a folder of nights")  # in full, it would widen the window
        self._offer(browser.top_buttons, "Import folder…", self.ask_folder)
        self._offer(browser.top_buttons, "Import files…", self.ask_files)

        def unused() -> bool:
            return not (browser.nights or self._in_bin())

        first = partial(self._offer, browser.empty_buttons, shown=unused)
        self._start = first("Import files…", self.ask_files, role="primary")
        first("Import folder…", self.ask_folder)
        first("Import many nights…", self.ask_many, self._writable)
        first("New patient…", partial(self._changes.edit_patient, None), self._writable)
        self._offer(browser.trial_buttons, "Open a simulated patient", self.open_simulated, self._writable, unused)

    def _offer_for_patients(self) -> None:
        browser, changes = self.browser, self._changes
        add = partial(self._offer, browser.patient_buttons)

        def delete() -> None:
            if patient := browser.patient:
                changes.delete_patient(patient, browser.nights_of(patient))

        self._new_patient = named(add("New…", partial(changes.edit_patient, None), self._writable), "New patient")
        self._edit = add("Edit…", lambda: changes.edit_patient(self._patient()), lambda: self._may(self._patient()))
        named(self._edit, "Edit patient")
        named(add("Delete…", delete, lambda: self._may(browser.patient)), "Delete patient")

    def _offer_for_nights(self) -> None:
        browser, changes, table = self.browser, self._changes, self.table

        def listing() -> bool:
            return bool(browser.nights) and not self._in_bin()

        def one() -> bool:
            return len(table.selected_nights) == 1

        def some() -> bool:
            return self._may(table.selected_nights)

        add = partial(self._offer, browser.night_buttons, shown=listing)
        add("Open", self._choose, one, role="primary")
        add("Compare…", self._compare, self._compared, shown=listing)
        self._tag = add("Treatment…", self._ask_treatment, some)
        add("Move to patient…", lambda: changes.move(table.selected_nights), some)
        add("Add a file…", lambda: self._extend(table.selected_nights[0]), lambda: one() and some())
        add("Export…", lambda: ExportDialog(self, self._library, table.selected_nights[0], self.said.emit).open(), one)
        add("Summary table…", self._export_summaries, lambda: table.selected_nights)
        self._restore = add("Restore", lambda: changes.restore(table.selected_nights), some, shown=self._in_bin)
        browser.night_buttons.addStretch(1)
        delete = add("Delete…", lambda: changes.delete(self.selected_nights), lambda: self._may(self.selected_nights))
        self._delete = named(delete, "Delete nights")
        empty = "Empty the bin…", lambda: changes.empty_bin(len(browser.binned)), lambda: self._may(browser.binned)
        add(*empty, shown=self._in_bin)

    def _show_offers(self) -> None:
        for offer in self._offers:
            offer.button.setVisible(bool(offer.shown()))
            possible = bool(offer.possible())
            if offer.button.hasFocus() and not possible:
                self.table.setFocus()  # or Qt would pass it to the next button, and a second Space would press that
            offer.button.setEnabled(possible)

    def focusInEvent(self, event: QFocusEvent) -> None:
        # Not a focus proxy, with which Tab would skip all that comes before it.
        idle = self._start if self._start.isVisibleTo(self) else self.browser.search
        (self.table if self.table.nights else idle).setFocus()

    def _order_tabs(self) -> None:
        browser = self.browser
        for before, place in ((browser.status, browser.top_buttons), (browser.patients, browser.patient_buttons)):
            for first, second in pairwise([before, *(offer.button for offer in self._offers if offer.place is place)]):
                self.setTabOrder(first, second)

    def _in_bin(self) -> bool:
        return self.browser.mode is Mode.BIN

    def _writable(self) -> bool:
        return not self._library.read_only

    def _may(self, subject: object) -> bool:
        return bool(subject) and self._writable()

    def _patient(self) -> Patient | None:
        """The one chosen in the list, or else the one whose nights are selected."""
        owners = {night.patient.id: night.patient for night in self.selected_nights}
        return self.browser.patient or (owners.popitem()[1] if len(owners) == 1 else None)

    def _compared(self) -> list[NightRecord]:
        if len(self.selected_nights) > 1:
            return self.selected_nights
        nights = self.browser.nights_of(patient) if (patient := self._patient()) else []
        return nights if len(nights) > 1 else []

    def _compare(self) -> None:
        self.compare_requested.emit(self._compared())

    def _export_summaries(self) -> None:
        SummariesDialog(self, self._library, self.selected_nights, self.said.emit).open()

    def _choose(self) -> None:
        if self._in_bin():
            self._restore.click()
        elif len(nights := self.selected_nights) == 1:
            self.open_requested.emit(nights[0].id)

    def _find(self) -> None:
        self.browser.search.setFocus()
        self.browser.search.selectAll()

    def _patient_menu(self, at: QPoint) -> None:
        self._pop_up(self.browser.patients, at, self._menu(self.browser.patient_buttons))

    def _night_menu(self, at: QPoint) -> None:
        browser = self.browser
        menu = self._menu(browser.night_buttons, browser.top_buttons)
        if self._edit.isEnabled():
            menu.addAction("Edit patient…", self._edit.click)
        order = menu.addMenu("Sort by")
        for place, heading in enumerate(COLUMNS):
            order.addAction(heading.heading or "Simulated", partial(self.table.sort_by, place))
        self._pop_up(self.table, at, menu)

    def _menu(self, *places: QBoxLayout) -> QMenu:
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        for place in places:
            for offer in self._offers:
                if offer.place is not place or not (offer.shown() and offer.possible()):
                    continue
                if offer.button is self._tag:
                    self._add_treatments(menu.addMenu("Treatment"))
                else:
                    menu.addAction(offer.button.text(), offer.button.click)
            menu.addSeparator()
        return menu

    def _ask_treatment(self) -> None:
        self._add_treatments(menu := self._menu())
        menu.popup(self._tag.mapToGlobal(self._tag.rect().bottomLeft()))

    def _add_treatments(self, menu: QMenu) -> None:
        nights = self.table.selected_nights
        for treatment in Treatment:
            action = menu.addAction(treatment.tag)
            action.triggered.connect(lambda _=False, chosen=treatment: self._changes.tag(nights, chosen))
            action.setCheckable(True)
            action.setChecked(all(night.therapy == treatment for night in nights))

    def _pop_up(self, view: QAbstractItemView, at: QPoint, menu: QMenu) -> None:
        menu.popup(view.viewport().mapToGlobal(at))

    def _after_change(self) -> None:
        self.refresh()
        self.undo_bar.withdraw_unless({night.id for night in self.browser.binned})
        self.changed.emit()
