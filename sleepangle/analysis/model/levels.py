"""Minima and maxima of a signal at every zoom, so that drawing costs the same for any span and hides no spike."""

import math
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

_STEP = 8
_SMALLEST = 2048
_FAST_RATE_HZ = 1000
_PIECE = _STEP**7


@dataclass(frozen=True, eq=False)
class Levels:
    """A signal with its lows and highs in ever wider bins, from which any span is drawn."""

    signal: Signal
    """With one column."""
    extremes: dict[int, Floats]
    """By the number of samples in a bin: rows of its lowest and highest value."""

    def outline(self, start_s: float, end_s: float, pixels: int) -> tuple[Floats, Floats, Floats]:
        """Times, lows and highs, about one a pixel. Zoomed in past that, lows and highs are one array of samples."""
        signal = self.signal
        per_pixel = (end_s - start_s) * signal.rate_hz / max(pixels, 1)
        size = max((size for size in self.extremes if size <= per_pixel), default=1)
        merged = max(int(per_pixel / size), 1)
        # Bins lie on a fixed grid, so the trace does not shimmer as it scrolls.
        first = max(signal.index(start_s) // (size * merged) - 1, 0)
        after = max(signal.index(end_s) // (size * merged) + 2, 0)
        part = np.asarray((self.extremes[size] if size > 1 else signal.values)[first * merged : after * merged], "f4")
        if size * merged == 1:
            return signal.start_s + (first + np.arange(len(part))) / signal.rate_hz, part, part
        bins = _binned(part, merged)
        times = signal.start_s + (first + 0.5 + np.arange(len(bins))) * size * merged / signal.rate_hz
        return times, bins[:, 0], bins[:, 1]

    def extent(self, start_s: float, end_s: float) -> tuple[float, float] | None:
        """The lowest and highest sample of a span, exactly. None where it holds no value."""
        values = self.signal.values
        first, after = (
            min(max(at, 0), len(values)) for at in (self.signal.index(start_s), self.signal.index(end_s) + 1)
        )
        parts = [values[first:after]]
        if size := max((size for size in self.extremes if size * size <= after - first), default=0):
            inner, outer = -(-first // size), after // size
            parts = [
                values[first : inner * size],
                self.extremes[size][inner:outer].ravel(),
                values[outer * size : after],
            ]
        found = np.concatenate(parts)
        found = found[~np.isnan(found)]
        return (float(found.min()), float(found.max())) if len(found) else None


def build_levels(signal: Signal) -> Levels:
    """Bin a signal of one column ever more coarsely, until few bins are left. It reads every sample once."""
    extremes: dict[int, Floats] = {}
    # Sound is seldom viewed near its own rate, and its finest level would be the largest by far.
    source, size, step = signal.values, 1, _STEP**2 if signal.rate_hz > _FAST_RATE_HZ else _STEP
    while len(source) > _SMALLEST:
        pieces = (np.asarray(source[at : at + _PIECE], np.float32) for at in range(0, len(source), _PIECE))
        size, source = size * step, np.concatenate([_binned(piece, step) for piece in pieces])
        extremes[size], step = source, _STEP
    return Levels(signal, extremes)


def _binned(values: Floats, count: int) -> Floats:
    """Rows of lowest and highest over each `count` samples or rows. A bin is NaN only if all of it is."""
    lows, highs = (values, values) if values.ndim == 1 else values.T
    if not len(values):
        return np.empty((0, 2), np.float32)
    edges = np.arange(math.ceil(len(values) / count)) * count
    return np.column_stack([np.fmin.reduceat(lows, edges), np.fmax.reduceat(highs, edges)])
