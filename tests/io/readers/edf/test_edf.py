from datetime import date, datetime, time

import edfio
import numpy as np
import pytest

from sleepangle.analysis.model.night import SIMULATED_MARK, Channel
from sleepangle.io.loading import read_night
from sleepangle.io.readers.edf import records


def steady(label, value, rate_hz=1, **options):
    return edfio.EdfSignal(
        np.full(4 * rate_hz, float(value)), rate_hz, label=label, physical_range=(-200, 200), **options
    )


def edf(*signals, equipment="X", kind=edfio.Edf, start=time(23, 10), **options):
    recording = edfio.Recording(startdate=date(2026, 3, 9), equipment_code=equipment)
    return kind(signals, recording=recording, starttime=start, **options).to_bytes()


def test_channels_go_by_label_each_at_its_own_rate(read, monkeypatch):
    monkeypatch.setattr(records, "_BLOCK_BYTES", 1)
    rates = {"O2": 10, "SaO2": 2, "H.R.": 1, "RD-Pleth": 50, "BodyPos": 1, "Airflow": 25, "Snore": 200, "Battery": 1}
    night = read(edf(*(steady(label, 94, rate_hz) for label, rate_hz in rates.items())), "study.rec")
    assert {str(key): signal.rate_hz for key, signal in night.signals.items()} == {
        "position": 1,
        "spo2": 2,
        "pulse": 1,
        "ppg": 50,
        "flow": 25,
    }
    assert {label: signal.rate_hz for label, signal in night.extras.items()} == {"Snore": 200}
    assert (night.start, night.duration_s, night.simulated) == (datetime(2026, 3, 9, 23, 10), 4, False)


def test_whole_percents_stay_whole_and_fractions_stay_fractions(read):
    assert read(edf(steady("SpO2", 94))).signals[Channel.SPO2].values.tolist() == [94] * 4
    assert read(edf(steady("SpO2", 93.7))).signals[Channel.SPO2].at(0) == pytest.approx(93.7, abs=0.01)


def test_fast_sound_is_audio_at_full_scale_one(read):
    audio = read(edf(steady("Sound", 100, 8000))).signals[Channel.AUDIO]
    assert (audio.rate_hz, audio.end_s, audio.at(2)) == (5000, 4, pytest.approx(0.5, abs=0.001))


def test_a_pulse_wave_is_not_a_pulse_rate(read):
    wave = edfio.EdfSignal(100 * np.sin(np.arange(200) / 8), 50, label="Pulse")
    assert Channel.PULSE not in read(edf(wave, steady("SpO2", 94))).signals


def test_a_devices_angle_is_turned_to_our_convention(read):
    night = read(edf(steady("PosAngle", 120), steady("Elevation", 0.5, physical_dimension="g")))
    assert night.signals[Channel.ANGLE].at(0) == pytest.approx(-150, abs=0.01)
    assert night.signals[Channel.TILT].at(0) == pytest.approx(30, abs=0.3)
    assert "Swap left and right" in night.warnings[0]


def test_digital_values_outside_the_declared_range_are_missing(read):
    content = edf(steady("Pleth", 0, digital_range=(-100, 100)))[:-2] + (101).to_bytes(2, "little")
    np.testing.assert_equal(read(content).signals[Channel.PPG].values, [0, 0, 0, np.nan])


def test_bdf_with_a_start_between_seconds_and_a_gap(read):
    spo2 = edfio.BdfSignal(np.array([90.0, 91, 92, 93]), 1, label="SpO2", physical_range=(0, 100))
    content = edf(spo2, kind=edfio.Bdf, start=time(23, 10, 0, 500000), annotations=[])
    night = read(content.replace(b"BDF+C", b"BDF+D").replace(b"+3.5", b"+5.5"))
    np.testing.assert_equal(night.signals[Channel.SPO2].values, [90, 91, 92, np.nan, np.nan, 93])
    assert night.start == datetime(2026, 3, 9, 23, 10, 0, 500000)


def test_an_impossible_start_date_is_not_used(read):
    night = read(edf(steady("SpO2", 94)).replace(b"09.03.26", b"42.00.00").replace(b"09-MAR", b"42-XXX"))
    assert night.start is None and "impossible" in night.warnings[0]


def test_an_anonymized_start_is_no_wall_time(read):
    assert read(edfio.Edf([steady("SpO2", 94)]).to_bytes()).start is None


def test_a_claimed_size_is_checked_against_the_file(read):
    content = edf(steady("SpO2", 94))
    night = read(content[:236] + b"99999999" + content[244:-1])
    assert night.duration_s == 3 and "cut off" in night.warnings[0]


def test_bad_files(write, refusal):
    assert "header is cut off" in refusal(write(edf(steady("SpO2", 94))[:300])).cause
    assert "first whole record" in refusal(write(edf(steady("SpO2", 94))[:513])).cause
    assert "EEG C3, O2" in refusal(write(edf(steady("EEG C3", 1), steady("O2", 95)))).cause


def test_the_mark_of_a_simulation(read):
    assert read(edf(steady("Pleth", 1), equipment=SIMULATED_MARK)).simulated


def test_a_real_nox_file(data):
    path = data / "formats/edf/nox-a1.edf"
    night, theirs = read_night([path]), edfio.read_edf(path).get_signal("PosAngle").data
    assert set(night.signals) == set(Channel) - {Channel.AUDIO, Channel.POSITION, Channel.THERMISTOR, Channel.FLOW}
    np.testing.assert_allclose(night.signals[Channel.ANGLE].values, 90 + theirs, atol=1e-3)
    assert np.abs(night.signals[Channel.TILT].values).max() < 2
    assert {"Airflow", "RIP Flow", "RIP Sum", "Snoring"} <= night.extras.keys()


@pytest.mark.parametrize(
    ("name", "valid"),
    [
        ("edfplusD_300s_gap_at_60s", [(0, 60), (360, 420)]),
        ("latin1_annotation", [(0, 120)]),
        ("minus1_records_cut_short", [(0, 100)]),
    ],
)
def test_what_edfio_leaves_to_its_caller(data, name, valid):
    night = read_night([data / f"formats/edf/synthetic/{name}.edf"])
    assert list(night.signals[Channel.SPO2].valid) == list(night.signals[Channel.FLOW].valid) == valid


def test_a_file_with_only_flow_opens_alike_as_edf_and_bdf(data):
    one, other = (read_night([data / f"formats/edf/short_psg.{kind}"]) for kind in ("edf", "bdf"))
    assert not one.signals
    np.testing.assert_equal(one.extras["Resp oro-nasal"].values, other.extras["Resp oro-nasal"].values)
