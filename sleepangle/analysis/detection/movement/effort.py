"""Breathing effort: the 0.1…0.7 Hz tilt of the chest along its strongest axis, found again after each movement."""

import statistics
from dataclasses import dataclass, replace

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import baseline_at
from sleepangle.analysis.detection.pace import find_pace
from sleepangle.analysis.model.derived import Effort
from sleepangle.analysis.model.events import Detector, Event, Kind, Origin
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.breathing import EffortSettings
from sleepangle.analysis.numerics.arrays import Floats

SOURCE = str(Detector.CHEST)
LOWEST_RATE_HZ = 1.5
_BAND_HZ = (0.1, 0.7)
_SHORTEST_REST_S = 15
_SIZE_RATE_HZ, _SMOOTH_S = 2, 2.0
_BASELINE_QUANTILE = 0.75  # lower than for sound, because the breaths after an apnea are several times as large
_FAINTEST_DEG = 0.01
_LONGEST_S = 120
_STOPPED_S, _RESUMED_S, _MOSTLY = 4.0, 7.0, 0.6
_CLEAR_OF_NOISE = 1.7  # the size of noise stays under this many times its mean


@dataclass(frozen=True)
class EffortSeen:
    """What the chest did during an event."""

    share: float
    """Of its usual size."""
    origin: Origin | None
    """What that would make an apnea. None where a chest that stands still would be lost in the sensor's noise."""
    stopped: bool


def find_effort(motion: Signal, movement: Intervals, settings: EffortSettings) -> Effort:
    """From acceleration, the chest's breathing wave and its size against baseline, in each rest between movements."""
    wave, amplitude, noise = np.full((3, len(motion.values)), np.nan, np.float32)
    for start_s, end_s in (motion.valid - movement).lasting(_SHORTEST_REST_S):
        rest = slice(motion.index(start_s) + 1, motion.index(end_s))
        analytic, noise[rest] = _breathing_tilt(motion.values[rest], motion.rate_hz)
        wave[rest] = analytic.real
        amplitude[rest] = scipy.ndimage.uniform_filter1d(np.abs(analytic), round(_SMOOTH_S * motion.rate_hz))

    trace = Signal(wave, motion.rate_hz, motion.start_s, "°")
    step = round(motion.rate_hz / _SIZE_RATE_HZ)
    size = Signal(amplitude[::step], _SIZE_RATE_HZ, motion.start_s)
    baseline = baseline_at(size, _BASELINE_QUANTILE)
    usable = (find_pace(trace).regularity.sampled(size.times_s) >= settings.regularity) & (baseline > _FAINTEST_DEG)
    shares = (one[::step] / np.where(usable, baseline, np.nan) for one in (amplitude, noise))
    return Effort(trace, *(replace(size, values=share.astype(np.float32)) for share in shares))


def _breathing_tilt(acceleration: Floats, rate_hz: float) -> tuple[Floats, float]:
    """The analytic signal, whose real part is the wave and whose magnitude is the amplitude; and that of the noise.

    Breathing tilts the chest about one or two axes, so the weakest of the three holds little but noise.
    """
    margin = min(round(20 * rate_hz), len(acceleration) - 1)
    padded = np.pad(acceleration - acceleration.mean(axis=0), ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    length = scipy.fft.next_fast_len(len(padded), real=True)
    hertz = np.maximum(scipy.fft.rfftfreq(length, 1 / rate_hz), 1e-6)
    # The response of a third-order Butterworth band-pass run both ways.
    response = 1 / (1 + (_BAND_HZ[0] / hertz) ** 6) / (1 + (hertz / _BAND_HZ[1]) ** 6)
    axes = scipy.fft.ifft(2 * scipy.fft.rfft(padded, length, axis=0) * response[:, None], length, axis=0)[margin:][
        : len(acceleration)
    ]
    weakest, _, strongest = np.linalg.eigh(axes.real.T @ axes.real)[1].T * (180 / np.pi)
    return np.asarray(axes @ strongest), float(np.abs(axes @ weakest).mean())


def effort_drops(effort: Effort, settings: Settings) -> list[Event]:
    """Stretches of reduced effort with ordinary breathing, or a movement, on both sides."""
    size, rule = effort.size, settings.effort
    events = []
    for span in size.where(size.values < rule.reduced_pct / 100).bridged(1.5).lasting(settings.breathing.shortest_s):
        share = float(np.nanmedian(size.between(*span).values))
        if span[1] - span[0] <= _LONGEST_S and span[0] - 1 in size.valid:
            evidence = {"effort_pct": round(100 * share)}
            events.append(Event(Kind.RESPIRATORY, *span, SOURCE, evidence=evidence, confidence=0.8 * (1 - share)))
    return events


def effort_during(effort: Effort, span: Span, settings: EffortSettings) -> EffortSeen | None:
    """None if the chest cannot be followed there."""
    size, absent = effort.size.between(*span), settings.absent_pct / 100
    known = ~np.isnan(size.values)
    if not len(known) or known.sum() < 0.7 * len(known):
        return None
    share = statistics.median(size.values[known].tolist())
    noise = statistics.median(effort.noise.between(*span).values[known].tolist()) if effort.noise else 0
    if _CLEAR_OF_NOISE * noise > absent:
        return EffortSeen(share, None, stopped=False)
    still = size.values < absent
    origin = _origin(size.where(still), span) if still.any() else Origin.OBSTRUCTIVE
    return EffortSeen(share, origin, stopped=share < absent)


def _origin(still: Intervals, span: Span) -> Origin:
    length_s = span[1] - span[0]
    if not (stopped := still.bridged(1).lasting(min(_STOPPED_S, length_s / 4))):
        return Origin.OBSTRUCTIVE
    head_s, tail_s = stopped.starts[0] - span[0], span[1] - stopped.ends[-1]
    if head_s > max(_RESUMED_S, length_s / 4) or stopped.duration_s < _MOSTLY * (length_s - head_s - tail_s):
        return Origin.OBSTRUCTIVE
    return Origin.MIXED if tail_s >= _RESUMED_S else Origin.CENTRAL
