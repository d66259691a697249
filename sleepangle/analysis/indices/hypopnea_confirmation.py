"""Whether a hypopnea had consequences enough to count. It follows the scorer's edits to the desaturations."""

from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.indices.event_columns import Columns
from sleepangle.analysis.model import classifier_marks
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.numerics.arrays import Floats, Mask

_NADIR_LAG_S = 10  # a nadir sooner than this after an event's end belongs to the event before


@dataclass(frozen=True, eq=False)
class Confirmation:
    """One value for each event."""

    dip_pct: Floats
    """The deepest desaturation that goes with a respiratory event, or 0."""
    rejected: Mask
    unconfirmed: Mask
    """It counts only because there was neither SpO2 nor pulse to check it by."""
    declined: Mask
    """It came in with a scoring that does not count it. Such an event is also rejected."""


def dip_depths(events: Columns, settings: Settings) -> Floats:
    """A desaturation's fall. One that the scorer drew is at least as deep as the rule asks, by their word."""
    return np.asarray(np.fmax(events["depth_pct"], settings.oximetry.drop_pct * events.reviewed(Review.MANUAL)))


def confirm(events: Columns, spo2: Intervals, settings: Settings) -> Confirmation:
    rule, is_dip = settings.breathing, events.of([Kind.DESATURATION])
    starts, ends, rises = events["start_s"], events["end_s"], events["pulse_rise"]
    # A dip starts at its last highest reading, which on a slowly sinking baseline can come before the event.
    under_way = np.searchsorted(np.maximum.accumulate(ends[is_dip]), ends + _NADIR_LAG_S)
    first = np.minimum(np.searchsorted(starts[is_dip], starts), under_way)
    after = np.searchsorted(starts[is_dip], ends + rule.dip_within_s, "right")
    deepest = np.maximum.reduceat(
        np.append(dip_depths(events, settings)[is_dip], 0), np.column_stack([first, after]).ravel()
    )[::2]
    dips = np.where((after > first) & events.of(RESPIRATORY_KINDS), deepest, 0)

    # An apnea needs no confirming, and an event in which the chest stood still is an apnea.
    # A model's word confirms nothing: an event that it typed is judged as the untyped event that it was.
    guessed = events.of([Kind.APNEA, Kind.HYPOPNEA])
    guessed[guessed] = [
        classifier_marks.KIND in events.events[row].evidence for row in np.flatnonzero(guessed).tolist()
    ]
    untyped = (events.of([Kind.RESPIRATORY]) | guessed) & ~(events["effort_pct"] < settings.effort.absent_pct)
    in_doubt = (untyped | (events.of([Kind.HYPOPNEA]) & ~guessed)) & ~events.reviewed(Review.MANUAL)
    checkable = spo2.seconds_within(ends, ends + rule.dip_within_s) >= rule.dip_within_s / 2
    if rule.hypopnea_rule is HypopneaRule.FOUR:
        in_doubt &= dips < 4
    else:
        aroused = (rises >= rule.arousal_bpm) | (events["pulse_drop"] > 0)
        # The SpO2 pattern is fitted to laboratory scoring, which has applied this rule already.
        in_doubt &= (dips < 3) & ~aroused & ~(events["pattern_pct"] > 0)
        checkable |= ~np.isnan(rises)
    declined = events.reviewed(Review.ACCEPTED)
    declined[declined] = ["declined" in events.events[row].evidence for row in np.flatnonzero(declined)]
    return Confirmation(dips, (in_doubt & checkable) | declined, in_doubt & ~checkable & ~declined, declined)
