from dataclasses import replace
from datetime import timedelta

import pytest
from PySide6.QtWidgets import QMessageBox

from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.scoring import ClockFix, Note
from sleepangle.analysis.numerics.progress import Cancelled
from sleepangle.analysis.review import editing
from sleepangle.errors import InputError
from sleepangle.gui.library.importing.adding import AddDialog
from sleepangle.gui.library.importing.dialog import ImportDialog
from sleepangle.gui.night import scorings
from sleepangle.gui.score.commands.night import analyse_again
from sleepangle.io.hints import Hints
from sleepangle.io.importing import late_files, steps
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.exchange import export_night, import_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from tests.nights import START


def table(path, heading, line, after_s=0, seconds=900, stamp="{}"):
    times = (START + timedelta(seconds=after_s + at) for at in range(seconds))
    path.write_text(f"time,{heading}\n" + "".join(f"{stamp.format(t)},{line(at)}\n" for at, t in enumerate(times)))
    return path


@pytest.fixture
def oximeter(tmp_path):
    """One dip, 300 s after its start."""
    return lambda after_s=0, **options: table(
        tmp_path / "oximeter.csv", "spo2", lambda at: 91 if 300 <= at < 320 else 96, after_s, **options
    )


def store(library, paths):
    reading = steps.read_files(library, paths, Hints())
    choices = steps.Choices(reading.arrangement, reading.settings, Patient("Patient A"))
    return steps.analyse_and_store(library, reading, choices, reading.arrangement.arranged(), "test")


@pytest.fixture
def phone(tmp_path):
    return table(tmp_path / "phone.csv", "x,y,z", lambda _: "0,0,1")


def read(library, night, path):
    study = library.load_study(night.id)[0]
    settings = study.automatic.settings
    return late_files.read_late_files(library, night.id, study.night, settings, [path], Hints(lenient=True))


def shown(window, qtbot, kind):
    qtbot.waitUntil(lambda: any(one.isVisible() for one in window.findChildren(kind)), timeout=60_000)
    return next(one for one in window.findChildren(kind) if one.isVisible())


def press(box, text):
    next(one for one in box.buttons() if one.text() == text).click()


def confirm(window, qtbot):
    shown(window, qtbot, AddDialog).accept()
    qtbot.waitUntil(lambda: Channel.SPO2 in window.document.study.night.signals, timeout=60_000)


def test_edits_keep_their_clock_time_when_an_earlier_file_is_added(window, qtbot, phone, oximeter, tmp_path):
    library = window.library
    window.open_night((night := store(library, [phone])).id)
    document = window.document
    document.edit("Add", lambda one: editing.added(document.study, one, Kind.APNEA, (100, 120)))
    document.edit("Note", lambda one: replace(one, notes=(Note(50, "cough"),), lights_off_s=10))
    document.lay_over("Automatic", library.case(night.id, library.scorings(night.id)[0].id).summary)
    window.add_files([oximeter(-120)])
    confirm(window, qtbot)

    def check(library, night):
        scoring = (summary := library.summary(night.id)).scoring
        assert (night.start, night.duration_s) == (START - timedelta(seconds=120), 1020)
        assert night.signals == ("accel", "spo2")
        assert [(one.start_s, one.end_s) for one in scoring.events if one.source == "scorer"] == [(220, 240)]
        assert (scoring.notes, scoring.lights_off_s) == ((Note(170, "cough"),), 130)
        assert summary.study.night.signals[Channel.SPO2].at(310) == 91
        assert sum(one.kind is Kind.DESATURATION for one in scoring.events) == 1
        assert "Add oximeter.csv" in [entry.what for entry in library.log(night.id)]

    check(library, library.night(night.id))
    automatic = library.case(night.id, library.scorings(night.id)[0].id).summary
    assert (list(automatic.study.night.signals), document.overlay) == ([Channel.ACCEL], None)
    with pytest.raises(InputError, match="only one of them"):
        document.lay_over("Automatic", automatic)

    analyse_again(document, "Again", document.scoring.settings, {})  # its file leaves out the added signal
    qtbot.waitUntil(lambda: document.scoring.analysis == 2, timeout=60_000)
    check(library, library.night(night.id))
    export_night(library, night.id, tmp_path / "night.h5", identity=True)
    check(other := Library(tmp_path / "other"), import_night_file(other, tmp_path / "night.h5", who="test"))
    restored = restore(back_up(library, tmp_path / "backup.zip").path, tmp_path / "restored")
    check(restored, restored.night(night.id))
    assert steps.read_files(library, [oximeter(-120)], Hints()).duplicate.id == night.id

    document.undo()
    document.undo()
    assert (library.night(night.id).start, library.night(night.id).signals) == (START, ("accel",))


