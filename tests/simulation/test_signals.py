"""The files hold what the answers say. They are read here with other people's readers, not with ours."""

from datetime import datetime

import edfio
import numpy as np
import pandas as pd
import pytest
import soundfile
from scipy.signal import find_peaks, welch

from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.simulation import Scenario, simulate


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("night")


@pytest.fixture(scope="module")
def answers(folder):
    scenario = Scenario(hours=2, severity="severe", start=datetime(2026, 7, 1, 23, 30), roll_deg=10, pitch_deg=0)
    return simulate(folder, scenario)


@pytest.fixture(scope="module")
def accel(folder, answers):
    return pd.read_csv(folder / "sensor-logger" / "TotalAcceleration.csv", index_col="seconds_elapsed")


@pytest.fixture(scope="module")
def oximeter(folder, answers):
    table = pd.read_csv(folder / "oximeter.csv")
    return table.set_index(table.index + answers.offsets_s["spo2"])


def listen(folder, answers, start_s, end_s):
    first, after = (round((time_s - answers.offsets_s["audio"]) * 8000) for time_s in (start_s, end_s))
    return soundfile.read(next(folder.glob("*.wav")), start=first, stop=after)[0]


def test_each_file_has_its_own_start_and_the_mark(folder, answers, accel, oximeter):
    assert answers.offsets_s == {"accel": 0, "audio": 13, "ppg": 26, "spo2": 39}
    metadata = pd.read_csv(folder / "sensor-logger" / "Metadata.csv").iloc[0]
    assert (metadata["device name"], metadata["recording timezone"]) == (SIMULATED_MARK, "Europe/Madrid")
    assert pd.Timestamp(accel["time"].iloc[0]) == pd.Timestamp("2026-07-01 21:30")
    with soundfile.SoundFile(folder / "2026-07-01 23.30.13.wav") as sound:
        assert (sound.comment, sound.frames) == (SIMULATED_MARK, 8000 * (7200 - 13))
    edf = edfio.read_edf(folder / "pleth.edf")
    assert (str(edf.starttime), edf.duration, edf.recording.equipment_code) == ("23:30:26", 7200 - 26, SIMULATED_MARK)
    assert list(oximeter["Date"].iloc[[0, -1]]) == ["2026/07/01", "2026/07/02"]
    assert list(oximeter["Time"].iloc[[0, -1]]) == ["23:30:39", "01:29:59"]
    assert oximeter[SIMULATED_MARK].isna().all()


def test_gravity_shows_each_posture_through_the_mounting(answers, accel):
    for posture in answers.postures:
        middle_s = (posture.start_s + posture.end_s) / 2
        x, y, z = accel.loc[middle_s - 10 : middle_s + 10, ["x", "y", "z"]].mean() / 9.80665
        if posture.position == "upright":
            assert y < -0.95
        else:
            assert np.hypot(x, z) == pytest.approx(1, abs=0.01)
            error_deg = np.degrees(np.arctan2(z, x)) - 10 - posture.angle_at(middle_s)
            assert abs((error_deg + 180) % 360 - 180) < 1


def test_chest_effort_tells_the_origin(answers, accel):
    def moves(start_s, end_s):
        smooth = accel.loc[start_s:end_s, ["x", "y", "z"]].rolling(12).mean()
        return bool(np.linalg.norm(smooth.std()) > 0.014)

    expected = {"obstructive": (True, True), "central": (False, False), "mixed": (False, True)}
    assert {event.origin for event in answers.events} == set(expected)
    for event in answers.events:
        assert (moves(event.start_s, event.start_s + 6), moves(event.end_s - 6, event.end_s)) == expected[event.origin]


def test_spo2_holds_the_desaturations_and_no_others(answers, oximeter):
    spo2 = oximeter["SpO2(%)"]
    assert list(spo2.index[spo2.isna()]) == list(range(*map(int, *answers.probe_off)))
    nadirs, _ = find_peaks(-spo2.ffill(), prominence=3)
    assert list(spo2.index[nadirs]) == [dip.end_s for dip in answers.desaturations]
    for dip in answers.desaturations:
        assert spo2.loc[dip.start_s - 120 : dip.end_s].max() == spo2[dip.start_s] > spo2[dip.start_s + 1]
        assert spo2[dip.start_s] - spo2[dip.end_s] == dip.depth


def test_apneas_are_silent_and_hypopneas_faint_until_a_gasp(folder, answers):
    ordinary = listen(folder, answers, 60, 120).std()
    for event in answers.events:
        # An apnea leaves only the room, at 6 steps beside about 150 for breathing.
        low, high = (0.03, 0.05) if event.kind == "apnea" else (0.15, 0.33)
        assert low < listen(folder, answers, event.start_s, event.end_s).std() / ordinary < high
        assert listen(folder, answers, event.end_s, event.end_s + 3).std() > 1.5 * ordinary


def test_snores_are_louder_and_lower_than_breaths(folder, answers):
    snoring, breathing = (
        listen(folder, answers, *next(iter(answers.snoring.lasting(60)))),
        listen(folder, answers, 60, 120),
    )
    assert snoring.std() > 2 * breathing.std()
    strongest_hz = [welch(sound, 8000, nperseg=800)[1].argmax() * 10 for sound in (snoring, breathing)]
    assert 60 < strongest_hz[0] < 140 < 300 < strongest_hz[1]


def test_the_pulse_wave_matches_the_oximeter_and_shows_each_arousal(folder, answers, oximeter):
    wave, pulse = edfio.read_edf(folder / "pleth.edf").get_signal("Pleth").data, oximeter["PR(bpm)"]

    def between(start_s, end_s):
        return wave[round((start_s - 26) * 64) : round((end_s - 26) * 64)]

    assert len(find_peaks(between(60, 360), prominence=0.5)[0]) == pytest.approx(5 * pulse.loc[60:360].mean(), abs=2)
    for end_s in (round(event.end_s) for event in answers.events):
        assert between(end_s + 3, end_s + 8).std() < 0.5 * between(end_s - 8, end_s - 2).std()
        assert pulse.loc[end_s : end_s + 10].max() >= pulse.loc[end_s - 8 : end_s - 2].mean() + 6
