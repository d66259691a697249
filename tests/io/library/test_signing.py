"""What is signed stays as it was signed."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import sleepangle
from sleepangle.analysis.indices import summary as summary_module
from sleepangle.analysis.indices.signed import PARTLY_SIGNED
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.study import ANALYSIS_VERSION
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool, split
from sleepangle.app import main
from sleepangle.errors import InputError
from sleepangle.io.exports.registry import ANGLES, EVENTS, NIGHT_FILE, SUMMARY
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.library.exchange import export_night, import_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient, Status
from sleepangle.version import VERSION
from tests.formulas import change_the_formulas
from tests.io.library.making import PATIENT, add, edited, sign

FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format-1"


@pytest.fixture
def signed(library, night, review):
    sign(review, edited(review.scoring, interpretation="Mild."))
    return library.night(night.id)


def test_the_result_and_the_exports_of_a_signed_night_outlast_a_change_of_formulas(
    library, signed, tmp_path, monkeypatch
):
    def written(night):
        case = library.case(night.id)
        for export in (SUMMARY, EVENTS, ANGLES):
            export.write(case, tmp_path / f"{export.word}.csv", identity=True)
        return case_dict(case), case.pdf, [path.read_bytes() for path in sorted(tmp_path.glob("*.csv"))]

    unsigned = add(library, seed=1)
    export_night(library, signed.id, tmp_path / "whole.h5", identity=True)
    NIGHT_FILE.write(library.case(signed.id), tmp_path / "one.h5", identity=True)
    before, unsigned_before = written(signed), written(unsigned)
    change_the_formulas(monkeypatch)
    assert written(signed) == before
    assert all(written(unsigned)[0][key] != unsigned_before[0][key] for key in ("summary", "positions", "events"))
    for name in ("whole.h5", "one.h5"):
        assert sleepangle.analyze(tmp_path / name).to_dict() == before[0]
    assert before[0]["signature"] | {"at": ""} == {
        "name": "Physician B",
        "at": "",
        "patient": PATIENT.title,
        "program": VERSION,
        "version": 1,
        "reason": None,
        "replaces": None,
        "not_signed": [],
    }


def test_other_settings_take_a_night_file_out_from_under_its_signature(library, signed, tmp_path):
    export_night(library, signed.id, tmp_path / "night.h5", identity=True)
    assert sleepangle.analyze(tmp_path / "night.h5", {"oximetry.drop_pct": 4}).to_dict()["signature"] is None


def test_the_figures_of_a_signature_of_format_1_stand_and_the_rest_is_marked(tmp_path, monkeypatch):
    library = Library(shutil.copytree(FORMAT_1 / "library", tmp_path / "old"))
    (night,) = library.nights()
    change_the_formulas(monkeypatch)
    for result in (case_dict(library.case(night.id)), sleepangle.analyze(FORMAT_1 / "night.h5").to_dict()):
        assert result["summary"]["premature_index"] == pytest.approx(21.95, abs=0.005)
        assert {key: result["summary"][key] for key in night.figures} == night.figures
        assert result["signature"]["patient"] == night.patient.title
        assert {"positions", "angles", "intervals"} <= set(result["signature"]["not_signed"])
        assert PARTLY_SIGNED in result["warnings"]
    twice = Pool([library.summary(night.id), library.summary(night.id)])
    assert twice.measures["ct90_pct"].value == pytest.approx(night.figures["ct90_pct"])


def test_a_comparison_says_that_halves_of_a_signed_night_are_not_signed(library, signed):
    halves = Comparison(*(Pool([half]) for half in split(library.summary(signed.id), 450)))
    assert any("not part of its signature" in warning for warning in halves.warnings)


def test_a_night_of_an_older_analysis_says_so_alone_and_in_a_comparison(library, night):
    summary = library.summary(night.id)
    assert summary.study.version == ANALYSIS_VERSION
    older = summary_module.summarize(replace(summary.study, version=0), summary.scoring)
    assert "scored by version 0" in older.warnings[0]
    assert not any("version" in warning for warning in summary.warnings)
    assert "different versions" in Comparison(Pool([older]), Pool([summary])).warnings[0]
    assert reanalysed(older.study, older.scoring, Settings(), {})[0].version == ANALYSIS_VERSION


@pytest.mark.parametrize("how", ["move", "rename"])
def test_another_name_above_a_signature_needs_an_amendment(library, signed, how):
    def change(reason, name="Placeholder B"):
        if how == "rename":
            library.save_patient(replace(signed.patient, name=name), "Technician A", reason)
        else:
            other = library.save_patient(replace(PATIENT, name=name))
            library.update_night(signed.id, patient_id=other.id, who="Technician A", reason=reason)

    with pytest.raises(InputError, match="needs a reason"):
        change(" ")
    assert library.night(signed.id) == signed
    change("Filed wrongly")
    night = library.night(signed.id)
    assert night.status is Status.IN_REVIEW
    assert library.case(night.id).amendment.reason == "Filed wrongly"
    assert library.case(night.id).title == "Placeholder B · MRN-77123"
    assert library.case(night.id, signed.scoring_id).title == PATIENT.title
    assert library.log(night.id)[-2].detail == f"From {PATIENT.title} to Placeholder B · MRN-77123"
    with pytest.raises(InputError, match="signed for Placeholder Pätient"):
        library.discard_amendment(night.scoring_id, "Technician A")
    change("", PATIENT.name)
    library.discard_amendment(night.scoring_id, "Technician A")
    assert library.night(night.id).status is Status.SIGNED


def test_a_new_age_needs_no_amendment_and_does_not_reach_the_signed_night(library, signed):
    library.save_patient(replace(signed.patient, age=55))
    assert library.night(signed.id).status is Status.SIGNED
    assert library.case(signed.id).patient.age == 54


def test_a_signed_night_file_that_is_imported_under_another_patient_is_amended(library, signed, tmp_path):
    export_night(library, signed.id, tmp_path / "night.h5", identity=True)
    night = import_night_file(library, tmp_path / "night.h5", who="Technician A", patient=Patient("Placeholder B"))
    assert night.status is Status.IN_REVIEW
    assert import_night_file(library, tmp_path / "night.h5", who="Technician A").status is Status.SIGNED


def test_a_patient_who_is_renamed_while_the_report_is_typeset_is_not_signed_for(library, night, review):
    def typeset(case):
        library.save_patient(replace(night.patient, name="Placeholder B"))
        return b"%PDF"

    with pytest.raises(InputError, match="changed meanwhile"):
        review.sign(edited(review.scoring), "Physician B", typeset)
    assert library.night(night.id).status is Status.NEW


def test_only_an_unsigned_amendment_can_be_discarded(library, signed):
    with pytest.raises(InputError, match="not an unsigned amendment"):
        library.discard_amendment(signed.scoring_id, "Technician A")


def test_a_damaged_signed_result_is_refused_and_never_computed_afresh(library, signed):
    with closing(sqlite3.connect(library.folder / "library.sqlite")) as db:
        db.executescript("DROP TRIGGER signed_result_is_fixed; UPDATE signed_results SET content = substr(content, 9)")
    with pytest.raises(InputError, match="Scoring Review"):
        library.case(signed.id)


def test_an_anonymous_result_has_no_name_date_or_file_name_and_the_same_figures(library, signed, tmp_path):
    amendment = library.amend(signed.scoring_id, "Technician A", "quintana called")
    with closing(library.open_scoring(amendment.id)) as opened:
        sign(opened, edited(opened.scoring))
    for name, identity in (("named", True), ("anonymous", False)):
        export_night(library, signed.id, tmp_path / f"{name}.h5", identity=identity)
    assert main(["analyze", str(tmp_path / "named.h5"), "--anonymous", "--json", str(tmp_path / "out.json")]) == 0
    from_file = sleepangle.analyze(tmp_path / "anonymous.h5").to_dict()
    for result in (json.loads((tmp_path / "out.json").read_text()), from_file):
        text = json.dumps(result, ensure_ascii=False)
        assert not [word for word in ("quintana", "Placeholder", "MRN", "Physician", "2025") if word in text]
        assert (result["summary"], result["signature"]["version"]) == (signed.figures, 2)
    imported = import_night_file(library, tmp_path / "anonymous.h5", who="Technician A")
    assert library.case(imported.id).pdf == b""
