"""The rules of the fusion, on proposals that are made by hand. `tests/test_bedrooms.py` holds whole nights."""

from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.detection.fusion.fuse import fuse
from sleepangle.analysis.detection.fusion.proposals import Proposals
from sleepangle.analysis.detection.fusion.signs import find_aftermath
from sleepangle.analysis.indices.alerts import disagree
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Detector, Event, Kind, Standing
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.review import editing
from sleepangle.analysis.wording.tables import headline
from sleepangle.io.result import flat_summary
from tests.nights import audio, breath_sounds, chest, held, spo2, study_of, summary_of

HOUR = Intervals([0], [3600])
ENDS = np.cumsum(np.random.default_rng(0).integers(70, 150, 30)).tolist()
"""Of thirty pauses, at uneven intervals."""


def fused(**ends_s):
    """Each detector proposes events of 20 s with these ends. SpO2 dips where oximetry says so."""
    proposed = {}
    for name, ends in ends_s.items():
        kind = Kind.APNEA if (detector := Detector[name.upper()]) is Detector.SOUND else Kind.RESPIRATORY
        proposed[detector] = Proposals(detector, [Event(kind, end - 20, end, str(detector)) for end in ends], HOUR)
    oxygen = spo2(3600, [end + 8 for end in ends_s.get("oximetry", ())])
    return fuse(proposed, study_of(spo2=spo2(3600)), oxygen, Settings())


def borne_out(fusion):
    return [(event.source, event.end_s) for event in fusion.events if event.support.standing is Standing.BORNE_OUT]


def test_sound_that_falls_before_the_dips_sets_the_bounds_and_the_type():
    fusion = fused(sound=ENDS, oximetry=[end + 6 for end in ENDS])
    assert borne_out(fusion) == [("sound", end) for end in ENDS]
    assert {event.kind for event in fusion.events} == {Kind.APNEA}
    assert not fusion.unheard


def test_sound_that_stops_hearing_the_patient_vetoes_nothing_and_is_marked():
    fusion = fused(sound=ENDS[:15], oximetry=ENDS)
    assert [end for _, end in borne_out(fusion)] == ENDS
    assert ENDS[22] in fusion.unheard
    assert ENDS[8] not in fusion.unheard


def test_silences_without_consequence_stay_listed_and_do_not_ride_on_the_real_ones():
    fusion = fused(sound=range(50, 3500, 47), oximetry=ENDS[::5])
    assert len(borne_out(fusion)) == 6
    assert len(fusion.events) > 60


def test_a_shallow_dip_is_doubted_only_where_sound_hears_all_the_others():
    heard = ENDS[:14] + ENDS[15:]
    assert [end for _, end in borne_out(fused(sound=heard, oximetry=ENDS))] == heard
    assert len(borne_out(fused(sound=heard, chest=[ENDS[14]], oximetry=ENDS))) == 30
    assert len(borne_out(fused(sound=ENDS[::2], oximetry=ENDS))) == 30


@pytest.mark.parametrize("late_s", [-200, -45, 50, 290])
def test_an_oximeter_whose_clock_is_a_little_off_does_not_double_the_events(late_s):
    ends = ENDS[3:-3]
    fusion = fused(sound=ends, chest=ends, oximetry=[end + late_s for end in ends])
    assert borne_out(fusion) == [("sound", end) for end in ends]


def test_sound_and_chest_together_count_apneas_that_leave_no_dip():
    assert len(borne_out(fused(sound=ENDS, chest=ENDS, oximetry=[]))) == 30
    assert borne_out(fused(sound=ENDS, oximetry=[])) == borne_out(fused(chest=ENDS, oximetry=[])) == []


@pytest.mark.parametrize(("unrest_bpm", "aroused"), [(1, True), (8, False)])
def test_an_arousal_must_stand_out_from_the_sleepers_own_pulse(unrest_bpm, aroused):
    pulse = 60 + unrest_bpm * np.repeat(np.random.default_rng(0).normal(size=720), 5)
    pulse[1770:1830] = held((60, 32), (69, 8), (60, 20))
    aftermath = find_aftermath(3600, None, Signal(pulse, 1), Intervals(), np.array([1800.0]), 6)
    assert aftermath.aroused(np.array([1800.0])).tolist() == [aroused]


@pytest.mark.parametrize("signal", ["audio", "accel"])
def test_one_signal_alone_gives_no_rei_until_a_scorer_has_been_through_its_events(signal):
    starts = (100, 300, 500)
    sound = audio(breath_sounds(720, [(start, start + 24, -200) for start in starts]))
    alone = summary_of(**{signal: sound if signal == "audio" else chest(720, [(at, at + 24, 0.3) for at in starts])})
    first, second, third = (event.id for event in alone.scoring.events if event.support)
    figures, reasons = flat_summary(alone)
    assert (figures["rei"], figures["rei_severity"], figures["rei_source"]) == (None, None, None)
    assert "3 events to review" in reasons["rei"]
    begun = summarize(alone.study, editing.accepted(alone.scoring, {first, second}))
    assert (begun.counts.by_index["rei"].sum(), begun.measures["rei"].value) == (2, None)
    done = summarize(alone.study, editing.deleted(begun.scoring, {third}))
    assert done.measures["rei"].value == pytest.approx(2 * 3600 / 720, rel=0.05)


