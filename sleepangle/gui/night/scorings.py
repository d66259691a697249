"""The scorings of the open night: choosing, copying, comparing, signing and amending."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.questions import ask_text
from sleepangle.gui.common.report_setup import setup_for
from sleepangle.gui.common.widgets import confirmed, show_problem, waiting
from sleepangle.gui.document.document import Document, State
from sleepangle.gui.document.stored_night import StoredNight
from sleepangle.gui.night.log_dialog import LogDialog
from sleepangle.gui.night.sign_dialog import SignDialog
from sleepangle.io.library.case import Case
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import ScoringRecord


def open_document(library: Library, night_id: str, scoring_id: str | None, who: Callable[[], str]) -> Document:
    """Loads a night with the given scoring, or else its current one. Raises InputError if it cannot be read."""
    night = library.night(night_id)
    opened = library.open_scoring(scoring_id or night.scoring_id)
    try:
        study, traces = library.load_study(night_id, opened.scoring.analysis)
        stored = StoredNight(library, night, opened, who)
        return Document(night.patient.title, State(study, traces, opened.scoring), stored)
    except InputError:
        opened.close()
        raise


def scoring_name(record: ScoringRecord) -> str:
    return record.name + f", version {record.version}" * (record.version > 1) + " (signed)" * bool(record.signature)


@dataclass(frozen=True)
class Scorings:
    """The commands on a stored night's scorings. Their dialogs open over `window`."""

    window: QWidget
    document: Document
    stored: StoredNight
    open: Callable[[str], object]
    """Show the scoring with this id in place of the open one."""

    def fill_choice(self, menu: QMenu) -> None:
        self._fill(menu, lambda record: self.open(record.id), others_only=False)
        menu.addSeparator()
        menu.addAction("New scoring from this one…", self.copy)
        self.fill_overlays(menu.addMenu("Lay another over it"))

    def fill_overlays(self, menu: QMenu) -> None:
        self._fill(menu, self.lay_over, others_only=True)

    def _fill(self, menu: QMenu, chosen: Callable[[ScoringRecord], object], *, others_only: bool) -> None:
        menu.clear()
        with self._reporting():
            for record in self.stored.library.scorings(self.stored.night.id):
                if not (is_open := record.id == self.stored.opened.record.id) or not others_only:
                    action = menu.addAction(scoring_name(record).replace("&", "&&"))
                    action.setCheckable(is_open)
                    action.setChecked(is_open)
                    action.triggered.connect(lambda _=False, record=record: chosen(record))

    def copy(self) -> None:
        if name := ask_text(
            self.window, "New scoring", "It starts as a copy of the one that is open.", self.stored.who()
        ):
            with self._reporting():
                self.open(
                    self.stored.library.add_scoring(
                        self.stored.night.id, name, self.document.summary, self.stored.who()
                    ).id
                )

    def lay_over(self, record: ScoringRecord) -> None:
        with self._reporting():
            self.document.lay_over(scoring_name(record), self.stored.library.case(record.night_id, record.id).summary)

    def sign(self) -> None:
        if self.document.read_only:
            self.document.said.emit(self.document.read_only)
            return
        with self._reporting():
            dialog = SignDialog(self.window, self.document, setup_for(self.stored.library).templates)
            signing, text, name = dialog.exec(), dialog.interpretation, dialog.name.text().strip()
            if not self.document.edit(
                "Write the interpretation", lambda scoring: replace(scoring, interpretation=text)
            ):
                QGuiApplication.clipboard().setText(text)
                self.document.said.emit("The interpretation could not be saved. It is on the clipboard.")
            elif signing:
                self._sign_as(name)

    def _sign_as(self, name: str) -> None:
        from sleepangle.gui.report.night import night_report  # the typesetter is slow to load
        from sleepangle.gui.report.pdf import typeset

        setup, warning = setup_for(self.stored.library), ""

        def pdf_of(case: Case) -> bytes:
            nonlocal warning
            with waiting():
                pdf, warning = typeset(night_report(case, sections=setup.printed), setup.letterhead)
            return pdf

        if self.document.sign(name, pdf_of) and warning:
            show_problem(self.window, "The night is signed. Check its report.", warning)

    def amend(self) -> None:
        library, signed = self.stored.library, self.stored.opened.record
        with self._reporting():
            versions = [record for record in library.scorings(signed.night_id) if record.name == signed.name]
            if not (latest := max(versions, key=lambda record: record.version)).signature:
                self.open(latest.id)
            elif reason := ask_text(self.window, "Reason for the amendment", "The amended report will give it."):
                self.open(library.amend(signed.id, self.stored.who(), reason).id)

    def discard(self) -> None:
        library, draft = self.stored.library, self.stored.opened.record
        detail = "Its edits are lost, and the signed version stands again."
        if confirmed(self.window, "Discard this amendment?", detail, "Discard"):
            with self._reporting():
                library.discard_amendment(draft.id, self.stored.who())
                self.open(library.night(draft.night_id).scoring_id)

    def show_log(self) -> None:
        with self._reporting():
            LogDialog(self.window, self.stored.library.log(self.stored.night.id)).open()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.document.failed.emit(str(error))
