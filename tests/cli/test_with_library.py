"""With --library, the commands give the figures of an import in the window."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import edfio
import numpy as np
import pytest

from sleepangle.analysis.learning.features import COUNT
from sleepangle.analysis.learning.model import Accuracy, Machine, Question
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import silent
from sleepangle.app import main
from sleepangle.batch import workers
from sleepangle.gui.library.importing.many import ImportOutcome, import_all
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.exports.tables import cell
from sleepangle.io.hints import Columns, Hints, Questions, Use
from sleepangle.io.importing import saved_mappings
from sleepangle.io.library import models
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import Letterhead, ReportSetup, save_setup
from sleepangle.io.loading import read_night
from sleepangle.io.result import flat_summary
from sleepangle.simulation import Scenario, plan
from sleepangle.simulation.body import breathe
from sleepangle.simulation.pleth import write_pleth
from tests.batch.test_batch import cluster, rows_of  # noqa: F401
from tests.gui.report.test_setup import pages_of


def run(*words):
    return main([*map(str, words)])


def analyzed(tmp_path, *words):
    assert run("analyze", *words, "--json", tmp_path / "result.json") == 0
    return json.loads((tmp_path / "result.json").read_text())


def constant_model(apnea):
    """It calls every event an apnea, or every event a hypopnea."""
    machine = Machine(np.zeros(COUNT), np.ones(COUNT), np.zeros((1, COUNT)), np.zeros(1), 1.0 if apnea else -1.0, 1.0)
    accuracy = Accuracy(5, (30, 30), (80.0, 80.0), 70.0, 90.0)
    return models.new_model({Question.KIND: machine}, {Question.KIND: accuracy}, simulated=True)


def contents(folder):
    return {path: path.is_file() and (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    """A pulse wave, SpO2 in a table that no reader knows, and position codes under a label that none knows."""
    (folder := tmp_path_factory.mktemp("nights") / "night").mkdir()
    answers = plan(Scenario(0.75, 1, "severe", positional=False, ppg_rate_hz=32, types_in_ppg=True))
    write_pleth(folder, answers, breathe(answers), silent)
    start, seconds = read_night([folder]).start.replace(tzinfo=None, microsecond=0), np.arange(2700)
    spo2 = np.full(len(seconds), 96)
    for number, event in enumerate(answers.events):
        spo2[int(event.end_s) : int(event.end_s) + 15] = 92 if number % 2 else 89
    stamps = np.datetime64(start, "s") + seconds
    (folder / "a.csv").write_text("time,k1\n" + "".join(f"{at},{one}\n" for at, one in zip(stamps, spo2, strict=True)))
    codes = edfio.EdfSignal(np.where(seconds < 900, 7.0, 8.0), 1, label="K2", physical_range=(-32768, 32767))
    edfio.Edf([codes], recording=edfio.Recording(startdate=start.date()), starttime=start.time()).write(
        folder / "b.edf"
    )
    return folder


@pytest.fixture(scope="module")
def clinic(night, tmp_path_factory):
    library, questions = Library(tmp_path_factory.mktemp("clinic")), Questions()
    read_night([night], questions=questions)
    (table,), edf = questions.unknown_tables(Hints()), next(one for one in questions.channels if one.name == "b.edf")
    columns, channels = {table.signature: Columns({"time": 0, "spo2": 1})}, {edf.signature: {"K2": Use.POSITION}}
    hints = Hints(columns, channels, {edf.signature: "7=supine,8=left"})
    read_night([night], hints=hints, questions=questions)
    saved_mappings.remember(library, hints, questions)
    library.set_preference("settings", {"oximetry.drop_pct": 5})
    models.store(library, model := constant_model(apnea=True))
    models.use(library, model.name)
    save_setup(library, ReportSetup(Letterhead("Clinic A")))
    return library.folder


@pytest.fixture
def library(clinic, tmp_path):
    return Library(shutil.copytree(clinic, tmp_path / "library"))


@pytest.fixture(scope="module")
def window(night, clinic, tmp_path_factory):
    """The night as the window imports it."""
    library = Library(shutil.copytree(clinic, tmp_path_factory.mktemp("window") / "library"))
    import_all(library, night.parent, "Test", ImportOutcome(), silent)
    case = library.case(library.nights()[0].id)
    result = case_dict(case)
    assert 0 < result["summary"]["odi"] < result["summary"]["odi3"]
    assert result["summary"]["supine_pct"] == pytest.approx(33, abs=3)
    assert result["models"][0]["typed_events"] > 0
    return case


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(workers, "local", lambda jobs: workers.Workers(1, ThreadPoolExecutor, MemoryError))


def check_row(table, window):
    figures = {key: "" if value is None else str(cell(value)) for key, value in flat_summary(window.summary)[0].items()}
    assert rows_of(table)["night"] == {"night": "night", "error": "", **figures}


def test_analyze_agrees_with_the_window_and_writes_nothing(night, library, window, tmp_path):
    before, expected = contents(library.folder), json.loads(json.dumps(case_dict(window)))
    result = analyzed(tmp_path, night, "--library", library.folder)
    for key in ("summary", "positions", "events", "settings", "models", "warnings"):
        assert result[key] == expected[key]
    assert run("analyze", night, "--library", library.folder, "--json", library.folder / "library.sqlite") == 2
    assert run("batch", night.parent, "--library", library.folder, "--out", library.folder / "library.sqlite") == 2
    assert contents(library.folder) == before


def test_set_and_model_override_the_librarys(night, library, tmp_path):
    models.write_model(other := constant_model(apnea=False), tmp_path / "model.json")
    changes = ["--set", "oximetry.drop_pct=3", "--set", "position.codes=7=left,8=supine"]
    result = analyzed(tmp_path, night, "--library", library.folder, *changes, "--model", tmp_path / "model.json")
    assert result["summary"]["odi"] == result["summary"]["odi3"]
    assert result["summary"]["supine_pct"] == pytest.approx(67, abs=3)
    assert [one["name"] for one in result["models"]] == [other.name]


def test_a_night_file_keeps_its_scoring_and_takes_a_treatment(night, library, tmp_path, in_this_process):
    (folder := tmp_path / "files").mkdir()
    own = analyzed(tmp_path, night, "--export", folder / "night.h5")
    again = analyzed(tmp_path, folder / "night.h5", "--library", library.folder)
    assert (again["settings"], again["models"]) == (own["settings"], [])
    where = ["--out", tmp_path / "t.csv", "--library", library.folder, "--into-library"]
    assert run("batch", folder, *where, "--treatment", "cpap") == 0
    assert library.nights()[0].therapy is Treatment.CPAP


def test_a_library_in_an_older_format_is_not_upgraded(tmp_path, request):
    folder = shutil.copytree(request.config.rootpath / "tests/fixtures/format-1/library", tmp_path / "old")
    before = contents(folder)
    (tmp_path / "a.csv").write_text("time_s,spo2\n0,96\n1,96\n2,96\n")
    analyzed(tmp_path, tmp_path / "a.csv", "--library", folder)
    assert contents(folder) == before


def test_batch_on_a_cluster_agrees_with_the_window_and_writes_nothing(night, library, window, cluster, tmp_path):  # noqa: F811
    before = contents(library.folder)
    where = ["--out", tmp_path / "t.csv", "--reports", tmp_path, "--scheduler", cluster.scheduler_address]
    assert run("batch", night.parent, *where, "--library", library.folder, "--treatment", "oral-appliance") == 0
    check_row(tmp_path / "t.csv", window)
    report = " ".join(pages_of(tmp_path / "night.report.pdf"))
    assert all(text in report for text in ("Clinic A", models.name_in_use(library)))
    assert "oral appliance" in report.lower()
    assert contents(library.folder) == before


def test_batch_imports_as_the_window_does(night, library, window, tmp_path, in_this_process, capsys):
    words = ["batch", night.parent, "--out", tmp_path / "t.csv", "--library", library.folder, "--into-library"]
    assert run(*words, "--treatment", "cpap") == 0
    check_row(tmp_path / "t.csv", window)
    assert run(*words, "--treatment", "none") == 0
    assert "stays tagged as CPAP" in capsys.readouterr().err
    (stored,) = library.nights()
    assert stored.therapy is Treatment.CPAP
    assert flat_summary(library.summary(stored.id)) == flat_summary(window.summary)


def test_batch_does_a_night_again_when_the_library_has_changed(night, library, tmp_path, in_this_process, capsys):
    (folder := tmp_path / "tables").mkdir()
    shutil.copy(night / "a.csv", folder)
    (folder / "b.csv").write_text("time_s,spo2\n0,96\n1,96\n2,96\n")

    def resumed():
        assert run("batch", folder, "--out", tmp_path / "t.csv", "--library", library.folder) == 0
        return "done before: 0" not in capsys.readouterr().out

    assert (resumed(), resumed(), list(rows_of(tmp_path / "t.csv"))) == (False, True, ["a.csv", "b.csv"])
    library.set_preference("settings", {})
    assert not resumed()
    models.use(library, "")
    assert not resumed()
    saved_mappings.forget(library, *saved_mappings.remembered(library).columns)
    assert (resumed(), list(rows_of(tmp_path / "t.csv"))) == (False, ["b.csv"])
