from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.indices.signed import Signed
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.derived import Airflow
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.analysis.review import editing
from sleepangle.analysis.wording.study import adequacy, does_not_rule_out, quality_table
from tests.nights import angles, dips_summary, spo2, study_of, summary_of

HOUR = 3600


def with_flow(hours, flow_h, spo2_h):
    """A night whose cannula and oximeter each worked from one hour to another."""
    oximeter = spo2(hours * HOUR)
    oximeter.values[: spo2_h[0] * HOUR] = oximeter.values[spo2_h[1] * HOUR :] = np.nan
    study, working = study_of(spo2=oximeter), Intervals([flow_h[0] * HOUR], [flow_h[1] * HOUR])
    signals = {**study.night.signals, Channel.NASAL_PRESSURE: Signal(np.zeros(hours * HOUR, np.float32), 1.0)}
    study = replace(
        study,
        night=replace(study.night, signals=signals),
        airflow=Airflow({Channel.NASAL_PRESSURE: working}, {Channel.NASAL_PRESSURE: working}),
        coverage={"airflow": working, **study.coverage},
    )
    return summarize(study, study.automatic)


@pytest.mark.parametrize(
    ("hours", "flow_h", "spo2_h", "reason"),
    [
        (6, (0, 4), (0, 4), ""),
        (3, (0, 3), (0, 3), "180 min of monitoring time, where 4 h are needed"),
        (6, (0, 1), (0, 6), "60 min of usable airflow, where 4 h are needed"),
        (6, (0, 6), (0, 3), "180 min of valid SpO2, where 4 h are needed"),
        (6, (0, 4), (2, 6), "120 min of valid SpO2 and breathing at the same time, where 4 h are needed"),
        (10, (0, 10), (0, 4), "valid SpO2 in only 40% of the monitoring time"),
    ],
)
def test_an_adequate_study_has_four_hours_of_oximetry_and_flow_together(hours, flow_h, spo2_h, reason):
    summary = with_flow(hours, flow_h, spo2_h)
    assert summary.adequate == (not reason)
    assert adequacy(summary) == (f"Inadequate study: {reason}." if reason else "Technically adequate study.")
    assert (summary.inadequacy in summary.warnings) == bool(reason)


def test_each_recorded_signal_has_its_usable_time():
    table = quality_table(with_flow(8, (0, 2), (0, 6)))
    assert [(row.name, *(cell.text for cell in row.cells)) for row in table.rows] == [
        ("Airflow", "2 h 00", "25%"),
        ("SpO2", "6 h 00", "75%"),
        ("Breathing scored", "6 h 00", "75%"),
    ]


def test_hours_alone_do_not_make_a_study_adequate():
    assert "no oximeter" in summary_of(angle=angles((90, 5 * HOUR))).inadequacy
    assert dips_summary(spo2=spo2(5 * HOUR)).inadequacy == "Inadequate study: no REI (no breathing signal)."
    lost = summary_of(spo2=spo2(5 * HOUR), angle=angles((90, HOUR)))
    assert lost.inadequacy == "Inadequate study: a known position in only 20% of the monitoring time."


def test_artifacts_are_no_valid_spo2_but_time_awake_is():
    study = study_of({"time.denominator": "sleep"}, spo2=spo2(5 * HOUR))
    awake, doubted = (
        summarize(study, editing.added(study, study.automatic, kind, (0, 2 * HOUR)))
        for kind in (Kind.WAKE, Kind.SPO2_ARTIFACT)
    )
    assert (awake.adequate, doubted.adequate) == (True, False)
    assert doubted.measures["spo2_artifact_pct"].value == pytest.approx(40)


def test_a_normal_or_inadequate_study_does_not_rule_out_apnea():
    normal = summary_of(spo2=spo2(4 * HOUR))
    assert does_not_rule_out(normal).startswith("A normal index")
    assert "No airflow was recorded" in adequacy(normal)
    assert does_not_rule_out(summary_of(spo2=spo2(HOUR))).startswith("An inadequate study")
    assert does_not_rule_out(summary_of(spo2=spo2(4 * HOUR, range(100, 14_000, 300)))) == ""


def test_a_study_that_was_signed_as_adequate_stays_so():
    study = study_of(angle=angles((90, 5 * HOUR)))
    summary = summarize(study, study.automatic, signed=Signed({"adequate": True}))
    assert summary.adequate
    assert not any("Inadequate" in warning for warning in summary.warnings)
