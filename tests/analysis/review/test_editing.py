from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Origin
from sleepangle.analysis.review import editing
from tests.nights import dips_only, spo2


@pytest.fixture
def study():
    return dips_only(spo2=spo2(3600, [100, 200], depth=5))


def indices(study, scoring):
    measures = summarize(study, scoring).measures
    return measures["odi3"].value, measures["odi4"].value


def test_a_dip_drawn_by_hand_counts_but_enters_odi4_only_if_it_is_that_deep(study):
    assert indices(study, editing.added(study, study.automatic, Kind.DESATURATION, (500, 520))) == (3, 2)


def test_a_resized_dip_is_measured_again(study):
    scoring = editing.moved(study, study.automatic, study.automatic.events[0], (102, 112))
    assert scoring.events[0].evidence == {"depth_pct": 4, "nadir_pct": 91}
    assert scoring.events[0].id == study.automatic.events[0].id


def test_an_id_is_never_used_again(study):
    scoring = editing.added(study, editing.deleted(study.automatic, {2}), Kind.APNEA, (500, 520))
    assert [event.id for event in scoring.events] == [1, 3]


def test_respiratory_events_never_overlap_each_other_but_may_overlap_a_dip(study):
    scoring = editing.added(study, study.automatic, Kind.APNEA, (90, 120))
    for span in ((110, 130), (80, 95), (80, 130), (90, 100), (3590, 3610)):
        with pytest.raises(editing.Refused):
            editing.added(study, scoring, Kind.HYPOPNEA, span)
    with pytest.raises(editing.Refused):
        editing.retyped(study, scoring, {1}, Kind.HYPOPNEA, None)
    assert len(editing.added(study, scoring, Kind.HYPOPNEA, (120, 130)).events) == 4


def test_a_retyped_dip_leaves_the_odi_and_enters_the_rei(study):
    summary = summarize(study, editing.retyped(study, study.automatic, {1}, Kind.APNEA, Origin.CENTRAL))
    assert (summary.measures["odi3"].value, summary.measures["rei"].value) == (1, 1)


@pytest.mark.parametrize(
    ("kind", "length_s"), [(Kind.APNEA, 3), (Kind.APNEA, 43 * 60), (Kind.HYPOPNEA, 9.9), (Kind.DESATURATION, 2)]
)
def test_an_event_of_an_impossible_length_is_neither_added_nor_made_from_another(study, kind, length_s):
    span = 500, 500 + length_s
    fair, wake = (editing.added(study, study.automatic, *one) for one in ((kind, (500, 520)), (Kind.WAKE, span)))
    with pytest.raises(editing.Refused, match=r"too (short|long)"):
        editing.added(study, study.automatic, kind, span)
    with pytest.raises(editing.Refused, match=r"too (short|long)"):
        editing.moved(study, fair, fair.events[-1], span)
    with pytest.raises(editing.Refused, match=r"too (short|long)"):
        editing.retyped(study, wake, {3}, kind, None)


def test_a_short_event_that_is_there_already_may_be_moved_and_retyped_but_not_shortened(study):
    scoring = replace(study.automatic, events=(short := Event(Kind.APNEA, 500, 508, "sound", 1),))
    assert editing.moved(study, scoring, short, (510, 518)).events[0].start_s == 510
    assert editing.retyped(study, scoring, {1}, Kind.HYPOPNEA, None).events[0].kind is Kind.HYPOPNEA
    with pytest.raises(editing.Refused):
        editing.moved(study, scoring, short, (500, 507))
