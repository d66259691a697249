"""The intervals between beats: premature beats and the pulse rate."""

import math

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import around
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import PulseSettings
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask

MINUTE_S = 60
_LEAST_SHARE = 0.5  # of a minute that its intervals must cover
_LOCAL_BEATS = 5  # on either side; odd, so that in bigeminy a short interval is measured against the long ones
_SMOOTH_S = 5


def intervals_s(pulses: Pulses) -> Floats:
    """The time from the beat before to each beat; NaN for the first of a readable span."""
    span = np.searchsorted(pulses.readable.starts, pulses.times_s, "right")
    return np.where(np.diff(span, prepend=-1) == 0, np.diff(pulses.times_s, prepend=np.nan), np.nan)


def earliness(pulses: Pulses) -> Floats:
    """Each beat's interval as a share of the local median."""
    intervals = intervals_s(pulses)
    return intervals / around(intervals, _LOCAL_BEATS, 0.5) if len(intervals) else intervals


def premature(pulses: Pulses, settings: PulseSettings) -> Mask:
    """The beats that come early against the median of the 11 intervals around them.

    Lazazzera et al. 2021 (doi:10.3390/s21237976, section 2.3.1) take 50 ms under the mean, which breathing alone gives.
    """
    return earliness(pulses) < settings.premature_pct / 100


def pulse_rate(pulses: Pulses) -> Signal:
    """Beats a minute at 1 Hz, averaged over 5 s as an oximeter shows them; NaN where the wave is unreadable."""
    intervals = intervals_s(pulses)
    known = ~np.isnan(intervals)
    if not known.any():
        return Signal(np.full(1, np.nan), 1.0, 0.0, "/min")
    edges = np.arange(math.floor(pulses.readable.starts[0]), math.ceil(pulses.readable.ends[-1]) + 1)
    beats, seconds = (
        scipy.ndimage.convolve1d(np.diff(np.interp(edges, pulses.times_s, total)), np.ones(_SMOOTH_S), mode="constant")
        for total in (np.cumsum(known), np.nancumsum(intervals))
    )
    shown = pulses.readable.holds(edges[:-1] + 0.5) & (seconds > 0.5)
    return Signal(ratio(MINUTE_S * beats, seconds, shown), 1.0, float(edges[0]), "/min")


def minute_rates(pulses: Pulses) -> Signal:
    """60 over the mean interval of each minute, premature beats included."""
    means = minute_means(pulses, intervals := intervals_s(pulses), intervals)
    return Signal(MINUTE_S / means, 1 / MINUTE_S, 0.0, "/min")


def minute_of(pulses: Pulses) -> Ints:
    return np.maximum(pulses.times_s // MINUTE_S, 0).astype(int)


def minute_means(pulses: Pulses, values: Floats, intervals: Floats) -> Floats:
    """Of the known values, in the minutes that the intervals of those values cover well enough."""
    known = ~np.isnan(values)
    count = math.ceil(pulses.readable.ends[-1] / MINUTE_S) if pulses.readable else 1
    totals, beats, seconds = (
        np.bincount(minute_of(pulses)[known], weights[known], count).astype(float)
        for weights in (values, np.ones(len(values)), intervals)
    )
    return ratio(totals, beats, seconds >= _LEAST_SHARE * MINUTE_S)


def ratio(above: Floats, below: Floats, where: Mask) -> Floats:
    return np.asarray(np.divide(above, below, out=np.full(len(above), np.nan), where=where))
