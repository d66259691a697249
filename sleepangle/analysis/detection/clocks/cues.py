"""What each signal shows of the moments that other devices see too."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from sleepangle.analysis.detection.pulse.rate import pulse_rate
from sleepangle.analysis.detection.resampling import filled
from sleepangle.analysis.model.events import Detector, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import BELTS, FLOWS, OXIMETER_MOTION, Channel, Signal
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.arrays import Floats

RATE_HZ = 2
_TREND_S = 180
_RUSTLE_S, _RUSTLE_ENTROPY = 2.5, 0.9  # longer than a snore, and more disorderly than a breath
_LONGEST_ARTIFACT_S = 300
_RISE_LAG_S = 26  # from the end of a pause to the steepest rise of SpO2: 19 to 31 s on the nights of Tao et al. 2025
_RECOVERY_BLUR_S = 3
_REDUCED_EFFORT, _SHORTEST_PAUSE_S = 0.7, 8
_BOUT_S = 10


class Sight(Enum):
    """What is seen, in words, and how exactly in seconds two devices can agree on it."""

    MOVEMENT = ("movements that both saw", 2.0)
    PULSE = ("the pulse rate", 2.0)
    PAUSE = ("pauses in breathing", 4.0)
    RECOVERY = ("what follows the pauses in breathing", 15.0)


@dataclass(frozen=True, eq=False)
class Cue:
    channel: str
    sight: Sight
    values: Floats
    """At RATE_HZ from second 0, less their slow trend; 0 where there is no signal."""
    moments: int
    """How many separate things it saw."""
    recorded: range
    """The places in `values` from its signal's start to its end."""

    @property
    def padded_size(self) -> int:
        """Long enough that no lag wraps around."""
        return int(2 * scipy.fft.next_fast_len(len(self.values) + 1, real=True))

    @cached_property
    def spectrum(self) -> NDArray[np.complex64]:
        """Of `values` scaled to an energy of 1."""
        norm = math.sqrt(np.square(self.values).sum()) or 1
        return np.asarray(scipy.fft.rfft((self.values / norm).astype(np.float32), self.padded_size))


def find_cues(study: Study) -> list[Cue]:
    times = (np.arange(math.ceil(study.night.duration_s * RATE_HZ)) + 0.5) / RATE_HZ
    cues = []
    for channel, sight, seen in (*_movements(study), *_breathing(study), *_pulses(study)):
        if isinstance(seen, Intervals):
            values, moments = seen.holds(times).astype(float), len(seen.bridged(_BOUT_S))
        else:
            values, moments = seen.sampled(times), int(seen.valid.duration_s // 60)
        if moments >= 2 and not np.isnan(values).all():
            level = filled(values)
            if sight is Sight.RECOVERY:
                level = scipy.ndimage.gaussian_filter1d(level, _RECOVERY_BLUR_S * RATE_HZ)
            swing = np.where(np.isnan(values), 0, level - scipy.ndimage.uniform_filter1d(level, _TREND_S * RATE_HZ))
            signal = study.night.signals[Channel(channel)]
            recorded = range(int(signal.start_s * RATE_HZ), int(signal.end_s * RATE_HZ))
            cues.append(Cue(channel, sight, swing, moments, recorded))
    return cues


Seen = Iterator[tuple[str, Sight, Intervals | Signal]]


def _movements(study: Study) -> Seen:
    """Sitting up and counting aloud, the markers of Levendowski 2014, show as movement and as a long sound."""
    night = study.night
    if study.activity:
        yield Channel.ACCEL, Sight.MOVEMENT, study.movement
    if study.sound:
        envelope = study.sound.envelope
        yield Channel.AUDIO, Sight.MOVEMENT, envelope.where(envelope.values > _RUSTLE_ENTROPY).lasting(_RUSTLE_S)
    if study.wave:
        artifacts = night.signals[Channel.PPG].valid - study.wave.pulses.readable
        yield Channel.PPG, Sight.MOVEMENT, artifacts - artifacts.lasting(_LONGEST_ARTIFACT_S)
    if (motion := night.extras.get(OXIMETER_MOTION)) and study.spo2:
        yield Channel.SPO2, Sight.MOVEMENT, motion.where(motion.values > np.nanquantile(motion.values, 0.97))


def _breathing(study: Study) -> Seen:
    def moments(times_s: Floats) -> Intervals:
        return Intervals(times_s - 5, times_s + 5)

    pauses = {}
    if sound := study.sound:
        pauses[Channel.AUDIO] = sound.envelope.where(sound.envelope.values < sound.threshold.values)
    recorded = study.night.signals
    if study.effort:
        felt_by = next(channel for channel in (*BELTS, Channel.ACCEL) if channel in recorded)
        pauses[felt_by] = study.effort.size.where(study.effort.size.values < _REDUCED_EFFORT).bridged(1.5)
    if flow := next((channel for channel in FLOWS if channel in recorded), None):
        pauses[flow] = Intervals.of(
            (one.start_s, one.end_s) for one in study.automatic.events if one.source == Detector.AIRFLOW
        )
    for channel, found in pauses.items():
        yield channel, Sight.PAUSE, found.lasting(_SHORTEST_PAUSE_S)
        yield channel, Sight.RECOVERY, moments(found.lasting(_SHORTEST_PAUSE_S).ends)
    if (spo2 := study.spo2) and any(event.kind is Kind.DESATURATION for event in study.automatic.events):
        slope = scipy.ndimage.gaussian_filter1d(filled(spo2.values), _RECOVERY_BLUR_S * spo2.rate_hz, order=1)
        rise = np.where(np.isnan(spo2.values), np.nan, np.maximum(slope, 0))
        yield Channel.SPO2, Sight.RECOVERY, Signal(rise, spo2.rate_hz, spo2.start_s - _RISE_LAG_S)
    if study.wave:
        yield Channel.PPG, Sight.RECOVERY, moments(study.wave.drops.starts)


def _pulses(study: Study) -> Seen:
    if study.wave and study.pulse and Channel.PULSE in study.night.signals:
        yield Channel.PULSE, Sight.PULSE, study.pulse
        yield Channel.PPG, Sight.PULSE, pulse_rate(study.wave.pulses)
