"""A scoring that one window is editing."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from filelock import BaseFileLock

from sleepangle.errors import InputError
from sleepangle.io.library import renaming
from sleepangle.io.library.case import Case
from sleepangle.io.library.database import catalog, scorings
from sleepangle.io.library.edit_log import describe
from sleepangle.io.library.files import Files
from sleepangle.io.library.records import WHY_NO_REI, ScoringRecord, Signature
from sleepangle.io.library.scorers import scorers_of
from sleepangle.version import VERSION

if TYPE_CHECKING:
    from sleepangle.analysis.indices.summary import Summary

SIGN = "Sign"


def figures_of(summary: "Summary") -> scorings.Figures:
    """The flat figures of the result format, which are stored beside a scoring so that lists need not compute them."""
    from sleepangle.io.result import flat_summary  # with SciPy behind it, which a list of nights need not wait for

    figures, reasons = flat_summary(summary)
    return figures | ({WHY_NO_REI: reasons["rei"]} if "rei" in reasons else {})


def _sealed(record: ScoringRecord) -> str:
    if record.signature:
        return f"This scoring was signed by {record.signature.name}. Amend it to make a new version."
    return "The automatic scoring is kept untouched. Edit a copy of it." if record.automatic else ""


class OpenScoring:
    """A scoring loaded for editing, and locked against other windows until it is signed or closed."""

    def __init__(self, files: Files, scoring_id: str) -> None:
        self._database, self._turns = files.database, threading.Lock()
        self._lock: BaseFileLock | None = None
        with self._database.read() as db:
            self.record = scorings.record(scorings.row_of(db, scoring_id))
        # Locked before it is loaded, so that what is loaded is the last word of whoever had it before.
        obstacle = "" if _sealed(self.record) else self._take(files)
        try:
            with self._database.read() as db:
                row = scorings.row_of(db, scoring_id)
                self.record, self._stored = scorings.record(row), scorings.load(db, row)
                self.saved = scorings.saved_as(db, row, self._stored.scoring)
                """As it was loaded, or signed."""
        except InputError:
            self._release()
            raise
        self.scoring = self._stored.scoring
        """As it was loaded."""
        self.read_only = _sealed(self.record) or obstacle
        """Why it cannot be edited, or empty where it can."""

    def _take(self, files: Files) -> str:
        if self._database.read_only:
            return "The library is read-only."
        try:
            self._lock = files.lock(self.record.id)
        except InputError as error:
            return f"The library is read-only for now: {error.cause}."
        return "" if self._lock else "This scoring is in use in another window."

    def save(self, summary: "Summary", what: str, who: str) -> None:
        """On disk when it returns. After a failure, the next save writes this one's changes too."""
        with self._turns:
            self._commit(summary, what, who, None, b"")

    def rename(self, name: str, who: str) -> None:
        """To a name that no other scoring of the night has. Its log and its scorers follow it."""
        with self._turns:
            self._check_editable()
            with self._database.write() as db:
                record = renaming.rename(db, self.record.id, name, who)
            self.record, self.saved = record, replace(self.saved, name=record.name)

    def delete(self, who: str) -> None:
        """`Library.restore_scoring` brings it back. The last one besides the automatic is refused."""
        with self._turns:
            self._check_editable()
            with self._database.write() as db:
                renaming.delete(db, self.record.id, who)
            self.read_only = "This scoring has been deleted."
            self._release()

    def _check_editable(self) -> None:
        if self.read_only:
            subject = f"Scoring {scorings.title(self.record)}"
            raise InputError(subject, "it is read-only", self.read_only.removesuffix("."))

    def scorers(self) -> tuple[str, ...]:
        """Who has edited it. This reads the night's whole log."""
        with self._database.read() as db:
            return scorers_of(catalog.log(db, self.record.night_id), self.record.name)

    def sign(self, summary: "Summary", name: str, typeset: Callable[[Case], bytes]) -> Case:
        """Keep the whole result under this person's signature, with the PDF that `typeset` makes of it.

        The scoring is then read-only, and its lock is released. Returns the night as it shows from now on.
        """
        from sleepangle.io.library.signing import case_of, signed_result

        if not name.strip():
            raise InputError("Signature", "it has no name", "Type the name of the person who signs")
        with self._turns:
            with self._database.read() as db:
                night = catalog.night(db, self.record.night_id)
            patient = replace(night.patient, id="")
            signature = Signature(name.strip(), catalog.now(), patient, VERSION)
            case = Case.of(summary, patient, signature, self.record.amendment, b"")
            result = signed_result(summary, typeset(replace(case, treatment=night.therapy, scorers=self.scorers())))
            self._commit(summary, SIGN, signature.name, signature, result)
            self.record = replace(self.record, signature=signature, blind=False)
            self.saved = replace(
                self.saved, scoring=summary.scoring, figures=figures_of(summary), signature=signature, result=result
            )
            self.read_only = _sealed(self.record)
            self._release()
        return case_of(self.saved, summary.study, patient)

    def _commit(self, summary: "Summary", what: str, who: str, signature: Signature | None, result: bytes) -> None:
        night_id, title = self.record.night_id, scorings.title(self.record)
        self._check_editable()
        figures, detail = figures_of(summary), describe(self._stored.scoring, summary.scoring, summary.study.night)
        with self._database.write() as db:
            # Locks can fail on a network disk. This cannot.
            if scorings.row_of(db, self.record.id)["revision"] != self._stored.revision:
                cause = "it was changed in another window, so this edit was not saved"
                raise InputError(f"Scoring {title}", cause, "Keep your work as a new scoring, or open the night again")
            turn = scorings.BLIND_TURN if self.record.blind and not signature else scorings.next_turn(db, night_id)
            stored = scorings.write(db, self._stored, summary.scoring, figures, turn)
            if signature:
                if signature.patient != replace(catalog.night(db, night_id).patient, id=""):
                    raise InputError(f"Scoring {title}", "its patient was changed meanwhile", "Check, and sign again")
                scorings.seal(db, stored.key, signature, result)
            scorings.choose_standing(db, night_id)
            catalog.note(db, night_id, who, what, detail, title)
        self._stored = stored

    def close(self) -> None:
        """Wait for any save under way, release the lock, and refuse further saves. It saves nothing itself."""
        with self._turns:
            self.read_only = self.read_only or "This scoring has been closed."
            self._release()

    def _release(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None
