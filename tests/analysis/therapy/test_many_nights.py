from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from sleepangle.analysis.groups.patients import Group, Subject
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Blocks
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.follow_up import Period, listed_nights, periods_for
from sleepangle.analysis.therapy.night_to_night import change_intervals
from sleepangle.analysis.therapy.pool import Pool, split
from sleepangle.analysis.wording import before_after, groups
from sleepangle.analysis.wording.follow_up import follow_up_table
from sleepangle.io.result import comparison_dict
from tests.nights import START, angles, dips_only, spo2


def night(dips=None, apneas=0, by=(), day=0):
    """An hour on the back, `day` days after Monday 9 March 2026. Without `dips` it has no oximeter."""
    oximeter = {} if dips is None else {"spo2": spo2(3600, np.linspace(60, 3500, dips).astype(int))}
    study = dips_only(angle=angles((90, 3600)), **oximeter)
    added = [Event(Kind.APNEA, at, at + 12, by[0], 1000 + n) for n, at in enumerate(np.linspace(40, 3480, apneas))]
    study = replace(study, night=replace(study.night, start=START + timedelta(day)))
    study = replace(study, coverage=dict.fromkeys(by, Intervals([0], [3600])))
    return summarize(study, replace(study.automatic, events=in_order([*study.automatic.events, *added])))


def texts(table):
    return [[row.name, *(cell.text for cell in row.cells)] for row in table.rows]


@pytest.mark.parametrize("counts", [(2, 2), (3, 3), (10, 10), (1, 6)])
def test_the_interval_holds_the_truth_though_nights_vary_by_40_percent(counts):
    rng, held = np.random.default_rng(0), 0

    def side(count, per_hour):
        rates = per_hour * rng.gamma(6.25, 0.16, count)
        return [Blocks(rng.poisson(rate / 2, 14).astype(float), np.full(14, 0.5), True) for rate in rates]

    for _ in range(100):
        low, high = change_intervals(side(counts[0], 30), side(counts[1], 10), share=False).change
        held += low <= -20 <= high
    assert held >= 89


def test_a_fall_that_is_no_larger_than_the_nights_differ_is_no_response():
    comparison = Comparison(Pool([night(6), night(54)]), Pool([night(4), night(24)]))
    assert (comparison.response, comparison.changes["odi3"].difference) == ("no clear change", -16)
    assert "and the variation between nights" in before_after.change_table(comparison).footnote
    assert before_after.explanation(comparison) == ""


def test_a_flow_only_night_is_compared_with_a_recorders_by_the_apneas():
    comparison = Comparison(Pool([night(30, 30, ["airflow", "oximetry"])]), Pool([night(None, 1, ["airflow"])]))
    assert (comparison.index, comparison.response) == ("apnea_index", "halved")
    assert "apnea index fell from 30.0 to 1.0" in before_after.opening(comparison)
    assert before_after.verdict(comparison) == "The apnea index fell by half or more."
    assert "leaves out hypopneas" in comparison.warnings[0]


def test_nights_that_share_nothing_say_so():
    comparison = Comparison(Pool([night(30, 30, ["sound", "oximetry"])]), Pool([night(None, 1, ["airflow"])]))
    assert "share no index" in before_after.verdict(comparison)
    assert comparison_dict(comparison)["response"] is None
    assert [one.index.value for one in listed_nights(comparison)] == [None, None]


def test_the_same_signal_with_and_without_an_oximeter_to_check_it_is_not_alike():
    comparison = Comparison(Pool([night(30, 30, ["airflow"])]), Pool([night(None, 1, ["airflow"])]))
    assert comparison.index == "apnea_index"


def test_an_ungraded_index_gets_no_class_and_meets_no_target():
    doubted = night(1, 40, ["sound"])
    comparison = Comparison(Pool([night(30, 30, ["oximetry"])]), Pool([doubted]))
    assert before_after.verdict(comparison) == "The ODI3 fell by half or more."
    assert any("disagree" in warning for warning in comparison.warnings)
    patients = [Subject("", {}, Pool([one]), None) for one in (doubted, night(4), night(5), night(14), night(30))]
    table = groups.severity_table(Group(patients))
    assert [row[1] for row in texts(table)] == ["25.0% (1/4)", "50.0% (2/4)", "0.0% (0/4)", "25.0% (1/4)"]
    assert "1 at baseline" in table.footnote


def test_only_a_split_night_warns_that_its_halves_differ_anyway():
    halves = [Pool([half]) for half in split(night(20), 1800)]
    assert "even without treatment" in Comparison(*halves).warnings[0]
    assert not Comparison(halves[0], Pool([night(20)])).split


def test_the_follow_up_keeps_treatments_apart_and_shows_the_gaps():
    before, after = [night(30, day=0)], [night(10, day=5), night(6, day=6), night(2, day=23)]
    treatments = dict.fromkeys(before, Treatment.NONE) | dict.fromkeys(after, Treatment.CPAP)
    nights = listed_nights(Comparison(Pool(before), Pool(after), treatments))
    assert periods_for(nights) == [Period.WEEK, Period.MONTH]
    assert texts(follow_up_table("odi3", nights, Period.WEEK)) == [
        ["9 to 15 Mar 2026", "No treatment", "1", "1 h 00", "100%", "30.0 /h", "–"],
        ["9 to 15 Mar 2026", "CPAP", "2", "1 h 00", "100%", "8.0 /h", "6.0–10.0"],
        ["16 to 29 Mar 2026", "", "0", "–", "–", "–", "–"],
        ["30 Mar to 5 Apr 2026", "CPAP", "1", "1 h 00", "100%", "2.0 /h", "–"],
    ]
    months = follow_up_table("odi3", nights, Period.MONTH, anonymous=True)
    assert [row.name for row in months.rows] == ["Month 1", "Month 1", "Month 2"]
