from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Standing, Support, in_order
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.triage import ALONE, triage
from tests.nights import dips_only, spo2

STUDY = dips_only(spo2=spo2(1200, [125, 165]))
REJECTED = {"standing": Standing.UNSUPPORTED, "confidence": 0.2}


def pause(start_s, kind=Kind.APNEA, standing=Standing.BORNE_OUT, confidence=0.9, source="sound"):
    return Event(kind, start_s, start_s + 20, source, start_s, confidence=confidence, support=Support(standing))


def counts_with(*events):
    return summarize(STUDY, replace(STUDY.automatic, events=in_order([*STUDY.automatic.events, *events]))).counts


def pairs(*events):
    counts = counts_with(*events)
    partners = triage(counts).partners[[counts.rows[event.id] for event in events]]
    return [None if row == ALONE else counts.events[row].start_s for row in partners]


def test_each_event_has_its_own_dip_whether_the_oximeter_lags_little_or_much():
    assert pairs(pause(100), pause(140), pause(500)) == [125, 165, None]
    assert pairs(pause(110), pause(150)) == [125, 165]
    assert pairs(pause(80), pause(120)) == [125, 165]


def test_a_rejected_candidate_takes_no_dip_from_an_event_that_counts():
    assert pairs(pause(75), pause(100, Kind.HYPOPNEA, **REJECTED))[0] == 125


@pytest.mark.parametrize(
    ("event", "doubt"),
    [
        (pause(100), ""),
        (pause(500, Kind.HYPOPNEA, **REJECTED), ""),
        (pause(100, standing=Standing.UNCHECKED), "only one signal saw it"),
        (pause(100, Kind.RESPIRATORY, source="oximetry"), "only one signal saw it"),
        (pause(100, confidence=0.3), "the evidence is weak"),
        (replace(pause(100), support=None), "no second signal is known to bear it out"),
        (pause(500), "no desaturation followed"),
        (pause(100, Kind.HYPOPNEA, **REJECTED), "SpO2 fell, but the event is not counted"),
        (pause(500, **REJECTED), "a clear pause is not counted"),
        (pause(500, Kind.HYPOPNEA), "a clear pause is not counted"),
    ],
)
def test_what_is_doubtful(event, doubt):
    counts = counts_with(event)
    triaged, row = triage(counts), counts.rows[event.id]
    assert (triaged.why_doubtful(row), triaged.agreed[row]) == (doubt, not doubt)
    dip = doubt if event.start_s == 100 else "no respiratory event goes with it"
    assert triaged.why_doubtful(counts.rows[1]) == dip


def test_no_bulk_step_takes_an_event_that_no_second_signal_could_check():
    scoring = replace(STUDY.automatic, events=(pause(100, standing=Standing.UNCHECKED), pause(500)))
    assert [event.in_bulk for event in editing.accepted_in_bulk(scoring, {100, 500}).events] == [False, True]
