from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Origin, Review
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.wording.advice import Advice
from sleepangle.analysis.wording.findings import caution, findings
from tests.nights import angles, chest, spo2, study_of, summary_of

SHORT_IS_ENOUGH = {"time.adequate_h": 1}
TWENTY = range(60, 3600, 180)


def test_an_oximeters_night_says_what_it_shows_and_what_it_cannot():
    breathing, oxygen, position, others = findings(
        Advice(summary_of(spo2=spo2(3600, TWENTY, depth=8)), treatment=Treatment.CPAP)
    )
    assert breathing.startswith(
        "With CPAP, judging by the oximeter alone, there were 20.0 apneas and hypopneas an hour"
    )
    assert "moderate range" in breathing
    assert "obstructive and central events cannot be told apart" in breathing
    # Each dip spends 4 s at 88%.
    assert "lowest value of 88%, and was under 90% for 2.2% of the time" in oxygen
    assert "20.0 times an hour (ODI3)" in oxygen
    assert position.startswith("Whether position matters is not known")
    assert others == "Cheyne-Stokes breathing could not be assessed."


def test_the_types_add_up_to_the_index():
    study = study_of(accel=chest(900), spo2=spo2(900))
    types = [(Kind.APNEA, Origin.OBSTRUCTIVE)] * 2 + [(Kind.APNEA, Origin.CENTRAL), (Kind.HYPOPNEA, None)]
    events = tuple(
        Event(kind, 100 * number, 100 * number + 20, "scorer", id=number, origin=origin, review=Review.MANUAL)
        for number, (kind, origin) in enumerate(types, 1)
    )
    breathing, *_, others = findings(Advice(summarize(study, replace(study.automatic, events=events))))
    assert "16.0 apneas and hypopneas an hour" in breathing
    assert breathing.endswith("3 apneas (2 obstructive, 1 central) and 1 hypopnea.")
    assert others == "No Cheyne-Stokes breathing was found."


def test_position_is_one_sentence_with_the_tables_figures():
    summary = summary_of(angle=angles((90, 3600), (0, 3600)), spo2=spo2(7200, TWENTY))
    assert findings(Advice(summary))[2].startswith(
        "The patient lay on the back for 50% of the time, with an REI of 20.0 there "
        "and 0.0 in other positions: positional"
    )
    assert findings(Advice(summary))[2].count(". ") == 0


def test_without_breathing_or_oxygen_no_figure_is_stated():
    breathing, oxygen, *_ = findings(Advice(summary_of(angle=angles((90, 900)))))
    assert breathing == "No index of apneas and hypopneas (REI) can be given: no breathing signal."
    assert oxygen == "Oxygen saturation is not known: no oximeter."


@pytest.mark.parametrize(
    ("settings", "dips", "treatment", "words"),
    [
        (SHORT_IS_ENOUGH, (), None, "A normal index in a home study does not rule out"),
        (SHORT_IS_ENOUGH, (), Treatment.CPAP, "with CPAP does not rule out sleep apnea without it"),
        ({}, (), None, "An inadequate study does not rule out sleep apnea. "),
        ({}, TWENTY, None, "or settle its severity"),
        ({}, (), Treatment.CPAP, "that remains with CPAP"),
    ],
)
def test_a_normal_or_inadequate_study_does_not_rule_out_apnea(settings, dips, treatment, words):
    assert words in caution(summary_of(settings, spo2=spo2(3600, dips)), treatment)


def test_an_adequate_study_that_shows_apnea_needs_no_caution():
    assert caution(summary_of(SHORT_IS_ENOUGH, spo2=spo2(3600, TWENTY))) == ""
