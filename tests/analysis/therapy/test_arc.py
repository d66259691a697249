import numpy as np
import pytest

from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.wording.advice import Advice
from tests.nights import angles, dips_summary, spo2
from tests.planned import planned


@pytest.fixture(scope="module")
def advice():
    """An hour at 90° with 30 dips, one at 178° with 2, two at 0° with 10, and one with no position and 3."""
    dips = [*range(50, 3050, 100), 4000, 5000, *range(7300, 12300, 500), 15000, 16000, 17000]
    return Advice(dips_summary(angle=angles((90, 3600), (178, 3600), (0, 7200)), spo2=spo2(18_000, dips)))


@pytest.mark.parametrize(
    ("arc", "expected"),
    [(Arc(60, 60), (12 / 3 * 4 + 3) / 5), (Arc(60, 130), (10 / 2 * 4 + 3) / 5), (Arc(-90, 20), 45 / 5)],
)
def test_the_arcs_time_goes_to_the_other_angles_in_their_shares(advice, arc, expected):
    found = advice.predict(arc)
    assert found.per_hour == pytest.approx(expected, rel=0.002)
    assert found.interval[0] < expected < found.interval[1]


def test_with_too_little_time_outside_nothing_is_predicted(advice):
    assert advice.predict(Arc(-10, 200)).reason == "0 min of sleep at the other angles, 30 needed"


def test_events_that_ignore_position_get_no_arc():
    severities = ["mild", "moderate", "severe"] * 20
    arcs = [
        Advice(planned(seed=seed, positional=False, severity=name)[0]).suggestion
        for seed, name in enumerate(severities)
    ]
    assert sum(isinstance(arc, Arc) for arc in arcs) <= 2


@pytest.mark.parametrize("seed", range(8))
def test_events_that_reach_20_degrees_past_the_border_get_an_arc_that_covers_them(seed):
    summary, answers = planned(seed=seed, reach_deg=20)
    arc = Advice(summary).suggestion
    degrees = np.array([event.angle_deg for event in answers.events if 40 <= event.angle_deg <= 140])
    assert ((degrees - arc.from_deg) % 360 <= arc.width_deg).mean() >= 0.97
    assert arc.width_deg < 180


def test_a_short_time_on_the_back_is_enough_for_an_arc():
    dips = [*range(40, 1500, 60), *range(1600, 25200, 900)]
    found = Advice(dips_summary(angle=angles((90, 1500), (0, 23700)), spo2=spo2(25200, dips))).suggestion
    assert found.from_deg < 90 < found.to_deg


def test_no_arc_sends_the_patient_to_angles_that_were_not_scored():
    dips = [*range(40, 1800, 60), *range(1900, 7200, 900)]
    night = dips_summary(angle=angles((0, 1800), (180, 5400), (90, 10800)), spo2=spo2(7200, dips))
    assert Advice(night).decision.avoid is None
