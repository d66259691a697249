from datetime import datetime, timedelta

import numpy as np
import pytest
from edfio import Edf, EdfSignal
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from sleepangle.analysis.model.night import Channel
from sleepangle.gui.library.importing.answers import CodesDialog, ZoneDialog
from sleepangle.gui.library.importing.dialog import ImportDialog
from sleepangle.gui.library.importing.mapping import ChannelsDialog, ColumnsDialog
from sleepangle.io.hints import Hints
from sleepangle.io.importing import saved_mappings
from tests.gui.library.importing.test_importing import begin, finish

EVENING = datetime(2026, 4, 3, 22)


@pytest.fixture
def table(tmp_path):
    def table(name, header, values, start=EVENING, spelling="%Y-%m-%d %H:%M:%S"):
        rows = (f"{start + timedelta(seconds=second):{spelling}},{values}\n" for second in range(900))
        (tmp_path / name).write_text(header + "\n" + "".join(rows))
        return tmp_path / name

    return table


@pytest.fixture
def study(tmp_path):
    def study(name, level):
        values = {"Finger": np.full(900, float(level)), "Position": np.repeat([2.0, 1.0], 450)}
        signals = [EdfSignal(some, 1, label=label, physical_range=(0, 100)) for label, some in values.items()]
        Edf(signals).write(tmp_path / name)
        return tmp_path / name

    return study


def read_again(clerk, dialog, act):
    before, rows = dialog.answers, dialog.files
    act()
    clerk.wait(lambda: dialog.files is not rows and dialog.answers is not before and dialog.answers.isVisible())
    dialog.activateWindow()
    clerk.wait(dialog.isActiveWindow)


def unasked(clerk, path):
    count = len(clerk.opened)
    clerk.view.import_paths([path], ask=False)
    clerk.wait(lambda: len(clerk.opened) > count)
    return clerk.library.load_study(clerk.opened[-1])[0]


def test_the_columns_of_a_lone_unknown_table_are_asked_remembered_and_forgotten(empty, table):
    empty.view.import_paths([table("first.csv", "when,level", 96)])
    picker = empty.dialog(ColumnsDialog)
    assert picker.preview.item(1, 1).text() == "96"
    QTest.keyClicks(picker.roles[1], "s")
    empty.click("Use these", picker)
    assert "no time" in picker.problem.text()
    QTest.keyClicks(picker.roles[0], "t")
    empty.click("Use these", picker)
    assert finish(empty, empty.dialog(ImportDialog)).night.start == EVENING
    assert unasked(empty, table("second.csv", "When,Level", 93)).night.signals[Channel.SPO2].at(0) == 93

    dialog = begin(empty, [table("third.csv", "when,level", 91), table("phone.csv", "time,angle", 90)])
    empty.click("Columns of third.csv", dialog)
    read_again(empty, dialog, lambda: empty.click("Forget my choice", empty.dialog(ColumnsDialog)))
    assert ([row.piece.name for row in dialog.files.rows], saved_mappings.remembered(empty.library)) == (
        ["phone.csv"],
        Hints(),
    )


def test_a_cancelled_import_remembers_nothing(empty, table):
    dialog = begin(empty, [table("a.csv", "time,spo2", 96)])
    empty.click("Columns of a.csv", dialog)
    picker = empty.dialog(ColumnsDialog)
    QTest.keyClicks(picker.roles[1], "pu")
    read_again(empty, dialog, lambda: empty.click("Use these", picker))
    assert dialog.files.rows[0].piece.channels == ("pulse",)
    empty.click("Cancel", dialog)
    assert saved_mappings.remembered(empty.library) == Hints()


def test_channels_and_position_codes_are_remembered(empty, study):
    dialog = begin(empty, [study("first.edf", 96)])
    empty.click("Channels of first.edf", dialog)
    picker = empty.dialog(ChannelsDialog)
    QTest.keyClicks(picker.uses["Finger"], "sp")
    read_again(empty, dialog, lambda: empty.click("Use these", picker))
    empty.click("Name the codes…", dialog)
    codes = empty.dialog(CodesDialog)
    QTest.keyClicks(codes.scheme, "s")
    QTest.keyClicks(codes.meanings[1], "l")
    empty.click("Use these", codes)
    dialog.activateWindow()  # without a window manager, closing a dialog does not hand the focus back
    finish(empty, empty.dialog(ImportDialog))
    second = unasked(empty, study("second.edf", 93))
    assert second.automatic.settings.position.codes == "1=left,2=supine"
    assert second.night.signals[Channel.SPO2].at(0) == 93


