"""Tell a hypopnea from an apnea by the faint breaths in its spectrogram."""

from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.detection.baseline import around, breath_peaks
from sleepangle.analysis.detection.sound.tolerance import loud_breaths, sustained
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import Signal

_SHORTEST_S, _JOINED_S = 0.3, 0.6
_SHALLOW = 10 ** (-24 / 10)  # the power of a shallow breath, against the louder ordinary ones
_ROOM_REACH = 180  # breaths: wide enough to reach past a spell of snoring


@dataclass(frozen=True, eq=False)
class FaintBreaths:
    sounds: Intervals
    audible: Intervals
    """The room was quiet enough for a shallow breath to be heard, had there been one."""

    def classify(self, span: Span, apnea_s: float) -> tuple[Kind, int]:
        """The kind of a silence, and its faint breaths. As in the AASM's rules, it is an apnea if any part of it is."""
        inside = Intervals.of([span])
        first, after = np.searchsorted(self.sounds.ends, span[0]), np.searchsorted(self.sounds.starts, span[1])
        near = Intervals(self.sounds.starts[first:after], self.sounds.ends[first:after])
        breaths = (near & inside).bridged(_JOINED_S).lasting(_SHORTEST_S)
        if breaths and not (inside - breaths).lasting(apnea_s):
            return Kind.HYPOPNEA, len(breaths)
        return Kind.APNEA if span[0] in self.audible else Kind.RESPIRATORY, len(breaths)


def find_faint_breaths(prominence: Signal, clicks: Intervals, faint_db: float) -> FaintBreaths:
    steady, faint = sustained(prominence), 10 ** (faint_db / 10)
    peaks = breath_peaks(steady)
    baseline = loud_breaths(peaks.values)
    ordinary = np.fmin(baseline, around(baseline, _ROOM_REACH, 0.3))
    audible = peaks.where((ordinary - 1) * _SHALLOW > faint - 1)
    return FaintBreaths((steady.where(steady.values > faint) - clicks).lasting(_SHORTEST_S), audible)
