import re
from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.therapy.rules import rulings
from sleepangle.analysis.wording.advice import Advice
from tests.nights import angles, dips_only, dips_summary, spo2


@pytest.mark.parametrize(
    ("indices", "verdicts", "grade"),
    [
        ((14, 24, 4), [True, True, True, True], "I"),
        ((6, 8, 4), [True, False, True, True], "I"),  # exactly twice
        ((10, 15, 5), [True, False, True, False], ""),
        ((20, 26, 14), [False, False, True, True], "II"),
        ((14, 18, 10), [False, False, True, False], ""),  # exactly 1.4 times
        ((48, 60, 36), [False, False, False, True], "III"),
        ((48, 59, 37), [False, False, False, False], ""),
        ((12, 3, 21), [False, False, False, True], "I"),  # best on the back
        ((4.9, 9, 1), [None] * 4, ""),
    ],
)
def test_the_four_rules(indices, verdicts, grade):
    found = rulings(*indices, supine_share=0.5)
    assert ([ruling.positional for ruling in found], found[3].grade) == (verdicts, grade)


def test_amsterdam_needs_over_a_tenth_of_the_night_on_each_side():
    assert [rulings(20, 40, 4, share)[3].positional for share in (0.1, 0.11, 0.9)] == [None, True, None]


def advice(supine_s, left_s):
    signals = {
        "angle": angles((90, supine_s), (0, left_s)),
        "spo2": spo2(supine_s + left_s, range(50, supine_s - 50, 100)),
    }
    return Advice(dips_summary(**signals))


def test_too_little_time_on_a_side_cannot_be_classified_and_says_why():
    found = advice(3600, 420)
    assert {(ruling.positional, ruling.basis) for ruling in found.rulings} == {
        (None, "7 min of non-supine sleep, 15 needed")
    }
    assert "It takes at least 10 more minutes of sleep on a side." in found.verdict()
    assert found.suggestion.reason == "it is undecided whether the apnea is positional"


def test_the_verdict_names_its_index_and_no_events_still_have_an_upper_bound():
    found = advice(3600, 3600)
    assert found.verdict().startswith("Positional by 4 of 4 rules. ODI3 per hour: 35.0 (")
    assert found.interval("odi3", None) == (0, pytest.approx(2.8, abs=0.4))


def test_feedback_is_replayed_on_the_time_supine():
    table = Advice(
        dips_summary(angle=angles((90, 1200), (0, 1200), (90, 60), (0, 600), (90, 120), (0, 300)))
    ).feedback_table()
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["23:00", "3", "23 min"],
        ["23:15", "3", "8 min"],
        ["23:40", "2", "3 min"],
    ]
    assert re.match("Turns onto the back: 2; median time to leave: (89|90) s", table.footnote)


@pytest.mark.parametrize("treatment", Treatment)
def test_vibration_is_not_replayed_under_positional_therapy_or_cpap(treatment):
    table = replace(advice(600, 600), treatment=treatment).feedback_table()
    assert bool(table.rows) == (treatment.key not in ("positional", "cpap"))
    assert table.rows or f"not replayed on a night with {treatment.text}" in table.footnote


def test_amsterdam_class_three_includes_exactly_a_quarter_lower():
    assert rulings(40.4, 50, 30.3, 0.5)[3].grade == "III"


def test_events_in_time_without_a_position_make_nobody_positional():
    dips = [*range(40, 3600, 600), *range(3700, 18000, 90)]
    summary = dips_summary(angle=angles((90, 1800), (0, 1800)), spo2=spo2(18000, dips))
    assert [ruling.positional for ruling in Advice(summary).rulings] == [False] * 4
    assert any("80% of the monitoring time has no position" in line for line in summary.warnings)


def test_a_microphone_that_hears_only_one_side_leaves_the_rules_to_the_odi():
    study = dips_only(angle=angles((90, 1800), (0, 1800)), spo2=spo2(3600, range(40, 3600, 300)))

    def index(heard_s):
        covered = replace(study, coverage={"sound": Intervals([0], [heard_s]), "oximetry": Intervals([0], [3600])})
        return Advice(summarize(covered, covered.automatic)).index

    assert (index(1800), index(3600)) == ("odi3", "rei")
