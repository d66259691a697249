"""Hypoxic burden: the area of the dips in SpO2 that go with respiratory events.

The measure is Azarbarzin's (2019), and the steps follow de Chazal's calcHB.m (github.com/pdechazal/Hypoxic-Burden).

Departures from calcHB.m: the average response is searched from 60 s before the end of the events, not from their mean
onset; the low-pass filter is a windowed sinc with the same length and passband; events near either end of the recording
count, with the SpO2 that there is; and a window holds its first second but not its last, so no second counts twice.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Ints

_AROUND_S = 120
_BASELINE_S = 100
_FALLBACK_S = (-5, 45)
_SEARCH_S = (-60, 90)
_EARLIEST_TROUGH_S = -10  # one that lies further back belongs to the event before
_PEAK_SHARE = 0.75  # of the highest peak on that side; a lower one is a ripple on the slope
_MARGIN_S = 2 * _AROUND_S + 1  # blank on both sides, enough to hold the whole surroundings of an event with no SpO2


def _low_pass() -> Floats:
    """Flat up to 1/30 Hz, run forwards and backwards."""
    taps = np.sinc(0.2 * np.arange(-15, 16)) * np.kaiser(31, 7)
    return np.asarray(np.convolve(taps, taps) / taps.sum() ** 2)


_LOW_PASS = _low_pass()


class Burden:
    """A night's SpO2, prepared once so that any list of events is quick to measure."""

    def __init__(self, spo2: Signal) -> None:
        count = math.ceil(len(spo2.values) / spo2.rate_hz - 0.5)
        seconds = spo2.sampled(spo2.start_s + 0.5 + np.arange(count))
        values = np.pad(seconds, _MARGIN_S, constant_values=np.nan)
        self._start_s = spo2.start_s - _MARGIN_S
        self._values = values
        self._baselines = _highest_so_far(values, _BASELINE_S + 1)
        self._filled = sliding_window_view(np.nan_to_num(values), 2 * _AROUND_S + 1)
        self._known = sliding_window_view(~np.isnan(values), 2 * _AROUND_S + 1)

    def window(self, ends_s: Floats) -> Span:
        """Where a dip is looked for, in seconds from the end of its event."""
        first, after = self._window(self._seconds(ends_s))
        return float(first), float(after)

    def areas(self, ends_s: Floats) -> Floats:
        """In %·min, for each of the sorted ends. Time that two windows share goes to the earlier; gaps add nothing."""
        if not len(ends := self._seconds(ends_s)):
            return np.empty(0)
        first, after = self._window(ends)
        depths = self._baselines[ends, None] - sliding_window_view(self._values, after - first)[ends + first]
        taken = after - first - np.diff(ends, prepend=ends[0] - (after - first))
        own = np.arange(after - first) >= taken[:, None]
        return np.asarray(np.where(own & (depths > 0), depths, 0).sum(axis=1) / 60)

    def _seconds(self, times_s: Floats) -> Ints:
        at = np.floor(times_s - self._start_s + 1e-6)
        return np.asarray(np.clip(at, _AROUND_S, len(self._values) - _AROUND_S - 1), int)

    def _window(self, ends: Ints) -> tuple[int, int]:
        counts = self._known[ends - _AROUND_S].sum(axis=0)
        if not len(seen := np.flatnonzero(counts)):
            return _FALLBACK_S
        mean = self._filled[ends - _AROUND_S].sum(axis=0)[seen] / counts[seen]
        whole = np.interp(np.arange(len(counts)), seen, mean)
        response = np.convolve(np.pad(whole, len(_LOW_PASS) // 2, "edge"), _LOW_PASS, "valid")
        spacing_s = math.ceil((ends[-1] - ends[0]) / (len(ends) - 1)) if len(ends) > 1 else _SEARCH_S[1]
        return _around_trough(response.round(6), min(spacing_s, _SEARCH_S[1])) or _FALLBACK_S


def _highest_so_far(values: Floats, count: int) -> Floats:
    """The highest of the `count` samples that end with each one, passing over NaN."""
    highest, covered = values.copy(), 1
    while step := min(covered, count - covered):
        highest[step:] = np.fmax(highest[step:], highest[:-step])
        covered += step
    return highest


def _around_trough(response: Floats, latest_s: int) -> tuple[int, int] | None:
    """The peaks on either side of the deepest trough of the average response, where it has all three."""
    troughs = _peaks(-response, _EARLIEST_TROUGH_S, latest_s)
    if not len(troughs):
        return None
    trough = int(troughs[response[troughs + _AROUND_S].argmin()])
    heights = response - response[trough + _AROUND_S]
    before, after = _tall_peaks(heights, _SEARCH_S[0], trough), _tall_peaks(heights, trough, _SEARCH_S[1])
    return (int(before[-1]), int(after[0])) if len(before) and len(after) else None


def _peaks(response: Floats, first_s: int, last_s: int) -> Ints:
    """In seconds from the end of the events."""
    peaks = np.flatnonzero((response[1:-1] > response[:-2]) & (response[1:-1] >= response[2:])) + 1 - _AROUND_S
    return np.asarray(peaks[(peaks >= first_s) & (peaks <= last_s)])


def _tall_peaks(heights: Floats, first_s: int, last_s: int) -> Ints:
    peaks = _peaks(heights, first_s, last_s)
    tops = heights[peaks + _AROUND_S]
    return np.asarray(peaks[tops > _PEAK_SHARE * tops.max(initial=0)])
