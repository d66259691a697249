"""The menu bar: an action for each command, and the keys that are bound to them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QKeyCombination, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QWidget

from sleepangle.gui.document.document import Document
from sleepangle.gui.score.commands import ANYWHERE, CONTEXT, MENUS, UNREPEATED
from sleepangle.gui.score.commands.command import Command

_TITLES = ("&File", *MENUS, "&Night", "&View", "&Help")


@dataclass(frozen=True)
class Binding:
    action: QAction
    defaults: tuple[str, ...]


def key_of(event: QKeyEvent) -> QKeySequence:
    """As it is written in a menu: without the keypad, or the Shift that it takes to type a sign such as "?"."""
    modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier & ~Qt.KeyboardModifier.GroupSwitchModifier
    if Qt.Key.Key_Space < event.key() < Qt.Key.Key_Escape and not chr(min(event.key(), 0x10FFFF)).isalpha():
        modifiers &= ~Qt.KeyboardModifier.ShiftModifier
    return QKeySequence(QKeyCombination(modifiers, Qt.Key(event.key())))


class KeyedMenu(QMenu):
    """The keys that it lists work while it is open. Qt's own menu takes the keyboard, and drops them."""

    def __init__(self, parent: QWidget, title: str = "") -> None:
        super().__init__(title, parent)
        self._top: QMenu = parent if isinstance(parent, KeyedMenu) else self

    def keyPressEvent(self, event: QKeyEvent) -> None:
        choosing = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.activeAction() is not None
        listed = (action for menu in (self._top, *self._top.findChildren(QMenu)) for action in menu.actions())
        if not choosing and (action := next((one for one in listed if key_of(event) in one.shortcuts()), None)):
            self.close()
            self._top.close()
            action.trigger()
        else:
            super().keyPressEvent(event)


class Menus(QObject):
    """Fills the window's menu bar with the scoring commands, which act on the document given to `serve`."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._document: Document | None = None
        self._in_sight = False
        self.menus = {title.replace("&", ""): window.menuBar().addMenu(title) for title in _TITLES}
        self.bindings: dict[str, Binding] = {}
        self._commands: list[Command] = []
        for title, groups in MENUS.items():
            for group in groups:
                self.menus[title.replace("&", "")].addSeparator()
                for command in group:
                    self.add(
                        title.replace("&", ""), command.name, command.text, partial(self._run, command), *command.keys
                    )
                    self.bindings[command.name].action.setAutoRepeat(command not in UNREPEATED)
                    self._commands.append(command)

    def add(self, menu: str, name: str, text: str, handler: Callable[[], object], *keys: str) -> QAction:
        action = self.menus[menu].addAction(text)
        action.triggered.connect(lambda: handler())
        self.bindings[name] = Binding(action, keys)
        return action

    def bind(self, own: Mapping[str, str]) -> None:
        """The user's own keys by name, which take precedence over any default."""
        for name, binding in self.bindings.items():
            keys = [own[name]] if name in own else [key for key in binding.defaults if key not in own.values()]
            binding.action.setShortcuts([QKeySequence(key) for key in keys if key])

    def serve(self, document: Document | None, *, in_sight: bool) -> None:
        self._document, self._in_sight = document, in_sight
        self.refresh()

    def refresh(self) -> None:
        document = self._document
        for command in self._commands:
            possible = document is not None and (self._in_sight or command in ANYWHERE) and command.possible(document)
            self.bindings[command.name].action.setEnabled(possible)

    def pop_up(self, at: QPoint) -> None:
        """What can be done here and now."""
        menu = KeyedMenu(self._window)
        menu.aboutToHide.connect(menu.deleteLater)
        for title, group in CONTEXT:
            actions = [action for one in group if (action := self.bindings[one.name].action).isEnabled()]
            menu.addSeparator()
            if actions and title:
                menu.addMenu(submenu := KeyedMenu(menu, title))
                submenu.addActions(actions)
            else:
                menu.addActions(actions)
        menu.popup(at)

    def _run(self, command: Command) -> None:
        if self._document:
            command.run(self._document)
