"""An oximeter's readings as whole numbers, with its dropouts bridged or left as gaps.

A dropout is bridged for 10 s. Castillo-Escario 2021 (doi:10.3390/s21217182) pads without limit, which dilutes
the index.
"""

import math
from dataclasses import replace

import numpy as np

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.indices import OximetrySettings
from sleepangle.analysis.numerics.arrays import last_true, runs

_MAX_RATE_HZ = 4
_BELIEVABLE_PULSE = (20, 250)


def spo2_readings(raw: Signal, settings: OximetrySettings) -> Signal:
    """Whole points, with every dropout as a gap."""
    return _readings(raw, (settings.lowest_pct, 100))


def clean_pulse(raw: Signal, settings: OximetrySettings) -> Signal:
    """Whole beats a minute, with short dropouts held at the last good value and long ones left as gaps."""
    return bridged(_readings(raw, _BELIEVABLE_PULSE), settings.bridge_s)


def bridged(readings: Signal, bridge_s: float) -> Signal:
    """With each gap of `bridge_s` or less held at the last good value."""
    good = ~np.isnan(readings.values)
    values = readings.values[np.maximum(last_true(good), 0)]
    for first, after in zip(*runs(~good), strict=True):
        if after - first > bridge_s * readings.rate_hz + 1e-6 or after == len(values):
            values[first:after] = np.nan
    return replace(readings, values=values)


def _readings(raw: Signal, believable: tuple[int, int]) -> Signal:
    step = max(math.floor(raw.rate_hz / _MAX_RATE_HZ), 1)
    values = np.floor(raw.values[::step] + 0.5)
    good = (values >= believable[0]) & (values <= believable[1])
    return Signal(np.where(good, values, np.nan), raw.rate_hz / step, raw.start_s, raw.unit)
