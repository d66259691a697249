"""Every reference file, and every folder of them, opens with its known answers or is refused with its true reason."""

from collections import Counter
from datetime import datetime, timedelta

import pytest

import sleepangle
from sleepangle.analysis.model.night import Channel
from sleepangle.io.loading import read_night

NO_ACCELERATION, SEVERAL_NIGHTS = "no acceleration", "it runs from"
REFUSED = {
    "edf": SEVERAL_NIGHTS,
    "edf/test_uneven_samp.edf": "no channel that SleepAngle uses",
    "phyphox": "no gravity",
    "phyphox/Raw Data.csv": "no gravity",
    "phyphox/meta": NO_ACCELERATION,
    "phyphox/meta/device.csv": NO_ACCELERATION,
    "phyphox/meta/time.csv": NO_ACCELERATION,
    "sensor-logger": SEVERAL_NIGHTS,
    "sensor-logger/ios/Accelerometer.csv": "no gravity",
    "sensor-logger/ios/Annotation.csv": "no rows",
    "sensor-logger/ios/Metadata.csv": "no rows",
    "somnopose": SEVERAL_NIGHTS,
    "wellue": SEVERAL_NIGHTS,
}
OXIMETERS = {
    "wellue/O2Ring _20250306222056.csv": ("2025-03-06T22:20:56", 0.25, "07:02:04", 87, 94),
    "wellue/checkme-o2-max-20260309.csv": ("2026-03-09T00:21:19", 0.5, "06:34:39", 89, 95),
}
SCORINGS = {
    "domino": {"hypopnea": 177, "obstructive": 142, "mixed": 1},
    "scorings/noxturnal_events_example_unicode_2.csv": {
        "obstructive": 114,
        "mixed": 1,
        "hypopnea": 89,
        "desaturation": 191,
    },
    "scorings/20017.edf.XML": {"hypopnea": 103},
}


@pytest.fixture(scope="module")
def outcome(data):
    """The result or the error for a path, worked out once."""
    known = {}

    def outcome(name):
        if name not in known:
            try:
                known[name] = sleepangle.analyze(data / "formats" / name).to_dict()
            except sleepangle.InputError as error:
                known[name] = error
        return known[name]

    return outcome


def test_each_file_and_folder_opens_unless_it_has_a_reason(data, outcome):
    names = [path.relative_to(data / "formats").as_posix() for path in (data / "formats").rglob("*")]
    refused = {name: outcome(name).cause for name in names if isinstance(outcome(name), sleepangle.InputError)}
    assert refused.keys() == REFUSED.keys()
    assert {name: cause for name, cause in refused.items() if REFUSED[name] not in cause} == {}


@pytest.mark.parametrize("name", OXIMETERS)
def test_oximeters(outcome, name):
    result = outcome(name)
    spo2, summary = result["signals"]["spo2"], result["summary"]
    last = datetime.fromisoformat(result["start"]) + timedelta(seconds=spo2["end_s"] - 1 / spo2["rate_hz"])
    found = (result["start"], spo2["rate_hz"], f"{last:%H:%M:%S}", summary["spo2_min"], summary["spo2_median"])
    assert found == OXIMETERS[name]


@pytest.mark.parametrize("name", SCORINGS)
def test_scorings(outcome, name):
    events = outcome(name)["events"]
    counts = Counter(event["origin"] if event["kind"] == "apnea" else event["kind"] for event in events)
    assert {kind: counts[kind] for kind in SCORINGS[name]} == SCORINGS[name]


@pytest.mark.parametrize("name", ["domino", "domino/SPO2 - 28.05.2024.txt"])
def test_domino_spo2(outcome, name):
    result = outcome(name)
    start = datetime.fromisoformat(result["start"]) + timedelta(seconds=result["signals"]["spo2"]["start_s"])
    assert (start, result["summary"]["spo2_min"]) == (datetime(2024, 5, 28, 21, 28, 7), 78)


def test_sensor_logger_is_in_its_own_zone(outcome):
    result = outcome("sensor-logger/2023-11-24_07-25-54.zip")
    assert (result["start"], result["duration_s"]) == ("2023-11-24T10:25:55", pytest.approx(7.2, abs=0.1))


def test_the_stray_rows_of_somnopose_stay_behind_a_gap(data, outcome):
    name = "somnopose/SomnoPose-Chart-2011-11-15-222451.csv"
    valid = read_night([data / "formats" / name]).signals[Channel.ANGLE].valid
    assert (outcome(name)["start"], len(valid.starts)) == ("2011-11-15T22:24:51", 2)
    assert (round(valid.ends[0] / 3600, 1), round((valid.starts[1] - valid.ends[0]) / 3600, 1)) == (6.4, 2.7)


def test_the_gap_of_an_interrupted_edf(outcome):
    result = outcome("edf/synthetic/edfplusD_300s_gap_at_60s.edf")
    assert (result["duration_s"], result["signals"]["spo2"]["valid_s"]) == (420, 120)


def test_polar_sensors_start_at_their_first_phone_stamps(outcome):
    signals = outcome("polar")["signals"]
    assert signals["accel"]["start_s"] - signals["ppg"]["start_s"] == pytest.approx(36.978 - 36.029, abs=0.002)
