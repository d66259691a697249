"""The grid that sound is analysed on. Every length is a whole number of the one before it."""

from functools import cache

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Signal
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.analysis.numerics.compiled import compiled

FRAME = 250  # 50 ms, and 20 Hz a bin
WINDOW = 10 * FRAME  # 0.5 s, of which the ten quietest give the noise
BLOCK = 60 * WINDOW  # 30 s, with one noise spectrum
PIECE = 4 * BLOCK  # one thread's work at a time

FREQUENCIES_HZ = np.fft.rfftfreq(FRAME, 1 / AUDIO_RATE_HZ)
# Below is rumble, hum and the heart. Above, the edge of the band differs between resamplers.
BAND = slice(int(np.searchsorted(FREQUENCIES_HZ, 140)), int(np.searchsorted(FREQUENCIES_HZ, 2200)))
HANN = (0.5 - 0.5 * np.cos(2 * np.pi * np.arange(FRAME) / FRAME)).astype(np.float32)
POWER_SCALE = np.float32(2 / (FRAME * (HANN**2).sum()))  # so that a spectrum sums to its frame's mean square


def samples(audio: Signal, first: int, after: int, missing: float = np.nan) -> Floats:
    """As single floats, with `missing` in gaps and where the audio does not reach."""
    result, skipped = np.empty(after - first, np.float32), max(-first, 0)
    part = np.asarray(audio.values[max(first, 0) : max(after, 0)], np.float16).view(np.uint16)
    result[:skipped] = result[skipped + len(part) :] = missing
    _look_up(part, _widening(missing), result[skipped:])
    return result


@cache
def _widening(missing: float) -> Floats:
    """Every half float as a single one. NumPy's own conversion takes several times as long as a table."""
    return np.nan_to_num(np.arange(1 << 16, dtype=np.uint16).view(np.float16), nan=missing).astype(np.float32)


@compiled
def _look_up(keys: Ints, table: Floats, found: Floats) -> None:
    for at in range(len(keys)):
        found[at] = table[keys[at]]


def pieces(audio: Signal) -> range:
    """The first sample of each."""
    return range(0, len(audio.values), PIECE)