def test_a_quiet_night_without_an_oximeter_is_normal_only_if_the_sounds_keep_the_pace_of_the_chest():
    own, anothers = (summary_of(audio=audio(breath_sounds(900, period_s=pace)), accel=chest(900)) for pace in (4, 3.3))
    assert (own.measures["rei"].value, anothers.measures["rei"].value) == (0, None)


def test_an_apnea_has_no_origin_where_a_still_chest_would_be_lost_in_noise():
    starts = range(60, 800, 120)
    sound, oxygen = (
        audio(breath_sounds(900, [(at, at + 24, -200) for at in starts])),
        spo2(900, [at + 30 for at in starts]),
    )
    clear, faint = (
        summary_of(audio=sound, spo2=oxygen, accel=chest(900, [(at, at + 24, 0) for at in starts], size_deg=size_deg))
        for size_deg in (0.8, 0.15)
    )
    assert (clear.measures["central_index"].count, faint.measures["apnea_index"].count) == (7, 7)
    assert faint.measures["central_index"].value is None


def cycles(swelling):
    """Twelve cycles of 70 s, in which the chest stands still for 24 s."""
    seconds = np.arange(46)
    sizes = np.sin(np.pi * (seconds + 0.5) / 46) if swelling else 1.6 - seconds / 46
    starts = range(30, 870, 70)
    spans = [(at, at + 24, 0) for at in starts]
    spans += [(at + 24 + second, at + 25 + second, size) for at in starts for second, size in enumerate(sizes)]
    return summary_of(accel=chest(900, spans, size_deg=1), spo2=spo2(900, [at + 32 for at in starts]))


def test_central_pauses_are_cheyne_stokes_breathing_only_if_the_breaths_between_wax_and_wane():
    periodic = cycles(swelling=True)
    assert periodic.measures["periodic_breathing_min"].value == pytest.approx(13, abs=1.3)
    assert cycles(swelling=False).measures["periodic_breathing_min"].value == 0
    runs = {event.id for event in periodic.scoring.events if event.kind is Kind.PERIODIC_BREATHING}
    edited = summarize(periodic.study, editing.deleted(periodic.scoring, runs))
    assert edited.measures["periodic_breathing_min"].value == 0


@pytest.mark.parametrize(
    ("stays", "sustained"),
    [
        ([(88, 300)], True),
        ([(88, 299)], False),
        ([(89, 900)], False),
        ([(87, 200), (89, 5), (87, 200)], False),
        ([(87, 200), (np.nan, 20), (87, 200)], True),
    ],
)
def test_five_minutes_on_end_at_or_below_88_are_sustained_hypoxemia(stays, sustained):
    summary = summary_of(spo2=Signal(held((90, 600), *stays, (90, 600)), 1))
    assert flat_summary(summary)[0]["sustained_hypoxemia"] is sustained
    assert any("hypoxemia" in figure.verdict for figure in headline(summary)) is sustained


@pytest.mark.parametrize(
    ("rei", "odi", "apart"), [(4, 16, True), (31, 14, True), (4.9, 5.1, False), (6, 19, True), (29, 40, False)]
)
def test_indices_disagree_when_no_border_between_classes_explains_it(rei, odi, apart):
    assert disagree(rei, odi) is apart


def test_indices_that_disagree_get_no_class():
    summary = summary_of(spo2=spo2(3600, range(100, 3500, 80)))
    dips = tuple(event for event in summary.scoring.events if event.kind is Kind.DESATURATION)
    emptied = summarize(summary.study, replace(summary.scoring, events=dips))
    assert [figure.verdict for figure in headline(summary)[:2]] == ["severe", "severe"]
    assert not {"normal", "severe"} & {figure.verdict for figure in headline(emptied)}
    assert [flat_summary(emptied)[0][key] for key in ("rei_severity", "odi_severity")] == [None, None]
    assert "disagree" in emptied.warnings[0]


def test_falls_that_a_flickering_oximeter_shows_at_every_moment_bear_out_nothing():
    silences = Proposals(Detector.SOUND, [Event(Kind.APNEA, end - 20, end, "sound") for end in ENDS], HOUR)
    proposed = {Detector.SOUND: silences, Detector.OXIMETRY: Proposals(Detector.OXIMETRY, [], HOUR)}
    flickering = Signal(96.0 + np.random.default_rng(0).integers(-1, 2, 3600), 1)
    assert borne_out(fuse(proposed, study_of(spo2=spo2(3600)), flickering, Settings())) == []
