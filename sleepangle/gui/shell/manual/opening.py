"""Opening the manual from the main window and from each of its dialogs."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QWidget

from sleepangle.gui.common.theme import Theme
from sleepangle.gui.shell.manual.topics import topic


class ManualOpener(QObject):
    """Lends `action` to whichever window of `main` has the focus: a dialog does not get the keys of the menu bar."""

    def __init__(self, main: QWidget, action: QAction) -> None:
        super().__init__(main)
        self._main, self._action, self._opened = main, action, False
        if isinstance(app := QApplication.instance(), QApplication):
            app.focusChanged.connect(self._lend)

    def show(self, place: str, theme: Theme) -> None:
        """At what has the focus, or else at `place`. Raises InputError if the manual is not installed."""
        from sleepangle.gui.shell.manual.viewer import Manual  # with its parser, which the start need not wait for

        owner = QApplication.activeWindow() or self._main
        if isinstance(owner, Manual):
            return
        target = topic(owner.focusWidget() or owner, place)
        # Over the dialog that asked, which would block any window but its own.
        own = owner.findChildren(Manual, options=Qt.FindChildOption.FindDirectChildrenOnly)
        manual = next((one for one in own if one.isVisible()), None) or Manual(owner, theme)
        self._opened = True
        manual.showNormal()
        manual.go(target)
        manual.browser.setFocus()
        manual.activateWindow()

    def use_theme(self, theme: Theme) -> None:
        if self._opened:
            from sleepangle.gui.shell.manual.viewer import Manual

            for manual in self._main.findChildren(Manual):
                manual.use_theme(theme)

    def _lend(self, _: QWidget | None, focused: QWidget | None) -> None:
        if focused is None or (window := focused.window()).windowType() is Qt.WindowType.Popup:
            return
        owner = window.parentWidget()
        while owner is not None and owner is not self._main:
            owner = owner.parentWidget()
        if owner is not None and self._action not in window.actions():
            window.addAction(self._action)
