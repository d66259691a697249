"""A night: signals on one clock, which counts seconds from the earliest sample."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from functools import cached_property

import numpy as np

from sleepangle.analysis.model.events import Event, Kind, Stage, Stretch
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.scoring import Note
from sleepangle.analysis.numerics.arrays import Floats, Mask

SIMULATED_MARK = "SleepAngle-simulation"
"""Written inside every simulated file, so that it survives renaming: as the last header cell of an oximeter
table, the device name of a Sensor Logger export, the equipment code of an EDF and the comment of a WAV."""

AUDIO_RATE_HZ = 5000
OXIMETER_MOTION = "Oximeter motion"
"""The label of that extra, which helps to set the oximeter's clock."""
_SCAN_SAMPLES = 1 << 20
_DAY_S = 24 * 3600


class Channel(StrEnum):
    """The signals that the analysis understands. The values are keys of the public result."""

    ACCEL = "accel"
    """Three columns x, y, z in g, with gravity, in the sensor's own axes and with Android's signs."""
    ANGLE = "angle"
    """A sleep angle that a device computed, in degrees: left 0, supine 90, right ±180, prone −90."""
    TILT = "tilt"
    """Beside a device's angle: the long axis of the body in degrees from horizontal, of either sign."""
    POSITION = "position"
    """A device's own position codes."""
    SPO2 = "spo2"
    PULSE = "pulse"
    PPG = "ppg"
    AUDIO = "audio"
    """Mono at AUDIO_RATE_HZ, full scale 1. Half floats, which keep a quiet room's detail in 2 bytes a sample."""
    NASAL_PRESSURE = "nasal_pressure"
    """From a cannula. Like the four below, it keeps the recorder's own unit, gain and polarity."""
    THERMISTOR = "thermistor"
    FLOW = "flow"
    """Airflow that is neither of those: a CPAP machine's, or one whose sensor is not stated."""
    THORAX = "thorax"
    """The belt around the chest, or a recorder's only belt."""
    ABDOMEN = "abdomen"


