"""Bring a slow signal to another rate without smearing its gaps."""

import math

import numpy as np
import scipy

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.parallel import in_parallel
from sleepangle.analysis.numerics.progress import silent


def filled(values: Floats) -> Floats:
    """With straight lines across every NaN. At least one value must be known."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    result = values.copy()
    result[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), values[~missing])
    return result


def resampled(signal: Signal, rate_hz: float, bridge_s: float = 0.0) -> Signal:
    """Low-passed and sampled at `rate_hz`, from a whole second of the night. Gaps up to `bridge_s` are closed."""
    start_s = math.floor(signal.start_s)
    times = start_s + np.arange(max(math.ceil((signal.end_s - start_s) * rate_hz - 1e-6), 1)) / rate_hz
    at = np.clip((times - signal.start_s) * signal.rate_hz, 0, len(signal.values) - 1)
    below = at.astype(int)
    above, share = np.minimum(below + 1, len(signal.values) - 1), at - below
    width = round(signal.rate_hz / rate_hz)

    def convert(column: Floats) -> Floats:
        column = filled(column)
        if width > 1:
            # Two running means of one output sample have double zeros at every frequency that would alias to 0 Hz.
            column = scipy.ndimage.uniform_filter1d(column, width)
            column = scipy.ndimage.uniform_filter1d(column, width, origin=width % 2 - 1)
        return np.asarray(column[below] * (1 - share) + column[above] * share, np.float32)

    source = signal.values
    values = convert(source) if source.ndim == 1 else np.column_stack(in_parallel(convert, list(source.T), silent, ""))
    values[~signal.valid.bridged(bridge_s).holds(times + 1e-6)] = np.nan
    return Signal(values, rate_hz, start_s, signal.unit)
