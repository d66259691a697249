"""A CPAP machine's events, on the runs in which they happened.

A night is several runs, each with its own files of signals. One file of events may cover several runs.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta

from sleepangle.analysis.model.events import RESPIRATORY_KINDS, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, ImportedScoring
from sleepangle.errors import InputError
from sleepangle.io.parsing.recording import RESMED_FORMAT, Recording

_SAME_START_S = 45  # the files of one run are opened seconds apart, and a run holds at least a minute


def therapy_day(moment: datetime) -> date:
    """The date of the noon before, by which a card names a night."""
    return (moment - timedelta(hours=12)).date()


def with_events_on_runs(recordings: Sequence[Recording], warnings: list[str]) -> list[Recording]:
    """Each run carries the scoring of its own time, so that the index divides by the time that the machine ran.

    The machine's files that hold no signals are left out, unless there is no run to carry their events.
    """
    card = [one for one in recordings if one.format == RESMED_FORMAT]
    logs = [one for one in card if one.scorings and not one.channels]
    runs = _runs([one for one in card if one.channels and one.start.moments])
    if runs:
        dated = [log for log in logs if log.start.moments]
        changed = {id(run): _scored(run, runs[at + 1 :], dated, warnings) for at, run in enumerate(runs)}
        _warn_of_lost_events(logs, list(changed.values()), warnings)
    else:
        changed = {id(logs[0]): _without_runs(logs, warnings)} if logs else {}
    left_out = [one for one in card if not one.channels and id(one) not in changed]
    warnings += [warning for one in left_out for warning in one.warnings]
    kept = [changed.get(id(one), one) for one in recordings if all(one is not other for other in left_out)]
    if not kept:
        raise InputError(card[0].name, "it holds no valid reading and no events", "Open all the files of its night")
    return kept


def _after_s(one: Recording, other: Recording) -> float:
    """By the machine's own clock. A file without a start is taken to begin with the other."""
    if not (one.start.moments and other.start.moments):
        return 0.0
    return (one.start.moments[0] - other.start.moments[0]).total_seconds()


def _runs(signals: Sequence[Recording]) -> list[Recording]:
    """One file for each run, in order: that of the flow where there is one."""
    runs: list[Recording] = []
    for one in sorted(signals, key=lambda one: (Channel.FLOW not in one.signals, -one.duration_s)):
        if all(abs(_after_s(one, run)) > _SAME_START_S for run in runs):
            runs.append(one)
    return sorted(runs, key=lambda run: run.start.moments[0])


def _scored(run: Recording, later: Sequence[Recording], logs: Sequence[Recording], warnings: list[str]) -> Recording:
    end_s = min(run.duration_s, _after_s(later[0], run)) if later else run.duration_s
    parts = []
    for log in logs:
        scoring = log.scorings[0].moved(_after_s(log, run))
        events = tuple(event for event in scoring.events if 0 < event.end_s <= end_s)
        if events or _was_open(log, run):
            notes = tuple(note for note in scoring.notes if 0 <= note.time_s < end_s)
            parts.append(replace(scoring, events=events, notes=notes))
    if not any(part.covers & RESPIRATORY_KINDS for part in parts):
        if any(log.scorings[0].covers & RESPIRATORY_KINDS for log in logs):
            warnings.append(f"No EVE file covers the run in {run.name}, so its time is left out of the index.")
        return run
    return replace(run, scorings=[replace(_merged(parts), span=Intervals([0], [end_s]))])


def _was_open(log: Recording, run: Recording) -> bool:
    same_day = therapy_day(log.start.moments[0]) == therapy_day(run.start.moments[0])
    lead_s = _after_s(run, log)
    return abs(lead_s) <= _SAME_START_S or (same_day and lead_s > 0)


def _merged(parts: Sequence[ImportedScoring]) -> ImportedScoring:
    """Named after the latest file of respiratory events. A copy of a file adds nothing."""
    events = {(one.kind, one.start_s, one.end_s): one for part in parts for one in part.events}
    notes = {note.time_s: note for part in parts for note in part.notes}
    return ImportedScoring(
        max(parts, key=lambda part: (bool(part.covers & RESPIRATORY_KINDS), part.name)).name,
        in_order(events.values()),
        covers=frozenset(kind for part in parts for kind in part.covers),
        notes=tuple(notes[time_s] for time_s in sorted(notes)),
    )


def _warn_of_lost_events(logs: Sequence[Recording], runs: Sequence[Recording], warnings: list[str]) -> None:
    if not logs:
        return
    listed = _merged([log.scorings[0].moved(_after_s(log, runs[0])) for log in logs]).events
    if (lost := len(listed) - sum(len(scoring.events) for run in runs for scoring in run.scorings)) > 0:
        warnings.append(
            f"Events of the ResMed machine that lie outside the runs among these files were left out: {lost}. "
            "Open all the files of the night."
        )


def _without_runs(logs: Sequence[Recording], warnings: list[str]) -> Recording:
    """The first file, with the events of all. Any other device's time would dilute the index."""
    warnings.append(
        f"{logs[0].name} does not say how long the machine ran, so its events give no index. Add the night's BRP files."
    )
    scoring = _merged([log.scorings[0].moved(_after_s(log, logs[0])) for log in logs])
    return replace(logs[0], scorings=[replace(scoring, breathing=Intervals())])
