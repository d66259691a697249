import numpy as np
import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Kind, Origin
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.presets import PRESETS, needs_analysis
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.agreement import agreement, kappa
from sleepangle.analysis.review.event_bounds import proposed
from sleepangle.analysis.review.reanalysis import on_clock_of, reanalysed
from sleepangle.io.library.edit_log import describe
from tests.nights import START, accel, audio, breath_sounds, dips_only, spo2


@pytest.fixture
def edited():
    low = spo2(1800, [100, 200, 300, 400])
    low.values[:] -= 20  # so that a setting can reject all of it
    study = dips_only(spo2=low, accel=accel((90, 1800)))
    scoring = editing.moved(study, editing.deleted(study.automatic, {1}), study.automatic.events[1], (230, 250))
    scoring = editing.added(study, editing.accepted(scoring, {3}), Kind.DESATURATION, (600, 620))
    return study, editing.exclusion_toggled(scoring, (1000, 1100))


def listed(scoring):
    return [(event.start_s, str(event.review)) for event in scoring.events if event.kind is Kind.DESATURATION]


def test_a_new_analysis_keeps_what_was_done_by_hand_even_through_a_run_that_finds_nothing(edited):
    study, scoring = reanalysed(*edited, changed(Settings(), {"oximetry.lowest_pct": 80}), {})
    assert listed(study.automatic) == []
    study, scoring = reanalysed(study, scoring, Settings(), {})
    assert listed(scoring) == [(230, "manual"), (300, "accepted"), (400, "automatic"), (600, "manual")]
    assert (list(scoring.excluded), len(listed(study.automatic))) == ([(1000, 1100)], 4)
    assert len({event.id for event in scoring.events}) == len(scoring.events)


def test_a_drawn_artifact_moves_with_the_oximeter_and_a_periodic_run_with_the_chest():
    study = dips_only(spo2=spo2(120), accel=accel((90, 120)), audio=audio(breath_sounds(4)))
    scoring = editing.added(study, study.automatic, Kind.SPO2_ARTIFACT, (10, 20))
    scoring = editing.added(study, scoring, Kind.PERIODIC_BREATHING, (30, 90))
    assert describe(study.automatic, scoring, study.night) == (
        "Added SpO2 artifact 23:00:10–23:00:20; added Cheyne-Stokes run 23:00:30–23:01:30"
    )
    _, moved = reanalysed(study, scoring, Settings(), {"spo2": ClockFix(7), "accel": ClockFix(3)})
    assert [event.start_s for event in moved.events if event.source == "scorer"] == [17, 33]


def test_edits_move_with_their_signal_and_the_earliest_sample_stays_second_zero(edited):
    study, scoring = reanalysed(*edited, Settings(), {"spo2": ClockFix(-60)})
    assert [start for start, _ in listed(scoring)] == [230, 300, 400, 600]
    assert list(scoring.excluded) == [(1060, 1160)]
    assert (START - study.night.start).total_seconds() == 60


def test_scorings_on_different_clocks_are_compared_on_one(edited):
    ours, theirs = summarize(*edited), summarize(*reanalysed(*edited, Settings(), {"spo2": ClockFix(45)}))
    assert agreement(ours, on_clock_of(ours, theirs), "odi").f1.value == 1


def test_only_settings_of_the_detectors_need_a_new_analysis():
    needed = {name: needs_analysis(Settings(), changed(Settings(), keys)) for name, keys in PRESETS.items()}
    assert list(needed.values()) == [False, True, True]
    assert not needs_analysis(Settings(), changed(Settings(), {"position.swap_sides": True}))


@pytest.mark.parametrize(
    ("key", "value"), [("supine_from_deg", 40), ("upright_deg", 70), ("mounting", "oblique"), ("calibration", "off")]
)
def test_rollovers_are_found_anew_when_the_positions_that_they_join_may_change(key, value):
    assert needs_analysis(Settings(), changed(Settings(), {f"position.{key}": value}))


def test_kappa_by_hand():
    """Agreement on 0.7 where chance gives 0.5."""
    a, b = np.repeat([1, 1, 0, 0], [20, 5, 10, 15]) > 0, np.repeat([1, 0, 1, 0], [20, 5, 10, 15]) > 0
    assert kappa(a, b).value == pytest.approx(0.4)


def test_events_pair_one_to_one_and_another_type_is_a_dispute():
    study = dips_only(spo2=spo2(900))
    ours = editing.added(study, study.automatic, Kind.APNEA, (100, 160), Origin.CENTRAL)
    theirs = editing.added(study, study.automatic, Kind.APNEA, (100, 120), Origin.OBSTRUCTIVE)
    theirs = editing.added(study, theirs, Kind.APNEA, (130, 160))
    found = agreement(summarize(study, ours), summarize(study, theirs), "rei")
    assert (found.f1.value, len(found.disputes)) == (pytest.approx(2 / 3), 2)


def test_a_click_in_a_silence_proposes_it_and_one_among_breaths_nothing():
    study = dips_only(audio=audio(breath_sounds(200, [(100, 124, -200)])))
    assert proposed(study, Kind.APNEA, 110, by_sound=True) == pytest.approx((97.5, 124), abs=0.5)
    assert proposed(study, Kind.APNEA, 50, by_sound=True) is None
