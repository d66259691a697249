"""The nights of a recording that ran for days."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import TypeVar

import numpy as np

from sleepangle.analysis.model.events import Kind, Stretch
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import ImportedScoring, Night, Signal, rezeroed
from sleepangle.errors import InputError

LONGEST_NIGHT_S = 20 * 3600
_DAY_S = 24 * 3600
_LONG_GAP_S = 4 * 3600
_SHORTEST_S = 3600

_Key = TypeVar("_Key", bound=str)


def nights_in(night: Night) -> list[Span]:
    """Noon to noon where the clock is known; otherwise between long gaps, and a day at a time.

    Each is trimmed to its signals. A recording that is one night gives one span, the whole of it.
    """
    whole = [(0.0, night.duration_s)]
    if night.duration_s <= LONGEST_NIGHT_S or not night.has_signals:
        return whole
    recorded = Intervals.of(span for one in (*night.signals.values(), *night.extras.values()) for span in one.valid)
    edges = _noons(night.start, night.duration_s) if night.start else _breaks(recorded)
    days = [
        day for first, last in pairwise([-np.inf, *edges, np.inf]) if (day := recorded & Intervals([first], [last]))
    ]
    spans: list[Span] = []
    for start_s, end_s in ((float(day.starts[0]), float(day.ends[-1])) for day in days):
        # The minutes before the first noon or after the last are no night of their own.
        if spans and start_s - spans[-1][1] < _LONG_GAP_S and min(end_s - start_s, _length(spans[-1])) < _SHORTEST_S:
            start_s = spans.pop()[0]
        spans.append((start_s, end_s))
    return spans if len(spans) > 1 else whole


def nth_night(night: Night, number: int) -> Night:
    """Counted from 1."""
    span = nth_span(night, number)
    return cut(night, span) if span else night


def nth_span(night: Night, number: int) -> Span | None:
    """The time of a night, counted from 1. None for the first of a recording that is one night."""
    spans = nights_in(night)
    if not 1 <= number <= len(spans):
        raise InputError(f"Night {number}", f"the recording holds only {len(spans)}", "Count the nights from 1")
    return spans[number - 1] if len(spans) > 1 else None


def _length(span: Span) -> float:
    return span[1] - span[0]


def _noons(start: datetime, duration_s: float) -> list[float]:
    first = datetime.combine(start.date(), time(12), start.tzinfo)
    noons = (first + timedelta(days=days) for days in range(int(duration_s // _DAY_S) + 2))
    # Subtracting within one zone would ignore a clock change.
    return [noon.timestamp() - start.timestamp() if start.tzinfo else (noon - start).total_seconds() for noon in noons]


def _breaks(recorded: Intervals) -> list[float]:
    return [float(edge) for first, last in recorded.bridged(_LONG_GAP_S) for edge in np.arange(first, last, _DAY_S)]


def cut(night: Night, span: Span) -> Night:
    """What was recorded in `span`, sharing the night's arrays. Second 0 is again the earliest sample."""
    signals, extras = _within(night.signals, span), _within(night.extras, span)
    if not signals and not extras:
        raise InputError("Night", "nothing was recorded in that time", "Choose another part of the recording")
    shifted, zero_s = rezeroed(night, signals, extras)
    names = {*map(str, signals), *extras}
    sources = (replace(one, channels=tuple(name for name in one.channels if name in names)) for one in night.sources)
    scorings = (_scoring_within(scoring, span) for scoring in night.scorings)
    return replace(
        shifted,
        sources=tuple(source for source in sources if source.channels),
        scorings=tuple(scoring.moved(-zero_s) for scoring in scorings if scoring),
    )


def _within(signals: Mapping[_Key, Signal], span: Span) -> dict[_Key, Signal]:
    """A sample belongs to the span in which it starts, so that neighbouring nights share none."""

    def part(signal: Signal) -> Signal:
        edges = np.ceil((np.array(span) - signal.start_s) * signal.rate_hz - 1e-6)
        first, after = np.clip(edges, 0, len(signal.values)).astype(int).tolist()
        return replace(signal, values=signal.values[first:after], start_s=signal.start_s + first / signal.rate_hz)

    return {key: one for key, signal in signals.items() if (one := part(signal)).valid}


def _scoring_within(scoring: ImportedScoring, span: Span) -> ImportedScoring | None:
    """None if it does not speak for this time: an unscored night must not read as one without events."""
    during = Intervals.of([span])

    def stretches(some: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
        parts = (Stretch(one.position, max(one.start_s, span[0]), min(one.end_s, span[1])) for one in some)
        return tuple(part for part in parts if part.start_s < part.end_s)

    def moment(time_s: float | None) -> float | None:
        return time_s if time_s is not None and span[0] <= time_s <= span[1] else None

    events = (event for event in scoring.events if span[0] <= event.start_s < span[1])
    part = replace(
        scoring,
        events=tuple(replace(event, end_s=min(event.end_s, span[1])) for event in events),
        positions=stretches(scoring.positions),
        references=stretches(scoring.references),
        excluded=scoring.excluded & during,
        wake=scoring.wake & during,
        stages={stage: inside for stage, time in scoring.stages.items() if (inside := time & during)},
        lights_off_s=moment(scoring.lights_off_s),
        lights_on_s=moment(scoring.lights_on_s),
        notes=tuple(note for note in scoring.notes if span[0] <= note.time_s < span[1]),
        span=scoring.span & during,
        breathing=None if scoring.breathing is None else scoring.breathing & during,
    )
    if scoring.span and not part.span:
        return None
    # A file's span is often just that of its signals, so only marks show that a night was looked at.
    if scoring.events and not part.events:
        part = replace(part, covers=part.covers & {Kind.WAKE} if part.wake or part.stages else frozenset())
    marked = part.events or part.wake or part.stages or part.positions or part.excluded or part.notes
    return part if marked or part.covers or (part.lights_off_s, part.lights_on_s) != (None, None) else None
