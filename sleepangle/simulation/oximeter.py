"""A finger oximeter, as EMAY's software exports it."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import scipy

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.arrays import Ints, Mask, last_true
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.simulation.answers import Answers, Desaturation
from sleepangle.simulation.body import pulse_bpm, rhythm, wander
from sleepangle.simulation.planning import RECOVERY_S
from sleepangle.simulation.troubles import Trouble

TABLE = "oximeter.csv"

_STEADY_BEFORE_S = 125  # a dip is measured from the peak of the 120 s before it
_AVERAGED_S, _LOW_BY_PCT = 6, 11
_SLIP_PCT = (7, 16, 27)  # lost in the seconds before the probe lets go, and regained after


def readings(answers: Answers) -> tuple[Ints, Ints, Mask]:
    """For each second of the night: SpO2, the pulse rate, and whether the probe is off."""
    times_s = np.arange(answers.duration_s, dtype=float)
    rate_bpm = pulse_bpm(answers, times_s) * scipy.ndimage.uniform_filter1d(rhythm(answers, times_s), _AVERAGED_S)
    slips = Intervals.of((start_s + len(_SLIP_PCT), end_s - len(_SLIP_PCT)) for start_s, end_s in _slips(answers))
    probe_off = (answers.probe_off | slips).holds(times_s)
    return (_spo2(answers) + _error(answers)).clip(max=100), np.rint(rate_bpm).astype(int), probe_off


def write_oximeter(folder: Path, answers: Answers, progress: Progress) -> None:
    progress(0, "Simulating the oximeter")
    spo2, pulse, probe_off = (series.tolist() for series in readings(answers))
    ahead = timedelta(hours=Trouble.HOUR_OFF in answers.scenario.troubles)
    lines = [f"Date,Time,SpO2(%),PR(bpm),{SIMULATED_MARK}"]
    for second in range(answers.offsets_s["spo2"], answers.duration_s):
        values = "," if probe_off[second] else f"{spo2[second]},{pulse[second]}"
        lines.append(f"{answers.scenario.wall_time(second) + ahead:%Y/%m/%d,%H:%M:%S},{values}")
    (folder / TABLE).write_bytes("\r\n".join([*lines, ""]).encode())


def _spo2(answers: Answers) -> Ints:
    spo2 = _baseline(answers)
    for dip in answers.dips:
        stretch = spo2[dip.start_s + 1 : dip.end_s + 1 + RECOVERY_S]
        stretch -= _points_lost(dip)[: len(stretch)]
    return spo2 - _LOW_BY_PCT if Trouble.LOW_SPO2 in answers.scenario.troubles else spo2


def _slips(answers: Answers) -> Intervals:
    return answers.knocks.lasting(2 * len(_SLIP_PCT))


def _error(answers: Answers) -> Ints:
    """What the probe and the display add to the true SpO2 in each second."""
    random, error = answers.scenario.random("SpO2 error"), np.zeros(answers.duration_s, int)
    for start_s, end_s in answers.knocks:
        error[int(start_s) : int(end_s)] = -random.integers(8, 21)
    for start_s, end_s in _slips(answers):
        for second, lost_pct in enumerate(_SLIP_PCT):
            error[[int(start_s) + second, int(end_s) - 1 - second]] = -lost_pct
    if Trouble.FLICKER in answers.scenario.troubles:
        error += np.rint(random.normal(0, 0.65, len(error))).astype(int)
    return error


def _baseline(answers: Answers) -> Ints:
    """It spans 2 points, which is no desaturation, and is held around each dip, which so has only one depth."""
    times_s = np.arange(answers.duration_s, dtype=float)
    drift = 0.6 * wander(answers, "SpO2 drift", 600, times_s) + 0.3 * wander(answers, "SpO2 flicker", 20, times_s)
    level = round(answers.scenario.trait("SpO2", 95, 97)) + np.clip(np.rint(drift), -1, 1).astype(int)
    held = Intervals.of((dip.start_s, dip.end_s) for dip in answers.dips).padded(_STEADY_BEFORE_S, RECOVERY_S + 2)
    return np.asarray(level[np.maximum(last_true(~held.holds(times_s)), 0)])


def _points_lost(dip: Desaturation) -> Ints:
    """For each second after the dip's start: a fall that speeds up, one sample at the nadir, and a quick recovery."""
    falling = np.linspace(0, 1, dip.end_s - dip.start_s) ** 1.2
    recovering = np.linspace(1, 0, RECOVERY_S + 1)[1:] ** 1.5
    return np.concatenate([1 + (dip.depth - 1) * falling, dip.depth * recovering]).astype(int)
