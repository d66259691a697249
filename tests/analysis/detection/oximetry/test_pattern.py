from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.detection.oximetry.cleaning import clean_spo2
from sleepangle.analysis.detection.oximetry.pattern import pattern_events
from sleepangle.analysis.model.events import Kind, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import PatternSettings
from sleepangle.analysis.model.settings.indices import OximetrySettings

DEFAULTS, EVERY_DIP = PatternSettings(), PatternSettings(min_probability=0)
PAUSES_S = 300 + 60 * np.arange(20)


def apneas(rate_hz=1.0, depth=7):
    """Twenty pauses of 30 s, a minute apart, each of which shows at the finger 18 s later."""
    times_s = np.arange(round(1800 * rate_hz)) / rate_hz
    corners_s = (PAUSES_S[:, None] + [18, 48, 60]).ravel()
    return np.rint(np.interp(times_s, corners_s, [96, 96 - depth, 96] * len(PAUSES_S)))


def spans(events):
    return np.array([(event.start_s, event.end_s) for event in events])


def recorded(path, step=1):
    return clean_spo2(Signal(pd.read_csv(path).spo2.to_numpy(float)[::step], 1 / step), OximetrySettings())


@pytest.mark.parametrize("rate_hz", [0.25, 0.5, 1, 3, 7.9])
def test_each_pause_is_found_before_its_dip_at_any_rate(rate_hz):
    events = pattern_events(Signal(apneas(rate_hz), rate_hz, start_s=100.5), DEFAULTS)
    assert spans(events) == pytest.approx(100.5 + PAUSES_S[:, None] + [0, 30], abs=4)


def test_an_event_carries_its_probability():
    event = pattern_events(Signal(apneas(), 1), DEFAULTS)[5]
    assert (event.kind, event.source) == (Kind.RESPIRATORY, "oximetry")
    assert DEFAULTS.min_probability <= event.confidence <= 1
    assert event.evidence == {"pattern_pct": round(100 * event.confidence)}


def test_a_higher_threshold_keeps_fewer_events():
    assert len(pattern_events(Signal(apneas(depth=2), 1), EVERY_DIP)) == 20
    assert not pattern_events(Signal(apneas(depth=2), 1), PatternSettings(min_probability=0.95))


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
    spo2 = Signal(values, rate_hz, start_s=0.3)
    found = spans(pattern_events(spo2, EVERY_DIP))
    assert len(found) > 20
    assert all(before[1] <= after[0] for before, after in pairwise(found))
    assert np.diff(found).min() >= 10
    assert spo2.valid.holds(found[:, 0]).all()
    assert spo2.valid.seconds_within(*found.T) == pytest.approx(np.diff(found).ravel())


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
    found = spans(pattern_events(recorded(data / "oximetry-events/06.csv.gz", step), DEFAULTS))
    assert len(found) == pytest.approx(len(scored), rel=0.2)
    assert Intervals(scored.start_s, scored.end_s).holds(found.mean(axis=1)).mean() >= 0.8
