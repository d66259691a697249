"""Where to listen for silences, and the tolerance r of the entropy there."""

from dataclasses import replace

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import around, baseline_size, breath_peaks
from sleepangle.analysis.detection.sound.frames import BAND, BLOCK, FRAME
from sleepangle.analysis.detection.sound.room_noise import RoomNoise
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import SoundSettings
from sleepangle.analysis.numerics.arrays import Floats

_LOUD_BREATHS = 0.85
_WHOLE_SIDE = 20  # breaths: as long as the longest silence
_SUSTAINED_FRAMES = 7
_SNORE_ALLOWANCE = 10 ** (-15 / 10)
_PLAIN_REACH = 180  # breaths
_BEFORE_DIP_S, _LONGEST_SEGMENT_S = 60, 600


def sustained(frames: Signal) -> Signal:
    """With every sound shorter than 0.2 s taken out: a click against a closed airway is no breath."""
    steady = scipy.ndimage.median_filter(np.nan_to_num(frames.values), _SUSTAINED_FRAMES)
    return replace(frames, values=np.where(np.isnan(frames.values), np.nan, steady))


def loud_breaths(peaks: Floats, quantile: float = _LOUD_BREATHS) -> Floats:
    """The size of the louder breaths around each peak.

    A side that the end of the sound cuts short may be all pause, so the other decides, or else both together.
    """
    by_side = baseline_size(peaks, quantile, _WHOLE_SIDE)
    return np.where(np.isnan(by_side), around(peaks, _WHOLE_SIDE, quantile), by_side)


def ordinary_rms(room_noise: RoomNoise, quiet: Intervals, snores: Intervals, settings: SoundSettings) -> Signal:
    """The loudness of ordinary breaths around each moment; NaN where they cannot be told from the room."""
    power = sustained(room_noise.power)
    peaks = breath_peaks(replace(power, values=np.where(quiet.holds(power.middles_s), power.values, np.nan)))
    baseline = loud_breaths(peaks.values)

    # Among snores, ordinary breaths would pass for silence. There the breaths that are not snores set the level.
    snoring = snores.padded(0.5, 0.5).seconds_within(peaks.times_s, peaks.times_s + 1 / peaks.rate_hz) > 0.5
    among_snores = loud_breaths(peaks.values * snoring, (1 + _LOUD_BREATHS) / 2) >= baseline / 2
    plain = around(np.where(snoring, np.nan, peaks.values), _PLAIN_REACH, 0.75)
    room = room_noise.noise[:, BAND].sum(axis=1)[
        (np.arange(len(baseline)) * power.rate_hz / peaks.rate_hz).astype(int) * FRAME // BLOCK
    ]
    audible = room * 10 ** (settings.audible_db / 10)
    lowered = np.fmin(np.fmax(plain, np.maximum(baseline * _SNORE_ALLOWANCE, audible)), baseline)
    return replace(
        peaks, values=np.sqrt(np.where(baseline > audible, np.where(among_snores, lowered, baseline), np.nan))
    )


def segments_before(dips: Intervals) -> list[Span]:
    """The paper's search: from 60 s before each desaturation to its end, merged up to 10 minutes."""
    segments: list[Span] = []
    for start_s, end_s in dips:
        start_s -= _BEFORE_DIP_S
        if segments and start_s <= segments[-1][1] and end_s - segments[-1][0] <= _LONGEST_SEGMENT_S:
            start_s = segments.pop()[0]
        segments.append((start_s, end_s))
    return segments


def by_segment(signal: Signal, segments: list[Span], times_s: Floats, quantile: float | None = None) -> Floats:
    """At each time, the mean or a quantile of the signal over the segment that holds it."""
    result = np.full(len(times_s), np.nan)
    for start_s, end_s in segments:
        values = signal.between(start_s, end_s).values
        if len(values := values[~np.isnan(values)]):
            inside = slice(*np.searchsorted(times_s, [start_s, end_s]))
            result[inside] = values.mean() if quantile is None else np.quantile(values, quantile)
    return result
