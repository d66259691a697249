"""What a worker does with one night."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock

from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.api import open_case
from sleepangle.errors import InputError
from sleepangle.io import night_folders
from sleepangle.io.importing.defaults import ImportDefaults
from sleepangle.io.library.case import Case
from sleepangle.io.library.database import transactions
from sleepangle.io.library.exchange import import_night_file, is_night_file
from sleepangle.io.library.failures import writing
from sleepangle.io.library.fingerprints import fingerprint
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient
from sleepangle.io.library.report_setup import ReportSetup
from sleepangle.io.result import flat_summary

IMPORT_LOCK = ".batch.lock"
_WHO = "sleepangle batch"


@dataclass(frozen=True)
class Order:
    """Its paths are absolute, since a worker may stand in another folder."""

    path: Path
    changes: Mapping[str, str]
    defaults: ImportDefaults
    setup: ReportSetup
    treatment: Treatment | None = None
    report: Path | None = None
    library: Path | None = None
    """The one to import it into."""


@dataclass(frozen=True)
class Outcome:
    figures: Mapping[str, object] = field(default_factory=dict)
    error: str = ""
    skipped: str = ""
    """Why the file is no recording."""
    notes: Sequence[str] = ()
    report: str = ""
    night_id: str = ""


def score(order: Order) -> Outcome:
    try:
        case = _open(order)
        if not case.summary.study.night.has_signals:
            remedy = "Put it in one folder with the night’s recordings"
            raise night_folders.ScoringAlone(order.path.name, "it holds a scoring but no signals", remedy)
    except InputError as problem:
        if night_folders.is_no_recording(order.path, problem):
            return Outcome(skipped=problem.cause)
        return Outcome(error=str(problem))
    night = case.summary.study.night
    errors, night_id, report = night_folders.losses(night), "", ""
    notes = [warning for warning in night.warnings if warning not in errors]
    notes += ["This night is simulated."] * night.simulated + night_folders.several_nights(night)
    try:
        if order.library:
            night_id = _store(case, order, order.library, notes).id
        if order.report:
            notes += filter(None, [_write_report(case, order, order.report)])
            report = str(order.report)
    except InputError as problem:
        errors.append(str(problem))
    return Outcome(flat_summary(case.summary)[0], " ".join(errors), notes=notes, report=report, night_id=night_id)


def _open(order: Order) -> Case:
    case = open_case([order.path], order.changes, defaults=order.defaults)
    return case if order.treatment is None else replace(case, treatment=order.treatment)


def _store(case: Case, order: Order, folder: Path, notes: list[str]) -> NightRecord:
    path, therapy = order.path, case.treatment or Treatment.NONE
    if not (folder / transactions.NAME).exists():  # or a worker on another computer would begin a library of its own
        raise InputError(f"Library {folder}", "the worker cannot see it", "Share it with the workers at the same path")
    library, study, from_night_file = Library(folder), case.summary.study, is_night_file(path)
    files = [] if from_night_file else fingerprint([path], study.night)
    # Two workers may hold copies of one night, and each would find that the library lacks it.
    with writing(f"Library {folder}"), FileLock(folder / IMPORT_LOCK):
        if twin := library.find_duplicate(study.night, files):
            notes.append(f"It is in the library already, under {twin.patient.title}.")
            if order.treatment not in (None, twin.therapy):
                notes.append(f"There it stays tagged as {twin.therapy.text}.")
            return twin
        if from_night_file:
            record = import_night_file(library, path, who=_WHO, patient=None if case.patient else Patient(case.title))
            library.update_night(record.id, therapy=order.treatment, who=_WHO)
            return record
        return library.add_night(
            study, build_traces(study), Patient(case.title), therapy=therapy, files=files, who=_WHO
        )


def _write_report(case: Case, order: Order, target: Path) -> str:
    """Returns a warning, or nothing."""
    if threading.current_thread() is not threading.main_thread():
        return _write_report_apart(order, target)
    from sleepangle.gui.launch import application

    application(window=False)
    from sleepangle.gui.report.night import night_report
    from sleepangle.gui.report.pdf import write_pdf

    return write_pdf(night_report(case, sections=order.setup.printed), target, order.setup.letterhead)


def _write_report_apart(order: Order, target: Path) -> str:
    """Qt draws on a process's main thread only, and Dask runs its tasks on others."""
    command = [sys.executable, "-m", __name__]
    done = subprocess.run(command, input=pickle.dumps(order), capture_output=True, check=False)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(target.name, f"the worker could not write it ({said})", "Try it without --scheduler")
    return done.stdout.decode(errors="replace").strip()


def _report_for_parent() -> None:
    """The other end of `_write_report_apart`: an order comes in, and any warning goes out."""
    order = pickle.load(sys.stdin.buffer)
    try:
        sys.stdout.buffer.write(_write_report(_open(order), order, order.report).encode(errors="replace"))
    except InputError as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    _report_for_parent()
