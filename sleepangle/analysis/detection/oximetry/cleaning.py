"""An oximeter's readings as whole numbers, with its dropouts bridged or left as gaps.

A dropout is bridged for 10 s. Castillo-Escario 2021 (doi:10.3390/s21217182) pads without limit, which dilutes
the index.
"""

import math

import numpy as np

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.indices import OximetrySettings
from sleepangle.analysis.numerics.arrays import last_true, runs

_MAX_RATE_HZ = 4
_BELIEVABLE_PULSE = (20, 250)


def clean_spo2(raw: Signal, settings: OximetrySettings) -> Signal:
    """Whole points, with short dropouts held at the last good value and long ones left as gaps."""
    return _cleaned(raw, (settings.lowest_pct, 100), settings.bridge_s)


def clean_pulse(raw: Signal, settings: OximetrySettings) -> Signal:
    """Whole beats a minute, with short dropouts held at the last good value and long ones left as gaps."""
    return _cleaned(raw, _BELIEVABLE_PULSE, settings.bridge_s)


def _cleaned(raw: Signal, believable: tuple[int, int], bridge_s: float) -> Signal:
    step = max(math.floor(raw.rate_hz / _MAX_RATE_HZ), 1)
    values, rate_hz = np.floor(raw.values[::step] + 0.5), raw.rate_hz / step
    good = (values >= believable[0]) & (values <= believable[1])
    values = np.where(good, values, np.nan)[np.maximum(last_true(good), 0)]
    for first, after in zip(*runs(~good), strict=True):
        if after - first > bridge_s * rate_hz + 1e-6 or after == len(values):
            values[first:after] = np.nan
    return Signal(values, rate_hz, raw.start_s, raw.unit)
