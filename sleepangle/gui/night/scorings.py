"""The scorings of the open night: choosing, adding, renaming, deleting, comparing, signing and amending."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.review import editing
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
from sleepangle.io.library.renaming import why_not_deleted, why_not_renamed
from sleepangle.io.library.scorers import entries_of

_BLANK = (
    "It starts with no respiratory events and no desaturations. Give it the second scorer’s own name, as in "
    "Edit ▸ Your name: for them the night then opens on it, and not on anyone else’s events."
)


def open_document(
    library: Library, night_id: str, scoring_id: str | None, who: Callable[[], str], user: str = ""
) -> Document:
    """Loads a night with the given scoring, else the blind one named after `user`, else the one that stands for it.

    Raises InputError if it cannot be read.
    """
    night = library.night(night_id)
    own = (one.id for one in library.scorings(night_id) if one.blind and one.name.casefold() == user.casefold())
    opened = library.open_scoring(scoring_id or next(own, night.scoring_id))
    try:
        study, traces = library.load_study(night_id, opened.scoring.analysis)
        stored = StoredNight(library, night, opened, who)
        return Document(night.patient.title, State(study, traces, opened.scoring), stored)
    except InputError:
        opened.close()
        raise


def scoring_name(record: ScoringRecord) -> str:
    state = " (signed)" if record.signature else " (blind)" * record.blind
    return record.name + f", version {record.version}" * (record.version > 1) + state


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
        menu.addAction("New blank scoring…", self.start_blank)
        self.fill_overlays(menu.addMenu("Lay another over it"))
        menu.addSeparator()
        with self._reporting():
            self._fill_changes(menu)

    def _fill_changes(self, menu: QMenu) -> None:
        library, record = self.stored.library, self.stored.opened.record
        for verb, run, cause in (
            ("Rename", self.rename, why_not_renamed(record)),
            ("Delete", self.delete, why_not_deleted(record, library.scorings(record.night_id))),
        ):
            action = menu.addAction(f"{verb} ({cause})" if cause else f"{verb} this scoring…", run)
            action.setEnabled(not cause and not self.document.read_only)
        if deleted := library.deleted_scorings(record.night_id):
            restoring = menu.addMenu("Restore a deleted scoring")
            for name in deleted:
                restoring.addAction(name.replace("&", "&&"), partial(self.restore, name))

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
        self._add("New scoring", "It starts as a copy of the one that is open.", self.document.summary)

    def start_blank(self) -> None:
        study = self.document.study
        self._add("New blank scoring", _BLANK, summarize(study, editing.blank(study, self.document.scoring)))

    def _add(self, title: str, advice: str, summary: Summary) -> None:
        with self._reporting():
            who = self.stored.who()
            if name := ask_text(self.window, title, advice, who):
                self.open(self.stored.library.add_scoring(self.stored.night.id, name, summary, who).id)

    def rename(self) -> None:
        opened = self.stored.opened
        if name := ask_text(self.window, "Rename the scoring", "The edit log keeps both names.", opened.record.name):
            with self._reporting():
                opened.rename(name, self.stored.who())
                self.document.changed.emit()

    def delete(self) -> None:
        library, record = self.stored.library, self.stored.opened.record
        detail = "It is kept with its edits, and “Restore a deleted scoring” in the same menu brings it back."
        with self._reporting():
            if record.id == library.night(record.night_id).scoring_id:
                detail = f"The night’s figures will then be those of another scoring. {detail}"
            if confirmed(self.window, f"Delete the scoring “{record.name}”?", detail, "Delete"):
                self.stored.opened.delete(self.stored.who())
                self.open(library.night(record.night_id).scoring_id)

    def restore(self, kept_as: str) -> None:
        with self._reporting():
            self.open(self.stored.library.restore_scoring(self.stored.night.id, kept_as, self.stored.who()).id)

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
        record = self.stored.opened.record
        with self._reporting():
            log = self.stored.library.log(record.night_id)
            # The entries of other scorings give the times of their events.
            dialog = LogDialog(self.window, entries_of(log, record.name) if record.blind else log)
            if record.blind:
                dialog.setWindowTitle("Edit log of this blind scoring")
            dialog.open()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.document.failed.emit(str(error))
