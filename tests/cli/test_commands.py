import json
import os
import subprocess
import sys

import pytest

import sleepangle
from sleepangle.app import main
from sleepangle.simulation import Scenario, simulate
from tests.pdfs import pages_of


def run(*words, code=""):
    """As a user would, in a process of its own on a machine with no display."""
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    command = [sys.executable, *(["-c", code] if code else ["-m", "sleepangle"]), *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=environment, check=False, timeout=300)


@pytest.fixture(scope="module")
def scored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scored")
    answers = simulate(folder, Scenario(hours=1.5, seed=3, severity="severe"))
    return sleepangle.analyze([folder]).to_dict(), answers


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    """All four signals, but short, for the tests that each analyse it anew."""
    folder = tmp_path_factory.mktemp("night")
    simulate(folder, Scenario(hours=0.4, seed=3, severity="severe"))
    return folder


def test_the_analysis_of_a_simulated_night_gives_its_known_answers(scored):
    result, answers = scored
    assert (result["format"], result["start"], result["simulated"]) == (1, "2026-03-09T23:00:00", True)
    for name, start_s in answers.offsets_s.items():
        assert result["signals"][name]["start_s"] == pytest.approx(start_s, abs=0.5)
    assert result["summary"]["odi3"] == pytest.approx(answers.odi3, rel=0.01)
    assert result["summary"]["odi4"] == pytest.approx(answers.odi4, rel=0.01)
    assert result["summary"]["supine_pct"] == pytest.approx(answers.supine_pct, abs=0.5)
    assert {
        len(result["angles"][key]) for key in ("deg", "position_pct", "desaturation_pct", "ratio", "local_odi")
    } == {360}
    assert {key for key, value in result["summary"].items() if value is None} == set(result["unavailable"])


def test_json_on_standard_output_is_the_python_result(night, capsys):
    assert main(["analyze", str(night), "--json", "-", "--set", "oximetry.drop_pct=4"]) == 0
    assert json.loads(capsys.readouterr().out) == sleepangle.analyze(night, {"oximetry.drop_pct": 4}).to_dict()


def test_a_report_needs_no_display_and_agrees_with_the_json(night, tmp_path):
    done = run("analyze", night, "--report", tmp_path / "night.pdf", "--json", tmp_path / "night.json")
    assert (done.returncode, done.stderr) == (0, "")
    pages, summary = pages_of(tmp_path / "night.pdf"), json.loads((tmp_path / "night.json").read_text())["summary"]
    assert f"ODI3 {summary['odi3']:.1f} /h" in pages[0]
    assert all("SIMULATED" in page for page in pages)
    assert "SIMULATED" in done.stdout


def test_commands_that_draw_nothing_never_import_qt(night):
    code = "import sys; from sleepangle.app import main; main(); sys.exit('PySide6' in sys.modules)"
    assert run("analyze", night, code=code).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_demo_writes_its_reports_and_the_window_says_why_not(tmp_path):
    done = run("demo", "--out", tmp_path, "--hours", "0.5")
    assert done.returncode == 0, done.stderr
    assert "Simulated patient A" in pages_of(tmp_path / "baseline.pdf")[0]
    assert (tmp_path / "therapy.pdf").exists()
    assert "Simulated patient B" in done.stdout
    refused = run()
    assert refused.returncode == 2
    assert "display" in refused.stderr


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["analyze", "{}/empty.csv"], "empty.csv"),
        (["analyze", "{}/absent.csv"], "absent.csv"),
        (["analyze", "{}/spo2.csv", "--set", "oximetry.drop_pct=lots"], "oximetry.drop_pct"),
        (["analyze", "{}/spo2.csv", "--set", "oximetry.drop_pct"], "KEY=VALUE"),
        (["analyze", "{}/spo2.csv", "--json", "{}/absent/out.json"], "out.json"),
        (["analyze", "{}/spo2.csv", "--json", "{}/spo2.csv"], "spo2.csv"),
        (["simulate", "{}/new", "--hours", "-1"], "hours"),
        (["analyse"], "analyse"),
    ],
)
def test_bad_input_exits_2_with_one_line(words, named, tmp_path, capsys):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "spo2.csv").write_text("time_s,spo2\n0,96\n1,96\n2,95\n")
    assert main([word.format(tmp_path) for word in words]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert named in line


@pytest.mark.parametrize("words", [["analyze"], ["compare", "--split", "10", "--before"]])
@pytest.mark.parametrize("flag", ["--json", "--report"])
def test_an_output_in_the_nights_folder_replaces_its_earlier_self_but_no_recording(words, flag, tmp_path, capsys):
    recording, content = tmp_path / "spo2.csv", "time_s,spo2\n" + "".join(f"{second},96\n" for second in range(1200))
    recording.write_text(content)
    assert main([*words, str(tmp_path), flag, str(recording)]) == 2
    assert "spo2.csv" in capsys.readouterr().err
    assert recording.read_text() == content
    assert [main([*words, str(tmp_path), flag, str(tmp_path / "result")]) for _ in range(2)] == [0, 0]


def test_the_breathing_of_a_simulated_night_is_scored_with_its_types(scored):
    result, answers = scored
    found = [event for event in result["events"] if event["counted"] and event["kind"] in ("apnea", "hypopnea")]
    pairs = [(a, b) for a in answers.events for b in found if abs(a.start_s - b["start_s"]) < 6]
    assert result["summary"]["rei"] == pytest.approx(answers.rei, rel=0.1)
    assert len(pairs) >= 0.9 * len(found)
    assert sum(a.kind == b["kind"] and b["origin"] in (a.origin, None) for a, b in pairs) >= 0.9 * len(pairs)


def test_compare_pools_any_number_of_nights_a_side(tmp_path, capsys):
    for name, every in (("a", 100), ("b", 200), ("c", 1200)):
        rows = (f"{second},{92 if second % every > every - 10 else 96}\n" for second in range(3600))
        (tmp_path / f"{name}.csv").write_text("time_s,spo2\n" + "".join(rows))
    a, b, c = (str(tmp_path / f"{name}.csv") for name in "abc")
    assert main(["compare", "--before", a, b, "--after", c, "--json", "-"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["before"]["summary"]["odi3"], result["after"]["summary"]["odi3"]) == (27, 3)
    assert result["change"]["odi3"]["low"] <= result["change"]["odi3"]["difference"] == -24
    assert (result["change"]["supine_pct"], result["unavailable"]["supine_pct"]) == (None, "no position sensor")


def test_one_night_of_several_can_be_chosen(tmp_path, capsys):
    rows = (
        f"2026-03-0{day} 23:{second // 60:02}:{second % 60:02},{90 + day}\n" for day in (4, 5) for second in range(900)
    )
    path = tmp_path / "days.csv"
    path.write_text("time,spo2\n" + "".join(rows))
    assert main(["analyze", str(path), "--json", "-", "--night", "2"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["start"], result["summary"]["spo2_mean"]) == ("2026-03-05T23:00:00", 95)
    assert main(["analyze", str(path)]) == 0
    assert "holds 2 nights" in capsys.readouterr().err
    assert main(["analyze", str(path), "--night", "3"]) == 2
