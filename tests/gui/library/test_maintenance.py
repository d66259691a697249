from PySide6.QtWidgets import QFileDialog, QMessageBox

from sleepangle.gui.library.maintenance import back_up_library, restore_library


def test_the_window_names_the_nights_that_a_backup_lacks(clerk, monkeypatch, tmp_path):
    (lost,) = (night for night in clerk.library.nights() if night.patient.name == "Patient B")
    clerk.library.files.path(lost.id).unlink()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "backup.zip"), ""))
    back_up_library(clerk.view, clerk.library)
    box = clerk.dialog(QMessageBox)
    assert "Patient B, 10 Mar 2026" in box.text() and "Patient A" not in box.text()
    assert "backup (incomplete).zip" in box.text() and box.icon() == QMessageBox.Icon.Warning
    clerk.click("OK", box)

    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "backup (incomplete).zip"), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "restored"))
    restored = []
    restore_library(clerk.view, restored.append)
    box = clerk.dialog(QMessageBox)
    assert "Patient B, 10 Mar 2026" in box.text()
    clerk.click("OK", box)
    assert restored[0].nights() == clerk.library.nights()
