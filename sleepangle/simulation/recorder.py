"""A home recorder, which holds flow, effort, oximetry and position in one EDF file."""

from pathlib import Path

import edfio
import numpy as np

from sleepangle.analysis.model.night import SIMULATED_MARK, Channel
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.simulation import airflow
from sleepangle.simulation.accelerometer import orientation
from sleepangle.simulation.answers import Answers
from sleepangle.simulation.body import Breaths
from sleepangle.simulation.oximeter import readings

RECORDING = "recorder.edf"

_SENSORS = {
    Channel.NASAL_PRESSURE: ("Nasal Pressure", "Nasal cannula", "cmH2O", 0.5),
    Channel.THERMISTOR: ("Thermistor", "Oronasal thermistor", "uV", 200),
    Channel.THORAX: ("Thorax", "RIP belt", "uV", 100),
    Channel.ABDOMEN: ("Abdomen", "RIP belt", "uV", 150),
}
"""The label, the transducer, the unit, and an ordinary breath's swing in that unit."""
_ANGLE_RATE_HZ = 5


def write_recorder(folder: Path, answers: Answers, breaths: Breaths, progress: Progress) -> None:
    progress(0, "Simulating the recorder")
    signals = [*_breathing(answers, breaths), *_oximetry(answers), *_position(answers)]
    progress(0.8, "Writing the recorder's file")
    start = answers.scenario.wall_time(0)
    recording = edfio.Recording(startdate=start.date(), equipment_code=SIMULATED_MARK)
    edfio.Edf(signals, recording=recording, starttime=start.time()).write(folder / RECORDING)


def _breathing(answers: Answers, breaths: Breaths) -> list[edfio.EdfSignal]:
    waves = airflow.sense(answers, breaths)
    return [
        edfio.EdfSignal(
            np.asarray(swing * waves[channel], np.float64),
            airflow.RATE_HZ,
            label=label,
            transducer_type=transducer,
            physical_dimension=unit,
            physical_range=(-swing * airflow.RAIL, swing * airflow.RAIL),
        )
        for channel, (label, transducer, unit, swing) in _SENSORS.items()
    ]


def _oximetry(answers: Answers) -> list[edfio.EdfSignal]:
    """Both read 0 while the probe is off."""
    spo2, pulse, probe_off = readings(answers)
    return [
        edfio.EdfSignal(
            np.where(probe_off, 0.0, values),
            1,
            label=label,
            transducer_type="Finger oximeter",
            physical_dimension=unit,
            physical_range=(0, top),
            digital_range=(0, top),
        )
        for label, unit, top, values in (("SpO2", "%", 100, spo2), ("Pulse", "bpm", 300, pulse))
    ]


def _position(answers: Answers) -> list[edfio.EdfSignal]:
    """As a Nox recorder gives it, with supine at 0°."""
    times_s = np.arange(answers.duration_s * _ANGLE_RATE_HZ) / _ANGLE_RATE_HZ
    noise_deg = answers.scenario.random("recorder's angles").normal(0, 0.3, (2, len(times_s)))
    sleep_deg, tilt_deg = orientation(answers, times_s) + noise_deg
    return [
        edfio.EdfSignal(
            (degrees + 180) % 360 - 180,
            _ANGLE_RATE_HZ,
            label=label,
            transducer_type="Accelerometer",
            physical_dimension="deg",
            physical_range=(-180, 180),
        )
        for label, degrees in (("PosAngle", sleep_deg - 90), ("Elevation", -tilt_deg))
    ]
