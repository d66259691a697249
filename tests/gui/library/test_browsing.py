import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMessageBox

from sleepangle.errors import InputError
from sleepangle.gui.library.exporting import ExportDialog
from sleepangle.gui.library.maintenance import back_up_library, restore_library
from sleepangle.gui.library.patients import ChoosePatientDialog, PatientDialog
from sleepangle.io.library.records import Patient
from tests.gui.library.clerk import LEFT, NONE, add_night


def test_an_empty_library_offers_to_import(empty):
    assert any("Drop the files" in one.text() and one.isVisible() for one in empty.browser.findChildren(QLabel))
    assert QApplication.focusWidget().text() == "Import files…"


def test_nights_are_listed_newest_first_with_a_dash_for_absent_figures(clerk):
    assert clerk.listed("Date") == ["19 Mar 2026, 23:00", "10 Mar 2026, 23:00", "9 Mar 2026, 23:00"]
    assert [clerk.listed(name)[0] for name in ("Length", "Signals", "Supine", "ODI")] == ["1 h 00", "SpO2", "–", "3.0*"]


def test_numbers_sort_as_numbers_and_the_selection_follows(clerk):
    selected = clerk.view.selected_nights
    clerk.sort("ODI")
    assert clerk.listed("ODI") == ["3.0*", "12.0*", "20.0*"]
    clerk.sort("ODI")
    assert clerk.listed("ODI") == ["20.0*", "12.0*", "3.0*"]
    assert clerk.view.selected_nights == selected


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("patient b", ["20.0*"]),
        ("a-17 NORTH", ["3.0*", "12.0*"]),
        ("9 Mar", ["12.0*"]),
        ("2026-03-1", ["3.0*", "20.0*"]),
    ],
)
def test_search_finds_names_fields_and_dates_and_enter_opens(clerk, query, found):
    clerk.press("Ctrl+F")
    clerk.type(query)
    assert clerk.listed("ODI") == found
    clerk.press("Return", "Return")
    assert clerk.opened == [clerk.table.nights[0].id]


def test_selecting_a_hidden_night_lifts_the_filter(clerk):
    last = clerk.table.nights[-1]
    QTest.keyClicks(clerk.browser.status, "s")
    assert clerk.listed("ODI") == []
    clerk.view.select_night(last.id)
    assert clerk.view.selected_nights == [last]


def test_tab_reaches_every_control_and_each_has_a_name(clerk):
    reached = []
    for _ in range(20):
        clerk.press("Tab")
        widget = QApplication.focusWidget()
        reached.append(widget.accessibleName() or widget.text())
    assert all(reached)
    assert {"Search", "Status", "Patients", "Nights", "Import files…", "Edit patient", "Open"} <= set(reached)


def test_a_double_click_opens(clerk):
    QTest.mouseClick(clerk.table.viewport(), LEFT, NONE, clerk.cell(1))
    QTest.mouseDClick(clerk.table.viewport(), LEFT, NONE, clerk.cell(1))
    assert clerk.opened == [clerk.table.nights[1].id]


def test_the_calendar_marks_days_and_lists_the_chosen_one(clerk):
    clerk.click("Calendar")
    assert set(clerk.browser.calendar.counts) == {date(2026, 3, day) for day in (9, 10, 19)}
    assert clerk.listed("ODI") == ["3.0*"]
    clerk.browser.calendar.setFocus()
    clerk.press("Up", "Left", "Left")
    assert clerk.listed("Patient") == ["Patient B"]


def test_compare_takes_the_patients_nights(clerk, qtbot):
    with qtbot.waitSignal(clerk.view.compare_requested) as asked:
        clerk.click("Compare…")
    assert [night.patient.name for night in asked.args[0]] == ["Patient A"] * 2


def test_the_context_menu_tags_all_selected_nights(clerk, qtbot):
    clerk.press("Shift+Down")
    surface, spot = clerk.table.viewport(), clerk.cell(0)
    QApplication.sendEvent(surface, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, surface.mapToGlobal(spot)))
    menu = QApplication.activePopupWidget()
    [opener] = [action for action in menu.actions() if action.text() == "Treatment"]
    menu.setActiveAction(opener)
    menu = QApplication.activePopupWidget()
    [action] = [action for action in menu.actions() if action.text() == "Oral appliance"]
    with qtbot.waitSignal(clerk.view.changed):
        QTest.mouseClick(menu, LEFT, NONE, menu.actionGeometry(action).center())
    assert clerk.listed("Treatment") == ["Oral appliance", "Oral appliance", "None"]


