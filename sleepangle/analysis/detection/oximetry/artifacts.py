"""Readings that the probe made and the blood did not: spikes, slips, the edges of dropouts and a frozen display.

The rules are ours. Some oximeters report a real dip in steps of 20 points, so a step alone proves nothing: each rule
also asks how short the excursion is, or how unlike the minutes around it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum

import numpy as np
import scipy

from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.indices import OximetrySettings
from sleepangle.analysis.numerics.arrays import Floats, Mask, last_true, runs

_SPIKE_S = 3
_FASTEST_PCT_PER_S = 1.5  # a real change is slower, on the oximeters that report smoothly
_STEP_S, _SLIP_S = 2, 90
_AROUND_S, _USUAL_STEPS, _RUN_SLIPS = 300, 3, 6
_EDGE_S, _ISLAND_S = 20, 60
_FROZEN_S = 600


class Artifact(StrEnum):
    """What an artifact event gives as `evidence["artifact"]`."""

    SPIKE = "spike"
    SLIP = "slip"
    EDGE = "dropout edge"
    FLICKER = "flicker"
    FROZEN = "frozen"


def find_artifacts(readings: Signal, settings: OximetrySettings) -> dict[Artifact, Mask]:
    """The samples that each kind of artifact spoils, none twice. `readings` has every dropout as a gap."""
    if not (known := ~np.isnan(readings.values)).any():
        return dict.fromkeys(Artifact, known)
    spikes, slips = np.zeros_like(known), np.zeros_like(known)
    spikes[known] = _spikes(readings.values[known], readings.rate_hz, settings.spike_pct)
    left = known & ~spikes
    slips[left] = _slips(readings.values[left], readings.rate_hz, settings.slip_pct)
    edges = _edges(without(readings, spikes | slips), ~known, settings.edge_pct)
    # A spike or a slip that touches a dropout is its edge, and so is what would be bridged from one.
    for span in _spans(spikes | slips | edges | ~known):
        edges[span] = known[span].any() and not known[span].all()
    return {Artifact.SPIKE: spikes & ~edges, Artifact.SLIP: slips & ~edges, Artifact.EDGE: edges}


def frozen(readings: Signal, pulse: Signal | None) -> Mask:
    """Where SpO2 and pulse both repeat one value, as from an oximeter that holds its last reading off the finger.

    SpO2 alone may rest for as long. A pulse that never changes all night is paced, or a placeholder.
    """
    rate = pulse.sampled(readings.times_s) if pulse else np.zeros_like(readings.values)
    held = (np.diff(readings.values, prepend=np.nan) == 0) & (np.diff(rate, prepend=np.nan) == 0)
    long = [span for span in _spans(held) if span.stop - span.start >= _FROZEN_S * readings.rate_hz]
    return _mask(len(held), long if len(np.unique(rate[rate > 0])) > 1 else [])


def without(spo2: Signal, spoilt: Mask) -> Signal:
    return replace(spo2, values=np.where(spoilt, np.nan, spo2.values))


def artifact_events(spo2: Signal, found: dict[Artifact, Mask]) -> list[Event]:
    """One for each run of spoilt samples that `spo2` shows."""
    shown = ~np.isnan(spo2.values)
    return [
        Event(Kind.SPO2_ARTIFACT, *span, "oximetry", evidence={"artifact": kind.value})
        for kind, spoilt in found.items()
        for span in spo2.where(spoilt & shown)
    ]


def _spikes(values: Floats, rate_hz: float, least_pct: int) -> Mask:
    """Excursions of 3 s or less, or of one sample, down or up, that are larger than the steps around them."""
    width = max(math.floor(_SPIKE_S * rate_hz + 1e-6), 1)
    least = max(least_pct, _FASTEST_PCT_PER_S / rate_hz)
    down = scipy.ndimage.grey_closing(values, (width + 1,), mode="mirror") - values
    up = values - scipy.ndimage.grey_opening(values, (width + 1,), mode="mirror")
    # The good readings between two spikes look like a spike the other way, but lie at the usual level.
    usual = scipy.ndimage.median_filter(values, 6 * width + 1, mode="mirror")
    excursion = np.maximum(np.minimum(down, usual - values), np.minimum(up, values - usual))
    found = [span for span in _spans(excursion > 1) if excursion[span].max() >= least]
    steps = _steps_besides(values, rate_hz, found)
    return _mask(len(values), [span for span in found if not _among_steps(steps, rate_hz, span, excursion[span].max())])


def _slips(values: Floats, rate_hz: float, least_pct: int) -> Mask:
    """Steps down and back, unless the oximeter reports in steps all around, or they come as regularly as apneas."""
    found = list(_steps_down_and_back(values, rate_hz, least_pct))
    starts = np.array([span.start for span, _ in found])
    steps = _steps_besides(values, rate_hz, [span for span, _ in found])
    slips = []
    for span, fall_pct in found:
        in_run = np.sum(np.abs(starts - span.start) <= _AROUND_S * rate_hz) >= _RUN_SLIPS
        if not in_run and not _among_steps(steps, rate_hz, span, min(fall_pct / 3, least_pct)):
            slips.append(span)
    return _mask(len(values), slips)


def _steps_down_and_back(values: Floats, rate_hz: float, least_pct: int) -> Iterator[tuple[slice, float]]:
    """The samples from each sudden fall until the jump that undoes it, and the size of the fall."""
    width, change, after = _step_width(rate_hz), _changes(values, rate_hz), 0
    for fall in _spans(change <= -least_pct):
        level, fall_pct = values[fall.start - width], -float(change[fall].min())
        ahead = values[fall.start : fall.start + round(_SLIP_S * rate_hz) + 1]
        back = fall.start + int(np.argmax(ahead >= level - fall_pct / 2))
        if fall.start < after or back == fall.start or change[back : back + width].max() < fall_pct / 2:
            continue
        first = fall.start - width + int(np.argmax(values[fall.start - width : fall.stop] < level - 1))
        recovery = values[back : back + width + 1]
        after = back + int(np.argmax(recovery >= recovery.max() - 1))
        yield slice(first, after), fall_pct


def _step_width(rate_hz: float) -> int:
    return max(round(_STEP_S * rate_hz), 1)


def _changes(values: Floats, rate_hz: float) -> Floats:
    """Of each sample since 2 s before, or since the sample before."""
    width = _step_width(rate_hz)
    return np.pad(values[width:] - values[:-width], (min(width, len(values)), 0))


def _steps_besides(values: Floats, rate_hz: float, spans: list[slice]) -> Floats:
    """The size of the changes that are left when `spans` are held at the value before them."""
    held = values[np.maximum(last_true(~_mask(len(values), spans)), 0)]
    return np.abs(_changes(held, rate_hz))


def _among_steps(steps: Floats, rate_hz: float, span: slice, size_pct: float) -> bool:
    reach = round(_AROUND_S * rate_hz)
    return len(_spans(steps[max(span.start - reach, 0) : span.stop + reach] >= size_pct)) >= _USUAL_STEPS


def _spans(mask: Mask) -> list[slice]:
    return [slice(first, after) for first, after in zip(*runs(mask), strict=True)]


def _mask(count: int, spans: list[slice]) -> Mask:
    mask = np.zeros(count, bool)
    for span in spans:
        mask[span] = True
    return mask


def _edges(readings: Signal, dropouts: Mask, least_pct: int) -> Mask:
    """Readings beside a dropout, or briefly between two, that lie well under all that the 5 minutes around hold."""
    values, rate_hz = readings.values, readings.rate_hz
    islands = [span for span in _spans(~dropouts) if span.stop - span.start <= _ISLAND_S * rate_hz]
    beside = scipy.ndimage.maximum_filter1d(dropouts, 2 * round(_EDGE_S * rate_hz) + 1) | _mask(len(values), islands)
    clear = ~beside & ~np.isnan(values)
    if not clear.any():
        return np.zeros_like(dropouts)
    # Through a long spell of dropouts, the nearest minutes that are clear of them set the floor.
    nearest = np.maximum(np.cumsum(clear) - 1, 0)
    floor = scipy.ndimage.minimum_filter1d(values[clear], 2 * round(_AROUND_S * rate_hz) + 1)[nearest]
    far_under = values <= floor - least_pct
    under = _spans(beside & ~(values >= floor))
    return _mask(len(values), [span for span in under if dropouts[span].any() and far_under[span].any()])
