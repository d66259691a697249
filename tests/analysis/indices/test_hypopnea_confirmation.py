import numpy as np
import pytest

from sleepangle.analysis.detection.fusion.merge import Proposals, merge
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.review import editing
from tests.nights import audio, breath_sounds, held, spo2, summary_of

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
    assert summary.measures["hypopnea_index"].count == counts
    assert summary.counts.of([Kind.HYPOPNEA]).sum() == 1


def test_deleting_its_dip_takes_the_hypopnea_out_of_the_index(hypopnea):
    summary = summary_of(audio=hypopnea, spo2=spo2(700, [240]))
    dips = {event.id for event in summary.scoring.events if event.kind is Kind.DESATURATION}
    after = summarize(summary.study, editing.deleted(summary.scoring, dips))
    assert (summary.measures["rei"].count, after.measures["rei"].count) == (1, 0)


def test_with_the_probe_off_it_counts_unconfirmed(hypopnea):
    signal = spo2(700)
    signal.values[150:400] = np.nan
    summary = summary_of(audio=hypopnea, spo2=signal)
    assert summary.counts.evidence(int(summary.counts.by_index["rei"].argmax()))["unconfirmed"] is True


def test_the_first_detector_sets_the_bounds_and_later_ones_add_evidence_and_fill_its_gaps():
    def event(start, end, source, **evidence):
        return Event(Kind.RESPIRATORY, start, end, source, evidence=evidence, confidence=0.5)

    heard = Proposals("a", [event(10, 30, "a", x=1)], Intervals([0], [100]), decisive=True)
    felt = Proposals("b", [event(15, 35, "b", y=2), event(60, 80, "b"), event(120, 140, "b")], Intervals([0], [200]))
    merged = merge([heard, felt], 10)
    assert [(e.start_s, e.end_s, e.source, e.evidence) for e in merged] == [
        (10, 30, "a", {"x": 1, "y": 2}),
        (120, 140, "b", {}),
    ]
    assert merged[0].confidence > merged[1].confidence


@pytest.mark.parametrize(("nadir_s", "counts"), [(250, 1), (226, 0)])
def test_a_dip_that_began_before_the_hypopnea_confirms_it_only_if_its_nadir_follows(hypopnea, nadir_s, counts):
    sinking = Signal(held((97, 170), (96, nadir_s - 170), (92, 10), (96, 690 - nadir_s)), 1)
    events = summary_of(FOUR, audio=hypopnea, spo2=sinking).measures["rei"]
    assert events.count == counts
