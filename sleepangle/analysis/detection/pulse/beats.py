"""Find the beats of a pulse wave."""

import numpy as np
import scipy

from sleepangle.analysis.detection.pulse.quality import readable_time
from sleepangle.analysis.detection.pulse.wave import RATE_HZ, Wave, prepare
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import PulseSettings
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask
from sleepangle.analysis.numerics.progress import Progress, part_of, silent

LOWEST_RATE_HZ = 8.0
_SHORTEST_S = 2.0
_REACH_PEAKS = 4  # ripples on either side that a prominence looks past
_SCALE_S = 1.5  # holds a beat at 40 /min
_CLOSEST_S = 0.22
_LONGEST_RISE_S = 0.4
_NO_PULSES = Pulses(np.empty(0), np.empty(0), np.empty(0), Intervals())


def find_pulses(ppg: Signal, settings: PulseSettings, progress: Progress = silent) -> Pulses:
    """Peaks by prominence (Lazazzera et al. 2021, doi:10.3390/s21237976, section 2.3.1).

    The paper takes one prominence, which it does not give, for a whole z-scored night. Our departures: prominence is
    measured against the neighbouring beats; a weak peak counts where it cannot be a dicrotic wave; the wave may be
    either way up; and unreadable stretches hold no beats.
    """
    if ppg.rate_hz < LOWEST_RATE_HZ or ppg.valid.duration_s < _SHORTEST_S:
        return _NO_PULSES
    wave = prepare(ppg, part_of(progress, 0, 0.6))
    peaks = _beats(wave, settings)
    if len(peaks) < 3:
        return _NO_PULSES
    progress(0.8, "Finding pulses")
    times_s = ppg.start_s + _between_samples(wave.pulsatile, peaks) / RATE_HZ
    amplitudes, baselines = _sizes(wave, peaks)
    readable = readable_time(ppg, wave, times_s, amplitudes, settings)
    is_readable = readable.holds(times_s)
    return Pulses(times_s[is_readable], amplitudes[is_readable], baselines[is_readable], readable)


def _beats(wave: Wave, settings: PulseSettings) -> Ints:
    rising = wave.pulsatile[1:] > wave.pulsatile[:-1]
    peaks = np.flatnonzero(rising[:-1] & ~rising[1:]) + 1
    if len(peaks) < 3:
        return peaks
    # Taking the trend out leaves a hump in a pause, where the wave itself does not rise.
    prominences = np.minimum(_prominences(wave.pulsatile, peaks), 2 * _sizes(wave, peaks)[0])
    shares_pct = 100 * prominences / _local_scale(peaks, prominences)
    strong = shares_pct >= settings.prominence_pct
    if strong.sum() < 3:
        return np.asarray(peaks[strong])
    chosen = strong | ((shares_pct >= settings.weak_prominence_pct) & _stands_alone(peaks, strong, settings))
    return _spaced(peaks[chosen], prominences[chosen])


def _prominences(wave: Floats, peaks: Ints) -> Floats:
    """The lesser of the falls on either side before the wave is higher. An end of the wave cuts a fall short."""
    heights, troughs = wave[peaks], np.minimum.reduceat(wave, np.append(0, peaks))
    before, after = _falls(heights, troughs[:-1]), _falls(heights[::-1], troughs[:0:-1])[::-1]
    before[0], after[-1] = 2 * before[0], max(after[-1], min(10 * after[-1], before[-1]))
    return np.minimum(before, after).astype(float)


def _falls(heights: Floats, troughs: Floats) -> Floats:
    """From each peak back to the lowest trough since a higher peak. `troughs` holds the one before each peak."""
    lowest, highest = troughs.copy(), np.ones(len(heights), bool)
    for back in range(1, _REACH_PEAKS + 1):
        highest[back:] &= heights[:-back] <= heights[back:]
        lowest[back:] = np.where(highest[back:], np.minimum(lowest[back:], troughs[:-back]), lowest[back:])
    return heights - lowest


def _local_scale(peaks: Ints, prominences: Floats) -> Floats:
    """The lesser of the usual prominence just before and just after, so that a step in size is followed at once."""
    blocks = (peaks / (_SCALE_S * RATE_HZ)).astype(int)
    largest = np.zeros(blocks[-1] + 1)
    np.maximum.at(largest, blocks, prominences)
    median_prominence = scipy.ndimage.median_filter(largest, 3, mode="mirror")
    sides = np.minimum(*(scipy.ndimage.maximum_filter1d(median_prominence, 2, origin=origin) for origin in (0, -1)))
    # In a pause the usual peak is a ripple; the floor keeps those from becoming beats.
    floor = 0.25 * scipy.ndimage.median_filter(largest, 15, mode="mirror")
    return np.asarray(np.maximum(np.maximum(sides, floor), 1e-300)[blocks])


def _stands_alone(peaks: Ints, strong: Mask, settings: PulseSettings) -> Mask:
    """Whether each peak is too late to be the dicrotic wave of a strong one, and too early to be the next's foot."""
    anchors, times = peaks[strong] / RATE_HZ, peaks / RATE_HZ
    median_intervals = scipy.ndimage.median_filter(np.diff(anchors), 9, mode="mirror")
    place = np.cumsum(strong)
    interval = median_intervals[np.clip(place - 1, 0, len(median_intervals) - 1)]
    since, until = times - np.append(0, anchors)[place], np.append(anchors, np.inf)[place] - times
    clear = np.minimum(settings.dicrotic_s, 0.7 * interval)
    return np.asarray((since >= clear) & (until >= np.maximum(clear, 0.4 * interval)))


def _spaced(peaks: Ints, prominences: Floats) -> Ints:
    """Without the lesser of two peaks that are closer than a heart can beat."""
    close = np.flatnonzero(np.diff(peaks) < _CLOSEST_S * RATE_HZ)
    return np.delete(peaks, close + (prominences[close] >= prominences[close + 1]))


def _between_samples(wave: Floats, peaks: Ints) -> Floats:
    """The top of the parabola through each peak and its two neighbours."""
    rise, fall = (wave[peaks].astype(float) - wave[peaks + side] for side in (-1, 1))
    return np.asarray(peaks + 0.5 * (rise - fall) / (rise + fall))


def _sizes(wave: Wave, peaks: Ints) -> tuple[Floats, Floats]:
    """Each beat's height over its foot, and the level halfway up it."""
    starts = np.maximum(np.append(0, peaks[:-1]), peaks - round(_LONGEST_RISE_S * RATE_HZ))
    feet = np.minimum.reduceat(wave.smooth, np.column_stack([starts, peaks]).ravel())[::2].astype(float)
    tops = wave.smooth[peaks].astype(float)
    return tops - feet, wave.offset + (tops + feet) / 2
