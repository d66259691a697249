"""The figures reach the right cells."""

from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.wording import tables
from sleepangle.analysis.wording.tables import difference_table
from tests.nights import angles, dips_only, dips_summary, spo2, summary_of


def column(table, heading):
    return {row.name: row.cells[table.headings.index(heading)].text for row in table.rows}


def test_each_position_has_its_own_row():
    """Supine 12 dips in 1 h, left 3 in 1 h, right 1 in half an hour: 4 in 1.5 h off the back."""
    dips = [*range(100, 3600, 300), 4000, 5000, 6000, 8000]
    summary = dips_summary(angle=angles((90, 3600), (0, 3600), (178, 1800)), spo2=spo2(9000, dips))
    table = tables.position_table(summary, lambda key, position: None)
    expected = {"Supine": "12.0", "Left": "3.0", "Right": "2.0", "Prone": "–", "All non-supine": "2.7", "Upright": "–"}
    assert column(table, "ODI3") == expected


def test_turns_are_read_from_the_row_to_the_column():
    table = tables.turn_table(summary_of(angle=angles((90, 200), (0, 200))))
    assert (column(table, "to left")["Supine"], column(table, "to supine")["Left"]) == ("1", "0")


@pytest.mark.parametrize(
    ("detector", "dips", "verdict"),
    [("oximetry", 20, "unlike the ODI"), ("oximetry", 12, "mild"), ("sound", 20, "unlike the ODI")],
)
def test_an_rei_far_under_the_odi_gets_no_class(detector, dips, verdict):
    study = dips_only(spo2=spo2(3600, range(100, 100 + 100 * dips, 100)))
    apneas = [Event(Kind.APNEA, 3000 + 60 * n, 3020 + 60 * n, detector, 100 + n) for n in range(6)]
    scoring = replace(study.automatic, events=(*study.automatic.events, *apneas))
    summary = summarize(replace(study, coverage={detector: study.spo2.valid}), scoring)
    assert tables.figure(summary, "rei").verdict == verdict


def test_a_difference_between_scorings_is_the_first_less_the_second():
    ours, theirs = (dips_summary(spo2=spo2(3600, dips)) for dips in ([100, 200, 300], [100]))
    assert column(difference_table(ours, theirs, ("Ours", "Theirs")), "Difference")["ODI3"] == "+2.0 /h"
