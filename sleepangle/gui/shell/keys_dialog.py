"""The list of keys, in which each can be changed."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QGridLayout, QKeySequenceEdit, QWidget

from sleepangle.gui.common.widgets import Dialog, button, column, holding, label, named, ok_or_cancel, scrolled
from sleepangle.gui.shell.menus import Binding

_MOUSE = (
    "Drag on a trace to add an event, or click a dip or a pause to have its bounds proposed. Drag an event or its edge "
    "to change it. Shift + drag marks a stretch, Ctrl + click selects several events, and the wheel scrolls "
    "(with Ctrl, zooms). Esc gives up a drag or a selection."
)
_COLUMNS = 3


class KeysDialog(Dialog):
    """An editor for the key of each of `bindings`. Once it is accepted, `keys` holds the choices to store."""

    def __init__(self, parent: QWidget, bindings: Mapping[str, Binding]) -> None:
        super().__init__(parent, "Keys")
        self._bindings, self.editors, grid = bindings, dict[str, QKeySequenceEdit](), QGridLayout()
        grid.setVerticalSpacing(2)
        names = sorted(bindings, key=lambda name: bindings[name].action.shortcut().isEmpty())
        height = -(-len(names) // _COLUMNS)
        for index, name in enumerate(names):
            text = bindings[name].action.text().split(": orient")[0].rstrip("…")
            editor = self.editors[name] = named(QKeySequenceEdit(bindings[name].action.shortcut()), text)
            editor.setMaximumSequenceLength(1)
            editor.setClearButtonEnabled(True)
            editor.setFixedWidth(124)
            editor.keySequenceChanged.connect(partial(self._claim, name))
            grid.addWidget(editor, index % height, 2 * (index // height))
            grid.addWidget(label(text), index % height, 2 * (index // height) + 1)
        self._note = label("To change a key, click it and press the new one.", "muted")
        buttons = ok_or_cancel(self)
        buttons.insertWidget(0, self._note)
        buttons.insertWidget(0, button("Restore defaults", self._restore))
        self.setLayout(column(label(_MOUSE, wrap=True), scrolled(holding(grid)), buttons, margin=14))
        self.resize(1100, 640)
        self.setFocus()

    @property
    def keys(self) -> dict[str, str]:
        """Those that are not the default."""
        chosen = {name: editor.keySequence() for name, editor in self.editors.items()}
        return {name: key.toString() for name, key in chosen.items() if key != self._default(name)}

    def _default(self, name: str) -> QKeySequence:
        return QKeySequence(next(iter(self._bindings[name].defaults), ""))

    def _claim(self, name: str, key: QKeySequence) -> None:
        for other, editor in self.editors.items():
            if other != name and not key.isEmpty() and editor.keySequence() == key:
                editor.clear()
                self._note.setText(f"“{editor.accessibleName()}” had that key, and now has none.")

    def _restore(self) -> None:
        for name, editor in self.editors.items():
            editor.setKeySequence(self._default(name))
        self._note.setText("")
