import csv
import gzip
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import sleepangle
from sleepangle.app import main
from sleepangle.batch import workers
from sleepangle.batch.run import Batch, run_batch
from sleepangle.io.library.library import Library


def oximetry(dips):
    """An hour with this many dips of 6% for 20 s."""
    lines = (f"{s},{90 if s // 120 < dips and 60 <= s % 120 < 80 else 96}" for s in range(3600))
    return "\n".join(["time_s,spo2", *lines]) + "\n"


def rows_of(table):
    with table.open(encoding="utf-8-sig", newline="") as file:
        return {row["night"]: row for row in csv.DictReader(file)}


def batch(*words):
    return main(["batch", *map(str, words)])


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "nights").mkdir()
    for dips in (2, 10):
        (folder / f"n{dips}.csv").write_text(oximetry(dips))
    return folder


@pytest.fixture(scope="module")
def one_job(data, tmp_path_factory):
    table = tmp_path_factory.mktemp("one") / "table.csv"
    assert batch(data / "oximetry-minutes", "--out", table, "--jobs", 1) == 0
    return table


@pytest.mark.exhaustive
def test_the_reference_nights_give_the_same_table_with_one_job_and_two(data, one_job, tmp_path, capsys):
    assert batch(data / "oximetry-minutes", "--out", tmp_path / "two.csv", "--jobs", 2) == 0
    assert (tmp_path / "two.csv").read_bytes() == one_job.read_bytes()
    assert capsys.readouterr().err.count("Skipped ") == 40
    rows, alone = rows_of(one_job), sleepangle.analyze(data / "oximetry-minutes" / "C1.csv.gz").to_dict()["summary"]
    assert [row["error"] for row in rows.values()] == [""] * 40
    assert list(rows["C1.csv.gz"]) == ["night", "error", *alone]
    assert float(rows["C1.csv.gz"]["odi3"]) == alone["odi3"]


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"dashboard_address": None, "local_directory": str(tmp_path / "dask"), "threads_per_worker": 1}
    # Even without a dashboard, the scheduler would serve its status on every interface.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, host="127.0.0.1", scheduler_kwargs=quiet, **options) as running:
        yield running


@pytest.mark.exhaustive
def test_a_cluster_gives_the_same_table_although_a_worker_is_killed(data, one_job, cluster, tmp_path):
    victim, killed = cluster.workers[0].process.process, []

    def kill_midway(done, doing):
        if done > 0.3 and not killed:
            killed.append(victim._process.kill())

    with workers.cluster(cluster.scheduler_address, pytest.fail) as remote:
        run_batch(Batch(data / "oximetry-minutes", tmp_path / "dask.csv", {}), remote, kill_midway)
    assert victim.exitcode not in (None, 0)
    assert (tmp_path / "dask.csv").read_bytes() == one_job.read_bytes()


def test_a_cluster_writes_reports_and_fills_the_library(folder, cluster, tmp_path):
    where = ["--reports", tmp_path / "pdf", "--into-library", "--library", tmp_path / "library"]
    assert batch(folder, "--out", tmp_path / "t.csv", "--scheduler", cluster.scheduler_address, *where) == 0
    assert [row["error"] for row in rows_of(tmp_path / "t.csv").values()] == ["", ""]
    assert [path.read_bytes()[:4] for path in (tmp_path / "pdf").iterdir()] == [b"%PDF"] * 2
    assert len(Library(tmp_path / "library").nights()) == 2


def test_without_dask_the_extra_is_named_and_local_jobs_work_without_qt(folder, tmp_path):
    for name in ("dask", "distributed", "PySide6"):
        (tmp_path / f"{name}.py").write_text("raise ImportError")
    command = [sys.executable, "-m", "sleepangle", "batch", folder, "--out", tmp_path / "t.csv"]
    options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}, "capture_output": True, "text": True}
    refused = subprocess.run([*command, "--scheduler", "tcp://127.0.0.1:0"], **options)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "sleepangle[cluster]" in refused.stderr
    assert subprocess.run([*command, "--jobs", "1"], **options).returncode == 0
    assert [row["odi3"] for row in rows_of(tmp_path / "t.csv").values()] == ["2", "10"]


