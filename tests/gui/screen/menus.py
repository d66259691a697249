"""Finds the items of every menu by opening it, and answers whatever dialog one of them brings up."""

from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPoint, QTimer
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPushButton,
)

from sleepangle.gui.common.tasks import Task
from sleepangle.gui.window import Place
from tests.gui.screen.state import in_sight

_PROCEEDING = (QMessageBox.ButtonRole.AcceptRole, QMessageBox.ButtonRole.DestructiveRole)
_SPOTS = {"edge": 0.04, "middle": 0.5}


@dataclass(frozen=True)
class Item:
    path: tuple[str, ...]
    place: Place | None = None
    """Of a context menu, whose path starts with the name of its widget and the spot that was clicked."""

    def __str__(self):
        return " ▸ ".join(self.path)


def _leaves(menu, path):
    if isinstance(menu, QMenu):
        menu.aboutToShow.emit()
    for action in menu.actions():
        here = (*path, action.text().replace("&", "").partition("\t")[0])
        if submenu := action.menu():
            yield from _leaves(submenu, here) if action.isEnabled() else ()
        elif action.text() and action.isVisible() and not action.isSeparator():
            yield here, action


def _right_click(view, spot):
    """The actions, by path, of the menu that this brings up. It is closed again."""
    found, surface = {}, view.viewport()

    def read():
        if menu := QApplication.activePopupWidget():
            found.update(_leaves(menu, (view.accessibleName(), spot)))
            menu.close()

    timer = QTimer(interval=0)  # some menus do not return until they are closed
    timer.timeout.connect(read)
    timer.start()
    at = QPoint(round(_SPOTS[spot] * surface.width()), surface.height() // 2)
    QApplication.sendEvent(surface, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, surface.mapToGlobal(at)))
    timer.stop()
    read()
    return found


def bar_items(window):
    return [Item(path) for path, _ in _leaves(window.menuBar(), ())]


def context_items(window):
    """Of the place in sight, without those that the menu bar has too."""
    in_bar, items = [action for _, action in _leaves(window.menuBar(), ())], {}
    for view in in_sight(window, QAbstractScrollArea):
        for spot in _SPOTS if view.accessibleName() else ():
            for path, action in _right_click(view, spot).items():
                if action not in in_bar:
                    items.setdefault((path[0], *path[2:]), Item(path, window.place))
    return list(items.values())


def action_of(window, item):
    """None unless it can be chosen now."""
    if item.place is None:
        actions = dict(_leaves(window.menuBar(), ()))
    else:
        views = [view for view in in_sight(window, QAbstractScrollArea) if view.accessibleName() == item.path[0]]
        actions = _right_click(views[0], item.path[1]) if views else {}
    return action if (action := actions.get(item.path)) and action.isEnabled() else None


def others_open(window):
    return [one for one in QApplication.topLevelWidgets() if one.isVisible() and one is not window]


@contextmanager
def answering(window):
    """Each dialog is filled in and accepted once. What stays open after that is closed."""

    def answer():
        opened = [one for one in others_open(window) if not isinstance(one, Task)]
        if one := next((one for one in opened if one is QApplication.activeModalWidget()), opened and opened[0]):
            one.setProperty("tries", tries := (one.property("tries") or 0) + 1)
            if not isinstance(one, QDialog) or isinstance(one, QFileDialog) or tries == 2:
                reply = one.close
            else:
                reply = partial(_accept, one) if tries == 1 else partial(QDialog.done, one, 0)
            QTimer.singleShot(0, one, reply)  # or this timer could not answer a dialog that the reply brings up

    timer = QTimer(interval=2)
    timer.timeout.connect(answer)
    timer.start()
    try:
        yield
    finally:
        timer.stop()


def _accept(dialog):
    if isinstance(dialog, QMessageBox):
        buttons = [button for button in dialog.buttons() if dialog.buttonRole(button) in _PROCEEDING]
    else:
        for line in [line for line in in_sight(dialog, QLineEdit) if line.isEnabled() and not line.text()][:1]:
            line.setText("Typed")
        for number in in_sight(dialog, QAbstractSpinBox)[:1]:
            number.stepUp()
        buttons = [button for button in in_sight(dialog, QPushButton) if button.isDefault()]
    for button in buttons[:1]:
        button.click()
