from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from sleepangle.analysis.model.night import Channel, Night, Source
from sleepangle.errors import InputError
from sleepangle.gui.library.exporting import ExportDialog
from sleepangle.gui.library.importing.dialog import ImportDialog
from sleepangle.gui.library.patients import ChoosePatientDialog
from sleepangle.io.importing.arrangement import Arrangement
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.library.records import Patient
from tests.gui.library.clerk import add_night
from tests.nights import START, accel, spo2


@pytest.fixture
def files(tmp_path):
    """A quarter of an hour from an oximeter and from a phone, both from 23:00."""
    folder, times = tmp_path / "night one", [START + timedelta(seconds=second) for second in range(900)]
    folder.mkdir()
    (folder / "oximeter.csv").write_text("time,spo2\n" + "".join(f"{time},96\n" for time in times))
    (folder / "phone.csv").write_text("time,x,y,z\n" + "".join(f"{time},0,0,1\n" for time in times))
    return sorted(folder.iterdir())


def begin(clerk, paths):
    clerk.view.import_paths(paths)
    return clerk.dialog(ImportDialog)


def finish(clerk, dialog):
    dialog.patient.setFocus()
    clerk.type("Patient C")
    clerk.press("Return")
    clerk.wait(lambda: clerk.opened)
    return clerk.library.load_study(clerk.opened[0])[0]


def test_a_night_is_imported_with_the_clinics_settings_and_the_choices_made(empty, files):
    empty.library.set_preference("settings", {"oximetry.drop_pct": 4})
    dialog = begin(empty, files)
    empty.press("Return")
    assert "name is missing" in dialog.problem.text()
    empty.click("CPAP", dialog)
    QTest.keyClicks(dialog.sensor.editors["position.site"][0], "n")
    settings = finish(empty, dialog).automatic.settings
    assert (settings.oximetry.drop_pct, settings.position.site) == (4, "neck")
    assert [empty.listed(name) for name in ("Patient", "Treatment")] == [["Patient C"], ["CPAP"]]


def test_a_file_left_out_is_not_stored_and_can_be_imported_later(empty, files):
    dialog = begin(empty, files)
    empty.click("Use phone.csv", dialog)
    assert set(finish(empty, dialog).night.signals) == {Channel.SPO2}
    begin(empty, files[1:]).reject()


def test_a_changed_start_moves_its_signals_and_outlasts_adding_a_file(empty, files):
    dialog = begin(empty, files[:1])
    start = dialog.files.rows[0].start
    start.setFocus()
    empty.press("Up", "Up")
    dialog.add_paths(files[1:])
    empty.wait(lambda: len(dialog.files.rows) == 2 and dialog.isActiveWindow())
    night = finish(empty, dialog).night
    assert (night.start, night.signals[Channel.SPO2].start_s, night.signals[Channel.ACCEL].start_s) == (START, 120, 0)


def test_a_night_without_a_start_is_given_one(empty, tmp_path):
    (path := tmp_path / "plain.csv").write_text("seconds,spo2\n" + "".join(f"{at},96\n" for at in range(900)))
    dialog = begin(empty, [path])
    dialog.files.rows[0].start.setFocus()
    empty.type("2025-01-02")
    empty.press("Return")
    assert "not a date and time" in dialog.problem.text()
    empty.type(" 22:15")
    assert finish(empty, dialog).night.start == datetime(2025, 1, 2, 22, 15)


def test_an_existing_patient_and_therapy_are_chosen_by_keyboard(clerk, files):
    begin(clerk, files)
    clerk.press("Shift+Tab", "Space")
    clerk.type("A-17")
    clerk.press("Tab", "Tab", "Right", "Return")
    clerk.wait(lambda: clerk.opened)
    assert [(night.patient.name, night.therapy) for night in clerk.view.selected_nights] == [("Patient A", True)]


