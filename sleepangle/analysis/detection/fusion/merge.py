"""Detectors propose; this merges their proposals into one list in which no two events overlap."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sleepangle.analysis.detection.movement.effort import effort_during
from sleepangle.analysis.model.derived import Effort
from sleepangle.analysis.model.events import Event, Kind, Origin
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings

_LONE_SOUND_S = 3.0
_DROP_EARLY_S = 5.0
_AROUSAL_S = (-2.0, 15.0)  # around the end of an event; an oximeter's pulse rate lags by several seconds


@dataclass(frozen=True)
class Proposals:
    """The respiratory events that one detector found, with where and how far it can be trusted."""

    source: str
    events: Sequence[Event]
    coverage: Intervals
    """Where this detector could run."""
    decisive: bool = False
    """Where it ran and found nothing, there was nothing."""
    slack_s: float = 0.0
    """How far off its timing may be, when it infers the pause from what followed."""


def merge(proposals: Sequence[Proposals], shortest_s: float) -> list[Event]:
    """The first detector to find an event sets its bounds and type. Later ones add their evidence."""
    merged: list[Event] = []
    settled = Intervals()
    for detector in proposals:
        claimed: set[float] = set()  # the starts of the events that this detector has spoken for
        for event in detector.events:
            first, after = _overlapping(merged, event.start_s, event.end_s)
            if first == after:
                near = range(*_overlapping(merged, event.start_s - detector.slack_s, event.end_s + detector.slack_s))
                first, after = next(((at, at + 1) for at in near if merged[at].start_s not in claimed), (first, after))
            merged[first:after] = parts = [_seconded(known, event) for known in _rejoined(merged[first:after], event)]
            if not parts and settled.seconds_within(event.start_s, event.end_s) < event.duration_s / 2:
                merged.insert(first, event)
            claimed.update(known.start_s for known in parts or [event])
        if detector.decisive:
            settled |= detector.coverage
    return _at_least(merged, shortest_s)


def _overlapping(events: list[Event], start_s: float, end_s: float) -> tuple[int, int]:
    first = bisect.bisect_right(events, start_s, key=lambda event: event.end_s)
    return first, bisect.bisect_left(events, end_s, key=lambda event: event.start_s)


def _rejoined(parts: list[Event], whole: Event) -> list[Event]:
    """A lone sound, such as a door, cuts a pause in two. Effort that stays low through it shows that it was one."""
    joined = parts[:1]
    for part in parts[1:]:
        if part.start_s - joined[-1].end_s <= _LONE_SOUND_S and "effort_pct" in whole.evidence:
            longer = max(joined[-1], part, key=lambda event: event.duration_s)
            joined[-1] = replace(longer, start_s=joined[-1].start_s, end_s=part.end_s)
        else:
            joined.append(part)
    return joined


def _seconded(known: Event, other: Event) -> Event:
    doubt = (1 - (known.confidence or 0)) * (1 - (other.confidence or 0) / 2)
    return replace(known, evidence={**other.evidence, **known.evidence}, confidence=1 - doubt)


def _at_least(events: list[Event], shortest_s: float) -> list[Event]:
    """A pause that is long enough from breath to breath, but whose silence is shorter, takes in the next breath."""
    limits = [event.start_s for event in events[1:]] + [np.inf]
    return [
        replace(event, end_s=max(event.end_s, min(event.start_s + shortest_s, limit)))
        for event, limit in zip(events, limits, strict=False)
    ]


def with_effort(event: Event, effort: Effort | None, settings: Settings) -> Event:
    """The event with the chest's effort as evidence, and an apnea with its origin; unchanged if effort is unseen."""
    if effort is None or (seen := effort_during(effort, (event.start_s, event.end_s), settings.effort)) is None:
        return event
    evidence = {**event.evidence, "effort_pct": round(100 * seen[0])}
    # A silence that was too noisy to type is an apnea all the same if the chest stood still.
    kind = (
        Kind.APNEA
        if "silence_s" in evidence and event.kind is Kind.RESPIRATORY and seen[1] is Origin.CENTRAL
        else event.kind
    )
    return replace(event, kind=kind, evidence=evidence, origin=seen[1] if kind is Kind.APNEA else None)


def with_arousal(event: Event, pulse: Signal | None, drops: Intervals) -> Event:
    """A drop of the pulse wave at its end, and the rise from the pulse rate during it to the highest just after."""
    first, after = np.searchsorted(drops.starts, [event.end_s - _DROP_EARLY_S, event.end_s + _AROUSAL_S[1]])
    if after > first:
        event = replace(event, evidence={**event.evidence, "pulse_drop": True})
    if pulse is None:
        return event
    during = pulse.between(event.start_s, event.end_s + _AROUSAL_S[0]).values
    after = pulse.between(event.end_s + _AROUSAL_S[0], event.end_s + _AROUSAL_S[1]).values
    if np.isnan(during).all() or np.isnan(after).all():
        return event
    rise = float(np.nanmax(after) - np.nanmedian(during))
    return replace(event, evidence={**event.evidence, "pulse_rise": max(round(rise), 0)})
