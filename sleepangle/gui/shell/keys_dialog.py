"""The list of keys, in which each can be changed."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from sleepangle.gui.common.widgets import Dialog, button, column, holding, label, named, ok_or_cancel, scrolled
from sleepangle.gui.shell.menus import Binding, key_of

_MOUSE = (
    "Drag on a trace to add an event, or click a dip or a pause to have its bounds proposed. Drag an event or its edge "
    "to change it. Shift + drag marks a stretch, Ctrl + click selects several events, and the wheel scrolls "
    "(with Ctrl, zooms). Esc gives up a drag or a selection. Right-click the name of a trace to scale, invert or "
    "hide it; drag the name to move it, and its border to resize it. The middle button measures."
)
_ADVICE = "To change a key, click it and press the new one. Esc keeps the old one, and Backspace leaves none."
_COLUMNS = 3
_HELD = (Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_AltGr, Qt.Key.Key_Meta, Qt.Key.Key_unknown, 0)


class KeyButton(QPushButton):
    """Shows a key. Once it has been pressed, it takes the next key, and no more."""

    chosen = Signal()

    def __init__(self, key: QKeySequence) -> None:
        super().__init__()
        self.key = key
        self.setCheckable(True)
        self.setAutoDefault(False)
        self.setFixedWidth(124)
        self.setStyleSheet("padding: 2px 4px")
        self.toggled.connect(self._show)
        self.clicked.connect(lambda: self.setFocus())  # macOS gives a button no focus for a click
        self._show()

    def set_key(self, key: QKeySequence) -> None:
        self.key = key
        self._show()

    def _show(self) -> None:
        name = self.key.toString(QKeySequence.SequenceFormat.NativeText).replace("&", "&&")
        self.setText("Press a key…" if self.isChecked() else name)
        self.setAccessibleDescription(self.text() or "No key")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.isChecked():
            if not event.isAutoRepeat():  # or a key held a moment too long would go on to close the dialog
                super().keyPressEvent(event)
        elif event.key() not in _HELD:
            self.setChecked(False)
            if event.key() != Qt.Key.Key_Escape:
                self.set_key(QKeySequence() if event.key() == Qt.Key.Key_Backspace else key_of(event))
                self.chosen.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.setChecked(False)
        super().focusOutEvent(event)


class KeysDialog(Dialog):
    """An editor for the key of each of `bindings`. Once it is accepted, `keys` holds the choices to store."""

    def __init__(self, parent: QWidget, bindings: Mapping[str, Binding]) -> None:
        super().__init__(parent, "Keys")
        self._bindings, self.editors, grid = bindings, dict[str, KeyButton](), QGridLayout()
        grid.setVerticalSpacing(2)
        names = sorted(bindings, key=lambda name: bindings[name].action.shortcut().isEmpty())
        height = -(-len(names) // _COLUMNS)
        for index, name in enumerate(names):
            text = bindings[name].action.text().split(": orient")[0].rstrip("…")
            editor = self.editors[name] = named(KeyButton(bindings[name].action.shortcut()), text)
            editor.chosen.connect(partial(self._claim, name))
            grid.addWidget(editor, index % height, 2 * (index // height))
            grid.addWidget(label(text), index % height, 2 * (index // height) + 1)
        self._note = label(_ADVICE, "muted")
        buttons = ok_or_cancel(self)
        buttons.insertWidget(0, self._note)
        buttons.insertWidget(0, button("Restore defaults", self._restore))
        self.setLayout(column(label(_MOUSE, wrap=True), scrolled(holding(grid)), buttons, margin=14))
        self.resize(1100, 640)
        self.setFocus()

    @property
    def keys(self) -> dict[str, str]:
        """Those that are not the default."""
        chosen = {name: editor.key for name, editor in self.editors.items()}
        return {name: key.toString() for name, key in chosen.items() if key != self._default(name)}

    def _default(self, name: str) -> QKeySequence:
        return QKeySequence(next(iter(self._bindings[name].defaults), ""))

    def _claim(self, name: str) -> None:
        key = self.editors[name].key
        self._note.setText(_ADVICE)
        for other, editor in self.editors.items():
            if other == name or key.isEmpty():
                continue
            if editor.key == key:
                editor.set_key(QKeySequence())
                self._note.setText(f"“{editor.accessibleName()}” had that key, and now has none.")
            elif editor.key == self._default(other) and key in map(QKeySequence, self._bindings[other].defaults):
                self._note.setText(f"That was a second key of “{editor.accessibleName()}”, which keeps its first.")

    def _restore(self) -> None:
        for name, editor in self.editors.items():
            editor.set_key(self._default(name))
        self._note.setText(_ADVICE)
