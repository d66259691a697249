"""Sound brought to the analysis rate as it streams in."""

import math

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError

LOWEST_RATE_HZ = 2000
_LOUDEST = 1000.0  # keeps a damaged sample within what half floats hold
_GROWTH = 1.125


def check_rate(name: str, rate_hz: int) -> None:
    if rate_hz < LOWEST_RATE_HZ:
        cause = f"its rate of {rate_hz} Hz is too low for breath sounds"
        raise InputError(name, cause, f"Export it at {LOWEST_RATE_HZ} Hz or more")


def half_floats(samples: Floats) -> Floats:
    """Equal to numpy's own cast, which is ten times slower on values under 6e-5: those of a quiet room.

    Adding a power of two 13 bits above a value makes the processor round it to a half float's precision.
    """
    single = np.clip(samples, -_LOUDEST, _LOUDEST, dtype=np.float32)
    power = np.maximum(single.view(np.uint32) & 0x7F800000, 0x38800000) + (15 << 23)
    bits = (np.abs(single) * 4 + power.view(np.float32)).view(np.uint32)
    halves = (((bits >> 13) & 0x7C00) + (bits & 0xFFF) + ((single.view(np.uint32) >> 16) & 0x8000)).astype(np.uint16)
    values: Floats = halves.view(np.float16)
    values[np.isnan(single)] = np.nan
    return values


class AudioSink:
    """Fills one array of half floats, so that the night is never in memory at its own rate.

    `frames` are reserved, so they must be known to exist. The array grows to take more.
    """

    def __init__(self, rate_hz: float, frames: int = 0, full_scale: float = 1.0) -> None:
        self._values = np.empty(math.ceil(frames * AUDIO_RATE_HZ / rate_hz) + 1, np.float16)
        self._full_scale, self._filled = full_scale, 0
        self._begin(rate_hz)

    def add(self, mono: Floats, *, last: bool = False) -> None:
        block = self._resampler.resample_chunk(np.ascontiguousarray(mono, np.float32), last=last)
        self._next(len(block))[:] = half_floats(block / self._full_scale)

    def resume(self, at_s: float, rate_hz: float) -> None:
        """Leaves a gap until `at_s`. What follows may have another rate."""
        self.add(np.empty(0, np.float32), last=True)
        self._filled = min(self._filled, at := round(at_s * AUDIO_RATE_HZ))
        self._next(at - self._filled)[:] = np.nan
        self._begin(rate_hz)

    def finish(self) -> Floats:
        self.add(np.empty(0, np.float32), last=True)
        self._values.resize(self._filled, refcheck=False)
        return self._values

    def _begin(self, rate_hz: float) -> None:
        import soxr

        # The next lower quality is a fifth faster, but loses 0.14 dB at 2.2 kHz.
        self._resampler = soxr.ResampleStream(rate_hz, AUDIO_RATE_HZ, 1, dtype="float32", quality="HQ")

    def _next(self, count: int) -> Floats:
        """The room for more samples. It must not be kept, because growing may move the array."""
        first, self._filled = self._filled, self._filled + count
        if self._filled > len(self._values):
            self._values.resize(math.ceil(self._filled * _GROWTH), refcheck=False)
        return self._values[first : self._filled]
