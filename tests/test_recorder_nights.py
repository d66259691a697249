"""A home recorder's nights, from the EDF to the counted events, against what the simulator knows to have happened."""

from dataclasses import dataclass, replace
from functools import cache

import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.model.derived import BELT_SUM
from sleepangle.analysis.model.events import RESPIRATORY_KINDS
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import BELTS, Channel
from sleepangle.analysis.model.settings import Settings
from sleepangle.io.loading import read_night
from sleepangle.simulation import Answers, Scenario, Trouble, simulate

PRESSURE, THERMISTOR, FINGER = Channel.NASAL_PRESSURE, Channel.THERMISTOR, (Channel.SPO2, Channel.PULSE)
APNEIC, HEALTHY = (4, "severe"), (4, "normal")


@dataclass
class Scored:
    answers: Answers
    summary: Summary

    @property
    def counted(self):
        rows = zip(self.summary.scoring.events, self.summary.counts.counted, strict=True)
        return [event for event, counted in rows if counted and event.kind in RESPIRATORY_KINDS]

    @property
    def false(self):
        return [event for event in self.counted if not any(overlap(event, true) for true in self.answers.events)]

    def pairs(self, kind):
        """Each true event of a kind, with the first counted event on it or None."""
        events = [true for true in self.answers.events if true.kind == kind]
        assert events
        return [(true, next((event for event in self.counted if overlap(event, true)), None)) for true in events]

    def share(self, kind, *fields):
        """Of the true events of a kind, those that were counted and are right in these fields."""
        right = [
            found is not None and all(getattr(found, name) == getattr(true, name) for name in fields)
            for true, found in self.pairs(kind)
        ]
        return sum(right) / len(right)


def overlap(one, other):
    return one.start_s < other.end_s and other.start_s < one.end_s


def assert_same_time(found, true):
    """To half a minute at each end."""
    assert ((found - true) | (true - found)).duration_s <= 60


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    @cache
    def recorded(patient, troubles):
        folder = tmp_path_factory.mktemp("night")
        answers = simulate(folder, Scenario(0.75, *patient, positional=False, troubles=troubles, recorder=True))
        return answers, read_night([folder])

    @cache
    def scored(patient, *troubles, without=()):
        answers, night = recorded(patient, troubles)
        signals = {channel: signal for channel, signal in night.signals.items() if channel not in without}
        study = detect(replace(night, signals=signals), Settings())
        return Scored(answers, summarize(study, study.automatic))

    return scored


def test_the_file_is_read_as_a_simulated_night_in_the_right_positions(scored):
    night = scored(APNEIC)
    assert night.summary.study.night.simulated
    for stay in night.answers.postures:
        middle_s = (stay.start_s + stay.end_s) / 2
        assert night.summary.posture.position_at(middle_s) == stay.position


def test_every_event_is_counted_with_its_type_and_every_apnea_with_its_origin(scored):
    night = scored(APNEIC)
    assert {true.origin for true, _ in night.pairs("apnea")} == {"obstructive", "central", "mixed"}
    assert night.share("apnea", "kind", "origin") == night.share("hypopnea", "kind") == 1
    assert len(night.counted) == len(night.answers.events)


def test_the_bounds_are_within_a_breath(scored):
    night = scored(APNEIC)
    for true, found in night.pairs("apnea") + night.pairs("hypopnea"):
        assert (found.start_s, found.end_s) == pytest.approx((true.start_s, true.end_s), abs=4)


def test_a_hypopnea_with_round_breaths_and_belts_in_phase_is_central(scored):
    assert {found.origin for true, found in scored(APNEIC).pairs("hypopnea") if true.origin == "central"} == {"central"}


def test_a_hypopnea_with_flattened_breaths_is_obstructive(scored):
    pairs = scored(APNEIC).pairs("hypopnea")
    assert {found.origin for true, found in pairs if true.origin == "obstructive"} == {"obstructive"}


def test_the_apneas_of_cheyne_stokes_breathing_are_central(scored):
    assert scored(APNEIC, Trouble.CHEYNE_STOKES).share("apnea", "kind", "origin") >= 0.9


@pytest.mark.parametrize(
    ("sensor", "without"),
    [(PRESSURE, (THERMISTOR, *BELTS)), (THERMISTOR, (PRESSURE, *BELTS)), (BELT_SUM, (PRESSURE, THERMISTOR))],
)
def test_each_sensor_scores_alone(scored, sensor, without):
    night = scored(APNEIC, without=without)
    assert list(night.summary.study.airflow.used) == [sensor]
    assert night.share("apnea", "kind") >= 0.9
    assert night.share("hypopnea") >= (0.7 if sensor == THERMISTOR else 1)  # which flattens the shallow ones
    assert not night.false


def test_without_belts_an_apnea_has_no_origin(scored):
    assert {found.origin for _, found in scored(APNEIC, without=(THERMISTOR, *BELTS)).pairs("apnea")} == {None}


def test_without_an_oximeter_apneas_and_deep_hypopneas_count(scored):
    night = scored(APNEIC, without=FINGER)
    assert night.share("apnea", "kind", "origin") == 1
    assert night.share("hypopnea", "kind") >= 0.7
    assert not night.false


@pytest.mark.parametrize("without", [(), FINGER], ids=["oximeter", "no oximeter"])
@pytest.mark.parametrize(
    "trouble", [Trouble.CANNULA_OUT, Trouble.MOUTH_BREATHING, Trouble.DEAD_BELT, Trouble.CLIPPED_BELT]
)
def test_a_fault_gives_a_healthy_sleeper_no_event(scored, trouble, without):
    assert not scored(HEALTHY, trouble, without=without).false


@pytest.mark.parametrize(
    ("trouble", "channel", "without", "stand_in"),
    [
        (Trouble.CANNULA_OUT, PRESSURE, (), THERMISTOR),
        (Trouble.CANNULA_OUT, PRESSURE, (THERMISTOR,), BELT_SUM),
        (Trouble.MOUTH_BREATHING, PRESSURE, (), THERMISTOR),
        (Trouble.DEAD_BELT, Channel.THORAX, (), None),
        (Trouble.CLIPPED_BELT, Channel.ABDOMEN, (), None),
    ],
)
def test_a_fault_is_a_gap_in_which_the_next_sensor_takes_over(scored, trouble, channel, without, stand_in):
    night = scored(APNEIC, trouble, without=without)
    airflow, fault = night.summary.study.airflow, night.answers.faults[trouble]
    assert_same_time(Intervals([0], [night.answers.duration_s]) - airflow.working[channel], fault)
    if stand_in:
        assert_same_time(airflow.used[stand_in], fault)
    assert night.share("apnea", "kind", "origin") >= 0.9
    assert len(night.counted) == pytest.approx(len(night.answers.events), abs=1)


@pytest.mark.parametrize("trouble", [Trouble.CANNULA_OUT, Trouble.MOUTH_BREATHING])
def test_with_no_other_sensor_a_gap_is_left_out_of_the_hours(scored, trouble):
    night = scored(APNEIC, trouble, without=(THERMISTOR, *BELTS, *FINGER))
    fault = night.answers.faults[trouble]
    assert not [event for event in night.counted if event.start_s in fault]
    assert 3600 * night.summary.measures["rei"].hours == pytest.approx(
        night.answers.duration_s - fault.duration_s, abs=60
    )
