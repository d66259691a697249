import io
import json
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QApplication, QLabel

from sleepangle.errors import InputError
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.report.pdf import typeset
from sleepangle.io.library import comparisons
from sleepangle.io.library.records import Patient
from sleepangle.io.library.report_setup import Letterhead
from sleepangle.version import VERSION
from tests.formulas import change_the_formulas
from tests.gui.compare.test_therapy import rows, study
from tests.gui.test_accessibility import faults
from tests.pdfs import pages_of

OPENING = "Supine time fell from 50% to 8%; ODI3 fell from 16.5 to 5.5 per hour."


@pytest.fixture
def scorer(scorer_of):
    scorer_of(study(600, 6600), "Patient A", therapy=True)
    scorer = scorer_of(study(3600, 3600), "Patient A")
    enter(scorer)
    return scorer


def enter(scorer):
    scorer.window.menus.bindings["place.compare"].action.trigger()
    scorer.qtbot.waitUntil(lambda: not scorer.window.findChildren(Task), timeout=60_000)


def words(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel))


def pdf(scorer, anonymous=False):
    return typeset(scorer.window.compare.report(anonymous), Letterhead())[0]


def printed(scorer, anonymous=False):
    return " ".join(pages_of(io.BytesIO(pdf(scorer, anonymous))))


def sign(scorer, text="Therapy works.", also=lambda dialog: None):
    def fill(dialog):
        dialog.text.setPlainText(text)
        dialog.name.setText("The physician")
        also(dialog)

    scorer.answer("Ctrl+Shift+S", fill)


def test_a_signed_comparison_stays_as_it_was_whatever_happens_to_its_nights(scorer, monkeypatch):
    window, library, place, asked = scorer.window, scorer.window.library, scorer.window.compare, []
    table, (before, after) = rows(place.view.table), sorted(library.nights(), key=lambda night: night.therapy)
    sign(scorer, also=lambda dialog: asked.append(words(dialog)))
    assert "2 of its 2 nights are not signed" in asked[0]
    signed, text = pdf(scorer), printed(scorer)
    assert all(part in text for part in ("Patient A", OPENING, "Therapy works.", "Signed by The physician"))
    assert "DRAFT" not in text
    anonymous = printed(scorer, anonymous=True)
    assert [word for word in ("Patient A", "physician", "Therapy works", "2026", "DRAFT") if word in anonymous] == []
    [record] = comparisons.signed(library, before.patient.id)
    assert (record.signature.patient.name, record.signature.program) == ("Patient A", VERSION)
    assert {night.scoring_id for night in record.nights} == {before.scoring_id, after.scoring_id}
    assert json.loads(comparisons.content(library, record.id).result)["change"]["odi3"]["difference"] == -11
    assert {library.log(night.id)[-1].what for night in (before, after)} == {"Sign a comparison"}
    assert faults(window) == []

    def unchanged():
        enter(scorer)
        assert (place.title, place.view.opening.text(), rows(place.view.table)) == ("Patient A", OPENING, table)
        assert pdf(scorer) == signed

    change_the_formulas(monkeypatch)
    unchanged()
    place.versions.activated.emit(0)
    assert place.view.opening.text() != OPENING
    assert "Signed by" not in printed(scorer)
    library.save_patient(replace(before.patient, name="Patient B"), "test")
    library.update_night(after.id, patient_id=library.save_patient(Patient("Patient C")).id, who="test")
    unchanged()
    assert "now named Patient B" in words(place.view)
    assert "no longer among" in words(place.view)
    window.show_document(None)
    library.delete_night(before.id, "test")
    library.empty_bin()
    window.menus.bindings["comparisons"].action.trigger()
    assert pdf(scorer) == signed


def test_signing_again_says_what_it_replaces_and_why(scorer):
    place = scorer.window.compare
    sign(scorer)
    place.versions.activated.emit(0)

    def explain(dialog):
        assert not dialog.sign_button.isEnabled()
        assert faults(dialog) == []
        dialog.reason.setText("A wrong word")

    sign(scorer, "Therapy helps.", explain)
    text = printed(scorer)
    assert "Version 2. It replaces version 1, signed by The physician" in text
    assert "Reason: A wrong word." in text
    place.versions.activated.emit(2)
    assert "Therapy works." in words(place.view)
    assert "It has been replaced" in words(place.view)


def test_an_unsigned_interpretation_is_kept_until_its_patient_is_erased(scorer):
    library, patient = scorer.window.library, scorer.document.stored.night.patient
    sign(scorer, "Not sure yet.", lambda dialog: dialog.reject())
    scorer.window.rebuild()
    enter(scorer)
    text = printed(scorer)
    assert "Not sure yet." in text
    assert "DRAFT" in text
    library.delete_patient(patient.id)
    library.empty_bin()
    scorer.window.library_place.changed.emit()
    assert comparisons.draft(library, patient.id) == ""


def test_it_is_not_signed_if_a_night_has_left_the_patient_meanwhile(scorer):
    library, night = scorer.window.library, scorer.document.stored.night
    sign(scorer, also=lambda dialog: library.delete_night(night.id, "test"))
    assert "not signed" in QApplication.activeModalWidget().text()
    assert comparisons.signed(library, None) == []
    assert comparisons.draft(library, night.patient.id) == "Therapy works."
    with pytest.raises(InputError):
        comparisons.content(library, 1)
