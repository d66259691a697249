import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sleepangle.app import main
from sleepangle.errors import InputError
from sleepangle.simulation import Scenario, Trouble, plan, simulate
from sleepangle.simulation.troubles import RECORDER_FAULTS

TIDY = Scenario(0.2, 1, "severe", positional=False, audio_rate_hz=4000, accel_rate_hz=5, ppg_rate_hz=25)
SOUND, TABLE, PLETH, CHEST = "2026-03-09 23.00.12.wav", "oximeter.csv", "pleth.edf", "TotalAcceleration.csv"
WITHOUT_RECORDER = [one for one in Trouble if one not in RECORDER_FAULTS]
CHANGED = {
    Trouble.FIBRILLATION: {TABLE, PLETH},
    Trouble.NOISY_ACCELEROMETER: {CHEST},
    Trouble.CHEYNE_STOKES: {SOUND, TABLE, PLETH, CHEST},
    **{one: {TABLE} for one in (Trouble.PROBE_KNOCKS, Trouble.FLICKER, Trouble.HOUR_OFF, Trouble.LOW_SPO2)},
}


def written(folder, *troubles):
    simulate(folder, replace(TIDY, troubles=troubles))
    return {path.name: path.read_bytes() for path in folder.rglob("*.*")}


@pytest.fixture(scope="module")
def tidy(tmp_path_factory):
    return written(tmp_path_factory.mktemp("tidy"))


@pytest.mark.parametrize("trouble", WITHOUT_RECORDER)
def test_a_trouble_changes_only_the_files_of_its_own_devices(tmp_path, tidy, trouble):
    untidy = written(tmp_path, trouble)
    assert {name for name in tidy if tidy[name] != untidy[name]} == CHANGED.get(trouble, {SOUND})


def test_the_patients_events_stay_the_same():
    troubles = tuple(one for one in WITHOUT_RECORDER if one is not Trouble.CHEYNE_STOKES)
    assert plan(replace(TIDY, troubles=troubles)).events == plan(TIDY).events


def test_spo2_is_false_just_where_the_answers_say_that_the_probe_is_knocked(tmp_path):
    written(tmp_path / "tidy")
    answers = simulate(tmp_path / "knocked", replace(TIDY, troubles=(Trouble.PROBE_KNOCKS,)))
    true, knocked = (pd.read_csv(tmp_path / name / TABLE)["SpO2(%)"] for name in ("tidy", "knocked"))
    assert np.array_equal(true != knocked, answers.knocks.holds(true.index.to_numpy() + answers.offsets_s["spo2"]))


def test_an_unknown_trouble_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"^trouble: .*television"):
        Scenario(troubles=("cat",))


def test_the_command_takes_all_troubles_at_once(tmp_path, capsys):
    options = [word for trouble in WITHOUT_RECORDER for word in ("--trouble", str(trouble))]
    assert main(["simulate", str(tmp_path), "--hours", "0.02", "--answers", "-", *options]) == 0
    assert json.loads(capsys.readouterr().out)["scenario"]["troubles"] == WITHOUT_RECORDER


def test_the_help_names_every_trouble(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "500")
    with pytest.raises(SystemExit):
        main(["simulate", "--help"])
    assert ", ".join(Trouble) in capsys.readouterr().out
