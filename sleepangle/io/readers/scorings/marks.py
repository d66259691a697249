"""A scoring as a flat list of labelled times, which is how every file holds one."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sleepangle.analysis.indices.event_counts import DERIVED_REASONS
from sleepangle.analysis.indices.rei_source import BY_HAND
from sleepangle.analysis.model.events import (
    RESPIRATORY_KINDS,
    Detector,
    Event,
    Kind,
    Origin,
    Position,
    Review,
    Stage,
    Stretch,
    in_order,
    time_of,
)
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import ImportedScoring
from sleepangle.analysis.model.scoring import Note
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.readers.scorings.vocabulary import KEYS, Other, What, meaning_of

_DETECTORS = (*map(str, Detector), BY_HAND)
_FOLLOW_FROM_THE_SCORING = {squeezed(reason) for reason in DERIVED_REASONS}
"""These are found again from the marks and the settings. Fixed to the event, they would outlast an exclusion that
is lifted, and its time would return to the denominator without its events."""
_LOOKS_SCORED = re.compile("apn|h[yi]pop|ipopn|desat|entsatt|obstru|unsure|cheyne")
_ARTIFACT = re.compile("art[ie]fa[ck]t")
_ADJOINING_S = 0.01
_MOST_LISTED = 5


@dataclass(frozen=True)
class Mark:
    """One row of a scoring file: an event, stage, position, note or the like, from `start_s` to `end_s`."""

    what: What
    start_s: float
    end_s: float
    origin: Origin | None = None
    text: str = ""
    counted: bool = True
    why_not_counted: str = ""
    depth_pct: float | None = None
    unknown: bool = False
    """A note that stands for a label which is not in the vocabulary."""
    artifact: bool = False
    """A note on time in which one channel was bad. Excluding it would drop events that other channels show."""


def labelled(label: str, start_s: float, end_s: float) -> Mark:
    """The mark that a file's label stands for. An unknown label becomes a note."""
    if meaning := meaning_of(label):
        return Mark(meaning[0], start_s, end_s, meaning[1])
    if _ARTIFACT.search(squeezed(label)):
        return Mark(Other.NOTE, start_s, end_s, text=label, artifact=True)
    return Mark(Other.NOTE, start_s, start_s, text=label, unknown=True)


def epochs(rows: Iterable[tuple[str, float, float]]) -> list[Mark]:
    """From each epoch's label, start and length. A run of one label is one mark."""
    runs: list[tuple[str, float, float]] = []
    for label, start_s, length_s in rows:
        goes_on = runs and runs[-1][0] == label and abs(runs[-1][2] - start_s) < _ADJOINING_S
        runs.append((label, runs.pop()[1] if goes_on else start_s, start_s + length_s))
    return [labelled(*run) for run in runs]


def scoring_of(name: str, marks: Iterable[Mark], warnings: list[str]) -> ImportedScoring:
    """The marks of the file `name`, in any order, as a scoring. What is doubtful in them is added to `warnings`."""
    listed = sorted(marks, key=lambda mark: mark.start_s)
    if listed and all(mark.unknown and not mark.text for mark in listed):
        raise InputError(name, "none of its events has a name", "Export it again with the events' names")
    limits.check_duration(name, max((max(mark.end_s, -mark.start_s) for mark in listed), default=0))

    def of(*whats: What) -> list[Mark]:
        return [mark for mark in listed if mark.what in whats]

    ours, scored = of(Other.SCORED), of(Other.BREATHING_SCORED)
    events = [_event(mark.what, mark, bool(ours)) for mark in listed if isinstance(mark.what, Kind)]
    staged = of(Other.STAGE_WAKE, *Stage)
    stages = [_until_next(mark, staged) for mark in staged]
    off_s, on_s = _lights(name, of(Other.LIGHTS_OFF), of(Other.LIGHTS_ON), warnings)
    _warn_of_unknown(name, listed, warnings)
    _warn_of_artifacts(name, listed, warnings)
    distinct = _distinct(name, _vouched(events, listed) if ours else events, warnings)
    positions = _positions([mark for mark in listed if isinstance(mark.what, Position)])
    if not ours:
        _warn_of_overlaps(name, distinct, warnings)
        _warn_of_upright(name, distinct, positions, warnings)
    return ImportedScoring(
        name,
        distinct,
        covers=_covered({event.kind for event in events} | ({Kind.WAKE} if stages and not ours else set()), ours),
        positions=positions,
        references=tuple(
            Stretch(what, mark.start_s, mark.end_s)
            for mark in of(Other.REFERENCE)
            if isinstance(what := KEYS.get(squeezed(mark.text)), Position)
        ),
        excluded=_time(of(Other.EXCLUDED)),
        wake=_time(mark for mark in stages if mark.what is Other.STAGE_WAKE),
        stages={stage: time for stage in Stage if (time := _time(mark for mark in stages if mark.what is stage))},
        lights_off_s=off_s,
        lights_on_s=on_s,
        notes=_notes(of(Other.NOTE)),
        span=_time(ours),
        breathing=_time(scored) if ours else None,
        detectors=tuple(one for one in _DETECTORS if any(one in mark.text.casefold() for mark in scored)),
    )


def _time(marks: Iterable[Mark]) -> Intervals:
    return Intervals.of((mark.start_s, mark.end_s) for mark in marks)


