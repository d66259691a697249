"""Cheyne-Stokes breathing (Berry et al. 2012, doi:10.5664/jcsm.2172).

Three or more central events in a row, with breaths that wax and wane between them and a cycle of 40 s or more. The
rules give no measure of that shape, so this one is ours. Their further demand, for five central events an hour over two
hours, is left to the reader.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import scipy

from sleepangle.analysis.detection.resampling import filled
from sleepangle.analysis.model.events import Detector, Event, Kind, Origin, Standing
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import runs

_CYCLE_S, _LEAST_CYCLES = (40, 150), 2
_BREATH_S, _LEAST_BREATHS_S = 4.0, 16
_PAUSE_SHARE, _EDGE_SHARE = 0.35, 0.8


def periodic_breathing(events: Sequence[Event], effort: Signal, detector: Detector) -> list[Event]:
    """An event for each run, from the respiratory events in their order and a wave of breathing effort."""
    if not effort.valid:
        return []
    power = scipy.ndimage.uniform_filter1d(filled(effort.values) ** 2, round(_BREATH_S * effort.rate_hz))
    size = Signal(np.where(np.isnan(effort.values), np.nan, np.sqrt(np.abs(power))), effort.rate_hz, effort.start_s)
    pauses = [one for one in events if one.support and one.support.standing is not Standing.UNSUPPORTED]
    cycles = np.array([_is_cycle(first, second, size) for first, second in pairwise(pauses)], bool)
    return [
        Event(
            Kind.PERIODIC_BREATHING,
            pauses[first].start_s,
            pauses[last].end_s,
            str(detector),
            evidence={"cycle_s": round((pauses[last].end_s - pauses[first].end_s) / (last - first))},
        )
        for first, last in zip(*(edges.tolist() for edges in runs(cycles)), strict=True)
        if last - first >= _LEAST_CYCLES
    ]


def _is_cycle(first: Event, second: Event, size: Signal) -> bool:
    """Effort fades in both pauses and swells between them. After an obstruction it is largest at once."""
    if Origin.OBSTRUCTIVE in (first.origin, second.origin):
        return False
    if not _CYCLE_S[0] <= second.end_s - first.end_s <= _CYCLE_S[1] or second.start_s - first.end_s < _LEAST_BREATHS_S:
        return False
    spans = (first.start_s, first.end_s), (first.end_s, second.start_s), (second.start_s, second.end_s)
    before, breaths, after = parts = [size.between(*span).values for span in spans]
    if any(len(part) < 5 or np.isnan(part).any() for part in parts):
        return False
    waxing, *middle, waning = (float(part.mean()) for part in np.array_split(breaths, 5))
    faded = max(np.median(before), np.median(after)) < _PAUSE_SHARE * max(middle)
    return bool(faded and max(waxing, waning) < _EDGE_SHARE * max(middle))
