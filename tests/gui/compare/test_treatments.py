import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.app import main
from sleepangle.io.library.exchange import export_night, import_night_file
from tests.gui.compare.test_signing import sign, words
from tests.gui.compare.test_therapy import compared, study

NONE, POSITIONAL, CPAP, ORAL = list(Treatment)[:4]


@pytest.fixture
def scorer(scorer_of):
    """An ODI of 16.5 untreated, 3.0 on CPAP and 30.0 with the appliance."""
    scorer_of(study(3600, 3600), "Patient A")
    scorer_of(study(1, 7199), "Patient A", CPAP)
    return scorer_of(study(7199, 1), "Patient A", ORAL)


def pair(place):
    return [box.currentText() for box in place.treatments.boxes]


def test_any_treatment_is_set_against_any_and_none_is_pooled_with_another(scorer):
    view, place = compared(scorer), scorer.window.compare
    assert pair(place) == ["No treatment", "Oral appliance"]
    assert "ODI3 rose from 16.5 to 30.0" in view.opening.text()

    QTest.keyClick(place.treatments.boxes[0], Qt.Key.Key_Down)
    assert "ODI3 was 3.0 per hour with CPAP and 30.0 with oral appliance." in place.view.opening.text()
    verdict = (
        "The ODI3 is clearly lower with CPAP than with oral appliance. It is under the target of 5 with CPAP only."
    )
    assert place.view.verdict.text().startswith(verdict)
    content = place.report(False).content
    assert content["subject"] == "CPAP against oral appliance"
    assert content["changes"].headings[:3] == ("CPAP", "Oral appliance", "Difference")
    assert "Turns onto the back" not in content["nights"].headings

    QTest.keyClick(place.treatments.boxes[0], Qt.Key.Key_Down)
    assert pair(place) == ["Oral appliance", "CPAP"]
    assert place.view.verdict.text().startswith(verdict)


def test_a_split_night_has_a_treatment_for_each_part_and_a_side_that_pools_two_says_so(scorer):
    compared(scorer)
    place = scorer.window.compare

    def choose(dialog):
        untreated, (side, _, first), _ = dialog.editors.values()
        untreated[0].setCurrentText("Left out")
        side.setCurrentText("Split night")
        first.setCurrentIndex(POSITIONAL)

    scorer.answer(place.choose_button.click, choose)
    content = place.report(False).content
    assert content["subject"] == "Positional therapy against CPAP or oral appliance"
    assert "pools nights with CPAP and oral appliance" in content["warnings"][0]
    assert "Turns onto the back" in content["nights"].headings


def test_a_signed_comparison_keeps_its_treatments_when_a_night_gets_another(scorer):
    compared(scorer)
    sign(scorer)
    library, place = scorer.window.library, scorer.window.compare
    library.update_night(scorer.document.stored.night.id, therapy=Treatment.OTHER, who="test")
    place.enter(scorer.document.stored.night)
    scorer.qtbot.waitUntil(lambda: place.ready, timeout=60_000)
    assert "oral appliance has been tagged as other treatment since" in words(place.view)
    assert "Oral appliance" in [place.view.table.horizontalHeaderItem(at).text() for at in range(3)]


def test_a_group_leaves_out_other_treatments_and_says_so(scorer, scorer_of):
    scorer_of(study(1800, 5400), "Patient B", CPAP)
    place = scorer.window.compare
    scorer.window.compare_nights(scorer.window.library.nights())
    scorer.qtbot.waitUntil(lambda: place.ready, timeout=60_000)
    assert place.view.group.measures["ODI3, on CPAP"].values == pytest.approx([3, 10], abs=0.01)
    assert (
        "Left out, as treatments are not pooled: 1 night with oral appliance." in place.report(True).content["warnings"]
    )
    QTest.keyClick(place.treatments.boxes[1], Qt.Key.Key_Down)
    assert place.view.group.measures["ODI3, on oral appliance"].values == pytest.approx([30], abs=0.01)


def test_the_treatment_travels_in_night_files_to_the_command_line(scorer, tmp_path):
    library = scorer.window.library
    by_tag = {night.therapy: night for night in library.nights()}
    cpap, oral, again, table, result = (
        str(tmp_path / name) for name in ("c.h5", "o.h5", "a.h5", "summary.csv", "r.json")
    )
    export_night(library, by_tag[CPAP].id, tmp_path / "c.h5", identity=False)
    export_night(library, by_tag[ORAL].id, tmp_path / "o.h5", identity=True)

    def treatments(*arguments):
        assert main(["compare", "--before", cpap, *arguments, "--json", result]) == 0
        found = json.loads((tmp_path / "r.json").read_text())
        return [found[side]["treatments"] for side in ("before", "after")]

    assert treatments("--after", oral) == [["cpap"], ["oral-appliance"]]
    assert treatments("--split", "60") == [None, ["cpap"]]
    assert treatments("--split", "60", "--before-treatment", "none") == [["none"], ["cpap"]]
    assert main(["analyze", oral, "--export", again, "--export", table, "--anonymous"]) == 0
    assert ",oral-appliance," in (tmp_path / "summary.csv").read_text(encoding="utf-8-sig")
    assert import_night_file(library, tmp_path / "a.h5", who="test").therapy is ORAL
