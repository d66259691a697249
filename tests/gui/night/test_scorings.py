from PySide6.QtWidgets import QLineEdit, QMessageBox

from sleepangle.analysis.model.events import BLINDED_KINDS
from sleepangle.gui.night.log_dialog import LogDialog
from tests.nights import accel, dips_only, spo2


def action(scorer, text):
    menu = scorer.page.choice.menu()
    menu.aboutToShow.emit()
    actions = [one for top in menu.actions() for one in (top.menu().actions() if top.menu() else [top])]
    return [one for one in actions if one.text().startswith(text)][-1]


def name_it(scorer, command, name):
    scorer.answer(action(scorer, command).trigger, lambda dialog: dialog.findChild(QLineEdit).setText(name))


def shift_the_oximeter(scorer):
    with scorer.qtbot.waitSignal(scorer.document.rebuilt, timeout=60_000):
        scorer.answer("Ctrl+K", lambda dialog: dialog.shifts["spo2",].setValue(60))


def test_a_blank_scoring_shows_nothing_of_the_others_until_one_is_laid_over_it(scorer):
    scorer.drag("SpO2", 100, 120)
    scorer.document.lay_over("Itself", scorer.document.summary)
    name_it(scorer, "New blank", "Second")
    assert (scorer.spans(), scorer.document.overlay, scorer.page.blind.isVisible()) == ([], None, True)
    assert [scorer.document.summary.measures[key].reason for key in ("rei", "odi3")] == ["not scored yet"] * 2
    scorer.window.scorings.show_log()
    log = scorer.window.findChild(LogDialog)
    assert log.table.rowCount() == 1
    log.accept()
    scorer.drag("SpO2", 200, 210)
    assert scorer.shown("ODI3") == "1.0 /h"
    action(scorer, "Review").trigger()
    assert "Desaturations: event F1 0.40" in scorer.page.overlay.text.text()  # one shared, of one and four


def test_a_new_analysis_adds_no_events_to_a_blank_scoring(scorer):
    name_it(scorer, "New blank", "Second")
    scorer.drag("SpO2", 100, 120)
    shift_the_oximeter(scorer)
    assert [event.source for event in scorer.document.scoring.events if event.kind in BLINDED_KINDS] == ["scorer"]


def test_a_night_opens_on_the_blind_scoring_that_bears_the_users_name(scorer):
    window, night = scorer.window, scorer.document.stored.night.id
    name_it(scorer, "New blank", "Second")
    opened = []
    for window.preferences.user_name in ("First", "second"):
        window.show_document(None)
        window.open_night(night)
        opened.append(scorer.document.stored.opened.record.name)
    assert opened == ["Review", "Second"]


def test_a_scoring_is_renamed_deleted_and_restored_from_its_menu(scorer):
    assert not action(scorer, "Delete").isEnabled()
    name_it(scorer, "New scoring", "Mine")
    scorer.drag("SpO2", 100, 120)
    name_it(scorer, "Rename", "A & B")
    assert scorer.page.choice.text() == "A && B"

    def agree(box: QMessageBox):
        next(button for button in box.buttons() if button.text() == "Delete").click()

    scorer.answer(action(scorer, "Delete").trigger, agree)
    assert (scorer.page.choice.text(), scorer.shown("ODI3")) == ("Review", "3.0 /h")
    action(scorer, "A && B (deleted)").trigger()
    assert (scorer.page.choice.text(), scorer.shown("ODI3")) == ("A && B", "4.0 /h")


def test_a_clock_change_is_logged_as_that_and_not_as_its_events(scorer_of):
    scorer = scorer_of(dips_only(accel=accel((90, 1200)), spo2=spo2(1200, range(100, 1000, 100))))
    scorer.press("Return", "Return", "L")
    shift_the_oximeter(scorer)
    scorer.document.undo()
    done, undone = (entry.detail for entry in scorer.window.library.log(scorer.document.stored.night.id)[-2:])
    assert done.startswith("Clock of spo2 from +0 s to +60 s; now uses run 2 of the analysis")
    assert undone.startswith("Clock of spo2 from +60 s to +0 s; now uses run 1 of the analysis")
    assert not any(word in (done + undone).lower() for word in ("deleted", "added", "desaturation", "lights"))
