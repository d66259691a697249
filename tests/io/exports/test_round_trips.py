from dataclasses import replace

import mne
import numpy as np
import pytest

from sleepangle.analysis.detection.imported_scoring import adopt
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import RESPIRATORY_KINDS
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.api import open_case
from sleepangle.io.exports.registry import EDF, EVENTS, NIGHT_FILE
from sleepangle.io.library.case import Case
from sleepangle.io.loading import read_night
from sleepangle.io.result import result_dict
from tests import nights


def written(export, case, folder, identity=True):
    export.write(case, path := folder / f"out{export.suffix}", identity=identity)
    return path


def events(summary):
    found = result_dict(summary)["events"]
    return sorted((one["start_s"], one["end_s"], one["kind"], one["origin"] or "", one["counted"]) for one in found)


def assert_same(back, summary):
    assert events(back) == events(summary)
    ours, theirs = result_dict(summary), result_dict(back)
    assert theirs["summary"].pop("rei_source").startswith("imported scoring")
    del ours["summary"]["rei_source"]
    assert theirs["summary"] == pytest.approx(ours["summary"], abs=1e-4)
    assert theirs["posture"] == ours["posture"]
    assert theirs["simulated"]


@pytest.mark.parametrize("identity", [True, False])
def test_edf_comes_back_with_its_events_and_indices(edited, tmp_path, identity):
    back = open_case([written(EDF, edited, tmp_path, identity)], {}).summary
    assert_same(back, edited.summary)
    assert back.measures["rei"].count == 3
    assert back.scoring.notes == (edited.summary.scoring.notes if identity else ())


def test_edf_keeps_odd_rates_fractional_starts_and_gaps(edited, tmp_path):
    night, back = edited.summary.study.night, read_night([written(EDF, edited, tmp_path)])
    assert back.start == night.start
    for name, signal in (night.signals | night.extras).items():
        same = (back.signals | back.extras)[name]
        assert (same.rate_hz, same.start_s, same.unit) == (signal.rate_hz, signal.start_s, signal.unit)
        np.testing.assert_allclose(same.values, signal.values, atol=2e-5, rtol=0)


def test_edf_keeps_sound_and_acceleration_with_their_gaps(tmp_path):
    sound, chest = nights.breath_sounds(20), nights.chest(30)
    sound[20_000:30_000], chest.values[100:150] = np.nan, np.nan
    summary = nights.summary_of(audio=replace(nights.audio(sound), start_s=1.23456), accel=chest)
    back = read_night([written(EDF, Case("", summary), tmp_path)])
    for channel in (Channel.AUDIO, Channel.ACCEL):
        signal = summary.study.night.signals[channel]
        assert back.signals[channel].start_s == signal.start_s
        np.testing.assert_allclose(back.signals[channel].values, signal.values, atol=2e-5, rtol=1e-3)


def test_mne_finds_the_same_events_under_the_standard_texts(edited, tmp_path):
    raw = mne.io.read_raw_edf(written(EDF, edited, tmp_path), verbose="error")
    found = {(one["description"], round(one["onset"], 3), round(one["duration"], 3)) for one in raw.annotations}
    assert found >= {
        ("Obstructive apnea", 280, 20),
        ("Central apnea", 680.25, 19.75),
        ("Mixed apnea (not counted: in excluded time)", 1080, 20),
        ("Hypopnea", 2600, 15),
        ("SpO2 artifact", 1505, 15),
        ("Cheyne-Stokes breathing", 600, 180),
        ("Lights off", 60, 0),
        ("Lights on", 3480, 0),
        ("Excluded time", 1000, 200),
        ("Position prone", 2400, 100),
    }
    assert sum(text.startswith("Desaturation") for text, *_ in found) == 17
    assert raw.get_data("SpO2")[0, 30] == pytest.approx(96)


@pytest.mark.parametrize("identity", [True, False])
def test_the_events_table_comes_back_beside_the_signals(edited, tmp_path, identity):
    signals = written(EDF, edited, tmp_path)
    study = open_case([signals], {}).summary.study
    table = read_night([signals, written(EVENTS, edited, tmp_path, identity)]).scorings

    scoring = next(one for one in table if one.name == "out.csv")
    study = replace(study, night=replace(study.night, scorings=(scoring,)))
    assert_same(summarize(study, adopt(study, scoring)), edited.summary)


def test_the_events_table_alone_gives_its_events_and_no_index(edited, tmp_path):
    back = open_case([written(EVENTS, edited, tmp_path)], {}).summary
    assert events(back) == events(edited.summary)
    assert back.measures["rei"].value is None


def test_lifting_an_imported_exclusion_brings_back_its_events_with_its_time(edited, tmp_path):
    back = open_case([written(EDF, edited, tmp_path)], {}).summary
    assert summarize(back.study, replace(back.scoring, excluded=Intervals())).measures["rei"].count == 4


def test_a_new_run_adds_nothing_to_an_imported_scoring(edited, tmp_path):
    back = open_case([written(EDF, edited, tmp_path)], {}).summary
    again = summarize(*reanalysed(back.study, back.scoring, back.scoring.settings, {"pulse": ClockFix(2)}))
    assert events(again) == events(back)


def test_a_half_reviewed_night_comes_back_with_its_rei_withheld(tmp_path):
    study = nights.study_of(accel=nights.chest(900, [(200, 220, 0), (500, 520, 0)]))
    first = next(event for event in study.automatic.events if event.kind in RESPIRATORY_KINDS)
    summary = summarize(study, editing.accepted(study.automatic, {first.id}))
    back = open_case([written(EDF, Case("", summary), tmp_path)], {}).summary
    assert [one[:4] for one in events(back)] == [one[:4] for one in events(summary)]
    assert (summary.measures["rei"].value, back.measures["rei"].value) == (None, None)


def test_a_night_file_holds_the_scoring_shown(edited, tmp_path):
    back = open_case([written(NIGHT_FILE, edited, tmp_path)], {})
    assert (back.summary.scoring, back.patient) == (edited.summary.scoring, edited.patient)
