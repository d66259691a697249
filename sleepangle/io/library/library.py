"""A library of patients, nights and scorings. Any method may be called from any thread, and fails with InputError."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import platformdirs

from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.io.library import amending, renaming
from sleepangle.io.library.case import Case
from sleepangle.io.library.database import catalog, scorings
from sleepangle.io.library.failures import gone
from sleepangle.io.library.files import Files
from sleepangle.io.library.fingerprints import SourceFile, fingerprints
from sleepangle.io.library.history import ADD_SCORING, IMPORT, NightHistory, first_scorings
from sleepangle.io.library.open_scoring import OpenScoring, figures_of
from sleepangle.io.library.records import LogEntry, NightRecord, Patient, ScoringRecord
from sleepangle.io.library.scorers import scorers_of

# These bring SciPy, which a list of nights need not wait for. The methods import them when they are called.
if TYPE_CHECKING:
    from sleepangle.analysis.indices.summary import Summary
    from sleepangle.analysis.model.study import Study
    from sleepangle.analysis.model.traces import Traces
    from sleepangle.io.library.night_file.studies import Analysis

__all__ = ["Library", "OpenScoring", "default_folder"]

T = TypeVar("T")


def default_folder() -> Path:
    """The folder that SLEEPANGLE_LIBRARY names, or else SleepAngle's in the user's data folder."""
    named = os.environ.get("SLEEPANGLE_LIBRARY")
    return Path(named).expanduser() if named else platformdirs.user_data_path("SleepAngle", appauthor=False)


class Library:
    """A folder of night files and their database. It holds no connection, so several windows may share one."""

    def __init__(self, folder: Path, *, read_only: bool = False) -> None:
        """Creates it if it is missing, and opens it for reading where it cannot be written.

        With `read_only` it must exist, and is neither upgraded nor tidied.
        """
        self.folder = folder
        self.files = Files(folder.absolute(), read_only)
        self._read, self._write = self.files.database.read, self.files.database.write
        self.read_only = self.files.database.read_only

    def patients(self) -> list[Patient]:
        """By name, without those in the bin."""
        with self._read() as db:
            return catalog.patients(db)

    def save_patient(self, patient: Patient, who: str = "", reason: str = "") -> Patient:
        """Add a patient who has no id, or update one who has, and return them with their id.

        Another name, number or date of birth amends each of their signed nights, which needs a `reason`.
        """
        with self._write() as db:
            rows = db.execute("SELECT id FROM nights WHERE patient = ?", (patient.id,)).fetchall()
            nights = [catalog.night(db, row["id"]) for row in rows]
            saved = catalog.save_patient(db, patient)
            for night in nights:
                if night.patient.identity != saved.identity:
                    what = "Change the date of birth" if night.patient.title == saved.title else "Rename the patient"
                    amending.follow_patient(db, night.id, what, night.patient, who, reason)
            return saved

    def delete_patient(self, patient_id: str, who: str = "") -> None:
        """To the bin, with their nights."""
        with self._write() as db:
            for row in db.execute("SELECT id FROM nights WHERE patient = ?", (patient_id,)).fetchall():
                catalog.set_deleted(db, row["id"], True, who)
            db.execute("UPDATE patients SET deleted = 1 WHERE id = ?", (patient_id,))

    def nights(self, deleted: bool = False) -> list[NightRecord]:
        """Newest first. With `deleted`, those in the bin."""
        with self._read() as db:
            return catalog.nights(db, deleted)

    def night(self, night_id: str) -> NightRecord:
        """Its record, even if it is in the bin. No night file is opened."""
        with self._read() as db:
            return catalog.night(db, night_id)

    def update_night(
        self,
        night_id: str,
        *,
        patient_id: str | None = None,
        therapy: Treatment | None = None,
        who: str,
        reason: str = "",
    ) -> None:
        """Move it to another patient or change its treatment, and log that. None leaves either as it is.

        To move a signed night amends it, which needs a `reason`.
        """
        with self._write() as db:
            old = catalog.night(db, night_id)
            if patient_id not in (None, old.patient.id):
                if not catalog.revive_patient(db, patient_id or ""):
                    raise gone("This patient")
                db.execute("UPDATE nights SET patient = ? WHERE id = ?", (patient_id, night_id))
                amending.follow_patient(db, night_id, "Move to another patient", old.patient, who, reason)
            if therapy is not None and therapy != old.therapy:
                db.execute("UPDATE nights SET therapy = ? WHERE id = ?", (therapy, night_id))
                catalog.note(db, night_id, who, f"Tag as {therapy.text}", f"It was {old.therapy.text}")

    def delete_night(self, night_id: str, who: str) -> None:
        """To the bin."""
        with self._write() as db:
            catalog.set_deleted(db, night_id, True, who)

    def restore_night(self, night_id: str, who: str) -> None:
        """Out of the bin, with its patient."""
        with self._write() as db:
            catalog.set_deleted(db, night_id, False, who)

    def empty_bin(self) -> None:
        """Delete its nights, their files and its patients for good."""
        with self._write() as db:
            catalog.empty_bin(db)
        self.files.sweep()

    def add_night(
        self,
        study: "Study",
        traces: "Traces",
        patient: Patient,
        *,
        therapy: Treatment,
        files: Sequence[SourceFile],
        who: str,
        progress: Progress = silent,
    ) -> NightRecord:
        """Store a newly analysed night, with the automatic scoring, a copy to review and any that its files held."""
        from sleepangle.io.library.night_file.studies import Analysis

        history = NightHistory(first_scorings(study), therapy=therapy, files=tuple(files))
        origin = ", ".join(file.name for file in files)
        return self.admit([Analysis.of(study, traces)], history, patient, who, origin, progress)

    def admit(
        self,
        analyses: Sequence["Analysis"],
        history: NightHistory,
        patient: Patient,
        who: str,
        origin: str,
        progress: Progress,
    ) -> NightRecord:
        """Store a night with its history. Its file is whole and on disk before one transaction makes it known."""
        from sleepangle.io.library.night_file.studies import write_analyses

        night_id, night = catalog.new_id(), analyses[0].study.night
        first, *later = (catalog.Extent.of(number, one.study.night) for number, one in enumerate(analyses))
        facts = catalog.Facts(
            first.start, first.duration_s, first.signals, night.simulated, catalog.now(), history.files
        )
        prints = fingerprints(night, history.files)
        with self.files.adding(night_id):
            with self.files.creating(night_id) as path:
                checksum = write_analyses(path, analyses, part_of(progress, 0, 0.7))
            self.files.open(night_id, checksum).verify(part_of(progress, 0.7, 1))
            with self._write() as db:
                catalog.insert_night(db, night_id, patient, history.therapy, facts, prints)
                catalog.claim_file(db, night_id, night_id, checksum, len(analyses))
                for extent in later:
                    catalog.add_extent(db, night_id, extent)
                for saved in history.sheets:
                    scorings.insert(db, night_id, saved)
                for entry in history.log:
                    catalog.append(db, night_id, entry)
                catalog.note(db, night_id, who, IMPORT, origin and f"From {origin}")
                if history.patient and amending.signed_for_another(db, night_id):
                    why = "Imported under another patient"
                    amending.follow_patient(db, night_id, "Move to another patient", history.patient, who, why)
                return catalog.night(db, night_id)

    def find_duplicate(self, night: Night, files: Sequence[SourceFile], besides: str = "") -> NightRecord | None:
        """A night, not `besides` and not in the bin, that shares a fingerprint with these signals or files."""
        prints = fingerprints(night, files)
        with self._read() as db:
            return catalog.with_fingerprint(db, prints, besides)

    def load_study(self, night_id: str, analysis: int = 0, *, deferred: bool = False) -> tuple["Study", "Traces"]:
        """One of a night's analyses, counted from 0, with its traces.

        With `deferred` there are no traces, and large raw signals are read only when they are first used.
        """
        from sleepangle.io.library.night_file.studies import read_analysis

        with self._read() as db:
            rows, holding = catalog.analyses(db, night_id), catalog.signal_files(db, night_id)
        if not 0 <= analysis < len(rows):
            raise gone("This analysis")
        row, before = rows[analysis], {one["file"] for one in rows[:analysis]} - {rows[analysis]["file"]}
        earlier = [self.files.open(name, checksum) for name, checksum in holding.items() if name in before]
        file = self.files.open(row["file"], row["checksum"])
        found = read_analysis(file, row["part"], analysis, earlier, deferred=deferred)
        return found.study, found.traces

    def add_analysis(self, night_id: str, study: "Study", traces: "Traces", added: Sequence[SourceFile] = ()) -> int:
        """Store a later run, without the signals that are stored already, and return its number.

        `added` are the files whose signals it is the first to have.
        """
        from sleepangle.io.library.night_file.studies import Analysis, write_analyses

        with self._read() as db:
            holding = catalog.signal_files(db, night_id)
        name, held = f"{night_id}-{catalog.new_id()[:12]}", set[str]()
        for earlier in (self.files.open(*one) for one in holding.items()):
            earlier.verify()  # the run read samples that opening the night does not check
            held |= earlier.entries.keys()
        prints = fingerprints(study.night, added) if added else []
        with self.files.adding(name):
            with self.files.creating(name) as path:
                checksum = write_analyses(path, [Analysis.of(study, traces)], silent, held=held)
            self.files.open(name, checksum).verify()
            with self._write() as db:
                catalog.night(db, night_id)
                number = catalog.claim_file(db, night_id, name, checksum)
                catalog.add_extent(db, night_id, catalog.Extent.of(number, study.night, bool(added)), added)
                catalog.add_fingerprints(db, night_id, prints)
                return number

    def scorings(self, night_id: str) -> list[ScoringRecord]:
        """Oldest first."""
        with self._read() as db:
            return [scorings.record(row) for row in scorings.rows_of(db, night_id)]

    def load_scoring(self, scoring_id: str) -> Scoring:
        """As last saved, and without a lock. To edit it, use `open_scoring`."""
        with self._read() as db:
            return scorings.load(db, scorings.row_of(db, scoring_id)).scoring

    def signed_result(self, scoring_id: str) -> bytes:
        """What was stored with its signature, as `signing.case_of` reads it; nothing if it has none."""
        with self._read() as db:
            return scorings.load_saved(db, scorings.row_of(db, scoring_id)).result

    def case(self, night_id: str, scoring_id: str | None = None) -> Case:
        """The night by that scoring, or else by the one that stands for it. A signed one is as it was signed."""
        from sleepangle.io.library.signing import case_of

        with self._read() as db:
            night = catalog.night(db, night_id)
            saved = scorings.load_saved(db, scorings.row_of(db, scoring_id or night.scoring_id))
            scorers = scorers_of(catalog.log(db, night_id), saved.name)
        study = self.load_study(night_id, saved.scoring.analysis, deferred=True)[0]
        return replace(case_of(saved, study, night.patient), treatment=night.therapy, scorers=scorers)

    def summary(self, night_id: str) -> "Summary":
        """Of the scoring that stands for the night."""
        return self.case(night_id).summary

    def add_scoring(self, night_id: str, name: str, summary: "Summary", who: str) -> ScoringRecord:
        """Store the summary's scoring under a name that the night does not have yet, and log that."""
        figures, scoring = figures_of(summary), summary.scoring
        with self._write() as db:
            catalog.night(db, night_id)
            name = renaming.free_name(db, night_id, name)
            turn = scorings.BLIND_TURN if scoring.blank else scorings.next_turn(db, night_id)
            catalog.note(db, night_id, who, ADD_SCORING, "With no automatic events of breathing" * scoring.blank, name)
            return scorings.insert(db, night_id, scorings.SavedScoring(name, scoring, figures, turn=turn))

    def deleted_scorings(self, night_id: str) -> list[str]:
        """The names under which `OpenScoring.delete` has kept them."""
        with self._read() as db:
            return renaming.deleted(db, night_id)

    def restore_scoring(self, night_id: str, kept_as: str, who: str) -> ScoringRecord:
        """Bring back one of `deleted_scorings` as it was, and log that."""
        with self._write() as db:
            return renaming.restore(db, night_id, kept_as, who)

    def amend(self, scoring_id: str, who: str, reason: str) -> ScoringRecord:
        """The next version of a signed scoring. Where one has been begun and not signed, that one."""
        with self._write() as db:
            return amending.amend(db, scoring_id, who, reason)

    def discard_amendment(self, scoring_id: str, who: str) -> None:
        """Drop an amendment that is not signed, with its edits, so that the signed version stands again."""
        with self._write() as db:
            amending.discard(db, scoring_id, who)

    def open_scoring(self, scoring_id: str) -> OpenScoring:
        """Load it and lock it for editing; `read_only` of the result says why if that cannot be. Close it after."""
        return OpenScoring(self.files, scoring_id)

    def log(self, night_id: str) -> list[LogEntry]:
        """Oldest first."""
        with self._read() as db:
            return catalog.log(db, night_id)

    def preference(self, key: str, default: T) -> T:
        """The JSON value that the library keeps under `key` for all its users, or `default`."""
        with self._read() as db:
            return catalog.preference(db, key, default)

    def set_preference(self, key: str, value: object) -> None:
        with self._write() as db:
            catalog.set_preference(db, key, value)

    def settings(self) -> Settings:
        """What new nights are analysed with."""
        return changed(Settings(), self.preference("settings", dict[str, object]()))

    @property
    def shared(self) -> bool:
        """The folder's group may read and write it, and not only its owner."""
        return self.files.shared

    def set_shared(self, shared: bool) -> None:
        """Give the folder's group the right to read and write the library's files, or take it away."""
        self.files.set_shared(shared)