def test_a_patient_is_entered_by_keyboard_and_needs_a_name(clerk):
    clerk.press("Ctrl+N")
    dialog = clerk.dialog(PatientDialog)
    clerk.press("Return")
    assert dialog.isVisible()
    for text in ("<b>x</b> A&B", "7", "", "54", "f", "31.5", "", "", "", "", "ESS", "12"):
        clerk.type(text)
        clerk.press("Tab")
    clerk.click("Save", dialog)
    saved = clerk.browser.patient
    assert saved == Patient("<b>x</b> A&B", "7", 54, "female", 31.5, {"ESS": "12"}, saved.id)


def test_a_night_moves_to_a_patient_found_by_search(clerk):
    clerk.click("Move to patient…")
    clerk.dialog(ChoosePatientDialog)
    clerk.type("patient b")
    clerk.press("Return")
    assert clerk.listed("Patient") == ["Patient B", "Patient B", "Patient A"]


def test_deleting_asks_first_and_can_be_undone(clerk):
    clerk.press("Delete")
    clerk.dialog(QMessageBox)
    clerk.press("Return")
    assert len(clerk.library.nights()) == 3
    clerk.click("Delete nights")
    clerk.click("Delete", clerk.dialog(QMessageBox))
    assert clerk.listed("ODI") == ["20.0*", "12.0*"]
    clerk.click("Undo")
    assert clerk.listed("ODI") == ["3.0*", "20.0*", "12.0*"]


def test_a_deleted_patient_comes_back_from_the_bin_until_it_is_emptied(clerk):
    clerk.browser.patients.setFocus()
    clerk.press("Down")
    clerk.click("Delete patient")
    clerk.click("Delete", clerk.dialog(QMessageBox))
    assert clerk.listed("Patient") == ["Patient B"]
    clerk.click("Bin (2)")
    clerk.click("Restore")
    assert len(clerk.library.patients()) == 2
    assert clerk.button("Undo") is None
    clerk.click("Empty the bin…")
    clerk.click("Empty the bin", clerk.dialog(QMessageBox))
    clerk.wait(lambda: not clerk.table.nights)
    assert (len(clerk.library.nights()), clerk.library.nights(deleted=True)) == (2, [])


def test_a_refusal_by_the_library_is_shown(clerk, monkeypatch):
    def refuse(*_, **__):
        raise InputError("Library", "the disk is full", "Make room")

    monkeypatch.setattr(clerk.library, "update_night", refuse)
    clerk.click("Treatment…")
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(QApplication.activePopupWidget(), key)
    assert "the disk is full" in clerk.dialog(QMessageBox).text()


def test_the_name_of_an_export_stays_in_its_folder(empty, monkeypatch):
    add_night(empty.library, Patient("../李"))
    empty.view.refresh()
    proposed = []
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given: proposed.append(given[2]) or ("", ""))
    empty.click("Export…")
    empty.click("Export…", empty.dialog(ExportDialog))
    assert proposed == ["_李 2026-03-09.h5"]


def test_a_backup_is_restored_into_another_folder(clerk, monkeypatch, tmp_path):
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(tmp_path / "backup.zip"), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "restored"))
    back_up_library(clerk.view, clerk.library)
    clerk.click("OK", clerk.dialog(QMessageBox))
    restored = []
    restore_library(clerk.view, restored.append)
    clerk.wait(lambda: restored)
    assert restored[0].nights() == clerk.library.nights()


def test_the_place_loads_without_the_heavy_packages():
    code = "import sys, sleepangle.gui.library.place, sleepangle.gui.library.maintenance; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "pandas", "h5py", "pyqtgraph", "sleepangle.analysis.detection.pipeline"} & set(loaded)


def test_the_figures_of_an_inadequate_study_are_marked(clerk):
    assert (clerk.listed("ODI")[0], clerk.browser.legend.text()) == ("3.0*", "* inadequate study")
    adequate = [replace(night, figures={**night.figures, "adequate": True}) for night in clerk.library.nights()]
    clerk.browser.show_library(clerk.library.patients(), adequate, [])
    assert (clerk.listed("ODI")[0], clerk.browser.legend.text()) == ("3.0", "")
