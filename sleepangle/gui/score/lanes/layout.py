"""The lanes of the timeline: which a night gets, and how each is scaled."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sleepangle.analysis.model.derived import Airflow
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind
from sleepangle.analysis.model.night import FLOWS, OXIMETER_MOTION, Channel
from sleepangle.analysis.model.traces import ACCEL_AXES, BREATHING_RATE, EFFORT, EXTRA, VARIABILITY, Traces
from sleepangle.analysis.numerics.arrays import Floats

Range = tuple[float, float]


def _spo2_range(values: Floats) -> Range:
    return min(85.0, 5 * np.floor((values.min() - 1) / 5)), 100.0


def _rate_range(values: Floats) -> Range:
    return 10 * np.floor((values.min() - 2) / 10), 10 * np.ceil((values.max() + 2) / 10)


def _sound_range(values: Floats) -> Range:
    """One door or cough must not flatten the breaths."""
    sizes = np.sort(np.abs(values))
    peak = min(float(sizes[-1]), 2 * float(sizes[int(0.97 * len(sizes))])) or 1.0
    return -peak, peak


def _wave_range(values: Floats) -> Range:
    tail = len(values) // 50
    least, low, high, most = np.sort(values)[[0, tail, -1 - tail, -1]].tolist()
    low, high = max(least, low - 0.6 * (high - low)), min(most, high + 0.6 * (high - low))
    return (low, high) if high > low else (least - 1, most + 1)


@dataclass(frozen=True)
class LaneSpec:
    """What one lane draws and which events it holds, before the scorer arranges it."""

    title: str
    series: tuple[str, ...] = ()
    """Names in Traces."""
    weight: int = 2
    """Its share of the height."""
    scale: Callable[[Floats], Range] = _wave_range
    """From the values on view to the range of the axis."""
    unit: str = ""
    """Lanes with a unit have numbered axes, and show their value at the cursor."""
    steps: bool = False
    kinds: frozenset[Kind] = frozenset()
    """The events that it shows."""
    adds: Kind | None = None
    """What a drag on it adds. Where there is none, a drag marks a stretch."""
    captions: bool = True
    """Off where a lane above names the same events."""
    shown: bool = True
    """Until the scorer says otherwise."""
    across: frozenset[Kind] = frozenset()
    """Events that lie across the others."""
    gap: str = "No signal"
    """What time without values is called."""
    ceiling: float | None = None
    """The highest value that the signal can have, from which a fixed scale hangs."""

    @property
    def foot(self) -> frozenset[Kind]:
        """Those are named and gripped along the foot of the lane that has the captions."""
        return self.across if self.captions else frozenset()


POSITION = LaneSpec("Position", weight=3)
_BREATHING = LaneSpec(
    "Breathing events", weight=1, kinds=RESPIRATORY_KINDS, adds=Kind.APNEA, across=frozenset({Kind.PERIODIC_BREATHING})
)
SOUND = replace(_BREATHING, title="Sound", series=(Channel.AUDIO,), weight=5, scale=_sound_range)
SPECTROGRAM = LaneSpec("Spectrogram", weight=5, shown=False)
SNORING = LaneSpec("Snoring", weight=0, kinds=frozenset({Kind.SNORE}), adds=Kind.SNORE)
_EFFORT = replace(_BREATHING, title="Chest effort", series=(EFFORT,), weight=3)
SENSOR_TITLES: dict[str, str] = {
    Channel.NASAL_PRESSURE: "Nasal pressure",
    Channel.THERMISTOR: "Thermistor",
    Channel.FLOW: "Flow",
    Channel.THORAX: "Thorax",
    Channel.ABDOMEN: "Abdomen",
}
PPG = LaneSpec(
    "PPG", (Channel.PPG,), kinds=frozenset({Kind.IRREGULAR_RHYTHM, Kind.PREMATURE_BEAT}), adds=Kind.IRREGULAR_RHYTHM
)
SLEEP = LaneSpec("Sleep estimate", weight=0, kinds=frozenset({Kind.WAKE}), adds=Kind.WAKE)
_OTHERS = (
    LaneSpec(
        "SpO2",
        (Channel.SPO2,),
        4,
        _spo2_range,
        "%",
        True,
        frozenset({Kind.DESATURATION}),
        Kind.DESATURATION,
        across=frozenset({Kind.SPO2_ARTIFACT}),
        ceiling=100.0,
    ),
    LaneSpec("Pulse", (Channel.PULSE,), 2, _rate_range, "/min", True, frozenset({Kind.BRADYCARDIA, Kind.TACHYCARDIA})),
    PPG,
    LaneSpec("Finger motion", (EXTRA + OXIMETER_MOTION,), 1, shown=False),
    LaneSpec("Breathing rate", (BREATHING_RATE,), 1, _rate_range, "/min", gap="No clear rate"),
    LaneSpec("Pulse variability", (VARIABILITY,), 1, _rate_range, "ms", steps=True, shown=False),
    LaneSpec(
        "Movement",
        ACCEL_AXES,
        2,
        lambda _: (-1.2, 1.2),
        "g",
        kinds=frozenset({Kind.MOVEMENT, Kind.ROLLOVER}),
        adds=Kind.MOVEMENT,
    ),
)


def _sensor_lanes(traces: Traces, airflow: Airflow | None) -> list[LaneSpec]:
    """The flow sensor that was used most, or else the first lane, is the tallest and has the captions."""
    names = [name for name in SENSOR_TITLES if name in traces]
    used_s = {name: time.duration_s for name, time in airflow.used.items()} if airflow else {}
    leading = max(names, key=lambda name: used_s.get(name, 0), default=None)
    return [
        replace(
            _BREATHING,
            title=SENSOR_TITLES[name],
            series=(name,),
            weight=6 if name == leading else 4 if name in FLOWS else 3,
            captions=name == leading,
        )
        for name in names
    ]


def _extra_title(name: str) -> str:
    """A lane is known by its title, so a recorder's channel must not have that of one of ours."""
    ours = (POSITION, _BREATHING, SOUND, SPECTROGRAM, SNORING, _EFFORT, SLEEP, *_OTHERS)
    title = name.removeprefix(EXTRA)
    return f"{title} (file)" if title in {*SENSOR_TITLES.values(), *(spec.title for spec in ours)} else title


def lanes_for(traces: Traces, has_position: bool, airflow: Airflow | None) -> list[LaneSpec]:
    """The lanes that a night with these traces can show, from top to bottom."""
    sensors, position = _sensor_lanes(traces, airflow), [POSITION] * has_position
    extras = [
        replace(_BREATHING, title=_extra_title(name), series=(name,), weight=2, captions=False)
        for name in traces
        if name.startswith(EXTRA) and name != EXTRA + OXIMETER_MOTION
    ]
    breathing = [SOUND, SPECTROGRAM, SNORING] if Channel.AUDIO in traces else []
    if EFFORT in traces:
        breathing.append(replace(_EFFORT, captions=not (breathing or sensors)))
    if extras and not (breathing or sensors):
        extras[0] = replace(extras[0], weight=3, captions=True)
    others = [spec for spec in _OTHERS if spec.series[0] in traces] + [SLEEP] * (ACCEL_AXES[0] in traces)
    if sensors:
        oximeter = [spec for spec in others if spec.series in ((Channel.SPO2,), (Channel.PULSE,))]
        return [*sensors, *oximeter, *position, *breathing, *others[len(oximeter) :], *extras]
    return [*position, *(breathing or ([] if extras else [_BREATHING])), *others, *extras]