def test_an_unreachable_scheduler_is_one_line(folder, tmp_path, monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_S", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert batch(folder, "--out", tmp_path / "t.csv", "--scheduler", f"127.0.0.1:{deaf.getsockname()[1]}") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "no Dask scheduler answers" in line


def test_bad_recordings_get_a_row_and_other_files_none(folder, tmp_path, capsys):
    whole = gzip.compress(oximetry(7).encode())
    bad = {"empty.csv": b"", "noise.edf": bytes(range(256)), "noise.csv": bytes(range(256)), "=1+1.zip": b"PK\3\4"}
    others = {"notes.txt": b"Call back.", "n2.labels.csv": b"start_s,apnea\n0,0\n60,1\n", "README.md": b""}
    for name, content in {**bad, **others, "cut.csv.gz": whole[: len(whole) // 2]}.items():
        (folder / name).write_bytes(content)
    (folder / "hollow").mkdir()
    assert batch(folder, "--out", tmp_path / "t.csv", "--jobs", 1) == 0
    rows, said = rows_of(tmp_path / "t.csv"), capsys.readouterr().err
    assert [name for name, row in rows.items() if not row["error"]] == ["n2.csv", "n10.csv"]
    assert set(rows) - {"n2.csv", "n10.csv"} == {
        "'=1+1.zip",
        "cut.csv.gz",
        "empty.csv",
        "hollow",
        "noise.csv",
        "noise.edf",
    }
    assert rows["'=1+1.zip"]["error"].startswith("'=")
    assert all(f"Skipped {name}:" in said for name in others)


def test_a_crash_costs_only_the_item_that_causes_it(tmp_path):
    marker = tmp_path / "died"
    file = f"__import__('pathlib').Path({str(marker)!r})"
    once = f"3 if {file}.exists() else {file}.touch() or __import__('os')._exit(1)"
    items = ["1", "__import__('os')._exit(1)", "1 / 0", once, "2"]
    results = dict(workers.spread(eval, items, local := workers.local(2)))
    assert [results[item] for item in ("1", "2", once)] == [1, 2, 3]
    assert isinstance(results[items[1]], local.crash)
    assert isinstance(results["1 / 0"], ZeroDivisionError)


def test_it_resumes_and_redoes_what_changed(folder, tmp_path):
    table = tmp_path / "t.csv"

    def interrupt(done, doing):
        if done:
            raise KeyboardInterrupt

    def resumed(changes):
        return run_batch(Batch(folder, table, changes), workers.local(1)).resumed

    with pytest.raises(KeyboardInterrupt):
        run_batch(Batch(folder, table, {}), workers.local(1), interrupt)
    with Path(f"{table}.journal").open("ab") as journal:
        journal.write(b'{"stamp": "cut o')
    assert (resumed({}), resumed({})) == (1, 2)
    (folder / "n2.csv").write_text(oximetry(5))
    assert (resumed({}), rows_of(table)["n2.csv"]["odi"]) == (1, "5")
    assert resumed({"oximetry.drop_pct": "4"}) == 0


def test_outputs_inside_the_folder_are_no_nights_and_nothing_is_imported_twice(folder, capsys):
    shutil.copy(folder / "n2.csv", folder / "n3.csv")
    where = ["--into-library", "--library", folder / "library", "--jobs", 2]
    assert batch(folder, "--out", folder / "a.csv", "--reports", folder / "pdf", *where) == 0
    assert batch(folder, "--out", folder / "b.csv", *where) == 0
    assert (folder / "a.csv").read_bytes() == (folder / "b.csv").read_bytes()
    assert list(rows_of(folder / "b.csv")) == ["n2.csv", "n3.csv", "n10.csv"]
    assert "Skipped" not in capsys.readouterr().err
    assert (folder / "pdf" / "n10.csv.report.pdf").read_bytes().startswith(b"%PDF")
    assert sorted(night.figures["odi3"] for night in Library(folder / "library").nights()) == [2, 10]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nights", "--out", "nights/n2.csv"], "given to read"),
        (["nowhere", "--out", "t.csv"], "cannot be opened as a folder"),
        (["nights", "--out", "nowhere/t.csv"], "cannot be written"),
        (["nights", "--out", "t.csv", "--jobs", "0"], "Give 1 or more"),
        (["nights", "--out", "t.csv", "--library", "x"], "it is not there"),
    ],
)
def test_a_command_that_cannot_work_says_why(folder, words, cause, monkeypatch, capsys):
    monkeypatch.chdir(folder.parent)
    assert batch(*words) == 2
    assert cause in capsys.readouterr().err
    assert (folder / "n2.csv").read_text() == oximetry(2)
