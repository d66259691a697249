"""The Python interface, as a researcher uses it."""

import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sleepangle
from sleepangle.app import main
from sleepangle.io.library.records import Patient
from tests.formulas import change_the_formulas
from tests.pdfs import pages_of

MANUAL = Path(__file__).parents[1] / "docs" / "interface.md"
SIGNED = Path(__file__).parent / "fixtures" / "format-2"
TABLES = ("events", "angles", "positions")


def recording(path, every_s, angle=True):
    """An hour, its first half supine and its second on the left, with a dip of SpO2 once in `every_s`."""
    seconds = range(3600)
    table = {"time_s": seconds, "spo2": [92 if 20 < second % every_s < 35 else 96 for second in seconds]}
    pd.DataFrame(table | ({"angle": [90] * 1800 + [0] * 1800} if angle else {})).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nights")
    return [recording(folder / f"{every_s}.csv", every_s) for every_s in (100, 200, 1200)]


@pytest.fixture(scope="module")
def night(paths):
    return sleepangle.analyze(paths[0])


def records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def test_the_example_of_the_manual_runs_with_no_display_and_only_its_reports_load_qt(tmp_path, monkeypatch):
    commands, example = (
        re.search(f"```{language}\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1] for language in ("sh", "python")
    )
    monkeypatch.chdir(tmp_path)
    for command in commands.splitlines():
        assert main([*shlex.split(command)[1:], "--hours", "0.4"]) == 0
    reports = re.search(r"^\w+\.report\(", example, re.MULTILINE).start()
    no_qt = "import os, sys; assert 'PySide6' not in sys.modules\n"
    code = example[:reports] + no_qt + example[reports:] + "assert 'QT_QPA_PLATFORM' not in os.environ"
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, "-W", "error", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    assert f"{float(done.stdout.split()[0]):.1f} /h" in pages_of("baseline.pdf")[0]
    assert "baseline, therapy" in pages_of("comparison.pdf")[0]


def test_the_tables_hold_what_the_json_holds(night):
    result = night.to_dict()
    assert records(night.events) == result["events"]
    assert dict(zip(night.positions.index, records(night.positions), strict=True)) == result["positions"]
    assert list(night.angles) == list(result["angles"])
    assert night.events.query("counted and kind == 'desaturation'").groupby("position").size().to_dict() == {
        "supine": 18,
        "left": 18,
    }
    assert night.positions.loc["supine", "minutes"] == pytest.approx(30, abs=0.1)


def test_the_angles_are_the_exported_table(night, paths, tmp_path):
    assert main(["analyze", str(paths[0]), "--export", str(tmp_path / "angles.csv")]) == 0
    exported = pd.read_csv(tmp_path / "angles.csv").drop(columns=["night", "simulated"])
    pd.testing.assert_frame_equal(night.angles, exported, check_dtype=False)


@pytest.mark.parametrize("name", TABLES)
def test_a_night_with_nothing_to_list_gives_the_same_columns_and_no_rows(night, name, tmp_path):
    table = getattr(sleepangle.analyze(recording(tmp_path / "flat.csv", 1, angle=False)), name)
    pd.testing.assert_frame_equal(table, getattr(night, name).iloc[:0])


def test_changing_a_table_changes_no_figure(paths, night):
    changed = sleepangle.analyze(paths[0])
    changed.events["counted"] = False
    for evidence in changed.events["evidence"]:
        evidence.clear()
    assert not changed.events["counted"].any()
    assert changed.to_dict() == night.to_dict()


def test_a_signed_night_gives_its_signed_tables_and_pdf(night, tmp_path, monkeypatch, qapp):
    before = {name: getattr(sleepangle.analyze(SIGNED / "night.h5"), name) for name in TABLES}
    change_the_formulas(monkeypatch)
    signed = sleepangle.analyze(SIGNED / "night.h5")
    for name, table in before.items():
        pd.testing.assert_frame_equal(getattr(signed, name), table)
        assert table.dtypes.equals(getattr(night, name).dtypes)
    assert signed.positions["rei4"].isna().all()  # it was signed before there was one
    signed.report(tmp_path / "signed.pdf")
    assert (tmp_path / "signed.pdf").read_bytes() == signed._case.pdf != b""
    assert "(signed)" in repr(signed) and "Pätient" not in repr(signed)


def test_an_anonymous_report_in_a_process_that_has_its_own_application(tmp_path, qapp):
    sleepangle.analyze(SIGNED / "night.h5").report(tmp_path / "copy.pdf", anonymous=True)
    text = " ".join(pages_of(tmp_path / "copy.pdf"))
    assert "Identity withheld" in text and "Pätient" not in text


@pytest.mark.parametrize(("before", "after"), [([0], [2]), ([0, 1], [2]), ([0, 0], [0])])
def test_compare_agrees_with_the_command_from_paths_and_from_results(paths, before, after, capsys):
    sides = [[str(paths[at]) for at in side] for side in (before, after)]
    assert main(["compare", "--before", *sides[0], "--after", *sides[1], "--json", "-"]) == 0
    expected, results = json.loads(capsys.readouterr().out), [sleepangle.analyze(path) for path in paths]
    assert sleepangle.compare(sides[0], sides[1][0]).to_dict() == expected
    assert sleepangle.compare((results[at] for at in before), results[after[0]]).to_dict() == expected


def test_compare_keeps_a_night_files_treatment_and_warns_of_different_patients(capsys):
    path = str(SIGNED / "night.h5")
    assert main(["compare", "--before", path, "--after", path, "--json", "-"]) == 0
    signed = sleepangle.analyze(path)
    result = sleepangle.compare(signed, signed).to_dict()
    assert result == json.loads(capsys.readouterr().out)
    assert result["before"]["treatments"]
    other = sleepangle.Result(replace(signed._case, patient=Patient("Simulated patient B")))
    with pytest.warns(UserWarning, match="different patients"):
        sleepangle.compare(signed, other)


def test_a_recording_of_two_nights_gives_a_warning(tmp_path):
    rows = (f"2026-03-0{day} 23:{second // 60:02}:{second % 60:02},95\n" for day in (4, 5) for second in range(900))
    (tmp_path / "days.csv").write_text("time,spo2\n" + "".join(rows))
    with pytest.warns(UserWarning, match="days.csv: This recording holds 2 nights"):
        sleepangle.analyze(tmp_path / "days.csv")


def test_results_print_their_main_figures(night, paths):
    assert re.fullmatch(r"<Result '100.csv': .*ODI3 36.0 /h, .*50%.*; \d warnings?>", repr(night))
    assert re.fullmatch(r"<Comparison of 1 \+ 1 nights: .*36.0.* 3.0.*>", repr(sleepangle.compare(night, paths[2])))


def test_a_report_replaces_no_recording_also_after_a_change_of_folder(tmp_path, monkeypatch):
    content = recording(tmp_path / "night.csv", 100).read_bytes()
    monkeypatch.chdir(tmp_path)
    night = sleepangle.analyze("night.csv")
    monkeypatch.chdir(tmp_path.parent)
    for result in (night, sleepangle.compare(night, night)):
        with pytest.raises(sleepangle.InputError, match=r"night\.csv"):
            result.report(tmp_path / "night.csv")
    assert (tmp_path / "night.csv").read_bytes() == content


def test_a_report_from_another_thread_is_refused_before_qt_can_crash(night, tmp_path):
    with ThreadPoolExecutor() as threads, pytest.raises(RuntimeError, match="main thread"):
        threads.submit(night.report, tmp_path / "night.pdf").result()


def test_a_side_with_no_night_is_refused(night):
    with pytest.raises(sleepangle.InputError, match="`after`: it has no night"):
        sleepangle.compare(night, [])


def test_the_public_names_are_these_and_can_be_completed():
    public = {"Comparison", "InputError", "Result", "__version__", "analyze", "compare"}
    assert set(sleepangle.__all__) == public <= set(dir(sleepangle))
    assert all(hasattr(sleepangle, name) for name in public)
