from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.retiming import Proposal, retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.io.loading import read_night
from sleepangle.simulation import Scenario, simulate
from tests.nights import chest, spo2, study_of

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


@pytest.mark.parametrize("shift_s", [-1800 - 40, 5.5 * 3600 + 25], ids=["half an hour", "no overlap"])
def test_a_clock_in_another_time_zone_is_found(nights, shift_s):
    found, study = proposal(without(nights[0], "audio", "ppg"), OXIMETER, ClockFix(shift_s))
    assert (found.fix.offset_s, found.confident) == (pytest.approx(-shift_s, abs=15), True)
    assert "summer time or a time zone" in summarize(study, study.automatic).warnings[0]


def test_strictly_periodic_events_fit_many_offsets_and_so_none():
    starts = np.arange(60, 5300, 60)
    study = study_of(accel=chest(5400, [(at, at + 24, 0) for at in starts], rate=10), spo2=spo2(5400, starts + 36))
    assert [one for one in study.clock_proposals if one.confident or one.like_time_zone] == []


@pytest.mark.parametrize(
    ("offset_s", "confidence", "words"),
    [
        (412, 0.6, "It perhaps belongs 412 s later (±2 s), by the pulse rate"),
        (2700, 0.9, "It likely belongs 45 min later (±2 s), by the pulse rate"),
        (
            -3612,
            0.9,
            "It likely belongs 1 h 12 s earlier (±2 s), by the pulse rate. That looks like summer time or a time zone",
        ),
    ],
)
def test_a_proposal_is_put_in_words(offset_s, confidence, words):
    assert Proposal(OXIMETER, ClockFix(offset_s), 2, confidence, "the pulse rate").describe() == words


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