FLOWS = (Channel.NASAL_PRESSURE, Channel.THERMISTOR, Channel.FLOW)
BELTS = (Channel.THORAX, Channel.ABDOMEN)


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced samples, each lasting until the next. A gap or a missing value is NaN, in every column."""

    values: Floats
    rate_hz: float
    start_s: float = 0.0
    unit: str = ""

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.values) / self.rate_hz

    @property
    def times_s(self) -> Floats:
        return self.start_s + np.arange(len(self.values)) / self.rate_hz

    @property
    def middles_s(self) -> Floats:
        return self.times_s + 0.5 / self.rate_hz

    @cached_property
    def valid(self) -> Intervals:
        """The time that holds values."""
        column = self.values if self.values.ndim == 1 else self.values[:, 0]
        samples = Intervals()
        for at in range(0, len(column), _SCAN_SAMPLES):  # in pieces, so that a night of audio needs no second copy
            samples |= Intervals.where(_known(column[at : at + _SCAN_SAMPLES]), start_s=at)
        return Intervals(self.start_s + samples.starts / self.rate_hz, self.start_s + samples.ends / self.rate_hz)

    def index(self, time_s: float) -> int:
        """The sample that holds `time_s`; out of range where the signal does not reach."""
        return math.floor((time_s - self.start_s) * self.rate_hz + 1e-6)

    def at(self, time_s: float) -> float:
        index = self.index(time_s)
        return float(self.values[index]) if 0 <= index < len(self.values) else math.nan

    def sampled(self, times_s: Floats) -> Floats:
        """The values that hold at these times; NaN where the signal does not reach."""
        at = np.floor((times_s - self.start_s) * self.rate_hz + 1e-6).astype(int)
        values = np.asarray(self.values[np.clip(at, 0, len(self.values) - 1)], float)
        values[(at < 0) | (at >= len(self.values))] = np.nan
        return values

    def where(self, mask: Mask) -> Intervals:
        """The time of the samples for which `mask` holds."""
        return Intervals.where(mask, self.rate_hz, self.start_s)

    def without(self, gaps: Intervals) -> "Signal":
        """With that time as a gap."""
        if not gaps:
            return self
        values = self.values.copy()
        values[gaps.holds(self.middles_s)] = np.nan
        return replace(self, values=values)

    def between(self, start_s: float, end_s: float) -> "Signal":
        """The samples from the one that holds `start_s` to the one that holds `end_s`, without copying."""
        first, after = (min(max(at, 0), len(self.values)) for at in (self.index(start_s), self.index(end_s) + 1))
        return Signal(self.values[first:after], self.rate_hz, self.start_s + first / self.rate_hz, self.unit)


def _known(values: Floats) -> Mask:
    """Half floats are tested by their bits, which is several times as fast as `isnan`."""
    return np.asarray((values.view(np.uint16) & 0x7FFF) <= 0x7C00 if values.dtype == np.float16 else ~np.isnan(values))


@dataclass(frozen=True)
class Source:
    """A file that gave signals, and what it was taken for."""

    name: str
    format: str
    channels: tuple[str, ...]


@dataclass(frozen=True)
class ImportedScoring:
    """A scoring that came with the files. `imported_scoring.adopt` makes a Scoring of it."""

    name: str
    events: tuple[Event, ...] = ()
    covers: frozenset[Kind] = frozenset()
    """The kinds that it scores. Of any other it says nothing, which is not the same as finding none."""
    positions: tuple[Stretch, ...] = ()
    references: tuple[Stretch, ...] = ()
    excluded: Intervals = field(default_factory=Intervals)
    wake: Intervals = field(default_factory=Intervals)
    lights_off_s: float | None = None
    lights_on_s: float | None = None
    notes: tuple[Note, ...] = ()
    span: Intervals = field(default_factory=Intervals)
    """The time that it speaks for. Empty where the file does not say: then it is the whole night."""
    breathing: Intervals | None = None
    """Where respiratory events could be found, if the file says."""
    detectors: tuple[str, ...] = ()
    """What its respiratory events rest on, if the file says."""
    channels: tuple[str, ...] = ()
    """The signals whose clock it shares."""
    stages: Mapping[Stage, Intervals] = field(default_factory=dict)
    """The time in each stage of sleep that occurs."""

    @property
    def breathing_time(self) -> Intervals:
        return self.span or ~Intervals() if self.breathing is None else self.breathing

    @property
    def end_s(self) -> float:
        """Its last mark. A position of over a day is open-ended, and counts by its start."""
        times_s = (
            *(event.end_s for event in self.events),
            *(one.end_s if one.end_s - one.start_s <= _DAY_S else one.start_s for one in self.positions),
            *(note.time_s for note in self.notes),
            *(self.span | self.wake | self.excluded).ends.tolist(),
            *(end_s for time in self.stages.values() for end_s in time.ends.tolist()),
        )
        return float(max(1.0, self.lights_off_s or 0, self.lights_on_s or 0, *times_s))

    def moved(self, by_s: float, scale: float = 1.0) -> "ImportedScoring":
        """With every time multiplied by `scale`, and then later by `by_s`."""

        def at(time_s: float) -> float:
            return time_s * scale + by_s

        def spans(time: Intervals) -> Intervals:
            return Intervals(time.starts * scale + by_s, time.ends * scale + by_s)

        def stretches(some: tuple[Stretch, ...]) -> tuple[Stretch, ...]:
            return tuple(Stretch(one.position, at(one.start_s), at(one.end_s)) for one in some)

        return replace(
            self,
            events=tuple(replace(one, start_s=at(one.start_s), end_s=at(one.end_s)) for one in self.events),
            positions=stretches(self.positions),
            references=stretches(self.references),
            excluded=spans(self.excluded),
            wake=spans(self.wake),
            stages={stage: spans(time) for stage, time in self.stages.items()},
            lights_off_s=None if self.lights_off_s is None else at(self.lights_off_s),
            lights_on_s=None if self.lights_on_s is None else at(self.lights_on_s),
            notes=tuple(Note(at(note.time_s), note.text) for note in self.notes),
            span=spans(self.span),
            breathing=None if self.breathing is None else spans(self.breathing),
        )


@dataclass(frozen=True, eq=False)
class Night:
    """Any one signal is enough, and so is a scoring. Every signal holds at least one valid sample."""

    signals: Mapping[Channel, Signal]
    start: datetime | None = None
    """Local wall time of second 0. It carries a zone where one is known, so that clock changes show."""
    extras: Mapping[str, Signal] = field(default_factory=dict)
    """Other channels by their own labels: drawn for scoring by hand, never analysed."""
    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    scorings: tuple[ImportedScoring, ...] = ()
    """The first is the one that is summarized."""

    @property
    def has_signals(self) -> bool:
        return bool(self.signals or self.extras)

    @property
    def duration_s(self) -> float:
        ends_s = [signal.end_s for signal in (*self.signals.values(), *self.extras.values())]
        return max(ends_s or [scoring.end_s for scoring in self.scorings])

    def wall_time(self, time_s: float) -> datetime | None:
        if self.start is None:
            return None
        if self.start.tzinfo is None:
            return self.start + timedelta(seconds=time_s)
        return (self.start.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(self.start.tzinfo)


def rezeroed(night: Night, signals: Mapping[Channel, Signal], extras: Mapping[str, Signal]) -> tuple[Night, float]:
    """The night with these signals, counted from their earliest sample, and that sample's time before the shift.

    There must be a signal. The imported scorings are left for the caller to move.
    """
    zero_s = min(signal.start_s for signal in (*signals.values(), *extras.values()))
    shifted = replace(
        night,
        signals={channel: replace(signal, start_s=signal.start_s - zero_s) for channel, signal in signals.items()},
        extras={label: replace(signal, start_s=signal.start_s - zero_s) for label, signal in extras.items()},
        start=night.wall_time(zero_s),
    )
    return shifted, zero_s
