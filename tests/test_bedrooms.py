"""Untidy nights, from device files to the result, against what the simulator knows to have happened."""

from functools import cache

import pytest

import sleepangle
from sleepangle.simulation import Scenario, Trouble, simulate

SOUND, CHEST, OXIMETER = "*.wav", "sensor-logger", "oximeter.csv"
APNEIC, HEALTHY = (1, "severe"), (2, "normal")


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    """The answers and the result. The pulse wave is left out, as most patients have none."""

    @cache
    def written(patient, troubles, hours):
        folder = tmp_path_factory.mktemp("night")
        rates = {"audio_rate_hz": 4000, "accel_rate_hz": 10, "ppg_rate_hz": 25}
        return folder, simulate(folder, Scenario(hours, *patient, positional=False, troubles=troubles, **rates))

    def scored(patient, *troubles, devices=(SOUND, CHEST, OXIMETER), hours=0.4):
        folder, answers = written(patient, troubles, hours)
        return answers, sleepangle.analyze(path for name in devices for path in folder.glob(name)).to_dict()

    return scored


def about(per_hour):
    """Within one event of a short night."""
    return pytest.approx(per_hour, abs=3, rel=0.1)


@pytest.mark.parametrize("trouble", [Trouble.TELEVISION, Trouble.PARTNER_SNORES, Trouble.SNORING_HYPOPNEAS])
def test_events_that_are_not_silent_still_count(scored, trouble):
    answers, result = scored(APNEIC, trouble)
    assert answers.rei > 15
    assert result["summary"]["rei"] == about(answers.rei)


@pytest.mark.parametrize(
    "troubles",
    [
        (Trouble.SNORING_BOUTS,),
        (Trouble.FADING_BREATHS, Trouble.FIBRILLATION),
        (Trouble.FADING_BREATHS, Trouble.PARTNER_APNEA),
    ],
    ids="+".join,
)
def test_silences_that_are_no_apneas_are_listed_and_do_not_count(scored, troubles):
    answers, result = scored(HEALTHY, *troubles)
    assert answers.rei < 5
    assert result["summary"]["rei"] == about(answers.rei)
    assert any(event["source"] == "sound" and event["why_not_counted"] for event in result["events"])


@pytest.mark.parametrize("devices", [(SOUND,), (SOUND, CHEST)], ids=["alone", "with the chest"])
def test_sound_that_cannot_be_checked_gives_no_index(scored, devices):
    _, result = scored(HEALTHY, Trouble.SNORING_BOUTS, devices=devices)
    assert result["summary"]["rei"] is None
    assert result["unavailable"]["rei"]


def test_a_television_does_not_clear_a_patient_who_wore_no_oximeter(scored):
    answers, result = scored(APNEIC, Trouble.TELEVISION, devices=(SOUND, CHEST))
    assert result["summary"]["rei"] in (None, about(answers.rei))


def test_the_chest_alone_gives_no_index_and_no_severity(scored):
    _, result = scored(APNEIC, Trouble.TELEVISION, devices=(CHEST,))
    assert (result["summary"]["rei"], result["summary"]["rei_severity"]) == (None, None)


def test_a_noisy_accelerometer_adds_no_events(scored):
    answers, result = scored(APNEIC, Trouble.NOISY_ACCELEROMETER, devices=(CHEST, OXIMETER))
    assert result["summary"]["rei"] == about(answers.rei)


@pytest.mark.parametrize("patient", [HEALTHY, APNEIC], ids=["healthy", "apneic"])
def test_knocks_and_slips_of_the_probe_are_in_no_figure_and_true_dips_stay(scored, patient):
    answers, result = scored(patient, Trouble.PROBE_KNOCKS, devices=(OXIMETER,))
    _, tidy = scored(patient, devices=(OXIMETER,))
    assert answers.knocks
    assert result["summary"]["odi3"] == about(answers.odi3)
    assert result["summary"]["spo2_min"] == tidy["summary"]["spo2_min"]


@pytest.mark.parametrize("patient", [HEALTHY, APNEIC], ids=["healthy", "apneic"])
def test_a_flickering_last_digit_makes_no_desaturations(scored, patient):
    answers, result = scored(patient, Trouble.FLICKER, devices=(OXIMETER,))
    assert 0.7 * answers.odi3 - 3 <= result["summary"]["odi3"] <= answers.odi3 + 3  # it hides the shallowest
    assert any("flickers" in warning for warning in result["warnings"])


def test_an_oximeter_an_hour_ahead_is_noticed(scored):
    _, result = scored(APNEIC, Trouble.HOUR_OFF, devices=(CHEST, OXIMETER), hours=2)
    offsets_s = [one["offset_s"] for one in result["clocks"]["proposed"] if "spo2" in one["signals"]]
    assert offsets_s == [pytest.approx(-3600, abs=20)]


def test_low_spo2_all_night_is_flagged_though_nothing_dips(scored):
    _, low = scored(HEALTHY, Trouble.LOW_SPO2, devices=(OXIMETER,))
    _, dipping = scored(APNEIC, devices=(OXIMETER,))
    assert low["summary"]["sustained_hypoxemia"] is True
    assert dipping["summary"]["sustained_hypoxemia"] is False


def test_cheyne_stokes_breathing_is_central_and_periodic(scored):
    answers, result = scored(APNEIC, Trouble.CHEYNE_STOKES)
    runs = [[one for one in answers.events if stay.start_s < one.start_s < stay.end_s] for stay in answers.postures]
    between_turns_s = sum(run[-1].end_s - run[0].start_s for run in runs if len(run) >= 3)
    in_all_s = answers.events[-1].end_s - answers.events[0].start_s
    assert result["summary"]["central_index"] == about(answers.rei)
    assert 0.9 * between_turns_s <= 60 * result["summary"]["periodic_breathing_min"] <= in_all_s


def test_obstructive_runs_are_not_cheyne_stokes_breathing(scored):
    _, result = scored(APNEIC, devices=(CHEST, OXIMETER))
    assert result["summary"]["periodic_breathing_min"] == 0


def test_apneas_get_no_origin_where_effort_is_lost_in_noise(scored):
    answers, result = scored(APNEIC, Trouble.CHEYNE_STOKES, Trouble.NOISY_ACCELEROMETER)
    assert result["summary"]["rei"] == about(answers.rei)
    assert result["summary"]["central_index"] is None
