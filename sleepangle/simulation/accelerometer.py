"""A phone on the chest, as the Sensor Logger app exports it on Android."""

from datetime import UTC
from pathlib import Path

import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.simulation.answers import TURN_S, Answers
from sleepangle.simulation.body import Breaths
from sleepangle.simulation.troubles import Trouble

FOLDER = "sensor-logger"
METADATA = f"{FOLDER}/Metadata.csv"
SAMPLES = f"{FOLDER}/TotalAcceleration.csv"

_G = 9.80665
_BREATH_TILT_DEG = 0.9
_UPRIGHT_TILT_DEG = -82  # gravity points to the feet, which is −Y
_NOISE_G, _POOR_NOISE_G = 0.0015, 0.008
_CHUNK = 50_000


def write_accelerometer(folder: Path, answers: Answers, breaths: Breaths, progress: Progress) -> None:
    scenario = answers.scenario
    (folder / FOLDER).mkdir(exist_ok=True)
    (folder / METADATA).write_bytes(_metadata(answers).encode())
    random, rate_hz = scenario.random("accelerometer"), scenario.accel_rate_hz
    start_ns, count = round(scenario.wall_time(0).timestamp()) * 10**9, answers.duration_s * rate_hz
    with (folder / SAMPLES).open("wb") as file:
        file.write(b"time,seconds_elapsed,z,y,x\n")
        for first in range(0, count, _CHUNK):
            progress(first / count, "Simulating the accelerometer")
            samples = np.arange(first, min(first + _CHUNK, count))
            times_s = samples / rate_hz
            x, y, z = _G * (_gravity(answers, breaths, times_s) + _shaking(answers, times_s, random))
            columns = (column.tolist() for column in (start_ns + samples * 10**9 // rate_hz, times_s, z, y, x))
            file.write(b"".join(b"%d,%.3f,%.4f,%.4f,%.4f\n" % row for row in zip(*columns, strict=True)))


def _metadata(answers: Answers) -> str:
    scenario = answers.scenario
    start = scenario.wall_time(0).astimezone(UTC)
    fields = {
        "version": "3",
        "device name": SIMULATED_MARK,
        "recording epoch time": str(round(start.timestamp()) * 1000),
        "recording time": f"{start:%Y-%m-%d_%H-%M-%S}",
        "recording timezone": scenario.zone,
        "platform": "android",
        "appVersion": "1.26.0",
        "device id": "00000000-0000-0000-0000-000000000000",
        "sensors": "TotalAcceleration",
        "sampleRateMs": str(round(1000 / scenario.accel_rate_hz)),
    }
    return f"{','.join(fields)}\n{','.join(fields.values())}\n"


def _gravity(answers: Answers, breaths: Breaths, times_s: Floats) -> Floats:
    """Rows x, y and z, in g, as the sensor sees them through its mounting."""
    angle_deg, tilt_deg = orientation(answers, times_s)
    angle = np.radians(angle_deg + answers.scenario.roll_deg)
    # Breathing mostly pitches the breastbone. On one side that barely moves gravity, and the lesser roll is what shows.
    breath_deg = _BREATH_TILT_DEG * breaths.chest(times_s)
    angle, tilt = angle + np.radians(0.6 * breath_deg), np.radians(tilt_deg)
    x, y, z = np.cos(tilt) * np.cos(angle), np.sin(tilt), np.cos(tilt) * np.sin(angle)
    pitch = np.radians(answers.scenario.pitch_deg + breath_deg)
    return np.stack([x, y * np.cos(pitch) + z * np.sin(pitch), z * np.cos(pitch) - y * np.sin(pitch)])


def orientation(answers: Answers, times_s: Floats) -> tuple[Floats, Floats]:
    """The body's sleep angle and the tilt of its long axis. A turn takes the shorter way round."""
    knots_s, angles_deg, tilts_deg = [], [], []
    for posture in answers.postures:
        for time_s in (posture.start_s + TURN_S / 2, posture.end_s - TURN_S / 2):
            knots_s.append(time_s)
            angles_deg.append(posture.angle_at(time_s))
            tilts_deg.append(_UPRIGHT_TILT_DEG if posture.position == "upright" else 0)
    return np.interp(times_s, knots_s, np.unwrap(angles_deg, period=360)), np.interp(times_s, knots_s, tilts_deg)


def _shaking(answers: Answers, times_s: Floats, random: np.random.Generator) -> Floats:
    """The sensor's own noise, the jolts of a turn and the steps of a walk."""
    turning = Intervals.of(answers.turns).seconds_within(times_s - 0.5, times_s + 0.5)
    walking = answers.time_in("upright").holds(times_s)
    noise_g = _POOR_NOISE_G if Trouble.NOISY_ACCELEROMETER in answers.scenario.troubles else _NOISE_G
    shaking = random.normal(size=(3, len(times_s))) * (noise_g + 0.1 * turning + 0.03 * walking)
    shaking[1] += 0.12 * walking * np.sin(2 * np.pi * 1.7 * times_s)
    return np.asarray(shaking)
