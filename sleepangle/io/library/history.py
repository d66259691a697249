"""All that the database holds about one night, as a value that can travel in a night file."""

from dataclasses import dataclass, replace
from itertools import count
from sqlite3 import Connection
from typing import TYPE_CHECKING

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.io.library.database import catalog, scorings
from sleepangle.io.library.database.scorings import SavedScoring
from sleepangle.io.library.fingerprints import SourceFile
from sleepangle.io.library.open_scoring import figures_of
from sleepangle.io.library.records import LogEntry, Patient

if TYPE_CHECKING:
    from sleepangle.analysis.model.study import Study

IMPORT, ADD_SCORING = "Import", "Add a scoring"


@dataclass(frozen=True)
class NightHistory:
    """A night's scorings, patient, treatment, source files and log, free of any one library's ids."""

    sheets: tuple[SavedScoring, ...]
    """Its scorings. Night files store them under this name."""
    patient: Patient | None = None
    therapy: Treatment = Treatment.NONE
    files: tuple[SourceFile, ...] = ()
    log: tuple[LogEntry, ...] = ()

    @property
    def standing(self) -> SavedScoring:
        facts = ((one.name, one.version, one.automatic, bool(one.signature), one.turn) for one in self.sheets)
        return self.sheets[scorings.standing(facts)]


def first_scorings(study: "Study") -> tuple[SavedScoring, ...]:
    """The scorings of a night that nobody has seen yet. The first that came with the files stands for it."""
    from sleepangle.analysis.detection.imported_scoring import adopt
    from sleepangle.analysis.indices.summary import summarize

    scoring = replace(study.automatic, analysis=0)
    figures = figures_of(summarize(study, scoring))
    saved_scorings = [
        SavedScoring(scorings.AUTOMATIC, scoring, figures, automatic=True),
        SavedScoring(scorings.REVIEW, scoring, figures),
    ]
    for imported in study.night.scorings:
        adopted = replace(adopt(study, imported), analysis=0)
        name = imported.name.encode(errors="replace").decode()
        taken = {saved.name.casefold() for saved in saved_scorings}
        names = (f"{name} ({number})" if number > 1 else name for number in count(1))
        free = next(name for name in names if name.casefold() not in taken)
        # Before the review, because of those never edited the first stands.
        saved_scorings.insert(-1, SavedScoring(free, adopted, figures_of(summarize(study, adopted))))
    return tuple(saved_scorings)


def read_history(db: Connection, night_id: str) -> NightHistory:
    night, files = catalog.night(db, night_id), catalog.facts(db, night_id).files
    saved_scorings = tuple(scorings.load_saved(db, row) for row in scorings.rows_of(db, night_id))
    return NightHistory(
        saved_scorings, replace(night.patient, id=""), night.therapy, files, tuple(catalog.log(db, night_id))
    )
