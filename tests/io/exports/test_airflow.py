from dataclasses import replace

import edfio
import numpy as np
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Origin
from sleepangle.analysis.model.night import BELTS, FLOWS, Channel, Night, Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.api import open_case
from sleepangle.errors import InputError
from sleepangle.io.exports.case import Disclosed
from sleepangle.io.exports.minutes import minute_rows
from sleepangle.io.exports.registry import EDF, EVENTS, NIGHT_FILE
from sleepangle.io.library.case import Case
from sleepangle.io.library.fingerprints import fingerprints
from sleepangle.io.loading import read_night
from sleepangle.io.result import result_dict
from tests import nights
from tests.io.exports.test_round_trips import written

EVIDENCE = {"flow_pct": 45.0, "sensor": "nasal_pressure", "paradox": True, "flattened": False}


@pytest.fixture(scope="module")
def case():
    """Five minutes at 15 breaths a minute, with two typed hypopneas."""
    wave = np.sin(np.arange(3000, dtype=np.float32) * np.pi / 20)
    signals = {channel: Signal(wave * 10.0**-at, 10, 0, "mV") for at, channel in enumerate((*FLOWS, *BELTS))}
    study = detect(Night(signals, nights.START), Settings())
    events = tuple(
        Event(Kind.HYPOPNEA, 100 * at, 100 * at + 20, "airflow", at, origin, evidence=EVIDENCE)
        for at, origin in enumerate((Origin.OBSTRUCTIVE, Origin.CENTRAL), 1)
    )
    return Case("", summarize(study, replace(study.automatic, events=events, next_id=3)))


def test_edf_keeps_each_sensor_under_a_label_that_alone_names_it(case, tmp_path):
    path = written(EDF, case, tmp_path)
    theirs = edfio.read_edf(path)
    for signal in theirs.signals:
        signal.transducer_type = ""
    theirs.write(stripped := tmp_path / "stripped.edf")
    for back in (read_night([path]), read_night([stripped])):
        for channel, signal in case.summary.study.night.signals.items():
            assert back.signals[channel].unit == "mV"
            np.testing.assert_allclose(back.signals[channel].values, signal.values, atol=signal.values.max() / 1e4)


@pytest.mark.parametrize("export", [EDF, EVENTS, NIGHT_FILE])
def test_hypopneas_keep_their_origin(case, tmp_path, export):
    events = result_dict(open_case([written(export, case, tmp_path)], {}).summary)["events"]
    assert [one["origin"] for one in events if one["kind"] == "hypopnea"] == ["obstructive", "central"]
    if export is NIGHT_FILE:
        assert events[0]["evidence"].items() >= EVIDENCE.items()


def test_the_breathing_rate_needs_no_pulse_wave(case):
    result = result_dict(case.summary)
    assert list(result["signals"]) == [*FLOWS, *BELTS]
    assert (result["breathing"][0]["start_s"], result["breathing"][-1]["end_s"]) == (0, 300)
    assert result["breathing"][10]["per_min"] == pytest.approx(15, abs=0.3)
    assert minute_rows(Disclosed.of(case, identity=True))[2]["mean_breathing_per_min"] == pytest.approx(15, abs=0.3)


def test_a_flow_that_was_stored_as_drawn_only_is_known_again(case):
    flow = case.summary.study.night.signals[Channel.FLOW]
    assert fingerprints(Night({}, extras={"Flow": flow}), []) == fingerprints(Night({Channel.FLOW: flow}), [])


def test_a_flow_too_slow_for_breaths_never_reaches_the_analysis(case, tmp_path):
    study = case.summary.study
    signals = {**study.night.signals, Channel.FLOW: Signal(np.arange(300, dtype=np.float32), 1)}
    slow = Case("", summarize(replace(study, night=replace(study.night, signals=signals)), case.summary.scoring))
    assert list(read_night([written(EDF, slow, tmp_path)]).extras) == ["Flow"]
    with pytest.raises(InputError, match="flow has an impossible rate"):
        open_case([written(NIGHT_FILE, slow, tmp_path)], {})
