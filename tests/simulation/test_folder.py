from dataclasses import replace
from datetime import datetime

import pytest

from sleepangle.analysis.numerics.progress import Cancelled
from sleepangle.errors import InputError
from sleepangle.simulation import Scenario, plan, simulate

MINUTE = Scenario(hours=1 / 60)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_seed_decides_every_byte(tmp_path):
    assert simulate(tmp_path / "one", MINUTE) == plan(MINUTE)
    simulate(tmp_path / "again", MINUTE)
    simulate(tmp_path / "other", replace(MINUTE, seed=1))
    one, other = contents(tmp_path / "one"), contents(tmp_path / "other")
    assert one == contents(tmp_path / "again")
    assert len(one) == 5
    assert [name for name in one if one[name] == other[name]] == ["sensor-logger/Metadata.csv"]


def test_an_earlier_simulation_is_replaced_whole(tmp_path):
    simulate(tmp_path / "used", replace(MINUTE, start=datetime(2025, 1, 1, 22)))
    simulate(tmp_path / "used", MINUTE)
    simulate(tmp_path / "new", MINUTE)
    assert contents(tmp_path / "used") == contents(tmp_path / "new")


@pytest.mark.parametrize(
    "name", ["notes.txt", "oximeter.csv", "2026-03-09 23.00.01.wav", "sensor-logger/TotalAcceleration.csv"]
)
def test_a_patients_file_is_left_alone_whatever_its_name(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(b"a real recording")
    with pytest.raises(InputError, match="no part of a simulated night"):
        simulate(tmp_path, MINUTE)
    assert contents(tmp_path) == {name: b"a real recording"}


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "night").touch()
    with pytest.raises(InputError, match="cannot be written there"):
        simulate(tmp_path / "night", MINUTE)


def test_progress_rises_to_the_end(tmp_path):
    shares = []
    simulate(tmp_path, MINUTE, lambda done, doing: shares.append(done))
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_cancelling_leaves_no_half_night(tmp_path):
    def cancel_at_the_sound(done, doing):
        if "sound" in doing:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate(tmp_path, MINUTE, cancel_at_the_sound)
    assert contents(tmp_path) == {}
