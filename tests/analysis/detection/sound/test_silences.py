import numpy as np
import pytest

from sleepangle.analysis.detection.sound.envelope import subtracted
from sleepangle.analysis.detection.sound.room_noise import measure_room_noise
from sleepangle.analysis.detection.sound.spectrogram import spectrogram
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.night import AUDIO_RATE_HZ as RATE
from sleepangle.analysis.numerics.progress import silent
from tests.nights import audio, breath_sounds, during, hiss, near, snore, spo2, summary_of

NONE, FAINT = -200, -18
PAUSES = [(200, 224, NONE), (400, 432, FAINT)]
FOUND = [near("apnea", None, 200, 224), near("hypopnea", None, 400, 432)]


def breathing_events(summary):
    """Those listed, since sound alone counts none."""
    kinds = (Kind.APNEA, Kind.HYPOPNEA, Kind.RESPIRATORY)
    return [(one.kind, one.origin, one.start_s, one.end_s) for one in summary.scoring.events if one.kind in kinds]


def scored(values, settings=None, **signals):
    return breathing_events(summary_of(settings, audio=audio(values), **signals))


@pytest.fixture
def values():
    return breath_sounds(720, PAUSES)


def test_a_silence_is_an_apnea_and_one_with_faint_breaths_a_hypopnea(values):
    summary = summary_of(audio=audio(values))
    assert breathing_events(summary) == FOUND
    assert not summary.counts.by_index["rei"].any()


@pytest.mark.parametrize("decibels", [-30, 20])
def test_the_level_of_the_recording_does_not_matter(values, decibels):
    assert scored(values * 10 ** (decibels / 20)) == FOUND


def test_one_skipped_breath_is_no_event_and_slow_breathing_is_none():
    assert scored(breath_sounds(300, [(100, 104, NONE)])) == []
    assert scored(breath_sounds(300, period_s=8.5)) == []


def test_two_skipped_breaths_are_an_event_of_at_least_ten_seconds():
    [(kind, _, start, end)] = scored(breath_sounds(300, [(100, 108, NONE)]))
    assert kind == "apnea"
    assert end - start >= 10


def test_loud_clicks_neither_end_an_apnea_nor_make_it_a_hypopnea(values):
    for start in (204, 208, 212, 216, 220):
        during(values, start, start + 0.05)[:] += np.random.default_rng(start).normal(0, 0.03, 250)
    assert scored(values) == FOUND


@pytest.mark.parametrize("decibels", [-15, 15])
def test_a_change_of_gain_is_followed(values, decibels):
    during(values, 310, 720)[:] *= 10 ** (decibels / 20)
    assert scored(values) == FOUND


def test_a_fan_that_starts_later_is_followed():
    values = breath_sounds(720, [(500, 524, NONE)])
    during(values, 310, 720)[:] += 0.004 * hiss(410, (100, 600), np.random.default_rng(1))
    assert [event[2:] for event in scored(values)] == [near("", "", 500, 524)[2:]]


def test_snores_do_not_hide_the_ordinary_breaths_between_them(values):
    for start in (*range(20, 180, 40), *range(260, 380, 40), *range(460, 700, 40)):
        for breath in (0, 4, 8):
            during(values, start + breath, start + breath + 1.5)[:] *= 0.1
            during(values, start + breath, start + breath + 1)[:] += snore(20)
    summary = summary_of(audio=audio(values))
    assert breathing_events(summary) == FOUND
    assert summary.measures["snore_index"].count == 39
    assert summary.measures["snoring_50db_pct"].reason == "the microphone is not calibrated"


def test_calibrated_snores_are_counted_by_level_in_epochs():
    values = breath_sounds(600)
    for start, level_db in ((62, 5), (182, 15), (190, 15), (302, 15)):  # −35 and −25 dB of full scale
        during(values, start, start + 1)[:] += snore(level_db)
    measures = summary_of({"snoring.calibration_db": 78}, audio=audio(values)).measures
    assert [measures[key].value for key in ("snoring_pct", "snoring_40db_pct", "snoring_50db_pct")] == [15, 15, 10]


def test_a_pause_among_snores_is_found_with_the_room_only_15_db_below():
    values = np.random.default_rng(0).normal(0, 0.01 * 10 ** (-15 / 20), 600 * RATE)
    for start in (*range(0, 300, 4), *range(324, 596, 4)):
        during(values, start, start + 1)[:] += snore(0)
    assert [event[2:] for event in scored(values)] == [near("", "", 299, 324)[2:]]


def test_in_a_loud_room_a_silence_is_not_called_an_apnea():
    assert [event[0] for event in scored(breath_sounds(720, PAUSES[:1], room_db=-6))] == ["respiratory"]


@pytest.mark.parametrize("dead", ["muted", "hiss", "gap"])
@pytest.mark.parametrize("seconds", [15, 60, 140])
def test_a_dead_microphone_is_never_an_apnea_and_leaves_the_denominator(values, dead, seconds):
    hiss = np.random.default_rng(0).normal(0, 3e-5, seconds * RATE)
    during(values, 500, 500 + seconds)[:] = {"muted": 0, "hiss": hiss, "gap": np.nan}[dead]
    summary = summary_of(audio=audio(values))
    assert breathing_events(summary) == FOUND
    assert summary.study.sound.usable.duration_s == pytest.approx(720 - seconds, abs=15)


