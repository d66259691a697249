from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.detection.oximetry.analysis import analyse_oximetry
from sleepangle.analysis.model.events import Kind, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from tests.nights import held, spo2

DEFAULTS, EVERY_DIP = {}, {"pattern.min_probability": 0}
PAUSES_S = 300 + 60 * np.arange(20)


def pattern_events(signal, settings):
    return analyse_oximetry(signal, changed(Settings(), settings)).proposed


def apneas(rate_hz=1.0, depth=7):
    """Twenty pauses of 30 s, a minute apart, each of which shows at the finger 18 s later."""
    times_s = np.arange(round(1800 * rate_hz)) / rate_hz
    corners_s = (PAUSES_S[:, None] + [18, 48, 60]).ravel()
    return np.rint(np.interp(times_s, corners_s, [96, 96 - depth, 96] * len(PAUSES_S)))


def spans(events):
    return np.array([(event.start_s, event.end_s) for event in events])


def recorded(path, step=1):
    return Signal(pd.read_csv(path).spo2.to_numpy(float)[::step], 1 / step)


@pytest.mark.parametrize("rate_hz", [0.25, 0.5, 1, 3, 7.9])
def test_each_pause_is_found_before_its_dip_at_any_rate(rate_hz):
    events = pattern_events(Signal(apneas(rate_hz), rate_hz, start_s=100.5), DEFAULTS)
    assert spans(events) == pytest.approx(100.5 + PAUSES_S[:, None] + [0, 30], abs=4)


def test_an_event_carries_its_confidence():
    event = pattern_events(Signal(apneas(), 1), DEFAULTS)[5]
    assert (event.kind, event.source) == (Kind.RESPIRATORY, "oximetry")
    assert event.grade == "strong"
    assert event.evidence == {"pattern_pct": round(100 * event.confidence)}


def test_a_higher_threshold_keeps_fewer_events():
    assert len(pattern_events(Signal(apneas(depth=3), 1), DEFAULTS)) == 20
    assert not pattern_events(Signal(apneas(depth=3), 1), {"pattern.min_probability": 0.6})


@pytest.mark.parametrize("depth", [3, 4, 8])
def test_the_lone_dips_of_a_mild_night_are_events(depth):
    assert len(pattern_events(spo2(7200, range(300, 7000, 600), depth), DEFAULTS)) == 12


def test_two_point_desaturations_do_not_become_events():
    assert not pattern_events(Signal(apneas(depth=2), 1), {"oximetry.drop_pct": 2})


def after_an_hour_of_wander(*stays):
    """Long enough to tell what kind of oximeter it is."""
    return Signal(held(*[(96, 15), (95, 15)] * 120, (96, 200), *stays, (96, 200)), 1)


def test_on_an_oximeter_that_glides_a_two_point_fall_counts_if_it_rebounds_by_three():
    fall = [(95, 8), (94, 8), (95, 3), (96, 3)]
    assert len(pattern_events(after_an_hour_of_wander(*fall, (97, 10)), DEFAULTS)) == 1
    assert not pattern_events(after_an_hour_of_wander(*fall), DEFAULTS)


@pytest.mark.parametrize(
    ("nadir", "apart_s", "settings", "expected"),
    [(93, 300, {}, 0), (92, 300, {}, 6), (93, 25, {}, 6), (93, 300, {"pattern.jumps_pct": 100}, 6)],
)
def test_on_an_oximeter_that_jumps_a_three_point_dip_counts_only_in_a_run(nadir, apart_s, settings, expected):
    assert len(pattern_events(after_an_hour_of_wander(*[(nadir, 10), (96, apart_s)] * 6), settings)) == expected


@pytest.mark.parametrize("values", [[], [96], [96, 90, 96], [np.nan] * 100, [96] * 600, [96, 95] * 300])
def test_a_signal_with_no_room_for_a_pause_or_no_dip_gives_nothing(values):
    assert pattern_events(Signal(np.array(values, float), 1), EVERY_DIP) == []


def test_a_one_minute_clip_is_analysed():
    assert len(pattern_events(Signal(apneas()[300:360], 1), DEFAULTS)) == 1


@pytest.mark.parametrize(
    "middle",
    [[np.nan] * 60, [np.nan] * 60 + [88] * 30, [*range(96, 84, -1), *[np.nan] * 60], [75] * 15],
    ids=["gap", "lower after a gap", "probe sliding off", "probe knocked"],
)
def test_trouble_with_the_probe_is_no_event(middle):
    assert pattern_events(Signal(np.array([96.0] * 300 + middle + [96.0] * 300), 1), EVERY_DIP) == []


def test_severe_apnea_counts_even_where_the_oximeter_reports_it_in_steps():
    assert len(pattern_events(Signal(np.where(apneas() < 93, 78.0, 96), 1), DEFAULTS)) == 20


def test_a_gap_takes_only_the_events_in_it():
    values = apneas()
    values[600:900] = np.nan
    kept = PAUSES_S[(PAUSES_S < 600) | (PAUSES_S >= 900)]
    assert spans(pattern_events(Signal(values, 1), DEFAULTS))[:, 0] == pytest.approx(kept, abs=4)


@pytest.mark.parametrize("rate_hz", [0.25, 1, 3, 4.2])
def test_events_are_apart_long_enough_and_in_valid_time_whatever_the_signal(rate_hz):
    random = np.random.default_rng(0)
    values = np.rint(92 + np.convolve(random.normal(size=20_000), np.ones(12) / 2, "same"))
    for first in random.integers(len(values), size=60):
        values[first : first + random.integers(1, 80)] = np.nan
    oximetry = analyse_oximetry(Signal(values, rate_hz, start_s=0.3), Settings())
    found, valid = spans(oximetry.proposed), oximetry.trusted.valid
    assert len(found) > 20
    assert all(before[1] <= after[0] for before, after in pairwise(found))
    assert np.diff(found).min() >= 10 - 1e-6
    assert valid.holds(found[:, 0]).all()
    assert valid.seconds_within(*found.T) == pytest.approx(np.diff(found).ravel())


def test_apnea_minutes_agree_with_the_laboratory(data):
    truth, guess = [], []
    for path in data.glob("oximetry-minutes/*.csv.gz"):
        minutes = pd.read_csv(str(path).replace(".csv.gz", ".labels.csv"))
        found = time_of(pattern_events(recorded(path), DEFAULTS), {Kind.RESPIRATORY})
        truth.append(minutes.apnea > 0)
        guess.append(found.seconds_within(minutes.start_s, minutes.start_s + 60) > 0)
    truth, guess = np.concatenate(truth), np.concatenate(guess)
    assert (truth == guess).mean() >= 0.87
    assert guess[truth].mean() >= 0.8


@pytest.mark.parametrize("step", [1, 2, 4])
def test_events_lie_on_the_pauses_that_the_laboratory_scored(data, step):
    scored = pd.read_csv(data / "oximetry-events/06.events.csv")
    events = pattern_events(recorded(data / "oximetry-events/06.csv.gz", step), DEFAULTS)
    found = spans([event for event in events if event.grade != "weak"])
    assert len(found) == pytest.approx(len(scored), rel=0.2)
    assert Intervals(scored.start_s, scored.end_s).holds(found.mean(axis=1)).mean() >= 0.8


@pytest.mark.parametrize("night", ["06", "07", "11"])
def test_each_night_has_about_the_scored_count(data, night):
    found = pattern_events(recorded(data / f"oximetry-events/{night}.csv.gz"), DEFAULTS)
    assert len(found) == pytest.approx(len(pd.read_csv(data / f"oximetry-events/{night}.events.csv")), rel=0.25)