def _event(kind: Kind, mark: Mark, ours: bool) -> Event:
    evidence: dict[str, float | bool] = {} if mark.depth_pct is None else {"depth_pct": mark.depth_pct}
    if not mark.counted and squeezed(mark.why_not_counted) not in _FOLLOW_FROM_THE_SCORING:
        evidence["declined"] = True
    # Our own desaturations and those with a stated depth keep it, and
    # estimated wake still gives way to respiratory events.
    keeps_depth = kind is Kind.DESATURATION and (ours or mark.depth_pct is not None)
    by_rule = "declined" in evidence or kind is Kind.WAKE or keeps_depth
    review = Review.ACCEPTED if by_rule else Review.MANUAL
    return Event(kind, mark.start_s, mark.end_s, "", origin=mark.origin, review=review, evidence=evidence)


def _vouched(events: Sequence[Event], marks: Sequence[Mark]) -> list[Event]:
    """In our own files, a desaturation that counts in spite of an artifact was set by hand."""
    artifacts = time_of(events, {Kind.SPO2_ARTIFACT})
    ends_s = {
        mark.end_s
        for mark in marks
        if mark.what is Kind.DESATURATION and mark.counted and mark.end_s + 1e-6 in artifacts
    }
    return [
        replace(one, review=Review.MANUAL) if one.kind is Kind.DESATURATION and one.end_s in ends_s else one
        for one in events
    ]


def _distinct(name: str, events: Sequence[Event], warnings: list[str]) -> tuple[Event, ...]:
    """Some programs write an event once for each channel that it is drawn on."""
    distinct = {(event.kind, event.start_s, event.end_s): event for event in events}
    if repeats := len(events) - len(distinct):
        warnings.append(f"Events that {name} lists more than once were taken once: {repeats}.")
    return in_order(distinct.values())


def _covered(found: set[Kind], declarations: Sequence[Mark]) -> frozenset[Kind]:
    words = (squeezed(word) for mark in declarations for word in mark.text.split())
    kinds = found | {what for word in words if isinstance(what := KEYS.get(word), Kind)}
    if not declarations and Kind.DESATURATION not in kinds:
        kinds -= {Kind.SPO2_ARTIFACT}  # the automatic dips stay, and so must the artifacts that keep false ones out
    return frozenset(kinds | RESPIRATORY_KINDS if kinds & RESPIRATORY_KINDS else kinds)


def _until_next(mark: Mark, series: Sequence[Mark], last_s: float = 30) -> Mark:
    """A stage or a position without a duration holds until the next one."""
    if mark.end_s > mark.start_s:
        return mark
    at = bisect_right(series, mark.start_s, key=lambda one: one.start_s)
    return replace(mark, end_s=series[at].start_s if at < len(series) else mark.start_s + last_s)


def _positions(marks: Sequence[Mark]) -> tuple[Stretch, ...]:
    held = (_until_next(mark, marks, limits.MAX_NIGHT_S) for mark in marks)
    return tuple(Stretch(Position(mark.what), mark.start_s, mark.end_s) for mark in held)


def _lights(
    name: str, off: Sequence[Mark], on: Sequence[Mark], warnings: list[str]
) -> tuple[float | None, float | None]:
    """The first lights off, and the lights on that follows the last."""
    if len(off) > 1:
        warnings.append(
            f"In {name} the lights go off {len(off)} times. The time between counts; exclude it if need be."
        )
    after = [mark.start_s for mark in on if mark.start_s > (off[-1].start_s if off else 0)]
    return off[0].start_s if off else None, (after[0] if off else after[-1]) if after else None


def _notes(marks: Sequence[Mark]) -> tuple[Note, ...]:
    """One for each time, as the window keeps them."""
    texts: dict[float, list[str]] = {}
    for mark in marks:
        length = f", {mark.end_s - mark.start_s:.0f} s" if mark.artifact and mark.end_s > mark.start_s else ""
        texts.setdefault(mark.start_s, []).append(mark.text + length)
    return tuple(Note(time_s, text) for time_s, some in texts.items() if (text := "; ".join(filter(None, some))))


def _warn_of_artifacts(name: str, marks: Sequence[Mark], warnings: list[str]) -> None:
    if artifacts := [mark for mark in marks if mark.artifact]:
        warnings.append(
            f"Artifacts marked in {name}: {len(artifacts)} ({_time(artifacts).duration_s / 60:.1f} min). "
            "They are shown as notes, and their time counts; exclude it if need be."
        )


def _warn_of_overlaps(name: str, events: Sequence[Event], warnings: list[str]) -> None:
    count, reached_s = 0, float("-inf")
    for event in (one for one in events if one.kind in RESPIRATORY_KINDS):
        count += event.start_s < reached_s - 1  # starts may be rounded to the second
        reached_s = max(reached_s, event.end_s)
    if count:
        warnings.append(f"Respiratory events in {name} that overlap an earlier one: {count}. Each counts, as scored.")


def _warn_of_upright(name: str, events: Sequence[Event], positions: Sequence[Stretch], warnings: list[str]) -> None:
    upright = Intervals.of((one.start_s, one.end_s) for one in positions if one.position is Position.UPRIGHT)
    if count := sum(event.kind in RESPIRATORY_KINDS and event.start_s in upright for event in events):
        warnings.append(
            f"Respiratory events in {name} that start while upright: {count}. They are listed, but do not count "
            "where upright is taken for out of bed."
        )


def _warn_of_unknown(name: str, marks: Sequence[Mark], warnings: list[str]) -> None:
    doubtful = [mark.text[:40] for mark in marks if mark.unknown and _LOOKS_SCORED.search(squeezed(mark.text))]
    if doubtful:
        labels = ", ".join(list(dict.fromkeys(doubtful))[:_MOST_LISTED])
        warnings.append(
            f"Marks in {name} that look like events but are not known, and are only notes: {len(doubtful)} ({labels})."
        )
