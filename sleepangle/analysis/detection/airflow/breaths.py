"""The size of each breath on one sensor against those around it, and where that sensor worked at all.

Size is the swing from trough to peak within one breath's time, so neither gain, offset nor polarity matters.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import around, baseline_at, breath_peaks
from sleepangle.analysis.detection.pace import find_pace
from sleepangle.analysis.detection.resampling import filled, resampled
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import AirflowSettings
from sleepangle.analysis.numerics.arrays import Floats

RATE_HZ, LOWEST_RATE_HZ = 8, 2
_BAND = (0.08, 1.0)
SWING_PERIODS = 0.9
_BASELINE_QUANTILE = 0.7
_FAINTEST, _LEAST_REGULARITY = 0.06, 0.3
_BURSTS, _BURST_REACH, _UNREST_S = 1.8, 24, 300
_RAIL_S, _SHORTEST_S, _ISLAND_S = 4, 60, 120


@dataclass(frozen=True, eq=False)
class Breaths:
    """All but `per_min` run at RATE_HZ over the whole night. All but `strength` are NaN where the sensor failed."""

    wave: Signal
    """Band-passed, as a share of the baseline swing."""
    share: Signal
    """The swing as a share of the baseline."""
    strength: Signal
    """The baseline as a share of the night's usual swing."""
    period_s: float
    per_min: Signal

    def without(self, gaps: Intervals) -> "Breaths":
        wave, share, per_min = (one.without(gaps) for one in (self.wave, self.share, self.per_min))
        return replace(self, wave=wave, share=share, per_min=per_min)


def follow(raw: Signal, duration_s: float, settings: AirflowSettings) -> Breaths | None:
    """None if the sensor never shows breathing."""
    if raw.rate_hz < LOWEST_RATE_HZ or raw.valid.duration_s < _SHORTEST_S:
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
    swing = replace(wave, values=_swing(wave.values, round(SWING_PERIODS * period_s * RATE_HZ)))
    peaks = breath_peaks(swing)
    # Noise neither repeats like breaths nor comes in bursts, as they do between apneas.
    bursts = around(peaks.values, _BURST_REACH, 0.9) >= _BURSTS * around(peaks.values, _BURST_REACH, 0.25)
    alive = peaks.where(bursts) | pace.regularity.where(pace.regularity.values >= _LEAST_REGULARITY)
    breathing = swing.values[~np.isnan(pace.per_min.sampled(wave.times_s) + swing.values)]
    if not len(breathing):
        return None
    # A sensor that is off shows only noise, which a moving baseline would soon take for small breaths.
    usual = float(np.quantile(breathing, 0.75))
    faint = swing.where(~(swing.values > _FAINTEST * usual))
    off = faint.bridged(period_s).lasting(settings.longest_s).padded(period_s, period_s)
    working = ((swing.valid & alive.bridged(_UNREST_S)) - off).lasting(min(_ISLAND_S, wave.valid.duration_s / 2))
    if not working:
        return None
    swing.values[~working.holds(wave.times_s)] = np.nan
    baseline = baseline_at(swing, _BASELINE_QUANTILE)
    baseline[~(baseline > 0)] = np.nan
    shares = wave.values / baseline, swing.values / baseline, baseline / usual
    own, share, strength = (replace(wave, values=values) for values in shares)
    return Breaths(own, share, strength, period_s, pace.per_min).without(~working)


def _swing(wave: Floats, size: int) -> Floats:
    known = np.nan_to_num(wave)
    swing = scipy.ndimage.maximum_filter1d(known, size) - scipy.ndimage.minimum_filter1d(known, size)
    return np.where(np.isnan(wave), np.nan, swing)


def _at_rail(raw: Signal) -> Intervals:
    """Where the amplifier sits at an end of its range for longer than a breath."""
    clipped = (raw.values == np.nanmin(raw.values)) | (raw.values == np.nanmax(raw.values))
    return raw.where(clipped).lasting(_RAIL_S).padded(_RAIL_S, _RAIL_S)
