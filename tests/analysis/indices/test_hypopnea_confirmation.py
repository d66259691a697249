from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.review import editing
from tests.nights import audio, breath_sounds, held, spo2, study_of, summary_of

FOUR = {"breathing.hypopnea_rule": "4-points"}


@pytest.fixture(scope="module")
def hypopnea():
    """It ends at 224 s."""
    return audio(breath_sounds(700, [(200, 224, -18)]))


def pulse(rise):
    return Signal(held((60, 226), (60 + rise, 8), (60, 466)), 1)


@pytest.mark.parametrize(
    ("settings", "dips", "depth", "rise", "counts"),
    [
        (None, [260], 3, 0, 1),
        (None, [275], 3, 0, 0),
        (None, [150], 3, 0, 0),
        (None, [], 3, 6, 1),
        (None, [], 3, 5, 0),
        (FOUR, [240], 3, 12, 0),
        (FOUR, [240], 4, 0, 1),
    ],
)
def test_a_hypopnea_needs_a_dip_or_an_arousal(hypopnea, settings, dips, depth, rise, counts):
    summary = summary_of(settings, audio=hypopnea, spo2=spo2(700, dips, depth), pulse=pulse(rise))
    assert summary.counts.counted_of([Kind.HYPOPNEA]).sum() == counts
    assert summary.counts.of([Kind.HYPOPNEA]).sum() == 1


def test_deleting_its_dip_takes_the_hypopnea_out_of_the_index(hypopnea):
    summary = summary_of(audio=hypopnea, spo2=spo2(700, [240]))
    dips = {event.id for event in summary.scoring.events if event.kind is Kind.DESATURATION}
    after = summarize(summary.study, editing.deleted(summary.scoring, dips))
    assert (summary.measures["rei"].count, after.measures["rei"].count) == (1, 0)


def test_marking_its_dip_as_an_artifact_takes_an_event_and_the_dip_out_of_every_figure():
    summary = summary_of(spo2=spo2(1200, [240, 600], depth=8))
    marked = summarize(summary.study, editing.added(summary.study, summary.scoring, Kind.SPO2_ARTIFACT, (245, 260)))
    assert [(one.measures["rei"].count, one.measures["odi3"].count) for one in (summary, marked)] == [(2, 2), (1, 1)]
    assert marked.measures["t88_min"].value == pytest.approx(4 / 60)
    assert marked.measures["oximetry_h"].value == pytest.approx(1185 / 3600)


def test_the_rei_is_given_under_both_rules_whichever_is_in_force(hypopnea):
    for settings, rei in ((None, 1), (FOUR, 0)):
        figures = summary_of(settings, audio=hypopnea, spo2=spo2(700, [240], 3)).measures
        assert [figures[key].count for key in ("rei", "rei3", "rei4")] == [rei, 1, 0]


def test_an_event_of_the_first_version_of_the_analysis_is_judged_by_its_evidence():
    study = study_of(spo2=spo2(900))
    rises = [Event(Kind.HYPOPNEA, 100 * at, 100 * at + 20, "sound", at, evidence={"pulse_rise": at}) for at in (5, 6)]
    assert summarize(study, replace(study.automatic, events=tuple(rises))).counts.counted.tolist() == [False, True]


@pytest.mark.parametrize(("nadir_s", "counts"), [(250, 1), (226, 0)])
def test_a_dip_that_began_before_the_hypopnea_confirms_it_only_if_its_nadir_follows(hypopnea, nadir_s, counts):
    sinking = Signal(held((97, 170), (96, nadir_s - 170), (92, 10), (96, 690 - nadir_s)), 1)
    events = summary_of(FOUR, audio=hypopnea, spo2=sinking).measures["rei"]
    assert events.count == counts


def test_an_event_inferred_from_a_shallow_dip_does_not_count_by_the_next_dips_depth():
    shallow, deep = (100, 400, 700), (130, 430, 730)
    oximeter = spo2(900, deep, depth=6)
    oximeter.values[:] = oximeter.values.clip(max=spo2(900, shallow, depth=3).values)
    measures = summary_of(spo2=oximeter).measures
    assert (measures["rei3"].count, measures["odi4"].count, measures["rei4"].count) == (6, 3, 3)


def test_an_event_inferred_from_a_dip_that_stays_low_has_that_dips_depth():
    measures = summary_of(spo2=Signal(held((96, 300), (94, 10), (91, 25), (96, 565)), 1.0, unit="%")).measures
    assert (measures["odi4"].count, measures["rei4"].count) == (1, 1)
