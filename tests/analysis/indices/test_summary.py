import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Unavailable, severity
from tests.nights import UPRIGHT, accel, angles, dips_summary, spo2


def test_every_row_of_the_sleeppos_table_is_reproduced(data):
    """Ferrer-Lluis 2021: a night is built from each row's minutes and count, and scored like any other."""
    table = pd.read_csv(data / "paper-tables/sleeppos.csv")
    assert len(table) == 26
    for row in table.itertuples():
        minutes = {0: row.left_min, 90: row.supine_min, 180: row.right_min, -90: row.prone_min}
        stays = angles(*((angle, 60 * time) for angle, time in minutes.items()))
        seconds = len(stays.values)
        starts = np.linspace(10, seconds - 30, row.desaturations).astype(int)
        summary = dips_summary({"position.median_s": 1}, angle=stays, spo2=spo2(seconds, starts))
        odi = summary.measures["odi3"].value
        assert odi == pytest.approx(row.odi, abs=0.1), row
        assert severity(odi) == row.severity.lower().replace("healthy", "normal"), row
        assert summary.positions[Position.SUPINE]["minutes"].value == pytest.approx(row.supine_min, abs=0.05), row


@pytest.mark.parametrize(
    ("index", "name"),
    [(4.9, "normal"), (5, "mild"), (14.9, "mild"), (14.96, "moderate"), (29.9, "moderate"), (30, "severe")],
)
def test_severity_is_that_of_the_printed_index(index, name):
    assert severity(index) == name


def test_upright_time_and_its_events_enter_no_index():
    summary = dips_summary(accel=accel((90, 1800), (UPRIGHT, 600), (0, 1800)), spo2=spo2(4200, [500, 900, 2000, 3000]))
    assert summary.measures["monitoring_h"].value == pytest.approx(1, abs=0.001)
    assert summary.measures["odi3"].count == 3
    assert summary.counts.why_not_counted(2) == "out of bed"
    odi = {str(position): measures["odi3"].value for position, measures in summary.positions.items()}
    assert odi == pytest.approx({"supine": 4, "left": 2, "right": None, "prone": None, "upright": None}, abs=0.01)
    assert summary.positions[Position.UPRIGHT]["minutes"].value == pytest.approx(10, abs=0.05)
    assert summary.measures["supine_pct"].value == pytest.approx(50, abs=0.1)


def test_lights_and_excluded_time_leave_the_denominator_with_their_events():
    edits = {"lights_off_s": 600, "lights_on_s": 5400, "excluded": Intervals([1800], [3000])}
    summary = dips_summary(edits=edits, spo2=spo2(7200, [100, 1000, 2000, 4000, 6000]))
    assert (summary.measures["odi3"].count, summary.measures["odi3"].hours) == (2, 1)
    reasons = [summary.counts.why_not_counted(row) for row in range(5)]
    assert reasons == ["outside lights off and on", "", "in excluded time", "", "outside lights off and on"]


def test_oxygen_levels_leave_out_excluded_time():
    assert (
        dips_summary(edits={"excluded": Intervals([90], [200])}, spo2=spo2(900, [100], 20)).measures["spo2_min"].value
        == 96
    )


def test_an_overruled_position_loses_its_angle():
    edits = {"overrides": (Stretch(Position.LEFT, 900, 1800),)}
    summary = dips_summary(edits=edits, angle=angles((90, 1800)), spo2=spo2(1800, [100, 1000]))
    assert summary.positions[Position.LEFT]["odi3"].value == 4
    assert summary.counts.angles_deg[0] == 90
    assert np.isnan(summary.counts.angles_deg[1])


def test_a_one_minute_clip_is_analysed_flagged_and_given_no_rate():
    summary = dips_summary(spo2=spo2(60, [20]), accel=accel((100, 60)))
    assert len(summary.scoring.events) == 1
    assert summary.measures["odi3"] == Unavailable("1 min of valid SpO2, 10 needed")
    assert summary.positions[Position.SUPINE]["mean_deg"].value == pytest.approx(90, abs=0.1)
    assert not summary.adequate
    assert summary.warnings[0].startswith("Inadequate")


def test_missing_signals_give_reasons_and_no_zeros():
    assert dips_summary(accel=accel((90, 900))).measures["odi3"] == Unavailable("no oximeter")
    assert dips_summary(spo2=spo2(900)).measures["supine_pct"] == Unavailable("no position sensor")
