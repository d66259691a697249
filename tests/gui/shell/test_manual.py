import re
from pathlib import Path
from urllib.parse import unquote

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sleepangle.gui
from sleepangle.gui.shell.manual import viewer
from sleepangle.gui.shell.manual.pages import folder, pages
from sleepangle.gui.shell.manual.topics import PARTS, PLACES
from sleepangle.gui.shell.manual.viewer import Manual
from sleepangle.gui.window import Place
from tests.gui.scorer import Scorer


def exists(target, on=""):
    name, _, anchor = unquote(target).partition("#")
    page = pages().get(name or on)
    return page is not None and anchor in ("", *(heading.anchor for heading in page.headings))


def press_f1(window, qtbot):
    Scorer(window, qtbot).press("F1")
    qtbot.waitUntil(lambda: isinstance(QApplication.activeWindow(), Manual))
    return QApplication.activeWindow()


@pytest.fixture
def manual(window, qtbot):
    return press_f1(window, qtbot)


def test_every_place_and_dialog_of_the_map_exists_and_so_does_its_section():
    source = "".join(path.read_text("utf-8") for path in Path(sleepangle.gui.__file__).parent.rglob("*.py"))
    assert [target for target in (*PLACES.values(), *PARTS.values()) if not exists(target)] == []
    assert [name for name in PARTS if f"\nclass {name}(" not in source] == []
    assert set(PLACES) == {place.name for place in Place}


def test_every_link_and_picture_of_the_manual_exists():
    links, pictures = (
        [(name, target) for name, page in pages().items() for target in re.findall(pattern, page.html)]
        for pattern in (r'<a href="(?!https?:)([^"]*)"', r'<img src="([^"]*)"')
    )
    assert links and [(name, target) for name, target in links if not exists(target, name)] == []
    assert pictures and [one for one in pictures if ".." in one[1] or not (folder() / one[1]).is_file()] == []


def test_f1_opens_the_manual_at_the_place_in_sight(window, qtbot):
    window.go(Place.COMPARE)
    manual = press_f1(window, qtbot)
    assert PLACES["COMPARE"].startswith(manual.page) and manual.browser.verticalScrollBar().value() > 0


def test_f1_in_a_dialog_opens_its_section_over_it(window, qtbot):
    def ask(dialog):
        qtbot.waitUntil(lambda: QApplication.activeWindow() is dialog)
        manual = press_f1(window, qtbot)
        assert manual.parent() is dialog and PARTS["SetupDialog"].startswith(manual.page)
        dialog.reject()

    Scorer(window, qtbot).answer(window.menus.bindings["report.setup"].action.trigger, ask)


def test_find_goes_on_to_other_pages_and_back_returns(manual, window, qtbot):
    first, keys = manual.page, Scorer(window, qtbot)
    keys.press("Ctrl+F")
    QTest.keyClicks(manual.query, "import-LINTER")
    keys.press("Return")
    assert manual.page != first and manual.browser.textCursor().selectedText() == "import-linter"
    QTest.keyClicks(manual.query, "zz")
    keys.press("Return", "Alt+Left")
    assert (manual.page, manual.outcome.text(), manual.isVisible()) == (first, "Not in the manual", True)


@pytest.mark.parametrize("agreed", [False, True])
def test_a_web_link_is_opened_only_if_the_user_agrees(manual, monkeypatch, agreed):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    monkeypatch.setattr(viewer, "confirmed", lambda *_: agreed)
    manual.browser.anchorClicked.emit(url := QUrl("https://example.invalid/"))
    assert opened == [url] * agreed
