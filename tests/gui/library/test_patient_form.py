from datetime import date

import pytest
from PySide6.QtWidgets import QLabel

from sleepangle.errors import InputError
from sleepangle.gui.library.patient_form import typed_birth_date, typed_epworth
from sleepangle.gui.library.patients import PatientDialog, PatientPicker
from sleepangle.io.library.records import Patient


@pytest.mark.parametrize("text", ["1970-03-09", " 1970-3-9 ", "9 Mar 1970", "09 march 1970"])
def test_a_date_of_birth_is_read_where_day_and_month_are_clear(text):
    assert typed_birth_date(text) == date(1970, 3, 9)


@pytest.mark.parametrize("text", ["09/03/1970", "9.3.1970", "70-03-09", "1970-02-30", "1899-12-31", "2999-01-01"])
def test_an_ambiguous_or_impossible_date_of_birth_is_refused(text):
    with pytest.raises(InputError, match="Date of birth"):
        typed_birth_date(text)


def test_an_epworth_score_is_a_whole_number_from_0_to_24_or_absent():
    assert [typed_epworth(text) for text in ("", "0", " 24")] == [None, 0, 24]
    for text in ("25", "-1", "7.5", "²", "high"):
        with pytest.raises(InputError, match="0 to 24"):
            typed_epworth(text)


def test_the_referral_is_entered_by_keyboard_and_a_wrong_score_loses_nothing(clerk):
    clerk.press("Ctrl+N")
    dialog = clerk.dialog(PatientDialog)
    dialog.form.age.setValue(30)
    for text in ("A", "7", "1970-03-09", "f", "31.5", "<i>Practice</i>", "Snoring", "25"):
        clerk.type(text)
        clerk.press("Tab")
    clerk.click("Save", dialog)
    assert any("“25” is not" in label.text() for label in dialog.findChildren(QLabel))
    dialog.form.epworth.setText("0")
    clerk.click("Save", dialog)
    saved = clerk.browser.patient
    assert saved == Patient(
        "A", "7", None, "female", 31.5, {}, saved.id, date(1970, 3, 9), "<i>Practice</i>", "Snoring", 0
    )
    assert "born 9 Mar 1970 · female · BMI 31.5 · Epworth 0" in clerk.browser.details.text()


def test_a_new_patient_at_import_is_checked_too_and_keeps_what_the_form_does_not_show(qtbot):
    qtbot.addWidget(picker := PatientPicker([], Patient("A", referrer="Practice", epworth=0)))
    picker.form.born.setText("1970-03")
    with pytest.raises(InputError, match="Date of birth"):
        picker.checked_patient()
    picker.form.born.setText("1970-03-09")
    assert picker.checked_patient() == Patient("A", birth_date=date(1970, 3, 9), referrer="Practice", epworth=0)
