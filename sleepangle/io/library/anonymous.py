"""Take out of a night whatever says who the patient or the staff are, or when it was recorded."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime

from sleepangle.analysis.model.scoring import Scoring
from sleepangle.io.library.database.scorings import AUTOMATIC, REVIEW, SavedScoring, title
from sleepangle.io.library.history import ADD_SCORING, AMEND, IMPORT, NightHistory
from sleepangle.io.library.night_file.studies import Analysis
from sleepangle.io.library.open_scoring import SIGN
from sleepangle.io.library.records import LogEntry, ScoringRecord, Signature
from sleepangle.io.parsing.recording import ANONYMOUS_DAY

DAY = ANONYMOUS_DAY
WITHHELD = "Withheld"
_WARNED = "The warnings about this night's files were left out with the patient's identity."


def anonymous_analyses(analyses: Sequence[Analysis]) -> list[Analysis]:
    """Copies moved by whole days to `DAY`, without the zone, file names, warnings, notes and interpretation."""
    first = analyses[0].study.night.start
    return [_analysis(analysis, first.date() if first else DAY) for analysis in analyses]


def _analysis(analysis: Analysis, first_day: date) -> Analysis:
    study, night = analysis.study, analysis.study.night
    night = replace(
        night,
        # By whole days, so that a retimed run stays in step across midnight. The zone would give the place.
        start=night.start and night.start.replace(tzinfo=None) - (first_day - DAY),
        sources=tuple(replace(source, name=f"file {number}") for number, source in enumerate(night.sources, 1)),
        scorings=tuple(replace(one, name=f"Scoring {at}", notes=()) for at, one in enumerate(night.scorings, 1)),
        # All of them: they quote dates, and files that are not among the sources.
        warnings=(_WARNED,) if night.warnings else (),
    )
    return replace(analysis, study=replace(study, night=night, automatic=_scoring(study.automatic)))


def anonymous_history(history: NightHistory) -> NightHistory:
    """A copy without the patient, files, staff names, dates and free text. Scorings that a user named are numbered."""
    own = dict.fromkeys(saved.name for saved in history.sheets if saved.name not in (AUTOMATIC, REVIEW))
    names = {name: f"Scoring {number}" for number, name in enumerate(own, 1)}
    saved_scorings = tuple(_saved_scoring(saved, names.get(saved.name, saved.name)) for saved in history.sheets)
    titles = {_title(old): _title(new) for old, new in zip(history.sheets, saved_scorings, strict=True)}
    log = tuple(_entry(entry, titles.get(entry.scoring, "")) for entry in history.log)
    return NightHistory(saved_scorings, therapy=history.therapy, log=log)


def _title(saved: SavedScoring) -> str:
    return title(ScoringRecord("", "", saved.name, version=saved.version))


def _scoring(scoring: Scoring) -> Scoring:
    return replace(scoring, notes=(), interpretation="")


def _saved_scoring(saved: SavedScoring, name: str) -> SavedScoring:
    signature = saved.signature and Signature(WITHHELD, _undated(saved.signature.at))
    return replace(saved, name=name, scoring=_scoring(saved.scoring), signature=signature)


def _entry(entry: LogEntry, scoring: str) -> LogEntry:
    what = entry.what if entry.what in (IMPORT, ADD_SCORING, AMEND, SIGN) else "Edit"  # any other may quote a user
    return LogEntry(_undated(entry.at), WITHHELD, scoring, what, "")


def _undated(moment: datetime) -> datetime:
    return datetime.combine(DAY, moment.time().replace(microsecond=0), UTC)
