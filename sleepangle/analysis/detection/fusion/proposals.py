"""What a detector of respiratory events hands to the fusion."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sleepangle.analysis.model.events import Detector, Event
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Mask

EARLY_S, LATE_S = 20.0, 32.0
"""By how much the finger may put the end of a pause too early, and too late."""


@dataclass(frozen=True, eq=False)
class Proposals:
    """What one detector found, in order and apart, and where it could run."""

    detector: Detector
    events: Sequence[Event]
    coverage: Intervals
    size: Signal | None = None
    """Of the breaths against their baseline, where the detector measures that."""

    @cached_property
    def starts_s(self) -> Floats:
        return np.array([event.start_s for event in self.events], float)

    @cached_property
    def ends_s(self) -> Floats:
        return np.array([event.end_s for event in self.events], float)

    def overlap(self, starts_s: Floats, ends_s: Floats) -> Mask:
        return np.asarray(Intervals(self.starts_s, self.ends_s).seconds_within(starts_s, ends_s) > 0)

    def near(self, starts_s: Floats, ends_s: Floats) -> Mask:
        """Whether one of its events may be each of these, given that one of the two is timed from the finger."""
        before_s, after_s = (LATE_S, EARLY_S) if self.detector is Detector.OXIMETRY else (EARLY_S, LATE_S)
        return self.overlap(starts_s, ends_s) | Intervals(self.ends_s - before_s, self.ends_s + after_s).holds(ends_s)

    def moved(self, by_s: float, within: Intervals) -> "Proposals":
        """Without the events that then leave `within`."""
        events = (replace(one, start_s=one.start_s + by_s, end_s=one.end_s + by_s) for one in self.events)
        kept = [one for one in events if one.start_s in within and one.end_s in within]
        return Proposals(self.detector, kept, self.coverage.shifted(by_s) & within)
