import edfio
import numpy as np
import pandas as pd
import pytest

import sleepangle
from sleepangle.analysis.detection.imported_scoring import standing_scoring
from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Kind, Stage
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.splitting import cut
from sleepangle.analysis.review import editing
from sleepangle.analysis.wording.study import stage_table
from sleepangle.app import main
from sleepangle.io.loading import read_night

STAGES = [(0, 1800, "Sleep stage W"), (1800, 1800, "N2"), (3600, 1800, "Sleep stage 4"), (5400, 1800, "REM")]
APNEAS = [(start_s, 20, "Obstructive apnea") for start_s in (900, 2000, 4000, 5500, 6000, 6500)]
EXPECTED = {"rei": 3, "ahi": 5 / 1.5, "ahi_rem": 6, "ahi_nrem": 2, "staged_sleep_h": 1.5, "rem_h": 0.5, "nrem_h": 1}


def write(path, marks, seconds=7200):
    level = edfio.EdfSignal(np.full(seconds, 95.0), 1, label="SpO2", physical_range=(-32768, 32767))
    edfio.Edf([level], annotations=[edfio.EdfAnnotation(*mark) for mark in marks]).write(path)
    return path


@pytest.fixture
def staged(tmp_path):
    return write(tmp_path / "staged.edf", STAGES + APNEAS)


def summary_of(night):
    study = detect(night, Settings())
    return summarize(study, standing_scoring(study))


def figures(path, **settings):
    summary = sleepangle.analyze(path, settings).to_dict()["summary"]
    return {key: summary[key] for key in EXPECTED}


def test_the_ahi_is_per_hour_of_sleep_whatever_the_rei_divides_by(staged):
    assert figures(staged) == pytest.approx(EXPECTED)
    assert figures(staged, **{"time.denominator": "sleep"}) == pytest.approx(EXPECTED | {"rei": 5 / 1.5})


def test_wake_alone_is_no_staging(tmp_path):
    assert figures(write(tmp_path / "a.edf", STAGES[:1] + APNEAS))["ahi"] is None


def test_wake_set_by_hand_overrules_a_stage_and_little_rem_gives_no_index(staged):
    summary = summary_of(read_night([staged]))
    edited = summarize(summary.study, editing.added(summary.study, summary.scoring, Kind.WAKE, (6300, 7200)))
    table = stage_table(edited)
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["1 h 15", "3.2"],
        ["15 min", "–"],
        ["1 h 00", "2.0"],
    ]
    assert "15 min of scored REM sleep, 30 needed" in table.footnote


def test_stages_follow_a_clock_and_a_cut(staged):
    night = read_night([staged])
    assert list(retimed(night, {"spo2": ClockFix(0, 1000)}).scorings[0].stages[Stage.N2]) == [
        pytest.approx((1801.8, 3603.6))
    ]
    stages = cut(night, (4000, 6000)).scorings[0].stages
    assert {stage: list(time) for stage, time in stages.items()} == {Stage.N3: [(0, 1400)], Stage.REM: [(1400, 2000)]}


def test_a_file_of_stages_joins_a_file_of_events(tmp_path):
    rows = (f"{label},{start_s},{start_s + length_s}" for start_s, length_s, label in STAGES)
    (tmp_path / "stages.csv").write_text("\n".join(["kind,start_s,end_s", *rows]))
    write(tmp_path / "events.edf", APNEAS)
    assert figures(tmp_path) == pytest.approx(EXPECTED)


@pytest.mark.parametrize("name", ["again.edf", "again.h5"])
def test_stages_come_back_from_an_export(staged, tmp_path, name):
    assert main(["analyze", str(staged), "--export", str(tmp_path / name)]) == 0
    assert figures(tmp_path / name) == pytest.approx(EXPECTED)


def test_real_patients_have_the_ahi_that_a_direct_count_gives(data, tmp_path):
    table = pd.read_csv(data / "patients/scorings.csv.gz").assign(length_s=lambda rows: rows.end_s - rows.start_s)
    for patient in table[table.label == "Sleep stage R"].groupby("patient").length_s.sum().nlargest(3).index:
        rows = table[table.patient == patient]
        seconds = int(rows.end_s.max())
        found = figures(write(tmp_path / "a.edf", rows[["start_s", "length_s", "label"]].to_numpy().tolist(), seconds))
        stages = np.full(seconds, "W")
        for label, stage in (("Sleep stage N", "N"), ("Sleep stage R", "R"), ("Position upright", "W")):
            for row in rows[rows.label.str.match(label)].itertuples():
                stages[int(row.start_s) : int(row.end_s)] = stage
        onsets = rows[rows.label.str.contains("pnea")].drop_duplicates().start_s.astype(int)
        for key, names in (("ahi", ["N", "R"]), ("ahi_nrem", ["N"]), ("ahi_rem", ["R"])):
            inside = np.isin(stages, names)
            assert found[key] == pytest.approx(3600 * inside[onsets].sum() / inside.sum()), (patient, key)
