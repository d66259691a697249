from unittest.mock import Mock

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QAbstractSlider, QApplication, QComboBox, QGraphicsView, QTableView

from sleepangle.analysis.groups.patients import Group, Subject
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.wording import groups
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.groups.view import GroupView
from sleepangle.gui.report.pdf import write_pdf
from tests.gui.groups.cohort import cohort
from tests.nights import accel, dips_summary, spo2
from tests.pdfs import pages_of


@pytest.fixture
def view_of(qtbot):
    views = []  # qtbot holds no reference

    def show(subjects):
        views.append(view := GroupView(Group(subjects), LIGHT))
        qtbot.addWidget(view)
        view.resize(1366, 620)
        with qtbot.waitActive(view):
            view.show()
        return view

    return show


def printed(view, folder, anonymous=False):
    write_pdf(view.report(anonymous), folder / "group.pdf")
    return " ".join(pages_of(folder / "group.pdf"))


def lines(table):
    return [" ".join(table.item(r, c).text() for c in range(table.columnCount())) for r in range(table.rowCount())]


def lying_at(name, degrees):
    night = dips_summary(accel=accel((90, 60), (degrees, 1140)), spo2=spo2(1200, [300, 500, 700]))
    return Subject(name, {}, Pool([night]), None)


def test_the_report_holds_the_numbers_and_choices_of_the_view(view_of, tmp_path):
    view = view_of(cohort(6, ["<b>x</b>", "#panic()"]))
    view.page.buttons[3].click()
    view.across.setCurrentText("Age")
    view.threshold.setValue(12)
    for button in view.page.buttons:
        button.click()
    text = printed(view, tmp_path)
    for card in view.cards.values():
        assert lines(card.table)
        assert all(line in text for line in lines(card.table))
    for phrase in ("against Age", "reaches 12", "reference is Lab AHI", "not corrected", "<b>x</b>; #panic()"):
        assert phrase in text
    assert "SIMULATED" in text


def test_a_result_is_computed_when_it_comes_into_sight_and_again_only_if_its_choices_change(view_of, monkeypatch):
    tables = ("description", "severity", "therapy", "contrast", "correlation", "agreement", "screening")
    names = [*(f"{table}_table" for table in tables), "scatter", "agreement_plot"]
    spies = Mock()
    for name in names:
        getattr(spies, name).side_effect = getattr(groups, name)
    monkeypatch.setattr("sleepangle.gui.groups.choices.groups", spies)

    def computed_by(act, *args):
        spies.reset_mock()
        act(*args)
        return [name for name, _, _ in spies.method_calls]

    view = view_of(cohort(4))
    assert spies.method_calls == []
    assert [computed_by(button.click) for button in view.page.buttons] == [
        [],
        ["description_table", "severity_table", "therapy_table"],
        ["contrast_table"],
        ["correlation_table", "scatter"],
        ["agreement_table", "screening_table", "agreement_plot"],
    ]
    assert [computed_by(button.click) for button in view.page.buttons] == [[]] * 5
    assert computed_by(view.threshold.setValue, 12) == ["screening_table"]
    assert computed_by(view.up.setCurrentText, "Age") == []
    assert computed_by(view.page.buttons[3].click) == ["scatter"]
    assert view.plots["correlation"].cloud.y_title.startswith("Age")


def test_an_anonymous_report_has_no_names_and_no_fields_that_were_not_chosen(view_of, tmp_path):
    subjects = cohort(4, ["李", "Muñoz"])
    for subject in subjects:
        subject.fields.update(Street="Simulated Lane", Telephone="5550100")
    view = view_of(subjects)
    text = printed(view, tmp_path, anonymous=True)
    assert not any(word in text for word in ("李", "Muñoz", "Lane", "5550100"))
    assert "Lab AHI" in text
    other = view_of(cohort(4))
    assert view.report(True).pictures == other.report(True).pictures


def test_scrolled_rows_keep_their_names_and_colours(view_of):
    subjects = [lying_at("Simulated patient A", 90)] * 59 + [lying_at("Simulated patient B", 0)]
    maps = view_of(subjects).maps
    maps.map.buttons[2].click()
    maps.bar.setValue(maps.bar.maximum())
    assert maps.in_sight.text().endswith("to 60 of 60")
    plot = maps.heatmaps.ci.getItem(2, 1)
    picture, count = maps.heatmaps.picture(1), len(maps.heatmaps.nights)
    last, before = (plot.mapViewToScene(QPointF(0, (place + 0.5) / count)) for place in (0, 1))
    assert maps.heatmaps.reading(*maps.heatmaps.under(last)).startswith("Simulated patient B\nAround 0°")
    assert picture.pixelColor(last.toPoint()).lightness() < 160 < picture.pixelColor(before.toPoint()).lightness()


def test_the_wheel_is_left_to_the_card_which_scrolls(view_of):
    maps = view_of(cohort(2) * 30).maps
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(QPointF(600, 99), QPointF(600, 99), QPoint(), QPoint(0, -120), *keys, False)
    QApplication.sendEvent(maps.heatmaps.viewport(), event)
    assert not event.isAccepted()
    QApplication.sendEvent(maps, event)
    assert maps.bar.value() > 0


def test_a_dot_names_its_patient(view_of):
    view = view_of(cohort(4))
    view.page.buttons[3].click()
    plot = view.plots["correlation"]
    point = plot.cloud.points[2]
    assert [found.name for found in plot.under(plot.place(point.x, point.y))] == ["Simulated patient 3"]


def test_the_keyboard_turns_every_page_and_reaches_named_controls(view_of, qtbot):
    view, reached = view_of(cohort(4, ["long " * 80])), set()
    for page, button in enumerate(view.page.buttons):
        assert view.page.index == page
        button.setFocus()
        for _ in range(20):
            qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
            reached.add(QApplication.focusWidget())
        assert (view.width(), view.height()) == (1366, 620)
        button.setFocus()
        qtbot.keyClick(button, Qt.Key.Key_Right)
    assert {*view.findChildren(QComboBox), view.threshold, *(card.table for card in view.cards.values())} <= reached
    kinds = (QComboBox, QTableView, QGraphicsView, QAbstractSlider)
    assert all(widget.accessibleName() for widget in reached if isinstance(widget, kinds))


@pytest.mark.parametrize("count", [0, 2])
def test_what_cannot_be_worked_out_says_why(view_of, tmp_path, count):
    view = view_of([Subject("Simulated patient A", {}, Pool([dips_summary(spo2=spo2(900))]), None)] * count)
    view.page.buttons[1].click()
    view.page.buttons[2].click()
    text = printed(view, tmp_path)
    for note in (view.maps.note, view.cards["therapy"].note, view.cards["contrast"].note):
        assert note.text().startswith("No ")
        assert note.text() in text
