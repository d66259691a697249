"""Run the analysis again, with other settings or clocks, and keep what the scorer did by hand."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sleepangle.analysis.detection.pipeline import detect_as_timed
from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.learning.model import Model
from sleepangle.analysis.learning.verdicts import typed
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Event, Kind, Review, Stretch, in_order, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix, Note, Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.analysis.review.editing import rivals_of

_BODY = (Channel.ACCEL, Channel.ANGLE, Channel.POSITION)
_SOURCE_CHANNELS = {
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


@dataclass(frozen=True)
class ClockShift:
    """Takes marks from one timing of a night to another. Each stays with the signal that it was made on."""

    old: Night
    new: Night

    def time(self, time_s: float, channels: tuple[Channel, ...] = _BODY) -> float:
        channel = next((channel for channel in (*channels, *Channel) if channel in self.old.signals), None)
        if channel is None:
            return time_s
        old, new = self.old.signals[channel], self.new.signals[channel]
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
) -> tuple[Study, Scoring]:
    """Events that were drawn, changed or accepted stay as they are, and those that were deleted stay away."""
    night = retimed(study.night, clocks, scoring.clocks)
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
        if not taken[event.kind].seconds_within(event.start_s, event.end_s)
        and removed[event.kind].seconds_within(event.start_s, event.end_s) < event.duration_s / 3
    ]
    automatic = Scoring(found, settings, clocks=clocks, analysis=analysis, next_id=next_id)
    carried = replace(carried, events=in_order([*own, *free]), settings=settings, clocks=clocks, analysis=analysis)
    return replace(fresh, automatic=automatic), replace(carried, next_id=next_id)


def on_clock_of(ours: Summary, theirs: Summary) -> Summary:
    """Another scoring of the night, moved to where its signals lie in ours."""
    if ours.scoring.clocks == theirs.scoring.clocks:
        return theirs
    moved = ClockShift(theirs.study.night, ours.study.night).scoring(theirs.scoring)
    return summarize(ours.study, replace(moved, clocks=ours.scoring.clocks))


def _without_overlaps(events: list[Event]) -> list[Event]:
    """Respiratory events that were marked on different devices can meet when a clock moves. They are then one."""
    result = [event for event in events if event.kind not in RESPIRATORY_KINDS]
    for event in (event for event in events if event.kind in RESPIRATORY_KINDS):
        if result and result[-1].kind in RESPIRATORY_KINDS and event.start_s < result[-1].end_s - 1e-9:
            result[-1] = replace(result[-1], end_s=max(result[-1].end_s, event.end_s))
        else:
            result.append(event)
    return result
