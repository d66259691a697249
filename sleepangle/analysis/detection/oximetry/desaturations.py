"""Dips in SpO2 (Castillo-Escario 2021, doi:10.3390/s21217182, section 2.3.1).

The papers do not say when a dip is over, which here is once SpO2 has risen 2 points from its lowest value.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from sleepangle.analysis.model.events import Event, Evidence, Kind
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.indices import OximetrySettings
from sleepangle.analysis.numerics.arrays import Floats, runs


def find_desaturations(spo2: Signal, settings: OximetrySettings) -> list[Event]:
    """Every dip of 3 points (or the set fall, if less), from the last sample of its peak to its nadir."""
    return find_falls(spo2, min(settings.drop_pct, 3), settings)


def find_falls(spo2: Signal, drop_pct: int, settings: OximetrySettings) -> list[Event]:
    """As desaturations, every dip of `drop_pct` points or more."""
    events = []
    for first, after in zip(*runs(~np.isnan(spo2.values)), strict=True):
        values = spo2.values[first:after]
        for peak, nadir in _dips(values, spo2.rate_hz, drop_pct, settings):
            start_s, end_s = (float(spo2.start_s + (first + at) / spo2.rate_hz) for at in (peak, nadir))
            evidence = {"depth_pct": float(values[peak]) - float(values[nadir]), "nadir_pct": float(values[nadir])}
            confidence = _confidence(evidence["depth_pct"], end_s - start_s)
            events.append(
                Event(Kind.DESATURATION, start_s, end_s, "oximetry", evidence=evidence, confidence=confidence)
            )
    return events


def _confidence(depth_pct: float, fall_s: float) -> float:
    """A shallow dip may be wander, and blood cannot lose 3 points a second: that is the probe."""
    return 0.1 if depth_pct >= 3 * fall_s else min(0.15 * depth_pct + 0.1, 0.95)


def _dips(readings: Floats, rate_hz: float, drop_pct: int, settings: OximetrySettings) -> Iterator[tuple[int, int]]:
    reach, values = settings.fall_s * rate_hz, readings.tolist()
    steps = np.diff(readings, prepend=np.nan, append=np.nan) != 0
    peaks: deque[int] = deque()  # the highest sample within reach comes first; of equals, only the latest is kept
    dip: tuple[int, int] | None = None
    for at in np.flatnonzero(steps[:-1] | steps[1:]).tolist():  # nothing happens inside a plateau
        value = values[at]
        if dip and value < values[dip[1]]:
            dip = dip[0], at
            peaks.clear()
        # A level that has held for as long as a fall may take is a new baseline, even with no recovery.
        elif dip and (value - values[dip[1]] >= settings.recovery_pct or at - dip[1] > reach):
            yield dip
            dip = None
        while peaks and values[peaks[-1]] <= value:
            peaks.pop()
        peaks.append(at)
        while at - peaks[0] > reach:
            peaks.popleft()
        if not dip and values[peaks[0]] - value >= drop_pct:
            dip = peaks[0], at
            peaks.clear()
    if dip:
        yield dip


def measure_dip(spo2: Signal | None, start_s: float, end_s: float) -> Evidence:
    """The greatest fall inside a span that the scorer drew."""
    values = np.empty(0) if spo2 is None else spo2.between(start_s, end_s).values
    if not len(values := values[~np.isnan(values)]):
        return {}
    falls = np.maximum.accumulate(values) - values
    return {"depth_pct": float(falls.max()), "nadir_pct": float(values[falls == falls.max()].min())}
