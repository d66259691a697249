"""The scorer's edits, each a function from one scoring to the next."""

import bisect
import math
from collections.abc import Collection
from dataclasses import replace

from sleepangle.analysis.detection.oximetry.desaturations import measure_dip
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import (
    BLINDED_KINDS,
    RESPIRATORY_KINDS,
    Event,
    Kind,
    Origin,
    Review,
    Standing,
    Stretch,
)
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.scoring import Note, Scoring
from sleepangle.analysis.model.study import Study

_SHORTEST_S = 0.3
_LONGEST_PAUSE_S = 180.0
_LENGTHS_S = {Kind.DESATURATION: (5.0, 300.0), Kind.SNORE: (_SHORTEST_S, 30.0)}


class Refused(Exception):
    """The edit would break a rule of scoring. The message tells the scorer which."""


def rivals_of(kind: Kind) -> frozenset[Kind]:
    """The kinds that an event of this kind may not overlap."""
    return RESPIRATORY_KINDS if kind in RESPIRATORY_KINDS else frozenset({kind})


def lengths(scoring: Scoring, kind: Kind, was: Event | None = None) -> tuple[float, float]:
    """The shortest and longest that an event of this kind may be made. One that `was` outside them may stay so."""
    shortest_s, longest_s = _LENGTHS_S.get(kind, (_SHORTEST_S, math.inf))
    if kind in RESPIRATORY_KINDS:
        shortest_s = scoring.settings.breathing.shortest_s
        longest_s = max(_LONGEST_PAUSE_S, scoring.settings.airflow.longest_s)
    if was and was.kind in rivals_of(kind):
        return min(shortest_s, was.duration_s), max(longest_s, was.duration_s)
    return shortest_s, longest_s


def room(study: Study, scoring: Scoring, kind: Kind, time_s: float, ignoring: int = 0) -> Span:
    """The free time around `time_s` for an event of this kind: a drag stops at its ends."""
    at, rivals = bisect.bisect_left(scoring.events, time_s, key=lambda event: event.start_s), rivals_of(kind)
    before, after = (
        next((event for event in side if event.kind in rivals and event.id != ignoring), None)
        for side in (reversed(scoring.events[:at]), scoring.events[at:])
    )
    return max(before.end_s if before else 0.0, 0.0), min(after.start_s if after else math.inf, study.night.duration_s)


def added(study: Study, scoring: Scoring, kind: Kind, span: Span, origin: Origin | None = None) -> Scoring:
    """The scoring with a new manual event over `span`. Refused if it is too short or long, or has no room."""
    event = Event(kind, *span, "scorer", scoring.next_id, origin)
    return replace(_placed(study, scoring, event), next_id=scoring.next_id + 1)


def moved(study: Study, scoring: Scoring, event: Event, span: Span) -> Scoring:
    """The scoring with `event` over `span`, now a manual one. Refused if it is too short or long, or has no room."""
    return _placed(study, deleted(scoring, {event.id}), replace(event, start_s=span[0], end_s=span[1]), event)


def retyped(study: Study, scoring: Scoring, ids: Collection[int], kind: Kind, origin: Origin | None) -> Scoring:
    """To give an event the kind that it has is to vouch for it: it then counts whatever the rules say."""
    chosen, scoring = [event for event in scoring.events if event.id in ids], deleted(scoring, ids)
    for event in chosen:
        evidence = event.evidence if event.kind in rivals_of(kind) else {}
        scoring = _placed(study, scoring, replace(event, kind=kind, origin=origin, evidence=evidence), event)
    return scoring


def accepted(scoring: Scoring, ids: Collection[int]) -> Scoring:
    """Agree with the automatic verdict, which for a rejected candidate is that it does not count.

    An event that no second signal could check has no verdict yet. To accept it is to count it.
    """
    events = (
        replace(event, review=Review.ACCEPTED, in_bulk=False)
        if event.id in ids and (event.review is Review.AUTOMATIC or event.in_bulk)
        else event
        for event in scoring.events
    )
    return replace(scoring, events=tuple(events))


def accepted_in_bulk(scoring: Scoring, ids: Collection[int]) -> Scoring:
    """Accepts those that wait, marked as not looked at. It moves no figure, as it passes over any without a verdict."""

    def taken(event: Event) -> bool:
        unchecked = event.support is not None and event.support.standing is Standing.UNCHECKED
        return event.review is Review.AUTOMATIC and not unchecked

    events = (
        replace(event, review=Review.ACCEPTED, in_bulk=True) if event.id in ids and taken(event) else event
        for event in scoring.events
    )
    return replace(scoring, events=tuple(events))