def test_a_second_import_is_noticed(empty, files):
    for count in (1, 2):
        empty.view.import_paths(files, ask=False)
        empty.wait(lambda count=count: len(empty.opened) == count)
    empty.view.import_paths(files)
    empty.click("Open it", empty.dialog(QMessageBox))
    assert empty.listed("Patient") == ["night one"]
    assert empty.opened == [empty.table.nights[0].id] * 3
    empty.view.import_paths(files)
    empty.click("Import anyway", empty.dialog(QMessageBox))
    empty.dialog(ImportDialog).reject()


def test_a_night_that_cannot_be_stored_can_be_viewed(empty, files, monkeypatch, qtbot):
    def refuse(*_, **__):
        raise InputError("Library", "the disk is full", "Make room")

    monkeypatch.setattr(empty.library, "add_night", refuse)
    empty.view.import_paths(files, ask=False)
    box = empty.dialog(QMessageBox)
    assert "the disk is full" in box.text()
    with qtbot.waitSignal(empty.view.view_requested) as asked:
        empty.click("View unsaved", box)
    assert (asked.args[0], asked.args[1].night.duration_s, empty.opened) == ("night one", 900, [])


def test_an_unreadable_file_gives_a_message(empty, tmp_path):
    empty.view.import_paths([tmp_path / "missing.csv"])
    assert "missing.csv" in empty.dialog(QMessageBox).text()


def test_a_night_exported_without_identity_asks_for_its_patient(clerk, monkeypatch, tmp_path, qtbot):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given: (str(tmp_path / given[2]), ""))
    clerk.click("Export…")
    dialog = clerk.dialog(ExportDialog)
    clerk.click("Include the patient’s identity", dialog)
    with qtbot.waitSignal(clerk.view.said, timeout=60_000):
        clerk.click("Export…", dialog)
    clerk.view.import_paths([tmp_path / "night.h5"])
    clerk.click("Import anyway", clerk.dialog(QMessageBox))
    question = clerk.dialog(ChoosePatientDialog)
    clerk.type("Patient C")
    clerk.click("Import", question)
    clerk.wait(lambda: clerk.opened)
    assert [(night.patient.name, night.figures["odi"]) for night in clerk.view.selected_nights] == [("Patient C", 3)]


def test_simulated_nights_are_kept_apart_from_real_ones(library):
    assert PatientChoice.of(library).for_simulated() == Patient("Simulated patient A")
    real = add_night(library, Patient("Simulated patient A")).patient
    patient_choice = PatientChoice.of(library)
    assert patient_choice.for_simulated() == Patient("Simulated patient B")
    assert "has real nights" in patient_choice.cautions(real, simulated=True)[0]
    assert patient_choice.cautions(real, simulated=False) == []


def arrangement(start=START):
    sources = [Source(name, "CSV", (channel,)) for name, channel in (("a", "spo2"), ("b", "spo2"), ("c", "accel"))]
    signals = {Channel.SPO2: spo2(600), Channel.ACCEL: accel((90, 600))}
    return Arrangement.of(Night(signals, start, sources=tuple(sources)))


def test_files_that_continue_each_other_share_a_row():
    assert [piece.name for piece in arrangement().pieces] == ["a and b", "c"]


def test_a_year_may_lie_between_a_night_and_its_clocks_but_not_between_its_files():
    read, earlier = arrangement(), START.replace(year=2025)
    night = read.starting(read.pieces[0], earlier, together=True).arranged()
    assert (night.start, night.duration_s) == (earlier, 600)
    with pytest.raises(InputError, match="limit"):
        read.starting(read.pieces[0], earlier).arranged()


def test_a_start_moved_across_a_clock_change_counts_real_time():
    read = arrangement(datetime(2026, 3, 29, 1, 55, tzinfo=ZoneInfo("Europe/Madrid")))
    night = read.starting(read.pieces[1], datetime(2026, 3, 29, 3, 0)).arranged()
    assert night.signals[Channel.ACCEL].start_s == 300
