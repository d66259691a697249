"""Run the analysis again, with other settings, other clocks or more signals, and keep what the scorer did by hand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sleepangle.analysis.detection.pipeline import detect_as_timed
from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.learning.model import Model
from sleepangle.analysis.learning.verdicts import typed
from sleepangle.analysis.model.events import (
    BLINDED_KINDS,
    RESPIRATORY_KINDS,
    Event,
    Kind,
    Review,
    Stretch,
    in_order,
    time_of,
)
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import BELTS, FLOWS, Channel, Night, Signal
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix, Note, Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.analysis.review.editing import rivals_of
from sleepangle.errors import InputError

_BODY = (Channel.ACCEL, Channel.ANGLE, Channel.POSITION)
_BEFORE_THE_OXIMETER = (*_BODY, *FLOWS, *BELTS, Channel.AUDIO)
_SOURCE_CHANNELS = {
    "airflow": FLOWS,
    "sound": (Channel.AUDIO,),
    "chest movement": _BODY,
    "movement": _BODY,
    "oximetry": (Channel.SPO2,),
    "pulse wave": (Channel.PPG,),
}
_KIND_CHANNELS = {
    Kind.DESATURATION: (Channel.SPO2,),
    Kind.SPO2_ARTIFACT: (Channel.SPO2,),
    Kind.PERIODIC_BREATHING: _BODY,
}


def _by_name(night: Night) -> dict[str, Signal]:
    return {str(name): signal for name, signal in (*night.signals.items(), *night.extras.items())}


@dataclass(frozen=True)
class ClockShift:
    """Takes marks from one timing of a night to another. Each stays with the signal that it was made on."""

    old: Night
    new: Night

    @cached_property
    def _signals(self) -> dict[str, tuple[Signal, Signal]]:
        """Those that both timings have."""
        old, new = _by_name(self.old), _by_name(self.new)
        return {name: (signal, new[name]) for name, signal in old.items() if name in new}

    @property
    def moves(self) -> bool:
        return any((old.start_s, old.rate_hz) != (new.start_s, new.rate_hz) for old, new in self._signals.values())

    def time(self, time_s: float, channels: tuple[Channel, ...] = _BODY) -> float:
        names = (*channels, *_BEFORE_THE_OXIMETER, *self._signals)
        if (name := next((name for name in names if name in self._signals), None)) is None:
            return time_s
        old, new = self._signals[name]
        if (old.start_s, old.rate_hz) == (new.start_s, new.rate_hz):
            return time_s
        return new.start_s + (time_s - old.start_s) * old.rate_hz / new.rate_hz

    def event(self, event: Event) -> Event:
        by_kind = _KIND_CHANNELS.get(event.kind, (Channel.AUDIO,))
        channels = _SOURCE_CHANNELS.get(event.source, by_kind)
        return replace(event, start_s=self.time(event.start_s, channels), end_s=self.time(event.end_s, channels))

    def stretches(self, stretches: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
        return tuple(Stretch(one.position, self.time(one.start_s), self.time(one.end_s)) for one in stretches)

    def spans(self, spans: Intervals) -> Intervals:
        return Intervals.of((self.time(start_s), self.time(end_s)) for start_s, end_s in spans)

    def scoring(self, scoring: Scoring) -> Scoring:
        off_s, on_s = (None if at is None else self.time(at) for at in (scoring.lights_off_s, scoring.lights_on_s))
        return replace(
            scoring,
            events=in_order(map(self.event, scoring.events)),
            removed=tuple(map(self.event, scoring.removed)),
            overrides=self.stretches(scoring.overrides),
            references=self.stretches(scoring.references),
            excluded=self.spans(scoring.excluded),
            lights_off_s=off_s,
            lights_on_s=on_s,
            notes=tuple(Note(self.time(note.time_s), note.text) for note in scoring.notes),
        )


def reanalysed(
    study: Study,
    scoring: Scoring,
    settings: Settings,
    clocks: Mapping[str, ClockFix],
    progress: Progress = silent,
    model: Model | None = None,
    extended: Night | None = None,
) -> tuple[Study, Scoring]:
    """Events that were drawn, changed or accepted stay as they are, and those that were deleted stay away.

    `extended` is the study's night with more signals, to be analysed in its place. It may begin earlier.
    """
    night = retimed(extended or study.night, clocks, scoring.clocks)
    fresh, carried = (
        typed(detect_as_timed(night, settings, progress), model),
        ClockShift(study.night, night).scoring(scoring),
    )
    found = tuple(replace(event, id=number) for number, event in enumerate(fresh.automatic.events, scoring.next_id))
    next_id, analysis = scoring.next_id + len(found), scoring.analysis + 1

    own = _without_overlaps([event for event in carried.events if event.review is not Review.AUTOMATIC])
    taken = {kind: time_of(own, rivals_of(kind)) for kind in Kind}
    removed = {kind: time_of(carried.removed, rivals_of(kind)) for kind in Kind}
    free = [
        event
        for event in found
        if not (scoring.blank and event.kind in BLINDED_KINDS)
        and not taken[event.kind].seconds_within(event.start_s, event.end_s)
        and removed[event.kind].seconds_within(event.start_s, event.end_s) < event.duration_s / 3
    ]
    automatic = Scoring(found, settings, clocks=clocks, analysis=analysis, next_id=next_id)
    carried = replace(carried, events=in_order([*own, *free]), settings=settings, clocks=clocks, analysis=analysis)
    return replace(fresh, automatic=automatic), replace(carried, next_id=next_id)


def can_overlay(ours: Summary, theirs: Summary) -> bool:
    """A scoring that has to be moved is summarized on our signals, which gives its figures only if it had the same."""
    one, other = ours.study.night, theirs.study.night
    return one.signals.keys() == other.signals.keys() or not ClockShift(other, one).moves


def on_clock_of(ours: Summary, theirs: Summary) -> Summary:
    """Another scoring of the night, moved to where its signals lie in ours. Raises InputError unless `can_overlay`."""
    if not can_overlay(ours, theirs):
        cause = "a file was added to only one of them, and their times differ"
        raise InputError("The two scorings", cause, "Add the file to the other too, or to a copy of it")
    if not (shift := ClockShift(theirs.study.night, ours.study.night)).moves:
        return theirs
    return summarize(ours.study, replace(shift.scoring(theirs.scoring), clocks=ours.scoring.clocks))


def _without_overlaps(events: list[Event]) -> list[Event]:
    """Respiratory events that were marked on different devices can meet when a clock moves. They are then one."""
    result = [event for event in events if event.kind not in RESPIRATORY_KINDS]
    for event in (event for event in events if event.kind in RESPIRATORY_KINDS):
        if result and result[-1].kind in RESPIRATORY_KINDS and event.start_s < result[-1].end_s - 1e-9:
            result[-1] = replace(result[-1], end_s=max(result[-1].end_s, event.end_s))
        else:
            result.append(event)
    return result
