import numpy as np
import pytest

from sleepangle.analysis.model.night import SIMULATED_MARK, Channel
from sleepangle.io.loading import read_night
from sleepangle.io.readers.motion import sensor_logger_json
from tests.io import samples

G = 9.80665
START_NS = 1773094200 * 10**9  # 22:10 UTC on 9 March 2026


@pytest.fixture
def export(write, tmp_path):
    def export(platform="android", standardisation="false", device="Phone", **sensors):
        header = "version,device name,recording timezone,platform,standardisation"
        write(f"{header}\n3,{device},Europe/Madrid,{platform},{standardisation}", "Metadata.csv")
        write("", "Annotation.csv")
        for sensor, xyz in sensors.items():
            rows = (f"{START_NS + row * 10**8},{row / 10},{xyz[2]},{xyz[1]},{xyz[0]}\n" for row in range(20))
            write("time,seconds_elapsed,z,y,x\n" + "".join(rows) if xyz else "", f"{sensor}.csv")
        return tmp_path

    return export


def first_sample(folder):
    return read_night([folder]).signals[Channel.ACCEL].values[0].tolist()


def test_total_acceleration_comes_first_and_utc_becomes_the_metadatas_zone(export):
    folder = export(TotalAcceleration=(0.6 * G, 0, 0.8 * G), Gravity=(G, 0, 0), Magnetometer=(0, 48, 0))
    night = read_night([folder])
    assert (night.start.isoformat(), night.warnings, night.simulated) == ("2026-03-09T23:10:00+01:00", (), False)
    assert first_sample(folder) == pytest.approx([0.6, 0, 0.8])


def test_gravity_is_added_where_the_total_is_empty(export):
    folder = export(TotalAcceleration=None, Accelerometer=(0.1 * G, 0, 0), Gravity=(0, 0, G))
    assert first_sample(folder) == pytest.approx([0.1, 0, 1])


@pytest.mark.parametrize(("standardisation", "z"), [("false", 1), ("", 1), ("true", -1)])
def test_ios_signs_are_opposite_unless_standardised(export, standardisation, z):
    folder = export("ios", standardisation, Accelerometer=(0, 0, 0.1), AccelerometerUncalibrated=(0, 0, -1))
    assert first_sample(folder) == pytest.approx([0, 0, z])


def test_the_accelerometer_alone_holds_no_gravity(export, refusal):
    error = refusal(export(Accelerometer=(0, 0, 1), Magnetometer=(0, 48, 0)))
    assert error.subject == "Accelerometer.csv" and "no gravity" in error.cause and "Gravity.csv" in error.remedy


def test_signs_are_in_doubt_without_the_metadata(export):
    night = read_night([export("ios", AccelerometerUncalibrated=(0, 0, -1)) / "AccelerometerUncalibrated.csv"])
    assert "iPhone" in night.warnings[0]


def test_signs_are_in_doubt_with_an_unknown_platform(export):
    assert "iPhone" in read_night([export("", TotalAcceleration=(0, 0, G))]).warnings[0]


def test_the_mark_of_a_simulation(export):
    assert read_night([export(device=SIMULATED_MARK, TotalAcceleration=(0, 0, G))]).simulated


@pytest.fixture
def interrupted(write, tmp_path):
    """An export of 100 s whose sensors have these gaps. Each second of its sound holds its own number, in 200ths."""

    def interrupted(gaps, sound_s):
        write(
            f"device name,recording epoch time,recording timezone,platform\nA1,{START_NS // 10**6},UTC,android\n",
            "Metadata.csv",
        )
        tenths = (at for at in range(1000) if not any(start <= at / 10 < end for start, end in gaps))
        rows = "".join(f"{START_NS + at * 10**8},{at / 10},9.8,0,0\n" for at in tenths)
        write("time,seconds_elapsed,z,y,x\n" + rows, "TotalAcceleration.csv")
        write(f"time,seconds_elapsed,dBFS\n{START_NS},0,-50\n", "Microphone.csv")
        if sound_s:
            write(samples.wav(np.repeat(np.arange(sound_s) / 200, 2000), format="FLAC"), "Microphone.flac")
        return read_night([tmp_path])

    return interrupted


@pytest.mark.parametrize(
    ("sound_s", "heard", "warning"),
    [
        (55, [5, np.nan, 25, np.nan, 45], "paused for 45 s"),
        (70, [5, 20, 40, np.nan, 60], "paused for 30 s"),  # the first gap is a screen that went off
        (100, [5, 20, 40, 60, 90], ""),
        (78, [5, np.nan, np.nan, np.nan, np.nan], "cannot be placed"),
    ],
)
def test_the_sound_keeps_its_time_over_pauses(interrupted, sound_s, heard, warning):
    night = interrupted([(10, 25), (50, 80)], sound_s)
    seconds = night.signals[Channel.AUDIO].sampled(np.array([5, 20, 40, 60, 90]) + 0.5) * 200
    np.testing.assert_allclose(seconds, heard, atol=0.2)
    assert len(night.warnings) == bool(warning) and warning in "".join(night.warnings)


def test_loudness_without_sound_is_pointed_out(interrupted):
    assert "only loudness" in interrupted([], 0).warnings[0]


@pytest.mark.parametrize(("platform", "z"), [("android", 1), ("ios", -1), (" iOS.", -1)])
def test_json_has_its_zone_and_signs(read, platform, z):
    night = read(samples.sensor_logger_json(platform), "watch night.json")
    assert (night.start.isoformat(), night.duration_s, night.warnings) == ("2026-03-05T00:59:00+01:00", 120, ())
    assert night.signals[Channel.ACCEL].values[5].tolist() == pytest.approx(np.array([9.75, -0.5, 0.25]) * z / G)


def test_json_that_is_cut_off_or_damaged(read, monkeypatch):
    monkeypatch.setattr(sensor_logger_json, "_BLOCK_CHARACTERS", 70)
    text = samples.sensor_logger_json()
    night = read(text[: text.index('"60.0"')].replace('"10.0"', '"10.0'), "night.json")
    assert night.duration_s == 60
    assert "left out: 1" in night.warnings[0] and "cut off" in night.warnings[1]


def test_known_answers_of_an_android_zip(data):
    night = read_night([data / "formats/sensor-logger/2023-11-24_07-25-54.zip"])
    assert (f"{night.start:%Y-%m-%d %H:%M:%S}", str(night.start.tzinfo)) == ("2023-11-24 10:25:55", "Africa/Nairobi")
    assert night.duration_s == pytest.approx(7.2, abs=0.1)


def test_a_real_iphone_held_screen_up_reads_positive_z(data):
    night = read_night([data / "formats/sensor-logger/ios"])
    assert np.nanmedian(night.signals[Channel.ACCEL].values[:, 2]) > 0.8
