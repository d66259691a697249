from dataclasses import replace

import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.io.loading import read_night
from sleepangle.simulation import Scenario, simulate

OXIMETER = ("spo2", "pulse")


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    def night(seed, hours):
        folder = tmp_path_factory.mktemp("night")
        simulate(folder, Scenario(hours, seed, "severe", audio_rate_hz=5000, accel_rate_hz=10, ppg_rate_hz=25))
        return read_night([folder])

    return night(1, 2.2), night(2, 2.2)


def without(night, *names):
    return replace(night, signals={name: signal for name, signal in night.signals.items() if name not in names})


def proposal(night, moved, fix=None):
    study = detect(retimed(night, dict.fromkeys(moved, fix or ClockFix())), Settings())
    return next((one for one in study.clock_proposals if moved[0] in one.channels), None), study


@pytest.mark.parametrize(
    ("moved", "absent", "shift_s", "within_s"),
    [(OXIMETER, ["audio"], -590, 2), (("audio",), ["ppg"], 333, 2), (OXIMETER, ["audio", "ppg"], 240, 15)],
)
def test_a_moved_clock_is_found_and_warned_of(nights, moved, absent, shift_s, within_s):
    found, study = proposal(without(nights[0], *absent), moved, ClockFix(shift_s))
    assert (found.fix.offset_s, found.confident) == (pytest.approx(-shift_s, abs=within_s), True)
    assert "seems to be off" in summarize(study, study.automatic).warnings[0]


def test_clocks_that_agree_are_left_in_peace(nights):
    found, study = proposal(without(nights[0], "audio"), OXIMETER)
    assert (found.confident, found.matters) == (True, False)
    assert not any("clock" in warning for warning in summarize(study, study.automatic).warnings)


def test_drift_is_proposed(nights):
    found, _ = proposal(without(nights[0], "audio"), OXIMETER, ClockFix(100, 1500))
    assert (found.fix.offset_s, found.fix.drift_ppm) == (pytest.approx(-100, abs=2), pytest.approx(-1500, rel=0.2))


def test_an_unrelated_night_gets_no_confident_proposal(nights):
    mixed = replace(nights[0], signals={**nights[0].signals, **{name: nights[1].signals[name] for name in OXIMETER}})
    found, _ = proposal(without(mixed, "audio"), OXIMETER)
    assert found is None or not found.confident


def test_a_setting_applies_confident_proposals(nights):
    night = retimed(without(nights[0], "audio"), dict.fromkeys(OXIMETER, ClockFix(200)))
    study = detect(night, changed(Settings(), {"clocks.correct": True}))
    assert study.night.signals["spo2"].start_s == pytest.approx(39, abs=2)
    assert set(study.automatic.clocks) == set(OXIMETER)
