"""Take out of a night whatever says who the patient or the staff are, or when it was recorded."""

import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime
from typing import Any

from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.io.library.amending import AMEND, DISCARD
from sleepangle.io.library.codec import compressed, decompressed
from sleepangle.io.library.database.scorings import AUTOMATIC, REVIEW, SavedScoring, title
from sleepangle.io.library.failures import reading
from sleepangle.io.library.history import ADD_SCORING, IMPORT, NightHistory
from sleepangle.io.library.night_file.studies import Analysis
from sleepangle.io.library.open_scoring import SIGN
from sleepangle.io.library.records import Amendment, LogEntry, ScoringRecord, Signature
from sleepangle.io.library.signing import SignedResult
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


def anonymous_history(history: NightHistory, analyses: Sequence[Analysis]) -> NightHistory:
    """A copy without the patient, files, staff names, dates and free text. Scorings that a user named are numbered.

    `analyses` are the night's own, not yet anonymous.
    """
    own = dict.fromkeys(saved.name for saved in history.sheets if saved.name not in (AUTOMATIC, REVIEW))
    names = {name: f"Scoring {number}" for number, name in enumerate(own, 1)}
    saved_scorings = tuple(
        _saved_scoring(saved, names.get(saved.name, saved.name), analyses[saved.scoring.analysis].study.night)
        for saved in history.sheets
    )
    titles = {_title(old): _title(new) for old, new in zip(history.sheets, saved_scorings, strict=True)}
    log = tuple(_entry(entry, titles.get(entry.scoring, "")) for entry in history.log)
    return NightHistory(saved_scorings, therapy=history.therapy, log=log)


def anonymous_result(result: dict[str, Any], night: Night) -> dict[str, Any]:
    """The result format of this night, moved to `DAY` and without the warnings about its files."""
    start = night.start and f"{DAY}T{night.start:%H:%M:%S}"
    return result | {"start": start, "warnings": list(_warnings(result["warnings"], night))}


def anonymous_signature(signature: Signature | None) -> Signature | None:
    """It still says that the scoring was signed, and by which version of the program."""
    return signature and _signature(signature)


def anonymous_amendment(amendment: Amendment | None) -> Amendment | None:
    """It keeps only the number of the version."""
    return amendment and Amendment(amendment.version, "", _signature(amendment.replaces))


def _signature(signature: Signature) -> Signature:
    return Signature(WITHHELD, _undated(signature.at), program=signature.program)


def _warnings(warnings: Sequence[str], night: Night) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_WARNED if warning in night.warnings else warning for warning in warnings))


def _title(saved: SavedScoring) -> str:
    return title(ScoringRecord("", "", saved.name, version=saved.version))


def _scoring(scoring: Scoring) -> Scoring:
    return replace(scoring, notes=(), interpretation="")


def _saved_scoring(saved: SavedScoring, name: str, night: Night) -> SavedScoring:
    return replace(
        saved,
        name=name,
        scoring=_scoring(saved.scoring),
        signature=anonymous_signature(saved.signature),
        amendment=anonymous_amendment(saved.amendment),
        result=saved.result and _signed_result(saved, night),
    )


def _signed_result(saved: SavedScoring, night: Night) -> bytes:
    """The signed figures stay. The PDF, which names the patient, does not."""
    with reading(f"Scoring {saved.name}"):
        details = decompressed(SignedResult, saved.result).details
    result = json.dumps(anonymous_result(json.loads(details.result), night))
    return compressed(SignedResult(replace(details, warnings=_warnings(details.warnings, night), result=result), b""))


def _entry(entry: LogEntry, scoring: str) -> LogEntry:
    # Any other wording may quote a user.
    what = entry.what if entry.what in (IMPORT, ADD_SCORING, AMEND, DISCARD, SIGN) else "Edit"
    return LogEntry(_undated(entry.at), WITHHELD, scoring, what, "")


def _undated(moment: datetime) -> datetime:
    return datetime.combine(DAY, moment.time().replace(microsecond=0), UTC)