def test_the_library_gives_the_length_after_a_clock_fix(window, qtbot, phone, oximeter):
    window.open_night((night := store(window.library, [phone, oximeter()])).id)
    analyse_again(window.document, "Change clocks", window.document.scoring.settings, {"spo2": ClockFix(-300)})
    qtbot.waitUntil(lambda: window.document.scoring.analysis == 1, timeout=60_000)
    listed = window.library.night(night.id)
    assert (listed.start, listed.duration_s) == (START - timedelta(seconds=300), 1200)


def test_a_signed_night_takes_a_file_only_as_an_amendment(window, qtbot, phone, oximeter, monkeypatch):
    library = window.library
    window.open_night((night := store(library, [phone])).id)
    window.document.sign("Physician B", lambda _: b"%PDF")
    signed = library.signed_result(night.scoring_id)
    monkeypatch.setattr(scorings, "ask_text", lambda *_: "The oximeter came late")
    window.library_place.import_paths([phone, oximeter(-60)])
    press(shown(window, qtbot, QMessageBox), "Add to it…")
    press(shown(window, qtbot, QMessageBox), "Amend…")
    confirm(window, qtbot)
    assert window.document.case.amendment.reason == "The oximeter came late"
    assert library.signed_result(night.scoring_id) == signed
    assert library.case(night.id, night.scoring_id).summary.study.night.duration_s == 900


def test_a_signal_that_the_night_has_is_never_replaced(library, oximeter, tmp_path):
    night = store(library, [oximeter()])
    assert "has SpO2 already" in str(read(library, night, oximeter()).problem)
    both = read(library, night, table(tmp_path / "ring.csv", "spo2,pulse", lambda _: "80,60")).arrangement.arranged()
    assert (both.signals[Channel.SPO2].at(0), both.signals[Channel.PULSE].at(0)) == (96, 60)
    assert any("ring.csv was left out" in warning for warning in both.warnings)


def test_a_wrong_clock_is_pointed_out_and_can_be_corrected(library, oximeter, tmp_path):
    night = store(library, [table(tmp_path / "phone.csv", "x,y,z", lambda _: "0,0,1", seconds=4000)])
    assert "about 1 h after" in late_files.clock_cautions(read(library, night, oximeter(3660)).arrangement)[0]
    apart = read(library, night, oximeter(86400, seconds=5000)).arrangement
    with pytest.raises(InputError, match=r"oximeter\.csv.*no overlap"):
        apart.arranged()
    corrected = apart.starting(apart.pieces[1], START + timedelta(seconds=30))
    assert (corrected.arranged().signals[Channel.SPO2].start_s, late_files.clock_cautions(corrected)) == (30, [])


def test_a_file_with_only_the_time_of_day_is_placed_by_the_night(library, phone, oximeter):
    reading = read(library, store(library, [phone]), oximeter(200, stamp="{:%H:%M:%S}"))
    assert reading.arrangement.arranged().signals[Channel.SPO2].start_s == 200


def test_a_file_of_another_night_is_noticed(library, phone, oximeter):
    night, other = store(library, [phone]), store(library, [oximeter()])
    assert read(library, night, oximeter()).duplicate.id == other.id


def test_cancelling_at_the_last_moment_stores_nothing(library, phone, oximeter):
    def cancel(done, _):
        if done >= 0.95:
            raise Cancelled

    reading = read(library, night := store(library, [phone]), oximeter(-60))
    before = (*library.load_study(night.id), library.load_scoring(night.scoring_id))
    choices = steps.Choices(reading.arrangement, reading.settings, night.patient)
    with pytest.raises(Cancelled):
        late_files.analyse_and_store(library, night.id, before, reading, choices, cancel)
    assert (library.night(night.id), len(list((library.folder / "nights").iterdir()))) == (night, 1)


@pytest.mark.parametrize("ticked", [True, False])
def test_a_scoring_file_has_a_row_and_can_be_left_out(empty, oximeter, tmp_path, ticked):
    (events := tmp_path / "scored.events.csv").write_text("start_s,end_s,kind\n100,120,apnea\n")
    empty.view.import_paths([oximeter(), events])
    dialog = empty.dialog(ImportDialog)
    assert dialog.files.scorings[0].effect.text() == "Supplies the REI"
    assert not dialog.scroller.isAncestorOf(dialog.tag)
    if not ticked:
        empty.click("Use the scoring in scored.events.csv", dialog)
    dialog.patient.form.name.setText("Patient C")
    dialog.accept()
    empty.wait(lambda: empty.opened)
    assert ("scored.events.csv" in [one.name for one in empty.library.scorings(empty.opened[0])]) == ticked


def test_an_empty_library_offers_a_simulated_patient(empty, monkeypatch):
    monkeypatch.setattr("sleepangle.gui.library.place._SIMULATED_HOURS", 0.1)
    empty.click("Open a simulated patient")
    empty.wait(lambda: empty.opened)
    assert empty.listed("Patient") == ["Simulated patient A"]
    assert (empty.library.night(empty.opened[0]).simulated, empty.button("Open a simulated patient")) == (True, None)
