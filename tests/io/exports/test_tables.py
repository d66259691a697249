import csv
from dataclasses import replace

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.scoring import Note
from sleepangle.api import open_case
from sleepangle.app import main
from sleepangle.errors import InputError
from sleepangle.io.exports.registry import ANGLES, EDF, EVENTS, EXPORTS, MINUTES, NIGHT_FILE, SUMMARY, export_for
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import Patient
from sleepangle.io.loading import read_night

TEXTS = ["Muñoz", "Иванов", "李", "<b>x</b>", "#panic()", "=1+1", "../x", '\'a, "b"' + "я" * 3000]


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def rows(export, case, folder):
    export.write(case, folder / "out.csv", identity=True)
    return read(folder / "out.csv")


def test_minutes_add_up_and_are_blank_where_nothing_was_scored(edited, tmp_path):
    table = rows(MINUTES, edited, tmp_path)
    assert len(table) == 61  # the flow ends 0.1 s past the hour
    assert sum(int(row["respiratory_events"] or 0) for row in table) == 3
    assert [table[4][key] for key in ("respiratory_types", "position", "mean_angle_deg")] == [
        "obstructive apnea",
        "supine",
        "90",
    ]
    assert (table[3]["mean_spo2_pct"], table[59]["mean_spo2_pct"]) == ("96", "")
    assert table[18]["respiratory_events"] == table[4]["bradycardia"] == ""


def test_an_angle_never_lain_at_is_blank(edited, tmp_path):
    table = {row["deg"]: row for row in rows(ANGLES, edited, tmp_path)}
    assert len(table) == 360
    assert table["-90"]["local_odi"] == ""
    assert float(table["90"]["local_odi"]) > 0


def test_the_summary_is_the_night_in_one_row(edited, tmp_path):
    (row,) = rows(SUMMARY, edited, tmp_path)
    assert float(row["monitoring_h"]) == pytest.approx((3480 - 60 - 200) / 3600)
    assert (row["simulated"], row["apnea_count"], row["snore_index"]) == ("true", "2", "")


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_what_users_type_stays_text(edited, tmp_path, text):
    scoring = replace(edited.summary.scoring, notes=(Note(5, text),), interpretation=text)
    case = Case(text, summarize(edited.summary.study, scoring, edited.summary), Patient(text))
    for export in (EVENTS, ANGLES, SUMMARY, MINUTES, EDF):
        path = tmp_path / export.file_name(case, identity=True)
        export.write(case, path, identity=True)
        assert path.parent == tmp_path and export_for(path) is export
        if export.suffix == ".csv":
            assert read(path)[0]["night"] == (f"'{text}" if text[0] in "='" else text)
        if export in (EVENTS, EDF):
            assert read_night([path]).scorings[0].notes == scoring.notes
    assert path.read_bytes()[:1536].isascii() and text[:50].encode() in path.read_bytes()


@pytest.mark.parametrize("export", EXPORTS, ids=lambda export: export.title)
def test_without_identity_no_name_note_or_date_is_written(edited, tmp_path, export):
    path = tmp_path / export.file_name(edited, identity=False)
    export.write(edited, path, identity=False)
    content = path.name.encode() + path.read_bytes()
    assert not [
        word for word in (b"secret", b"A-17", b"2026-03", b"MAR-2026", b"09.03.26", b"Note: ") if word in content
    ]


def test_an_imported_scoring_loses_its_name_and_notes_with_the_identity(edited, tmp_path):
    EDF.write(edited, tmp_path / "secret.edf", identity=True)
    NIGHT_FILE.write(open_case([tmp_path / "secret.edf"], {}), tmp_path / "night.h5", identity=False)
    (scoring,) = open_case([tmp_path / "night.h5"], {}).summary.study.night.scorings
    assert (scoring.name, scoring.notes) == ("Scoring 1", ())


def test_the_command_exports_by_name_and_never_over_what_it_read(edited, tmp_path):
    EDF.write(edited, source := tmp_path / "night.edf", identity=True)
    before, names = source.read_bytes(), ["a-angles.csv", "Summary.CSV", "minutes.csv", "x.csv"]
    assert main(["analyze", str(tmp_path), "--anonymous", *(f"--export={tmp_path / name}" for name in names)]) == 0
    assert [list(read(tmp_path / name)[0])[2] for name in names] == ["deg", "name", "minute", "kind"]
    assert [one.name for one in read_night([tmp_path]).sources] == ["night.edf"]
    for name, code in (("night.edf", 2), ("x.csv", 2), ("x.txt", 2), ("minutes.csv", 0)):
        assert main(["analyze", str(tmp_path), "--export", str(tmp_path / name)]) == code
    assert source.read_bytes() == before


def test_a_failed_export_leaves_no_file(edited, tmp_path):
    EVENTS.write(edited, tmp_path / "events.csv", identity=True)
    with pytest.raises(InputError, match="has none"):
        ANGLES.write(open_case([tmp_path / "events.csv"], {}), tmp_path / "angles.csv", identity=True)
    assert [path.name for path in tmp_path.iterdir()] == ["events.csv"]
