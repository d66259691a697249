from dataclasses import replace

import pytest

from sleepangle.analysis.indices.signed import NOT_SIGNED, Signed
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Origin, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.wording.study import event_table
from sleepangle.analysis.wording.tables import figure
from tests.nights import dips_only, spo2, summary_of

OBSTRUCTIVE, CENTRAL, MIXED = ((Kind.APNEA, origin, 20) for origin in Origin)
APNEA, HYPOPNEA, UNTYPED = (Kind.APNEA, None, 20), (Kind.HYPOPNEA, None, 42), (Kind.RESPIRATORY, None, 90)


def scored(*types, signed=None, **edits):
    """Two hours, with an event of each (kind, origin, seconds) every 200 s."""
    study = dips_only(spo2=spo2(7200))
    events = tuple(
        Event(kind, 200 * at, 200 * at + length_s, "scorer", at, origin, Review.MANUAL)
        for at, (kind, origin, length_s) in enumerate(types, 1)
    )
    return summarize(study, replace(study.automatic, events=events, **edits), signed=signed)


def rows(table):
    return [(row.name, *(cell.text for cell in row.cells)) for row in table.rows]


def test_the_types_add_up_with_their_remainders():
    summary = scored(*[OBSTRUCTIVE] * 4, CENTRAL, CENTRAL, MIXED, APNEA, *[HYPOPNEA] * 3, UNTYPED)
    assert rows(event_table(summary)) == [
        ("Obstructive apneas", "4", "2.0"),
        ("Central apneas", "2", "1.0"),
        ("Mixed apneas", "1", "0.5"),
        ("Apneas of unknown origin", "1", "0.5"),
        ("All apneas", "8", "4.0"),
        ("Hypopneas", "3", "1.5"),
        ("Events of unknown type", "1", "0.5"),
        ("All respiratory events", "12", "6.0"),
    ]
    assert summary.measures["event_mean_s"].value == pytest.approx((8 * 20 + 3 * 42) / 11)
    assert summary.measures["event_longest_s"].value == 42


def test_an_excluded_event_is_neither_counted_nor_the_longest():
    measures = scored(OBSTRUCTIVE, HYPOPNEA, OBSTRUCTIVE, excluded=Intervals([390], [700])).measures
    assert [measures[key].value for key in ("obstructive_count", "hypopnea_count", "event_longest_s")] == [1, 0, 20]


def test_origins_are_withheld_where_too_many_apneas_have_none():
    summary = scored(OBSTRUCTIVE, APNEA, HYPOPNEA)
    assert {summary.measures[key].value for key in ("obstructive_index", "mixed_count", "central_count")} == {None}
    table = event_table(summary)
    assert [row[:2] for row in rows(table)] == [
        ("All apneas", "2"),
        ("Hypopneas", "1"),
        ("All respiratory events", "3"),
    ]
    assert "no chest effort" in table.footnote


def test_dips_alone_give_a_total_but_no_types_and_no_lengths():
    summary = summary_of(spo2=spo2(3600, [500, 1500]))
    assert rows(event_table(summary)) == [("All respiratory events", "2", "2.0")]
    assert summary.measures["event_longest_s"].reason == "too few events were timed on a signal of breathing"


def test_lights_are_given_by_the_clock():
    summary = scored(lights_off_s=900)
    assert (figure(summary, "lights_off_s").text, figure(summary, "lights_on_s").text) == ("23:15", "–")


def test_a_signature_of_the_overall_figures_gains_no_counts_but_a_part_of_a_night_has_them():
    assert event_table(scored(OBSTRUCTIVE, signed=Signed({"rei": 7.0}))) == NOT_SIGNED
    assert scored(OBSTRUCTIVE, signed=Signed({})).measures["obstructive_count"].value == 1
