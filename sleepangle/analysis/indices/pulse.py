"""The night's figures from the pulse wave, and the breathing rate from wherever it can be had."""

import numpy as np

from sleepangle.analysis.indices.denominators import Denominators
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Measure, Unavailable, Value, rate
from sleepangle.analysis.model.night import Signal

_MEDIANS = ("breathing_rate", "rmssd_ms", "sdnn_ms", "lf_hf")
_MINUTES = {
    "irregular_rhythm_min": Kind.IRREGULAR_RHYTHM,
    "bradycardia_min": Kind.BRADYCARDIA,
    "tachycardia_min": Kind.TACHYCARDIA,
}


def pulse_figures(denominators: Denominators, counts: EventCounts) -> dict[str, Measure]:
    wave = denominators.study.wave
    if wave is None or not (readable := wave.pulses.readable & denominators.time.monitoring):
        reason = "no readable pulse wave" if wave else "no pulse wave"
        figures: dict[str, Measure]
        figures = dict.fromkeys(("ppg_h", "premature_index", *_MEDIANS, *_MINUTES), Unavailable(reason))
        return figures | {"breathing_rate": _breathing_rate(denominators)}
    times = {key: counts.time_of(counts.of([kind])) & readable for key, kind in _MINUTES.items()}
    premature = int(counts.counted_of([Kind.PREMATURE_BEAT]).sum())
    regular, varied = readable - times["irregular_rhythm_min"], wave.variability
    return {
        "ppg_h": Value(readable.duration_s / 3600),
        # No beat is scored as premature within an irregular rhythm.
        "premature_index": rate(
            premature, regular.duration_s, denominators.settings.time.min_rate_s, "regular pulse wave"
        ),
        "breathing_rate": _breathing_rate(denominators),
        # In fibrillation the intervals vary for another reason than the autonomic one that these stand for.
        "rmssd_ms": _median(varied.rmssd_ms, regular),
        "sdnn_ms": _median(varied.sdnn_ms, regular),
        "lf_hf": _median(varied.lf_hf, regular),
        **{key: Value(time.duration_s / 60) for key, time in times.items()},
    }


def _breathing_rate(denominators: Denominators) -> Measure:
    """From the pulse wave, or where that gives none from the flow, the belts or the chest."""
    study, monitoring = denominators.study, denominators.time.monitoring
    median: Measure = Unavailable("no airflow, effort or pulse wave to count breaths in")
    if study.wave:
        median = _median(study.wave.breathing, study.wave.pulses.readable & monitoring)
    if median.value is None and study.breathing_rate:
        return _median(study.breathing_rate, monitoring, "breathing")
    if not study.wave and (study.airflow or study.effort):
        return Unavailable("too little regular breathing")
    return median


def _median(signal: Signal, time: Intervals, of: str = "pulse wave") -> Measure:
    values = signal.values[time.holds(signal.middles_s) & ~np.isnan(signal.values)]
    return Value(float(np.median(values))) if len(values) else Unavailable(f"too little regular {of}")