def test_an_edf_with_no_known_channel_offers_the_choice(empty, tmp_path):
    Edf([EdfSignal(np.arange(900.0), 1, label="EEG")]).write(tmp_path / "eeg.edf")
    empty.view.import_paths([tmp_path / "eeg.edf"])
    empty.click("Choose channels…", empty.dialog(QMessageBox))
    picker = empty.dialog(ChannelsDialog)
    QTest.keyClicks(picker.uses["EEG"], "d")
    empty.click("Use these", picker)
    assert empty.dialog(ImportDialog).files.rows[0].piece.channels == ("EEG",)


def test_day_and_month_are_chosen(empty, table):
    dialog = begin(empty, [table("a.csv", "time,spo2", 96, spelling="%d/%m/%Y %H:%M:%S")])
    read_again(empty, dialog, lambda: empty.click("4 March 2026", dialog))
    assert finish(empty, dialog).night.start == datetime(2026, 3, 4, 22)


def test_the_zone_is_chosen(empty, table):
    dialog = begin(empty, [table("a.csv", "time,spo2", 96, spelling="%Y-%m-%dT%H:%M:%SZ")])
    empty.click("Time zone…", dialog)
    question = empty.dialog(ZoneDialog)
    QTest.keyClicks(question.name, "nairobi")
    question.name.completer().popup().hide()
    read_again(empty, dialog, lambda: empty.click("OK", question))
    assert dialog.files.rows[0].start.text() == "2026-04-04 01:00:00"


def test_files_that_do_not_overlap_cannot_be_imported_until_corrected(empty, table):
    dialog = begin(empty, [table("a.csv", "time,spo2", 96), table("b.csv", "time,angle", 90, EVENING.replace(hour=10))])
    assert "AM and PM" in dialog.problem.text() and not empty.button("Import", dialog).isEnabled()
    dialog.files.rows[1].start.setFocus()
    empty.press(*["PgUp"] * 12)
    night = finish(empty, dialog).night
    assert (night.start, night.duration_s) == (EVENING, 900)


def test_a_long_recording_is_split_into_nights(empty, tmp_path):
    times = (EVENING + timedelta(days=day, seconds=second) for day in (0, 1) for second in range(0, 3600, 4))
    (tmp_path / "long.csv").write_text("time,spo2\n" + "".join(f"{time},96\n" for time in times))
    dialog = begin(empty, [tmp_path / "long.csv"])
    empty.click("Split into nights", dialog)
    finish(empty, dialog)
    nights = empty.library.nights()
    assert [(night.start, night.duration_s) for night in nights] == [(EVENING.replace(day=day), 3600) for day in (4, 3)]
    assert len(empty.library.patients()) == 1


def test_a_flow_sensor_is_corrected_and_its_rival_stays_drawn(empty, tmp_path):
    wave = np.sin(np.arange(1200) * np.pi / 20)
    signals = [EdfSignal(wave, 10, label=label) for label in ("Thermistor", "Aux")]
    Edf(signals, starttime=EVENING.time()).write(path := tmp_path / "recorder.edf")
    dialog = begin(empty, [path])
    empty.click("Channels of recorder.edf", dialog)
    picker = empty.dialog(ChannelsDialog)
    QTest.keyClicks(picker.uses["Aux"], "the")
    read_again(empty, dialog, lambda: empty.click("Use these", picker))
    dialog.activateWindow()
    night = finish(empty, dialog).night
    assert (list(night.signals), list(night.extras)) == ([Channel.THERMISTOR], ["Thermistor"])
    remembered = saved_mappings.remembered(empty.library).channels
    assert remembered == {"Thermistor,Aux": {"Thermistor": "show", "Aux": "thermistor"}}
