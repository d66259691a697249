"""Files that arrive after their night was stored, such as the oximeter's."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces, build_traces
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.errors import InputError
from sleepangle.io.hints import Hints, Questions
from sleepangle.io.importing.arrangement import Arrangement, pieces_of, stored_piece
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.importing.saved_mappings import with_codes
from sleepangle.io.importing.steps import Choices, Reading, Unread
from sleepangle.io.library import models
from sleepangle.io.library.fingerprints import fingerprint
from sleepangle.io.library.library import Library
from sleepangle.io.loading import read_night
from sleepangle.io.parsing.units import TITLES

_NEAR_AN_HOUR_S = 900  # devices are switched on some minutes apart
_IMPORT_TOGETHER = "import all the night’s files together, as a new night"


def read_late_files(
    library: Library,
    night_id: str,
    night: Night,
    settings: Settings,
    paths: Sequence[Path],
    hints: Hints,
    progress: Progress = silent,
) -> Reading | Unread:
    """The files arranged beside the stored `night`. The reading's `duplicate` is another night that holds them."""
    questions = Questions()
    placing = replace(hints, near=night.start, zone=hints.zone or (night.start.tzinfo if night.start else None))
    try:
        late = read_night(paths, part_of(progress, 0, 0.8), placing, questions)
        arrangement = beside(night, late)
    except InputError as problem:
        return Unread(paths, problem.with_traceback(None), hints, questions)
    if Channel.POSITION in night.signals:
        questions.codes = None
    settings = with_codes(settings, hints, questions)
    sources = tuple(source for piece in arrangement.new_pieces for source in piece.sources)
    files = fingerprint(paths, replace(late, sources=sources), part_of(progress, 0.8, 1))
    duplicate = library.find_duplicate(late, files, besides=night_id)
    return Reading(paths, arrangement, files, duplicate, settings, PatientChoice.of(library), hints, questions)


def beside(night: Night, late: Night) -> Arrangement:
    """`night`, with the signals of `late` that it lacks placed on its clock. Raises InputError if there are none."""
    names = labels.listed([one.name for one in late.sources or late.scorings])
    if not late.has_signals:
        raise InputError(names, "it holds a scoring but no signals", f"To use it, {_IMPORT_TOGETHER}")
    if late.simulated and not night.simulated:
        raise InputError(names, "it is simulated, and this night is real", "Choose a recording of this patient")
    stored = stored_piece(night)
    new = _without(late, stored.channels)
    if not new.has_signals:
        cause = f"this night has {_titles([*late.signals, *late.extras])} already"
        raise InputError(names, cause, f"To replace or continue a signal, {_IMPORT_TOGETHER}")
    after_s = _seconds_between(night.start, late.start) if night.start and late.start else 0.0
    new = replace(
        new,
        signals={name: replace(one, start_s=one.start_s + after_s) for name, one in new.signals.items()},
        extras={name: replace(one, start_s=one.start_s + after_s) for name, one in new.extras.items()},
    )
    signals, so_far = {**night.signals, **new.signals}, Intervals([0], [night.duration_s])
    both = replace(
        night,
        signals={channel: signals[channel] for channel in Channel if channel in signals},
        extras={**night.extras, **new.extras},
        sources=(*night.sources, *new.sources),
        warnings=tuple(dict.fromkeys([*night.warnings, *late.warnings, *_warnings(night, late, stored.channels)])),
        # A scoring of "the whole night" does not speak for the time that the night gains.
        scorings=tuple(replace(one, span=one.span or so_far) for one in night.scorings),
    )
    return Arrangement(both, (stored, *pieces_of(new)))


def _without(night: Night, channels: Sequence[str]) -> Night:
    sources = (
        replace(source, channels=tuple(name for name in source.channels if name not in channels))
        for source in night.sources
    )
    return replace(
        night,
        signals={name: signal for name, signal in night.signals.items() if name not in channels},
        extras={name: signal for name, signal in night.extras.items() if name not in channels},
        sources=tuple(source for source in sources if source.channels),
    )


def _seconds_between(earlier: datetime, later: datetime) -> float:
    """Where only one of them has a zone, both are read off the same wall clock."""
    if earlier.tzinfo and later.tzinfo:
        return (later.astimezone(UTC) - earlier.astimezone(UTC)).total_seconds()
    return (later.replace(tzinfo=None) - earlier.replace(tzinfo=None)).total_seconds()


def _titles(channels: Sequence[str]) -> str:
    titles = {str(channel): title for channel, title in TITLES.items()}
    return labels.listed([titles.get(name, name) for name in channels])


def _warnings(night: Night, late: Night, held: Sequence[str]) -> list[str]:
    found = [
        f"The night has {_titles(twice)} already, so that of {source.name} was left out."
        for source in late.sources
        if source not in night.sources and (twice := [name for name in source.channels if name in held])
    ]
    known = {scoring.name for scoring in night.scorings}
    unused = (scoring.name for scoring in late.scorings if scoring.name not in known)
    found += [f"The scoring in {name} was left out: only signals are added." for name in unused]
    if not (night.start and late.start):
        names = labels.listed([source.name for source in late.sources])
        found.append(f"No clock places {names} in the night, so it was set to start with it. Check that they line up.")
    return found


def clock_cautions(arrangement: Arrangement) -> list[str]:
    """For each added piece that overlaps the stored night, but as a device with a wrong clock would."""
    stored, found = arrangement.stored, []
    for piece in arrangement.new_pieces:
        if stored is None or piece in arrangement.apart():
            continue
        start_s, end_s = (time_s + arrangement.offset_s(piece) for time_s in (piece.start_s, piece.end_s))
        after_s, shared_s = start_s - stored.start_s, min(end_s, stored.end_s) - max(start_s, stored.start_s)
        if (hours := round(after_s / 3600)) and abs(after_s - 3600 * hours) <= _NEAR_AN_HOUR_S:
            when = f"about {abs(hours)} h {'after' if hours > 0 else 'before'} the night"
            found.append(f"{piece.name} starts {when}. Check its clock for summer time or another time zone.")
        elif shared_s < min(piece.duration_s, stored.duration_s) / 2:
            found.append(
                f"Only {labels.duration(max(shared_s, 0))} of {piece.name} overlap the night. Check its clock."
            )
    return found


def analyse_and_store(
    library: Library,
    night_id: str,
    before: tuple[Study, Traces, Scoring],
    reading: Reading,
    choices: Choices,
    progress: Progress = silent,
) -> tuple[Study, Traces, Scoring]:
    """Store a new analysis with the added files, and carry the scoring over to it. The caller saves the scoring."""
    study, traces, scoring = before
    night, model = choices.arrangement.arranged(), models.in_use(library)
    fresh, kept = reanalysed(
        study, scoring, choices.settings, scoring.clocks, part_of(progress, 0, 0.9), model, extended=night
    )
    drawn = build_traces(fresh, part_of(progress, 0.9, 0.95), traces)
    names = {source.name for piece in choices.arrangement.new_pieces for source in piece.sources}
    progress(0.95, "Storing the night")
    number = library.add_analysis(night_id, fresh, drawn, [file for file in reading.files if file.name in names])
    return fresh, drawn, replace(kept, analysis=number)
