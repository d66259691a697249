"""The lines under the headline figures."""

from dataclasses import replace

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.review import editing
from sleepangle.analysis.wording import headline
from tests.nights import chest, spo2, study_of, summary_of


def test_both_rules_stand_side_by_side_with_the_time_left_out():
    study = replace(study_of(spo2=spo2(3600, [500, 1500], depth=3)), unheard=Intervals([0], [1200]))
    scoring = editing.added(study, study.automatic, Kind.SPO2_ARTIFACT, (2000, 2020))
    assert headline.footing(summarize(study, scoring)) == [
        "REI by the 3% rule: 2.0 /h; by the 4% rule: 0.0 /h.",
        "Sound did not hear the patient for 20 min.",
        "SpO2 artifacts left out: 20 s.",
    ]


def test_a_withheld_rei_has_only_its_waiting_events():
    [line] = headline.footing(summary_of(accel=chest(900, [(200, 220, 0), (500, 520, 0)])))
    assert line.startswith("Respiratory events listed but not counted: 2 (no second signal")


def test_a_run_of_periodic_breathing_is_an_alert_and_not_also_a_note():
    study = study_of(spo2=spo2(900))
    summary = summarize(study, editing.added(study, study.automatic, Kind.PERIODIC_BREATHING, (100, 400)))
    [alert] = headline.alert_sentences(summary)
    assert alert.startswith("Cheyne-Stokes breathing for 5 min.")
    assert alert not in headline.other_warnings(summary)
