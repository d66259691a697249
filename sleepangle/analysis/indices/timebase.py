"""Which time counts. Every index divides by a part of the monitoring time."""

import math
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_

import numpy as np

from sleepangle.analysis.detection.imported_scoring import SOURCE, breathing_scoring
from sleepangle.analysis.detection.movement.sleep import EPOCH_S
from sleepangle.analysis.detection.position.posture import Posture
from sleepangle.analysis.indices.event_columns import Columns
from sleepangle.analysis.indices.hypopnea_confirmation import Confirmation
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Detector, Kind, Position, Review, Standing
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, ImportedScoring
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings.indices import Denominator
from sleepangle.analysis.model.study import Study, usable_signals

_OF_THE_BODY = (Channel.ACCEL, Channel.ANGLE, Channel.TILT)


@dataclass(frozen=True)
class EventTime:
    """What the events have to say about the time base."""

    scorable: Intervals
    """Where respiratory events could be found."""
    wake: Intervals
    imported: ImportedScoring | None = None
    """The scoring that the respiratory events came in with."""
    artifacts: Intervals = field(default_factory=Intervals)
    unreviewed: int = 0
    """Events that no second signal could check, where the REI would rest on them alone."""


@dataclass(frozen=True)
class TimeBase:
    lights_out: Intervals
    upright: Intervals
    excluded: Intervals
    monitoring: Intervals
    """Recorded, between lights off and on, and neither upright nor excluded."""
    asleep: Intervals
    """Monitoring time with a movement signal that is not wake."""
    counting: Intervals
    """What the indices are per hour of: the monitoring time or, by choice, that less wake."""
    oximetry: Intervals
    """Its part with valid SpO2: the denominator of the ODI."""
    breathing: Intervals
    """Its part in which respiratory events could be scored: the denominator of the REI."""
    imported: ImportedScoring | None = None
    """The scoring that says where that is, in place of the detectors."""
    artifacts: Intervals = field(default_factory=Intervals)
    """Of the oximeter. They are no valid SpO2."""

    @property
    def scored_elsewhere(self) -> bool:
        """The respiratory events are another program's, and not our own detectors' read back from an export."""
        return self.imported is not None and not self.imported.detectors

    @cached_property
    def uncounted(self) -> Intervals:
        return ~self.lights_out | self.upright | self.excluded | (self.monitoring - self.counting)


def time_base(study: Study, scoring: Scoring, posture: Posture, events: EventTime) -> TimeBase:
    signals = (*usable_signals(study).items(), *study.night.extras.items())
    worn = (signal.valid - study.unworn if name in _OF_THE_BODY else signal.valid for name, signal in signals)
    recorded = reduce(or_, worn, Intervals())
    off_s, on_s = scoring.lights_off_s, scoring.lights_on_s
    lights_out = Intervals([0 if off_s is None else off_s], [math.inf if on_s is None else on_s])
    lights_out &= Intervals([0], [study.night.duration_s])
    upright = posture.time_in(Position.UPRIGHT)
    monitoring = (recorded & lights_out) - upright - scoring.excluded
    asleep = (monitoring & study.activity.valid) - events.wake if study.activity else Intervals()
    counting = monitoring - events.wake if scoring.settings.time.denominator is Denominator.SLEEP else monitoring
    oximetry = (counting & study.spo2.valid) - events.artifacts if study.spo2 else Intervals()
    breathing = counting & events.scorable
    return TimeBase(
        lights_out,
        upright,
        scoring.excluded,
        monitoring,
        asleep,
        counting,
        oximetry,
        breathing,
        events.imported,
        events.artifacts,
    )


def event_time(study: Study, events: Columns, confirmation: Confirmation) -> EventTime:
    """From a scoring's events, where breathing counts as scored, and which time is wake or artifact."""
    time_of, manual = events.time_of, events.reviewed(Review.MANUAL)
    breathing, wake, artifacts = (events.of(kinds) for kinds in (RESPIRATORY_KINDS, [Kind.WAKE], [Kind.SPO2_ARTIFACT]))
    if imported := breathing_scoring(study.night, events.events):
        added = np.array([not event.source.startswith(SOURCE) for event in events.events])
        scorable, unreviewed = imported.breathing_time | time_of(breathing & manual & added), 0
    else:
        scorable, unreviewed = _scorable(study, events, confirmation, time_of(artifacts & manual))
    # An epoch with a respiratory event is sleep, or severe apnea would pass for wake; unless the scorer says otherwise.
    held = time_of(breathing & ~confirmation.rejected)
    epochs = Intervals(held.starts // EPOCH_S * EPOCH_S, np.ceil(held.ends / EPOCH_S) * EPOCH_S)
    awake = (time_of(wake) - epochs) | time_of(wake & manual)
    return EventTime(scorable, awake, imported, time_of(artifacts), unreviewed)


def _scorable(study: Study, events: Columns, confirmation: Confirmation, no_spo2: Intervals) -> tuple[Intervals, int]:
    """Where the detectors or the scorer could find events, and how many the REI still waits for."""
    covered = reduce(or_, study.coverage.values(), Intervals())
    if Detector.SOUND not in study.coverage:
        covered -= no_spo2 - study.coverage.get(Detector.AIRFLOW, Intervals())
    accepted = events.standing(Standing.UNCHECKED) & events.reviewed(Review.ACCEPTED)
    drawn = events.of(RESPIRATORY_KINDS) & events.reviewed(Review.MANUAL)
    vouched, waiting = events.time_of(accepted | drawn), int(confirmation.unchecked.sum())
    if covered.duration_s >= study.night.duration_s / 10:
        # A scorer who marks an event outside the detectors' time could see breathing there.
        return covered | vouched | (study.unchecked if accepted.any() and not waiting else Intervals()), 0
    # With little or nothing covered, the night is scored by hand, and all that can be seen is the denominator.
    return covered | vouched | (study.unchecked or ~Intervals()) if vouched else covered, waiting
