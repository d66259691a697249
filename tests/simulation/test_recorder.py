import json
from dataclasses import replace

import edfio
import numpy as np
import pytest

from sleepangle.app import main
from sleepangle.errors import InputError
from sleepangle.simulation import Scenario, Trouble, plan, simulate

TIDY = Scenario(0.75, 3, "severe", positional=False, recorder=True)
RATE_HZ = 25


def written(folder, *troubles):
    simulate(folder, replace(TIDY, troubles=troubles))
    return {signal.label: signal.data for signal in edfio.read_edf((folder / "recorder.edf").read_bytes()).signals}


@pytest.fixture(scope="module")
def tidy(tmp_path_factory):
    return written(tmp_path_factory.mktemp("tidy"))


def during(wave, kind, origin, part=(0.1, 0.9)):
    """That part of each such event, less its drift."""
    events = [event for event in plan(TIDY).events if (event.kind, event.origin) == (kind, origin)]
    assert events
    for event in events:
        first, after = (round(RATE_HZ * np.interp(share, [0, 1], [event.start_s, event.end_s])) for share in part)
        steps = np.arange(after - first)
        yield wave[first:after] - np.polyval(np.polyfit(steps, wave[first:after], 1), steps)


def size(wave, *which):
    """Against the quiet breaths before sleep."""
    return np.median([piece.std() for piece in during(wave, *which)]) / wave[: 20 * RATE_HZ].std()


def test_the_recorder_sees_the_same_night_as_the_other_devices():
    ours, theirs = plan(TIDY), plan(replace(TIDY, recorder=False))
    assert (ours.postures, ours.dips) == (theirs.postures, theirs.dips)
    assert [(one.kind, one.start_s) for one in ours.events] == [(one.kind, one.start_s) for one in theirs.events]


def test_a_hypopnea_is_deep_in_pressure_and_shallow_on_the_thermistor(tidy):
    assert size(tidy["Nasal Pressure"], "hypopnea", "obstructive") < 0.35
    assert size(tidy["Thermistor"], "hypopnea", "obstructive") > 0.45
    assert size(tidy["Thermistor"], "apnea", "obstructive") < 0.1


def test_the_belts_show_the_origin(tidy):
    def agreement(*which):
        pairs = zip(during(tidy["Thorax"], *which), during(tidy["Abdomen"], *which), strict=True)
        return np.median([np.corrcoef(*pair)[0, 1] for pair in pairs])

    assert agreement("apnea", "obstructive") < -0.9 < 0.9 < agreement("hypopnea", "central")
    assert size(tidy["Abdomen"], "apnea", "central") < 0.1
    assert size(tidy["Abdomen"], "apnea", "mixed", (0, 0.4)) < 0.1
    assert size(tidy["Abdomen"], "apnea", "mixed", (0.65, 1)) > 0.3


@pytest.mark.parametrize(
    ("trouble", "label"),
    [
        (Trouble.CANNULA_OUT, "Nasal Pressure"),
        (Trouble.MOUTH_BREATHING, "Nasal Pressure"),
        (Trouble.DEAD_BELT, "Thorax"),
        (Trouble.CLIPPED_BELT, "Abdomen"),
    ],
)
def test_a_fault_stills_one_sensor_just_when_the_answers_say(tmp_path, tidy, trouble, label):
    untidy, fault = written(tmp_path, trouble), plan(replace(TIDY, troubles=(trouble,))).faults[trouble]
    assert [name for name in tidy if not np.array_equal(tidy[name], untidy[name])] == [label]
    times_s = np.arange(len(tidy[label])) / RATE_HZ
    inside, outside = fault.padded(-6, -6).holds(times_s), ~fault.padded(6, 6).holds(times_s)
    assert untidy[label][inside].std() < 0.15 * tidy[label][inside].std()
    assert np.array_equal(untidy[label][outside], tidy[label][outside])


@pytest.mark.parametrize(("trouble", "recorder"), [(Trouble.DEAD_BELT, False), (Trouble.TELEVISION, True)])
def test_a_trouble_that_no_device_would_show_is_refused(trouble, recorder):
    with pytest.raises(InputError, match=f"recorder .*{trouble}"):
        Scenario(troubles=(trouble,), recorder=recorder)


def test_the_command_writes_one_file_and_replaces_it_the_next_time(tmp_path, capsys):
    words = ["simulate", str(tmp_path), "--hours", "0.05", "--recorder", "--trouble", "dead-belt", "--answers", "-"]
    assert main(words) == 0
    assert json.loads(capsys.readouterr().out)["faults"] == {"dead-belt": [{"start_s": 108, "end_s": 180}]}
    assert main(words) == 0
    assert [path.name for path in tmp_path.iterdir()] == ["recorder.edf"]
