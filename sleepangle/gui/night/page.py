"""The open night in its two places, under the bars that concern both."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QMenu, QPushButton, QStackedWidget, QWidget

from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import button, column, holding, named, row
from sleepangle.gui.document.document import Document
from sleepangle.gui.night.bars import AmendmentBar, BlindBar, LockBar, OverlayBar
from sleepangle.gui.night.header import AlertLine, Header
from sleepangle.gui.night.notices import Notices
from sleepangle.gui.night.scorings import Scorings, scoring_name
from sleepangle.gui.position.place import PositionPlace
from sleepangle.gui.score.place import ScorePlace

_SPACE_AS_SHORTCUT = QEvent.Type.ShortcutOverride, Qt.Key.Key_Space


class _SpacePresses(QObject):
    """Space presses a button that was reached by Tab, and does not play the sound. A click leaves the focus alone."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and (event.type(), event.key()) == _SPACE_AS_SHORTCUT:
            event.accept()
            return True
        return False


class NightPage(QWidget):
    """Score and Position for one document. `scorings` is None for a night that is in no library."""

    def __init__(self, document: Document, scorings: Scorings | None, theme: Theme, preferences: Preferences) -> None:
        super().__init__()
        self._document, self._theme = document, theme
        self.header, self.alerts, self.notices = Header(document), AlertLine(document), Notices(document)
        self.score, self._places = ScorePlace(document, theme, preferences), QStackedWidget()
        self._position: PositionPlace | None = None
        self._places.addWidget(self.score)
        self.lock = LockBar(
            document, lambda: scorings.amend() if scorings else None, lambda: scorings.copy() if scorings else None
        )
        self.amendment = AmendmentBar(document, lambda: scorings.discard() if scorings else None)
        self.blind, self.overlay = BlindBar(document), OverlayBar(document)
        bars = self.alerts, self.lock, self.amendment, self.blind, self.overlay, self.notices
        layout = column(*bars, self._places, spacing=0)
        layout.setStretchFactor(self._places, 1)
        self.setLayout(layout)

        self.choice, self.sign = (
            named(QPushButton(), "Scoring"),
            button("Sign…", lambda: scorings.sign() if scorings else None),
        )
        self.report = QPushButton("Report…")
        self.report.setProperty("role", "primary")
        self.top = holding(row(self.header, self.choice, self.sign, self.report))
        """For the window's top bar."""
        if scorings:
            menu = QMenu(self.choice)
            menu.aboutToShow.connect(lambda: scorings.fill_choice(menu))
            self.choice.setMenu(menu)
        for part in (*bars, self):
            part.refresh()
        document.changed.connect(self.refresh)
        for control in (*self.findChildren(QAbstractButton), *self.top.findChildren(QAbstractButton)):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            control.installEventFilter(_SpacePresses(control))

    @property
    def position(self) -> PositionPlace:
        """Built when first wanted, so that a night is on screen sooner."""
        if self._position is None:
            self._position = PositionPlace(self._document, self._theme)
            self._places.addWidget(self._position)
        return self._position

    def show_place(self, place: QWidget) -> None:
        self._places.setCurrentWidget(place)
        place.setFocus()

    def refresh(self) -> None:
        stored = self._document.stored
        self.choice.setVisible(stored is not None)
        self.sign.setVisible(stored is not None and not self._document.read_only)
        if stored:
            name = self.choice.fontMetrics().elidedText(
                scoring_name(stored.opened.record), Qt.TextElideMode.ElideMiddle, 130
            )
            self.choice.setText(name.replace("&", "&&"))
