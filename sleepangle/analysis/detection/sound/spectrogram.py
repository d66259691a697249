"""A spectrogram of any span, at a cost that does not grow with it."""

import numpy as np

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

_FRAME = 200
_MOST_FRAMES = 6  # in a column; on long pages they are spread over it
_RANGE_DB = 36


def spectrogram(audio: Signal, start_s: float, end_s: float, columns: int) -> Floats:
    """Rows from 0 Hz up. 0 is the room's own level at that frequency and 1 is far above it; NaN is no sound."""
    count = int(np.clip((end_s - start_s) * audio.rate_hz / columns / _FRAME, 2, _MOST_FRAMES))
    times_s = start_s + (np.arange(columns * count) + 0.5) / (columns * count) * (end_s - start_s)
    firsts = ((times_s - audio.start_s) * audio.rate_hz).astype(int) - _FRAME // 2
    inside = (firsts >= 0) & (firsts + _FRAME <= len(audio.values))
    frames = np.full((len(firsts), _FRAME), np.nan, np.float32)
    frames[inside] = audio.values[firsts[inside, None] + np.arange(_FRAME)]
    power = np.abs(np.fft.rfft(frames * np.hanning(_FRAME).astype(np.float32))) ** 2
    decibels = 10 * np.log10(power.reshape(columns, count, -1).mean(axis=1) + 1e-14)
    heard = decibels[~np.isnan(decibels[:, 0])]
    room = np.quantile(heard, 0.25, axis=0) if len(heard) else 0
    return np.asarray(np.clip((decibels - room) / _RANGE_DB, 0, 1).T)
