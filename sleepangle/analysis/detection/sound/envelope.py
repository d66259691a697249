"""The envelope of breathing: fixed sample entropy of the sound, with the room's noise subtracted."""

from functools import partial

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.detection.sound.entropy import entropies
from sleepangle.analysis.detection.sound.frames import BAND, BLOCK, FRAME, HANN, PIECE, POWER_SCALE, pieces, samples
from sleepangle.analysis.detection.sound.room_noise import OVERSUBTRACTION
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.analysis.numerics.compiled import compiled
from sleepangle.analysis.numerics.parallel import in_parallel
from sleepangle.analysis.numerics.progress import Progress

SPAN = 3750  # 0.75 s
HOP = SPAN // 2
_STEP = FRAME // 2


def envelope_grid(audio: Signal) -> Signal:
    """Zeros, one for each window. A value lasts for the middle half of its window."""
    count = max(len(audio.values) // HOP - 1, 0)
    return Signal(np.zeros(count, np.float32), audio.rate_hz / HOP, audio.start_s + HOP / 2 / audio.rate_hz)


def entropy_envelope(audio: Signal, noise: Floats, tolerances: Floats, progress: Progress) -> Floats:
    """A value for each of `tolerances`, which lie on `envelope_grid`. A window whose tolerance is NaN is skipped."""
    work = partial(_piece_entropy, audio, noise, tolerances)
    return np.concatenate(in_parallel(work, pieces(audio), progress, "Following the breath sounds"))


def _piece_entropy(audio: Signal, noise: Floats, tolerances: Floats, first: int) -> Floats:
    own = tolerances[first // HOP : (first + PIECE) // HOP]
    if np.isnan(own).all():
        return own.astype(np.float32)
    return entropies(subtracted(audio, noise, first, first + (len(own) + 1) * HOP), SPAN, HOP, own)


def subtracted(audio: Signal, noise: Floats, first: int, after: int) -> Floats:
    """Power spectral subtraction, in half-overlapping Hann frames, which add up to the signal again."""
    raw = samples(audio, first - _STEP, after + _STEP, missing=0.0)
    spectra = scipy.fft.rfft(sliding_window_view(raw, FRAME)[::_STEP] * HANN, overwrite_x=True)
    blocks = np.minimum((first + _STEP * np.arange(len(spectra))) // BLOCK, len(noise) - 1)
    limits = np.full((blocks[-1] + 1 - blocks[0], noise.shape[1]), np.inf, np.float32)
    limits[:, BAND] = np.nan_to_num(noise[blocks[0] : blocks[-1] + 1, BAND]) * (OVERSUBTRACTION / POWER_SCALE)
    _subtract(spectra.view(np.float32), limits, blocks - blocks[0])
    frames = scipy.fft.irfft(spectra, FRAME, overwrite_x=True)
    return np.asarray(frames[:-1, _STEP:] + frames[1:, :_STEP]).ravel()


@compiled
def _subtract(spectra: Floats, limits: Floats, blocks: Ints) -> None:
    """In place, on rows of real and imaginary parts in turn."""
    for frame in range(len(spectra)):
        parts, limit = spectra[frame], limits[blocks[frame]]
        for at in range(len(limit)):
            power = parts[2 * at] ** 2 + parts[2 * at + 1] ** 2
            gain = np.sqrt(1 - limit[at] / power) if power > limit[at] else 0.0
            parts[2 * at] *= gain
            parts[2 * at + 1] *= gain
