"""Drops in the amplitude of the pulse (DAP), and the respiratory events that they end."""

from collections.abc import Iterator, Sequence

import numpy as np
import scipy

from sleepangle.analysis.detection.pulse.rate import intervals_s
from sleepangle.analysis.detection.pulse.rhythm import SOURCE
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.settings.pulse import PulseSettings
from sleepangle.analysis.numerics.arrays import Floats

_BASELINE_BEATS = 30
_SHORTEST_EVENT_S, _LONGEST_EVENT_S = 10.0, 60.0


def amplitude_drops(pulses: Pulses, settings: PulseSettings) -> Intervals:
    """Where the envelope is under half of its baseline (Lazazzera et al. 2021, doi:10.3390/s21237976, section 2.3.3).

    The paper gives no details, so these are ours. The envelope passes over one or two small beats, which are premature.
    The baseline follows the last 30 beats, and is held during drops and unreadable time. A drop whose onset was not
    seen is not reported, nor is one that lasts so long that it is a new level.
    """
    if len(pulses.times_s) < 3:
        return Intervals()
    envelope = scipy.ndimage.grey_closing(pulses.amplitudes, (3,))
    found = Intervals.of(_drops(pulses.times_s, intervals_s(pulses), envelope, settings))
    return found.lasting(settings.drop_shortest_s)


def _drops(times_s: Floats, intervals: Floats, envelope: Floats, settings: PulseSettings) -> Iterator[Span]:
    """Each from halfway before its first low beat to halfway after its last, or to that beat before a break."""
    baseline = float(np.median(envelope[:_BASELINE_BEATS]))
    first: int | None = None
    edges_s = times_s - intervals / 2
    seen = (~np.isnan(intervals)).tolist()
    for beat, size in enumerate(envelope.tolist()):
        low = size < baseline * settings.drop_pct / 100
        if first is not None and not (low and seen[beat]):
            if seen[first]:
                yield edges_s[first], edges_s[beat] if seen[beat] else times_s[beat - 1]
            first = None
        if not low:
            baseline += (min(size, 2 * baseline) - baseline) / _BASELINE_BEATS
        elif first is None:
            first = beat
        elif times_s[beat] - times_s[first] > settings.drop_longest_s:
            baseline, first = float(np.median(envelope[first:beat])), None
    if first is not None and seen[first]:
        yield edges_s[first], times_s[-1]


def drop_events(drops: Intervals, dips: Sequence[Event], settings: PulseSettings) -> list[Event]:
    """An event for each desaturation in which SpO2 is falling around the onset of a drop.

    The paper's window is "left-centered" on the drop, which we read as centred on its onset. The drop marks the
    arousal, so the event ends there; of several, at the last before the nadir. The paper gives events no length:
    ours last as long as SpO2 fell, within 10 to 60 s, and begin after the arousal that ended the one before.
    """
    events: list[Event] = []
    reach_s, free_s = settings.drop_window_s / 2, 0.0
    for dip in sorted(dips, key=lambda dip: dip.start_s):
        first = np.searchsorted(drops.starts, max(dip.start_s - reach_s, free_s + _SHORTEST_EVENT_S))
        onsets = drops.starts[first : np.searchsorted(drops.starts, dip.end_s + reach_s, "right")]
        if not len(onsets):
            continue
        chosen = max(int(np.searchsorted(onsets, dip.end_s, "right")) - 1, 0)
        end_s = float(onsets[chosen])
        start_s = max(end_s - min(max(dip.duration_s, _SHORTEST_EVENT_S), _LONGEST_EVENT_S), free_s)
        confidence = min(0.3 + 0.06 * dip.depth_pct, 0.8)
        events.append(
            Event(Kind.RESPIRATORY, start_s, end_s, SOURCE, evidence={"pulse_drop": True}, confidence=confidence)
        )
        free_s = end_s + 1
    return events
