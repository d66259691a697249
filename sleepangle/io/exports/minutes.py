"""A row for each minute: the SleepEvents table of Lazazzera 2021 (table 4), with position and angle."""

import math

import numpy as np

from sleepangle.analysis.detection.position.posture import POSITIONS, UNKNOWN, Posture
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask
from sleepangle.io.exports.case import Disclosed
from sleepangle.io.exports.tables import Row

_RHYTHMS = (Kind.IRREGULAR_RHYTHM, Kind.BRADYCARDIA, Kind.TACHYCARDIA)


def minute_rows(shown: Disclosed) -> list[Row]:
    summary = shown.summary
    study, time, counts = summary.study, summary.time, summary.counts
    starts_s = np.arange(math.ceil(study.night.duration_s / 60 - 1e-9) or 1) * 60.0
    wave = study.wave
    readable = wave.pulses.readable & time.monitoring if wave else Intervals()
    columns: dict[str, list[object]] = {
        "minute": list(range(len(starts_s))),
        "start_time": [shown.wall_time(start_s) for start_s in starts_s.tolist()],
        "monitoring_s": time.monitoring.seconds_within(starts_s, starts_s + 60).tolist(),
        # Not `spo2`, `pulse` or `angle`: left in a night's folder, the table would be read as a recording.
        "mean_pulse_per_min": _means(study.pulse, starts_s),
        "mean_breathing_per_min": _means(wave.breathing if wave else study.breathing_rate, starts_s),
        "mean_spo2_pct": _means(study.spo2, starts_s, without=time.artifacts),
        "respiratory_events": _counts(counts.starts_s[counts.by_index["rei"]], time.breathing, starts_s),
        "respiratory_types": _types(summary, counts.by_index["rei"], len(starts_s)),
        "desaturations": _counts(counts.starts_s[counts.by_index["odi"]], time.oximetry, starts_s),
        "premature_beats": _counts(counts.starts_s[counts.counted_of([Kind.PREMATURE_BEAT])], readable, starts_s),
        **{kind: _present(counts.time_of(counts.counted_of([kind])), readable, starts_s) for kind in _RHYTHMS},
    }
    return [
        {**{key: column[at] for key, column in columns.items()}, **_posture(summary.posture, at)}
        for at in range(len(starts_s))
    ]


def _minutes(times_s: Floats, count: int) -> Ints:
    return np.asarray(np.clip((times_s + 1e-6) // 60, 0, count - 1), int)


def _means(signal: Signal | None, starts_s: Floats, without: Intervals | None = None) -> list[object]:
    if signal is None:
        return [None] * len(starts_s)
    valid = ~np.isnan(signal.values) & ~(without or Intervals()).holds(signal.middles_s)
    minutes = _minutes(signal.middles_s[valid], len(starts_s))
    sums, counts = (np.bincount(minutes, weights, len(starts_s)) for weights in (signal.values[valid], None))
    return list((sums / np.where(counts > 0, counts, np.nan)).round(2).tolist())


def _where_scored(values: list[int] | list[bool], scored: Intervals, starts_s: Floats) -> list[object]:
    seen = scored.seconds_within(starts_s, starts_s + 60) > 0
    return [value if known or value else None for value, known in zip(values, seen, strict=True)]


def _counts(onsets_s: Floats, scored: Intervals, starts_s: Floats) -> list[object]:
    """By the minute in which each starts, so that a column adds up to the night's count."""
    counts = np.bincount(_minutes(onsets_s, len(starts_s)), minlength=len(starts_s))
    return _where_scored(counts.tolist(), scored, starts_s)


def _present(time: Intervals, scored: Intervals, starts_s: Floats) -> list[object]:
    return _where_scored((time.seconds_within(starts_s, starts_s + 60) > 0).tolist(), scored, starts_s)


def _types(summary: Summary, rows: Mask, count: int) -> list[object]:
    events: list[list[Event]] = [[] for _ in range(count)]
    for row, minute in zip(np.flatnonzero(rows), _minutes(summary.counts.starts_s[rows], count), strict=True):
        events[minute].append(summary.counts.events[row])
    return [" + ".join(f"{one.origin or ''} {one.kind}".strip() for one in some) for some in events]


def _posture(posture: Posture, minute: int) -> Row:
    """The position held longest, and the mean angle in it: a mean across a turn is an angle never lain at."""
    codes, angles = (values[minute * 60 : minute * 60 + 60] for values in (posture.codes, posture.sleep_deg))
    if not len(known := codes[codes != UNKNOWN]):
        return {"position": None, "mean_angle_deg": None}
    code = int(np.bincount(known).argmax())
    held = angles[(codes == code) & ~np.isnan(angles)]
    mean = round(circular.mean_and_sd(held, np.ones(len(held)))[0], 1) if len(held) else None
    return {"position": POSITIONS[code], "mean_angle_deg": mean}
