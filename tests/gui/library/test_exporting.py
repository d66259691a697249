import csv

from PySide6.QtWidgets import QFileDialog

from sleepangle.gui.library.exporting import SummariesDialog
from sleepangle.gui.night.export_dialog import ExportChoice, ask_export
from sleepangle.io.exports.registry import ANGLES, MINUTES
from sleepangle.io.library.case import Case


def test_the_selected_nights_make_one_table(clerk, library, qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "all"), ""))
    clerk.view.table.select({night.id for night in library.nights()})
    clerk.click("Summary table…")
    with qtbot.waitSignal(clerk.view.said):
        clerk.click("Export…", clerk.dialog(SummariesDialog))
    with (tmp_path / "all.csv").open(encoding="utf-8-sig") as file:
        found = sorted((row["name"], float(row["odi3"])) for row in csv.DictReader(file))
    assert found == [("Patient A", 3), ("Patient A", 12), ("Patient B", 20)]


def test_the_dialog_writes_what_was_chosen(clerk, library, qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda _, __, name, ___: (str(tmp_path / name), ""))
    night, said = library.nights()[0], []
    case = Case(night.patient.title, library.summary(night.id), night.patient)
    ask_export(clerk.view, case, said.append)
    dialog = clerk.dialog(ExportChoice)
    assert dialog.choices[ANGLES].isEnabled() == case.summary.posture.has_angles
    dialog.choices[MINUTES].click()
    dialog.disclosure.identity.click()
    assert not dialog.disclosure.sound.isChecked()
    clerk.click("Export…", dialog)
    qtbot.waitUntil(lambda: said == ["Exported night minutes.csv"])
    assert b"Patient" not in (tmp_path / "night minutes.csv").read_bytes()
