"""The night's figures of sleep and movement."""

from collections import Counter

import numpy as np

from sleepangle.analysis.detection.movement.rollovers import turn_of
from sleepangle.analysis.detection.movement.sleep import settling_time
from sleepangle.analysis.indices.denominators import Denominators
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Kind, Position, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Unavailable, Value, rate, share

_AFTER_ONSET = ("sleep_latency_min", "awakenings", "waso_min", "light_sleep_min", "deep_sleep_min")
_ROUNDING_S = 0.01


def sleep_figures(denominators: Denominators, counts: EventCounts) -> dict[str, Measure]:
    """As estimated from movement. `deep_sleep_min` is sleep lying still and `light_sleep_min` the rest: no stages."""
    study, time = denominators.study, denominators.time
    if study.activity is None or study.depth is None:
        return dict.fromkeys(("sleep_h", "sleep_efficiency_pct", *_AFTER_ONSET), Unavailable("no movement sensor"))
    in_bed, asleep = (time.lights_out & study.activity.valid) - time.excluded, time.asleep
    figures: dict[str, Measure] = {
        "sleep_h": Value(asleep.duration_s / 3600),
        "sleep_efficiency_pct": share(
            asleep.duration_s, in_bed.duration_s, denominators.settings.time.min_rate_s, "movement signal"
        ),
    }
    if not asleep:
        return figures | dict.fromkeys(_AFTER_ONSET, Unavailable("no sleep"))
    awake = (in_bed & Intervals(asleep.starts[:1], asleep.ends[-1:])) - asleep
    values = (
        (asleep.starts[0] - in_bed.starts[0]) / 60,
        len(awake),
        awake.duration_s / 60,
        (asleep - study.depth.deep).duration_s / 60,
        (asleep & study.depth.deep).duration_s / 60,
    )
    figures |= {key: Value(float(value)) for key, value in zip(_AFTER_ONSET, values, strict=True)}
    settling = settling_time(study.activity, denominators.settings)
    if _only_assumed(float(asleep.starts[0]), settling, counts):
        assumed = labels.duration(settling.duration_s)
        figures["sleep_latency_min"] = Unavailable(f"not measured: the first {assumed} are always taken for wake")
    return figures


def _only_assumed(onset_s: float, settling: Intervals, counts: EventCounts) -> bool:
    """Whether the wake before sleep onset is the settling time, and neither movement nor a scorer's word."""
    wake, by_hand = counts.of([Kind.WAKE]), counts.columns.reviewed(Review.MANUAL)
    assumed = settling & counts.time_of(wake & ~by_hand)
    before_s = onset_s - _ROUNDING_S
    return onset_s in assumed or (before_s in assumed and before_s not in counts.time_of(wake & by_hand))


def movement_figures(denominators: Denominators, counts: EventCounts) -> dict[str, Measure]:
    study, needed_s = denominators.study, denominators.settings.time.min_rate_s
    figures: dict[str, Measure] = dict.fromkeys(
        ("rollovers", "quality_index_pct"), Unavailable(denominators.posture.missing)
    )
    if study.activity:
        moves, watched = (
            counts.counted_of([Kind.MOVEMENT, Kind.ROLLOVER]),
            denominators.time.monitoring & study.activity.valid,
        )
        figures["movement_index"] = rate(len(counts.time_of(moves)), watched.duration_s, needed_s, "movement signal")
    else:
        figures["movement_index"] = Unavailable("no movement sensor")
    if study.motion and denominators.posture.orientation:
        # SleepPal, equations 5 and 6.
        rows, watched = counts.counted_of([Kind.ROLLOVER]), denominators.time.monitoring & study.motion.valid
        undisturbed = (watched - counts.time_of(rows)).lasting(denominators.settings.sleep.undisturbed_s)
        figures["rollovers"] = Value(float(rows.sum()))
        figures["quality_index_pct"] = share(
            undisturbed.duration_s, watched.duration_s, denominators.settings.sleep.undisturbed_s, "position"
        )
    return figures


def turn(denominators: Denominators, counts: EventCounts, row: int) -> tuple[Position, Position] | None:
    """Of a rollover, where both of its ends are known."""
    event, motion, orientation = counts.events[row], denominators.study.motion, denominators.posture.orientation
    if event.kind is not Kind.ROLLOVER or motion is None or orientation is None:
        return None
    first, last = turn_of((event.start_s, event.end_s), motion, orientation.matrix, denominators.settings.position)
    return (first, last) if first and last else None


def turn_counts(denominators: Denominators, counts: EventCounts) -> Counter[tuple[Position, Position] | None]:
    """The number of counted rollovers by (from, to) position; under None, those with an end that is not known."""
    return Counter(
        turn(denominators, counts, row) for row in np.flatnonzero(counts.counted_of([Kind.ROLLOVER])).tolist()
    )
