"""The size of each breath on one sensor against those around it, and where that sensor worked at all.

Size is the swing from trough to peak within one breath's time, so neither gain, offset nor polarity matters.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import baseline_size, breath_peaks
from sleepangle.analysis.detection.pace import find_pace
from sleepangle.analysis.detection.resampling import filled, resampled
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import AirflowSettings
from sleepangle.analysis.numerics.arrays import Floats

RATE_HZ, LOWEST_RATE_HZ = 8, 2
_BAND = (0.08, 1.0)
_USUAL_PERIOD_S, _SWING_PERIODS = 4.0, 0.9
_BASELINE_QUANTILE = 0.7
_FAINTEST, _LEAST_REGULARITY = 0.06, 0.3
_RAIL_S, _LEAST_WORKING_S = 4, 60


@dataclass(frozen=True, eq=False)
class Breaths:
    """All series but the last run at RATE_HZ over the whole night, and are NaN where the sensor did not work."""

    wave: Signal
    """Band-passed, as a share of the baseline swing."""
    share: Signal
    """The swing as a share of the baseline."""
    period_s: float
    per_min: Signal


def follow(raw: Signal, duration_s: float, settings: AirflowSettings) -> Breaths | None:
    """None if the sensor never shows breathing."""
    if raw.rate_hz < LOWEST_RATE_HZ or raw.valid.duration_s < _LEAST_WORKING_S:
        return None
    times_s = np.arange(0, duration_s, 1 / RATE_HZ)
    values = resampled(raw, RATE_HZ, bridge_s=1).sampled(times_s)
    values[_at_rail(raw).holds(times_s)] = np.nan
    if np.isnan(values).all():
        return None
    band = scipy.signal.butter(2, _BAND, "bandpass", fs=RATE_HZ, output="sos")
    wave = np.where(np.isnan(values), np.nan, scipy.signal.sosfiltfilt(band, filled(values)))
    return breaths_of(Signal(wave, RATE_HZ), settings)


def breaths_of(wave: Signal, settings: AirflowSettings) -> Breaths | None:
    """From a band-passed wave at RATE_HZ."""
    pace = find_pace(wave)
    if not pace.per_min.valid:
        return None
    period_s = 60 / float(np.nanmedian(pace.per_min.values))
    swing = replace(wave, values=_swing(wave.values, round(_SWING_PERIODS * period_s * RATE_HZ)))
    regular = pace.regularity.sampled(wave.times_s) >= _LEAST_REGULARITY
    breathing = swing.values[~np.isnan(pace.per_min.sampled(wave.times_s) + swing.values)]
    if not len(breathing):
        return None
    # A sensor that is off shows only noise, which a moving baseline would soon take for small breaths.
    faint = swing.where(~(swing.values > _FAINTEST * np.quantile(breathing, 0.75)))
    off = faint.bridged(period_s).lasting(settings.longest_s).padded(period_s, period_s)
    working = ((swing.valid & wave.where(regular)) - off).lasting(_LEAST_WORKING_S)
    if not working:
        return None
    swing.values[~working.holds(wave.times_s)] = np.nan
    peaks = breath_peaks(swing)
    baseline = replace(peaks, values=baseline_size(peaks.values, _BASELINE_QUANTILE)).sampled(wave.times_s)
    baseline[np.isnan(swing.values) | ~(baseline > 0)] = np.nan
    per_min = np.where(working.holds(pace.per_min.middles_s), pace.per_min.values, np.nan)
    shares = (replace(wave, values=one.values / baseline) for one in (wave, swing))
    return Breaths(next(shares), next(shares), period_s, replace(pace.per_min, values=per_min))


def _swing(wave: Floats, size: int) -> Floats:
    known = np.nan_to_num(wave)
    swing = scipy.ndimage.maximum_filter1d(known, size) - scipy.ndimage.minimum_filter1d(known, size)
    return np.where(np.isnan(wave), np.nan, swing)


def _at_rail(raw: Signal) -> Intervals:
    """Where the amplifier sits at an end of its range for longer than a breath."""
    clipped = (raw.values == np.nanmin(raw.values)) | (raw.values == np.nanmax(raw.values))
    return raw.where(clipped).lasting(_RAIL_S).padded(_RAIL_S, _RAIL_S)