def deleted(scoring: Scoring, ids: Collection[int]) -> Scoring:
    """The scoring without these events. Any not manual are remembered, so that no new analysis restores them."""
    gone = (event for event in scoring.events if event.id in ids and event.review is not Review.MANUAL)
    events = tuple([event for event in scoring.events if event.id not in ids])
    return replace(scoring, events=events, removed=(*scoring.removed, *gone))


def blank(study: Study, scoring: Scoring) -> Scoring:
    """A start for a blind scorer. Of `scoring` it keeps only the settings, clocks, lights and positions."""
    return Scoring(
        tuple(event for event in study.automatic.events if event.kind not in BLINDED_KINDS),
        scoring.settings,
        overrides=scoring.overrides,
        references=scoring.references,
        lights_off_s=scoring.lights_off_s,
        lights_on_s=scoring.lights_on_s,
        clocks=scoring.clocks,
        analysis=scoring.analysis,
        next_id=max(scoring.next_id, study.automatic.next_id),
        blank=True,
    )


def referenced(scoring: Scoring, stretch: Stretch) -> Scoring:
    """With the scorer's word that the patient was in this position."""
    others = (known for known in scoring.references if known.position is not stretch.position)
    return replace(scoring, references=(stretch, *others))


def overruled(scoring: Scoring, stretch: Stretch) -> Scoring:
    """The scoring with the stretch's position in place of the sensor's, and of earlier overrides in that span."""
    return replace(scoring, overrides=(*restored(scoring, (stretch.start_s, stretch.end_s)).overrides, stretch))


def restored(scoring: Scoring, span: Span) -> Scoring:
    """With the sensor's own positions in this span."""
    overrides = (
        Stretch(stretch.position, *left)
        for stretch in scoring.overrides
        for left in Intervals([stretch.start_s], [stretch.end_s]) - Intervals.of([span])
    )
    return replace(scoring, overrides=tuple(overrides))


def exclusion_toggled(scoring: Scoring, span: Span) -> Scoring:
    """Excludes the span, or takes it in again if it is wholly excluded already."""
    time = Intervals.of([span])
    return replace(scoring, excluded=scoring.excluded | time if time - scoring.excluded else scoring.excluded - time)


def with_lights(scoring: Scoring, off_s: float | None, on_s: float | None) -> Scoring:
    """The scoring with both times of the lights replaced; None clears one. Refused unless on comes after off."""
    if off_s is not None and on_s is not None and on_s <= off_s:
        raise Refused("Lights on must come after lights off.")
    return replace(scoring, lights_off_s=off_s, lights_on_s=on_s)


def noted(scoring: Scoring, time_s: float, text: str) -> Scoring:
    """In place of any note at that time. Empty text removes it."""
    notes = [note for note in scoring.notes if note.time_s != time_s] + [Note(time_s, text)] * bool(text.strip())
    return replace(scoring, notes=tuple(sorted(notes, key=lambda note: note.time_s)))


def _placed(study: Study, scoring: Scoring, event: Event, was: Event | None = None) -> Scoring:
    shortest_s, longest_s = lengths(scoring, event.kind, was)
    if event.duration_s < shortest_s - 1e-6:
        length_s = math.floor(10 * max(event.duration_s, 0) + 1e-6) / 10
        raise Refused(f"{length_s:g} s is too short: such an event lasts at least {round(shortest_s, 1):g} s.")
    if event.duration_s > longest_s + 1e-6:
        length, most = (labels.duration(seconds, exact=True) for seconds in (event.duration_s, longest_s))
        raise Refused(f"{length} is too long: such an event lasts at most {most}.")
    earliest, latest = room(study, scoring, event.kind, event.start_s)
    if event.start_s < earliest - 1e-9 or event.end_s > latest + 1e-9:
        raise Refused("There is no room: it would overlap another event of its kind, or leave the recording.")
    if event.kind is Kind.DESATURATION:
        event = replace(event, evidence=measure_dip(study.spo2, event.start_s, event.end_s))
    at = bisect.bisect(scoring.events, (event.start_s, event.id), key=lambda other: (other.start_s, other.id))
    event = replace(event, review=Review.MANUAL, in_bulk=False)
    return replace(scoring, events=(*scoring.events[:at], event, *scoring.events[at:]))
