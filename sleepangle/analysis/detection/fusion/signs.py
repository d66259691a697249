"""What a real pause in breathing leaves behind in the other signals, and how often chance alone does."""

from dataclasses import dataclass

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import around
from sleepangle.analysis.detection.resampling import filled
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Mask

_FALL_PCT = 2
_BEFORE_FALL_S, _NADIR_S = (-20, 10), (5, 45)  # around the end of a pause: the finger lags the lungs
_BEFORE_RISE_S, _RISE_S = (-20, -2), (-2, 15)  # an oximeter's pulse rate lags by several seconds
_DROP_S = (-5, 15)
_SPREADS, _STEP_S, _REACH_S, _CALM_S = 2.5, 5, 600, 20


@dataclass(frozen=True, eq=False)
class Aftermath:
    """For a pause that ends in each second of the night. A series is NaN where its signal is missing."""

    fall_pct: Signal
    """By how much SpO2 then falls."""
    rise_bpm: Signal
    """By how much the pulse rate then rises."""
    arousal_bpm: Signal
    """The rise that stands out from this sleeper's own pulse at that time of the night."""
    after_drop: Intervals
    """The pulse wave then shrinks."""

    def fell(self, ends_s: Floats) -> Mask:
        return np.asarray(self.fall_pct.sampled(ends_s) >= _FALL_PCT)

    def aroused(self, ends_s: Floats) -> Mask:
        return (self.rise_bpm.sampled(ends_s) >= self.arousal_bpm.sampled(ends_s)) | self.after_drop.holds(ends_s)


def find_aftermath(
    duration_s: float,
    spo2: Signal | None,
    pulse: Signal | None,
    drops: Intervals,
    ends_s: Floats,
    least_rise_bpm: float,
) -> Aftermath:
    """From cleaned SpO2 and pulse rate, the drops of the pulse wave, and the ends of all proposed pauses."""
    seconds = np.arange(duration_s + 1)
    oxygen, rate = (one.sampled(seconds) if one else np.full(len(seconds), np.nan) for one in (spo2, pulse))
    fall = _within(oxygen, _BEFORE_FALL_S, 100) - _within(oxygen, _NADIR_S, 0)
    rise = _within(rate, _RISE_S, 100) - _within(rate, _BEFORE_RISE_S, 50)
    # The pulse's own unrest is read away from the pauses, and from the lower half, which other arousals do not reach.
    calm = np.where(Intervals(ends_s - _CALM_S, ends_s + _CALM_S).holds(seconds), np.nan, rise)
    low, middle = (around(calm[::_STEP_S], _REACH_S // _STEP_S, quantile) for quantile in (0.16, 0.5))
    standing_out = np.fmax(middle + _SPREADS * (middle - low), least_rise_bpm)
    after_drop = Intervals(drops.starts - _DROP_S[1], drops.starts - _DROP_S[0])
    return Aftermath(Signal(fall, 1), Signal(rise, 1), Signal(standing_out, 1 / _STEP_S), after_drop)


def _within(values: Floats, window_s: tuple[int, int], percentile: float) -> Floats:
    """A percentile of the window around each second; NaN where most of the window is."""
    first, last = window_s
    missing, size = np.isnan(values), last - first + 1
    if missing.all():
        return values
    centred = scipy.ndimage.percentile_filter(filled(values), percentile, size, mode="nearest")
    centred[scipy.ndimage.uniform_filter1d(missing.astype(float), size, mode="constant", cval=1) > 0.5] = np.nan
    return Signal(centred, 1).sampled(np.arange(len(values), dtype=float) + first + size // 2)
