"""A pulse wave at one rate and the right way up, so that its beats do not depend on the device."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
import soxr

from sleepangle.analysis.detection.resampling import filled
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.progress import Progress

RATE_HZ = 50
_PIECE_SAMPLES = 1 << 18
_SMOOTH_S = 0.03  # leaves a twentieth at 12.5 Hz, above which a wave sampled at 25 Hz holds nothing
_TREND_S = 1.5
_VOTE_S = 4
_MOST_VOTES = 1500


@dataclass(frozen=True, eq=False)
class Wave:
    """Samples at RATE_HZ from the start of the signal, with straight lines across its gaps."""

    smooth: Floats
    """Without noise, and less `offset`."""
    pulsatile: Floats
    """Without the trend too."""
    offset: float
    sign: float
    """−1 where the device's wave was upside down."""


def prepare(ppg: Signal, progress: Progress) -> Wave:
    """`ppg` must hold a valid sample."""
    offset = float(ppg.values[ppg.index(ppg.valid.starts[0])])
    smooth = scipy.ndimage.gaussian_filter1d(
        _at_rate(ppg, offset, progress), _SMOOTH_S * RATE_HZ, truncate=3, mode="nearest"
    )
    width = round(_TREND_S * RATE_HZ) | 1
    pulsatile = smooth - scipy.ndimage.uniform_filter1d(scipy.ndimage.uniform_filter1d(smooth, width), width)
    sign = _way_up(pulsatile)
    smooth *= sign
    pulsatile *= sign
    return Wave(smooth, pulsatile, sign * offset, sign)


def _at_rate(ppg: Signal, offset: float, progress: Progress) -> Floats:
    """The offset goes first, because raw light counts would leave single floats few digits for the pulse."""
    stream, pieces, held = soxr.ResampleStream(ppg.rate_hz, RATE_HZ, 1), [], 0.0
    for at in range(0, len(ppg.values), _PIECE_SAMPLES):
        progress(at / len(ppg.values), "Finding pulses")
        piece = np.subtract(ppg.values[at : at + _PIECE_SAMPLES], offset, dtype=float).astype(np.float32)
        piece = np.full_like(piece, held) if np.isnan(piece).all() else np.asarray(filled(piece), np.float32)
        held = float(piece[-1])
        pieces.append(stream.resample_chunk(piece))
    # The last value is held for a second, or the filter would ring at a step to zero.
    pieces.append(stream.resample_chunk(np.full(math.ceil(ppg.rate_hz), held, np.float32), last=True))
    return np.concatenate(pieces)[: round(len(ppg.values) * RATE_HZ / ppg.rate_hz)]


def _way_up(pulsatile: Floats) -> float:
    """A pulse rises faster than it falls, and its top is narrower than its foot. Noise votes for neither way."""
    size = min(_VOTE_S * RATE_HZ, len(pulsatile))
    blocks = pulsatile[: len(pulsatile) // size * size].reshape(-1, size)
    blocks = blocks[:: math.ceil(len(blocks) / _MOST_VOTES)].astype(float)
    votes = _skewness(np.diff(blocks)) + 0.3 * _skewness(blocks)
    return -1.0 if np.clip(votes, -1, 1).sum() < 0 else 1.0


def _skewness(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    squares = centred * centred
    return np.asarray((squares * centred).mean(axis=1) / np.maximum(squares.mean(axis=1) ** 1.5, 1e-300))
