"""The finger's pulse wave, as an EDF file."""

from pathlib import Path

import edfio
import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.simulation.answers import Answers
from sleepangle.simulation.body import Breaths, arousal, pulse_bpm, rhythm, wander

RECORDING = "pleth.edf"

_RANGE = (-1.0, 2.0)
_CHUNK = 200_000


def write_pleth(folder: Path, answers: Answers, breaths: Breaths, progress: Progress) -> None:
    scenario, offset_s = answers.scenario, answers.offsets_s["ppg"]
    random, rate_hz = scenario.random("pleth"), scenario.ppg_rate_hz
    wave, beats = np.empty((answers.duration_s - offset_s) * rate_hz), 0.0
    for first in range(0, len(wave), _CHUNK):
        progress(first / len(wave), "Simulating the pulse wave")
        times_s = offset_s + np.arange(first, min(first + _CHUNK, len(wave))) / rate_hz
        # Breathing shows in a pulse wave in three ways: in the intervals, the amplitude and the baseline.
        chest = breaths.chest(times_s) - 0.5
        phase = beats + np.cumsum(pulse_bpm(answers, times_s) * rhythm(answers, times_s) + 4 * chest) / (60 * rate_hz)
        amplitude = (1 - 0.14 * chest) * (1 - 0.65 * arousal(answers, times_s))
        if scenario.types_in_ppg:
            amplitude *= _by_type(answers, chest, times_s)
        baseline = -0.1 * chest + 0.05 * wander(answers, "vasomotion", 25, times_s)
        noise = random.normal(0, 0.004, len(times_s))
        wave[first : first + _CHUNK], beats = amplitude * _beat(phase % 1) + baseline + noise, phase[-1]
    start = scenario.wall_time(offset_s)
    signal = edfio.EdfSignal(wave.clip(*_RANGE), rate_hz, label="Pleth", physical_range=_RANGE)
    recording = edfio.Recording(startdate=start.date(), equipment_code=SIMULATED_MARK)
    edfio.Edf([signal], recording=recording, starttime=start.time()).write(folder / RECORDING)


def _by_type(answers: Answers, chest: Floats, times_s: Floats) -> Floats:
    """A factor on the amplitude, of a strength that differs from patient to patient."""
    strength = answers.scenario.trait("types in the pulse wave", 0.6, 1)
    closed = Intervals.of((event.start_s, event.end_s) for event in answers.events if event.kind == "apnea")
    mild = Intervals.of((event.end_s - 1, event.end_s + 17) for event in answers.events if event.kind == "hypopnea")
    swing = -0.4 * (chest + 0.5) * closed.holds(times_s)  # none in a central apnea, in which the chest is still
    return np.asarray(1 + strength * (swing + 0.35 * arousal(answers, times_s) * mild.holds(times_s)))


def _beat(phase: Floats) -> Floats:
    """The systolic wave and its reflection, from foot to foot."""
    systolic = np.exp(-(((phase - 0.22) / 0.1) ** 2))
    reflected = 0.42 * np.exp(-(((phase - 0.46) / 0.2) ** 2))
    return np.asarray(systolic + reflected - 0.3)
