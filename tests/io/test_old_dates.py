"""Recordings from before 1970, under the rules of Windows."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.splitting import nights_in
from sleepangle.analysis.model.traces import build_traces
from sleepangle.io.exports.registry import EDF, EXPORTS, NIGHT_FILE
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.hints import Hints
from sleepangle.io.library.exchange import read_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.loading import read_night
from tests.before_1970 import windows_dates
from tests.io import samples

MADRID = ZoneInfo("Europe/Madrid")


@pytest.fixture(autouse=True)
def on_windows():
    with windows_dates():
        yield


def edf_of_1900(day=1):
    edf = samples.edf()
    return edf[:88] + (b"Startdate %02d-JAN-1900 X X X" % day).ljust(80) + b"%02d.01.yy23.00.00" % day + edf[184:]


@pytest.mark.parametrize(
    "call",
    [
        lambda: datetime(1900, 1, 1).timestamp(),
        lambda: datetime(1900, 1, 1).astimezone(UTC),
        lambda: datetime(1900, 1, 1, tzinfo=UTC).astimezone(),
        lambda: datetime.fromtimestamp(-1e9, UTC),
    ],
)
def test_the_imitation_refuses_what_windows_refuses(call):
    with pytest.raises(OSError, match="Invalid argument"):
        call()


@pytest.mark.parametrize("zone", [None, MADRID])
def test_an_edf_dated_1900_is_read_stored_and_exported(write, tmp_path, zone):
    start, library = datetime(1900, 1, 1, 23, tzinfo=zone), Library(tmp_path / "library")
    study = detect(read_night([write(edf_of_1900(), "old.edf")], hints=Hints(zone=zone)), Settings())
    stored = library.add_night(study, build_traces(study), Patient("A"), therapy=False, files=[], who="")
    case = library.case(stored.id)
    paths = {export: tmp_path / export.file_name(case, identity=True) for export in EXPORTS}
    for export, path in paths.items():
        export.write(case, path, identity=True)
        export.write(case, tmp_path / export.file_name(case, identity=False), identity=False)
    assert case_dict(case)["start"] == "1900-01-01T23:00:00"
    assert read_night_file(paths[NIGHT_FILE]).study.night.start == start
    assert read_night([paths[EDF]]).start == library.nights()[0].start == start.replace(tzinfo=None)


def test_a_file_dated_1900_beside_one_of_today_is_named_with_its_date(write, table, refusal):
    error = refusal(write(edf_of_1900(), "old.edf"), write(table("2026-03-09 23:00", header="time,pulse")))
    assert "1900-01-01 23:00:00 to 1900-01-01 23:00:20" in error.cause


def test_days_of_1900_split_into_nights(write):
    paths = [write(edf_of_1900(day), f"{day}.edf") for day in (1, 2)]
    assert nights_in(read_night(paths, hints=Hints(zone=MADRID))) == [(0, 20), (86_400, 86_420)]


def test_gravity_and_movement_whose_stamps_have_no_date_are_added(write, table):
    for name, values in {"Accelerometer": "0.1,0,0", "Gravity": "9.7,0,0"}.items():
        content = table(
            "1900-01-01 23:00", spelling="%H:%M:%S", header="time,seconds_elapsed,z,y,x", values=f"0,{values}"
        )
        path = write(content, f"{name}.csv")
    assert read_night([path.parent]).signals[Channel.ACCEL].values[0, 2] == pytest.approx(1, abs=0.01)
