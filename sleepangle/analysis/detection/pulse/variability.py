"""The variability of the pulse, minute by minute."""

import numpy as np

from sleepangle.analysis.detection.pulse.rate import MINUTE_S, intervals_s, minute_means, minute_of, minute_rates, ratio
from sleepangle.analysis.model.derived import Pulses, Variability
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Mask

_SPECTRUM_S, _SPECTRUM_HZ, _SPECTRUM_SHARE = 120, 4, 0.8
_LF_HZ, _HF_HZ = (0.04, 0.15), (0.15, 0.4)


def variability(pulses: Pulses, premature: Mask) -> Variability:
    """The measures of Lazazzera et al. 2021 (doi:10.3390/s21237976) by the minute, from normal intervals.

    The paper corrects ectopic beats; we leave out a premature beat's interval and the next. LF/HF takes the two
    minutes centred on each minute, because one holds too few of the slowest waves.
    """
    normal = np.where(premature | np.append(False, premature)[:-1], np.nan, intervals_s(pulses))
    means = minute_means(pulses, normal, normal)
    deviations = normal - means[minute_of(pulses)]
    counts = np.bincount(minute_of(pulses), ~np.isnan(normal), len(means))
    sdnn = np.sqrt(minute_means(pulses, deviations**2, normal) * counts / np.maximum(counts - 1, 1))
    rmssd = np.sqrt(minute_means(pulses, np.diff(normal, prepend=np.nan) ** 2, normal))
    return Variability(
        minute_rates(pulses),
        Signal(1000 * rmssd, 1 / MINUTE_S, 0.0, "ms"),
        Signal(1000 * sdnn, 1 / MINUTE_S, 0.0, "ms"),
        Signal(_lf_hf(pulses.times_s, normal, means), 1 / MINUTE_S),
    )


def _lf_hf(times_s: Floats, normal: Floats, means: Floats) -> Floats:
    ratios, known = np.full(len(means), np.nan), ~np.isnan(normal)
    times_s, normal = times_s[known], normal[known]
    starts = MINUTE_S * (np.arange(len(means)) + 0.5) - _SPECTRUM_S / 2
    covered = Intervals(times_s - normal, times_s).seconds_within(starts, starts + _SPECTRUM_S)
    minutes = np.flatnonzero((covered >= _SPECTRUM_SHARE * _SPECTRUM_S) & ~np.isnan(means))
    if not len(minutes):
        return ratios
    size = _SPECTRUM_S * _SPECTRUM_HZ
    series = np.interp(starts[minutes, None] + np.arange(size) / _SPECTRUM_HZ, times_s, normal)
    hz = np.arange(round(_HF_HZ[1] * _SPECTRUM_S)) / _SPECTRUM_S
    power = np.abs(np.fft.rfft((series - series.mean(axis=1, keepdims=True)) * np.hanning(size))[:, : len(hz)]) ** 2
    # Straight lines between beats damp the fast waves by a known amount, which would raise the ratio by half.
    power /= np.sinc(np.minimum(hz * means[minutes, None], 0.5)) ** 4
    low, high = (power[:, (hz >= band[0]) & (hz < band[1])].sum(axis=1) for band in (_LF_HZ, _HF_HZ))
    ratios[minutes] = ratio(low, high, high > 1e-12)
    return ratios
