from datetime import date, time

import edfio
import pytest

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.traces import build_traces
from sleepangle.api import open_case
from sleepangle.errors import InputError
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.loading import read_night
from tests import nights

SCORED = [(100, 20, "OBSTRUCTIVE APNEA"), (400, 0, "hypopnea"), (900, 15, "Central apnea@@Flow"), (50, 0, "Door")]


def edf(path, annotations, start=time(23), signals=True):
    spo2 = nights.spo2(3600, dips=range(100, 3400, 200)).values.astype(float)
    edfio.Edf(
        [edfio.EdfSignal(spo2, 1, label="SpO2", physical_range=(0, 100))] if signals else [],
        recording=edfio.Recording(startdate=date(2026, 3, 9)),
        starttime=start,
        annotations=[edfio.EdfAnnotation(*one) for one in annotations],
    ).write(path)
    return path


def test_a_scorer_s_events_are_summarized_and_what_they_left_unscored_stays_automatic(tmp_path):
    summary = open_case([edf(tmp_path / "a.edf", SCORED)], {}).summary
    assert (summary.measures["rei"].value, summary.rei_source) == (3, "imported scoring")
    assert summary.measures["odi3"].value == 17
    assert [note.text for note in summary.scoring.notes] == ["Door"]
    assert any("Automatic desaturations" in warning for warning in summary.warnings)


def test_stages_alone_leave_the_events_automatic(tmp_path):
    plain = open_case([edf(tmp_path / "a.edf", [])], {}).summary
    stages = edf(tmp_path / "b.edf", [(0, 60, "Sleep stage W"), (60, 3000, "Sleep stage N2")], signals=False)
    staged = open_case([tmp_path / "a.edf", stages], {}).summary
    assert (staged.measures["rei"], staged.rei_source) == (plain.measures["rei"], plain.rei_source)
    assert [(one.start_s, one.end_s) for one in staged.scoring.events if one.kind is Kind.WAKE] == [(0, 60)]


def test_a_scoring_in_its_own_file_is_placed_by_its_start_and_moves_with_its_signals(tmp_path):
    night = read_night([edf(tmp_path / "a.edf", []), edf(tmp_path / "b.edf", SCORED, time(23, 1), signals=False)])
    assert night.scorings[0].events[0].start_s == 160
    assert retimed(night, {"spo2": ClockFix(30, 1000)}).scorings[0].events[0].start_s == pytest.approx(160.16)


def test_the_parts_of_a_split_recording_make_one_scoring(tmp_path):
    parts = [edf(tmp_path / "a.edf", SCORED, time(21)), edf(tmp_path / "b.edf", SCORED[:1], time(22))]
    assert open_case(parts, {}).summary.measures["rei"].value == 2


def test_a_library_keeps_it_by_name_and_lets_it_stand(tmp_path):
    study, library = open_case([edf(tmp_path / "a.edf", SCORED)], {}).summary.study, Library(tmp_path / "library")
    night = library.add_night(study, build_traces(study), Patient("A"), therapy=False, files=[], who="")
    assert [scoring.name for scoring in library.scorings(night.id)] == ["Automatic", "a.edf", "Review"]
    assert night.figures["rei"] == library.summary(night.id).measures["rei"].value == 3


@pytest.mark.parametrize("row", ["apnea,ten,20,true", "apnea,30,20,true", "apnea,10,20,perhaps", "apnea,10"])
def test_a_bad_row_of_events_is_named(tmp_path, row):
    (tmp_path / "a.csv").write_text(f"kind,start_s,end_s,counted\napnea,1,5,true\n{row}\n")
    with pytest.raises(InputError, match="line 3"):
        read_night([tmp_path / "a.csv"])


@pytest.mark.parametrize("row", ["apnea;990,5;1.010", "apnea;990.5;1,010"])
def test_a_thousand_is_told_from_a_fraction_by_the_other_numbers(tmp_path, row):
    (tmp_path / "a.csv").write_text(f"kind;start_s;end_s\n{row}\n")
    (event,) = read_night([tmp_path / "a.csv"]).scorings[0].events
    assert (event.start_s, event.end_s) == (990.5, 1010)


def test_a_real_hypnogram_gives_its_wake(data):
    summary = open_case([data / "formats/edf/SC4001EC-Hypnogram.edf"], {}).summary
    first = summary.scoring.events[0]
    assert (first.kind, first.start_s, first.end_s) == (Kind.WAKE, 0, 30630)