def test_digital_silence_at_both_ends_is_no_event(values):
    during(values, 0, 30)[:] = during(values, 690, 720)[:] = 0
    assert scored(values) == FOUND


@pytest.mark.parametrize("level", [0, 0.001])
def test_a_recording_without_breaths_gives_no_rei_and_says_so(level):
    summary = summary_of(audio=audio(np.random.default_rng(0).normal(0, level, 700 * RATE)))
    assert summary.scoring.events == ()
    assert summary.measures["rei"].reason == "breathing not discernible"


def test_the_quiet_between_passing_cars_is_no_apnea():
    assert scored(breath_sounds(700, period_s=25)) == []


def test_a_one_minute_clip_has_no_lead_in():
    assert scored(breath_sounds(60, [(20, 40, NONE)])) == [near("apnea", None, 20, 40)]


@pytest.mark.parametrize(
    ("start", "end", "length_s"),
    [(8, 24, 30), (12, 60, 72), (60, 104, 106), (60, 88, 88.7), (60, 120, 121.5), (4, 44, 120)],
    ids=["few breaths", "mostly pause", "one breath after", "half a breath after", "into a new block", "one before"],
)
def test_a_pause_is_found_however_little_sound_surrounds_it(start, end, length_s):
    values = during(breath_sounds(130, [(start, end, NONE)]), 0, length_s)
    assert scored(values) == [near("apnea", None, start, end)]


def test_brief_digital_silence_around_a_short_recording_is_not_the_room():
    values = np.pad(during(breath_sounds(50, [(16, 40, NONE)], room_db=-15), 0, 41.5), 3 * RATE)
    assert [event[2:] for event in scored(values)] == [near("", "", 19, 43)[2:]]


def test_quiet_that_lasts_to_the_end_of_the_recording_is_no_event():
    assert scored(breath_sounds(60, [(32, 60, NONE)])) == []


def test_clicks_that_ring_do_not_end_an_apnea():
    values, rng = breath_sounds(120, [(40, 72, NONE)]), np.random.default_rng(1)
    for start in (44, 49, 55, 60, 66):
        during(values, start, start + 0.3)[:] += 0.05 * hiss(0.3, (300, 1200), rng) * np.geomspace(1, 0.03, 1500)
    assert scored(values) == [near("apnea", None, 40, 72)]


def test_breaths_that_are_all_brief_are_not_clicks():
    values = breath_sounds(120, [(40, 64, NONE)])
    room = np.random.default_rng(1).normal(0, 5e-4, len(values))
    brief = np.where(np.arange(len(values)) % (4 * RATE) < 0.3 * RATE, values, room)
    assert [event[2:] for event in scored(brief)] == [near("", "", 37, 64)[2:]]


def test_a_long_recording_scores_no_silence_in_its_lead_in(values):
    events = scored(np.tile(values, 5))
    assert (len(events), events[0]) == (8, near("apnea", None, 920, 944))


def test_the_papers_search_looks_only_before_desaturations(values):
    paper = {"sound.search": "before-dips", "sound.follow_noise": False}
    assert scored(values, paper, spo2=spo2(720, [230])) == FOUND[:1]


@pytest.mark.parametrize(("band_hz", "oral_pct"), [((200, 800), 0), ((600, 1600), 100)])
def test_oral_breathing_has_a_peak_above_950_hz_and_flat_noise_is_not_judged(band_hz, oral_pct):
    summary = summary_of(audio=audio(breath_sounds(720, [(300, 380, NONE)], band_hz=band_hz)))
    assert summary.measures["oral_pct"].value == oral_pct
    assert summary.study.sound.route_judged.duration_s == 640


def test_subtraction_takes_off_the_room_and_leaves_the_breaths():
    signal = audio(breath_sounds(60, room_db=-14))
    cleaned = subtracted(signal, measure_room_noise(signal, True, silent).noise, 0, 60 * RATE)
    assert during(cleaned, 20, 21.5).std() == pytest.approx(0.01, rel=0.1)
    assert during(cleaned, 22, 23.5).std() < 0.002 / 3


def test_the_spectrogram_shows_a_tone_at_its_time_and_pitch():
    values = np.random.default_rng(0).normal(0, 0.001, 10 * RATE)
    during(values, 6, 7)[:] += 0.02 * np.sin(2 * np.pi * 1000 * np.arange(RATE) / RATE)
    picture = spectrogram(audio(values), 0, 20, 20)
    assert np.unravel_index(np.nanargmax(picture), picture.shape) == (40, 6)
    assert np.isnan(picture[:, 10:]).all()


def test_every_event_has_a_confidence(values):
    events = [event for event in summary_of(audio=audio(values)).scoring.events if event.kind is not Kind.SNORE]
    assert [0 < event.confidence <= 1 for event in events] == [True, True]


def test_breaths_that_leave_hardly_a_pause_do_not_pass_for_the_room():
    summary = summary_of(audio=audio(breath_sounds(720, PAUSES[:1], period_s=1.8, room_db=-34)))
    assert breathing_events(summary) == FOUND[:1]
    assert summary.study.sound.usable.duration_s > 700
