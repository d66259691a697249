"""Small nights built by hand, whose answers can be worked out on paper."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Channel, Night, Signal, Source
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed

START = datetime(2026, 3, 9, 23, 0)
UPRIGHT = "upright"


def held(*stays, rate=1):
    """Each (value, seconds) held for its time."""
    return np.concatenate([np.full(round(seconds * rate), value, np.float32) for value, seconds in stays])


def angles(*stays):
    return Signal(held(*stays), 1.0, unit="°")


def gravity_at(angle, tilt=0.0):
    roll, tilt = np.radians(angle), np.radians(tilt)
    return np.array([np.cos(roll) * np.cos(tilt), -np.sin(tilt), np.sin(roll) * np.cos(tilt)])


def accel(*stays, rate=10, sensor=None):
    """Each stay is (sleep angle, UPRIGHT or a vector; seconds). `sensor` turns body axes into the sensor's."""
    parts = []
    for where, seconds in stays:
        vector = gravity_at(90, 88) if where is UPRIGHT else gravity_at(where) if np.isscalar(where) else where
        parts.append(np.tile(vector, (round(seconds * rate), 1)))
    values = np.concatenate(parts) @ (np.eye(3) if sensor is None else np.asarray(sensor)).T
    return Signal(values.astype(np.float32), rate, unit="g")


def spo2(seconds, dips=(), depth=4):
    """96% with a dip from each start: the nadir comes after 10 s and is over 4 s later."""
    values = np.full(seconds, 96, np.float32)
    for start in dips:
        values[start + 1 : start + 10] = 95
        values[start + 10 : start + 14] = 96 - depth
    return Signal(values, 1.0, unit="%")


def study_of(settings=None, **signals):
    sources = tuple(Source(f"{name}.csv", "Plain table", (name,)) for name in signals)
    night = Night({Channel(name): signal for name, signal in signals.items()}, START, sources=sources)
    return detect(night, changed(Settings(), settings or {}))


def summary_of(settings=None, edits=None, **signals):
    study = study_of(settings, **signals)
    return summarize(study, replace(study.automatic, **(edits or {})))


def hiss(seconds, band_hz, rng):
    """Noise of unit RMS in one band, at the rate of the analysis."""
    spectrum = np.fft.rfft(rng.normal(size=round(seconds * AUDIO_RATE_HZ)))
    hertz = np.arange(len(spectrum)) / seconds
    wave = np.fft.irfft(spectrum * ((hertz >= band_hz[0]) & (hertz <= band_hz[1])))
    return wave / wave.std()


def breath_sounds(seconds, pauses=(), *, room_db=-26, band_hz=(200, 800), period_s=4):
    """A breath of 1.5 s in each period, at an RMS of 0.01. Each pause is (start, end, level of its breaths in dB)."""
    rng = np.random.default_rng(0)
    values = rng.normal(0, 0.01 * 10 ** (room_db / 20), seconds * AUDIO_RATE_HZ)
    for start in np.arange(0, seconds - 2, period_s):
        level = next((decibels for first, last, decibels in pauses if first <= start < last), 0)
        breath = 0.01 * 10 ** (level / 20) * hiss(1.5, band_hz, rng)
        values[round(start * AUDIO_RATE_HZ) :][: len(breath)] += breath
    return values


def audio(values):
    return Signal(values.astype(np.float16), AUDIO_RATE_HZ)


def chest(seconds, pauses=(), *, angle=90, rate=25, size_deg=0.5):
    """A chest that tilts with a breath every 4 s. Each pause is (start, end, share of the usual effort)."""
    times, effort = np.arange(seconds * rate) / rate, np.ones(seconds * rate)
    for first, last, share in pauses:
        effort[first * rate : last * rate] = share
    values = gravity_at(angle + 0 * times, size_deg * effort * np.sin(np.pi * times / 2)).T
    return Signal((values + np.random.default_rng(0).normal(0, 0.002, values.shape)).astype(np.float32), rate)


def breathing_events(summary):
    """(kind, origin, start, end) of those that count."""
    events = [summary.counts.events[row] for row in np.flatnonzero(summary.counts.by_index["rei"])]
    return [(event.kind, event.origin, event.start_s, event.end_s) for event in events]


def near(kind, origin, start, end, within=3):
    return kind, origin, pytest.approx(start, abs=within), pytest.approx(end, abs=within)


def during(values, start_s, end_s):
    return values[round(start_s * AUDIO_RATE_HZ) : round(end_s * AUDIO_RATE_HZ)]


def snore(level_db):
    times = np.arange(AUDIO_RATE_HZ) / AUDIO_RATE_HZ
    wave = sum(np.sin(2 * np.pi * 85 * n * times + n * n) / n for n in range(1, 12)) * np.hanning(AUDIO_RATE_HZ)
    return 0.01 * 10 ** (level_db / 20) * wave / wave.std()


def dips_only(settings=None, **signals):
    """A study as if desaturations were all that is detected, numbered from 1."""
    study = study_of(settings, **signals)
    dips = [event for event in study.automatic.events if event.kind == "desaturation"]
    events = tuple(replace(event, id=number) for number, event in enumerate(dips, 1))
    return replace(study, coverage={}, automatic=replace(study.automatic, events=events, next_id=len(events) + 1))


def dips_summary(settings=None, edits=None, **signals):
    study = dips_only(settings, **signals)
    return summarize(study, replace(study.automatic, **(edits or {})))
