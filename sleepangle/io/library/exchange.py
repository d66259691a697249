"""A night with its analyses, scorings and log as one file, for another computer."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.io.library.codec import encode
from sleepangle.io.library.database import catalog
from sleepangle.io.library.history import NightHistory, read_history
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file.container import MAGIC, Container
from sleepangle.io.library.records import NightRecord, Patient, Signature
from sleepangle.io.writing import replacing

# These bring SciPy, which `is_night_file` need not wait for.
if TYPE_CHECKING:
    from sleepangle.analysis.model.study import Study
    from sleepangle.analysis.model.traces import Traces
    from sleepangle.io.library.night_file.studies import Analysis

UNNAMED = "Unnamed patient"


@dataclass(frozen=True, eq=False)
class NightFile:
    """An exported night, read and checked."""

    study: "Study"
    traces: "Traces"
    scoring: Scoring
    """The one that stands for the night. `study` is the one it belongs to."""
    patient: Patient | None
    therapy: Treatment
    signature: Signature | None
    analyses: Sequence["Analysis"]
    history: NightHistory
    path: Path


def export_night(
    library: Library, night_id: str, path: Path, *, identity: bool, sound: bool = True, progress: Progress = silent
) -> None:
    """Write a night with its scorings and log to `path`, whole or not at all; anonymous without `identity`.

    Without `sound`, only its level is kept.
    """
    from sleepangle.io.library.anonymous import anonymous_analyses, anonymous_history
    from sleepangle.io.library.night_file.studies import read_analysis, write_analyses

    library.files.refuse_own(path)
    with library.files.database.read() as db:
        history, rows = read_history(db, night_id), catalog.analyses(db, night_id)
    checksums = {row["file"]: row["checksum"] for row in rows}
    files = {name: library.files.open(name, checksum) for name, checksum in checksums.items()}
    for done, file in enumerate(files.values()):
        file.verify(part_of(progress, 0.25 * done / len(files), 0.25 * (done + 1) / len(files)))
    analyses = [read_analysis(files[row["file"]], row["part"], row["number"], [*files.values()]) for row in rows]
    if not identity:
        analyses, history = anonymous_analyses(analyses), anonymous_history(history, analyses)
    if not sound:
        analyses = [_soundless(analysis) for analysis in analyses]
    with replacing(path) as temporary:
        write_analyses(temporary, analyses, part_of(progress, 0.25, 0.75), history=encode(history))
        Container(temporary).verify(part_of(progress, 0.75, 1))


def _soundless(analysis: "Analysis") -> "Analysis":
    from sleepangle.analysis.model.traces import build_traces
    from sleepangle.io.library.soundless import without_sound

    study = without_sound(analysis.study)
    return analysis.of(study, build_traces(study, earlier=analysis.traces))


def is_night_file(path: Path) -> bool:
    """Whether it begins as a night file does. False for a folder, a pipe or a file that cannot be read."""
    try:
        if not path.is_file():  # reading a pipe would wait, and take its bytes
            return False
        with path.open("rb") as file:
            return file.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def read_night_file(path: Path, progress: Progress = silent) -> NightFile:
    """All that a night file holds, with every sample checked. Raises InputError if it is damaged or too new."""
    from sleepangle.io.library.untrusted import read_untrusted

    analyses, history = read_untrusted(path, progress)
    standing = history.standing
    analysis = analyses[standing.scoring.analysis]
    return NightFile(
        study=analysis.study,
        traces=analysis.traces,
        scoring=standing.scoring,
        patient=history.patient,
        therapy=history.therapy,
        signature=standing.signature,
        analyses=analyses,
        history=history,
        path=path,
    )


def store_night_file(
    library: Library, file: NightFile, *, who: str, patient: Patient | None = None, progress: Progress = silent
) -> NightRecord:
    """Add a night file that has been read to the library, under `patient` or else under the one that it names."""
    patient = patient or _known(file.patient or Patient(UNNAMED), library.patients())
    return library.admit(file.analyses, file.history, patient, who, file.path.name, progress)


def import_night_file(library: Library, path: Path, *, who: str, patient: Patient | None = None) -> NightRecord:
    """Read a night file and store it, under `patient` or else under the one that it names."""
    return store_night_file(library, read_night_file(path), who=who, patient=patient)


def _known(patient: Patient, others: Sequence[Patient]) -> Patient:
    """A name alone is not enough, and neither is a number from another clinic. Two dates of birth are two people."""
    same = (other for other in others if other.identifier == patient.identifier and not other.contradicts(patient))
    return next(same, patient) if patient.identifier else patient
