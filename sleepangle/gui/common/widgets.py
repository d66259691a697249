"""Small parts that every place and dialog uses."""

import html
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QTableView,
    QVBoxLayout,
    QWidget,
)

W = TypeVar("W", bound=QWidget)
T = TypeVar("T", bound=QTableView)
STRETCH = None
Part = QWidget | QLayout | None


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label whose text stays text: Qt would otherwise take a name such as <b>x</b> for markup."""
    result = QLabel(text)
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    return result


def named(widget: W, name: str) -> W:
    """With the name that a screen reader says."""
    widget.setAccessibleName(name)
    return widget


class _WheelGuard(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if wheel := event.type() is QEvent.Type.Wheel:
            event.ignore()  # so that it goes on to whatever scrolls
        return wheel


def steady(editor: W) -> W:
    """Deaf to the wheel: scrolling a long form would change whichever value passed under the pointer."""
    editor.installEventFilter(_WheelGuard(editor))
    editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    return editor


def tip(text: str) -> str:
    """Plain text for a tool tip, which has no plain-text mode."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def picture_label(png: bytes, pixel_ratio: float) -> QLabel:
    """Shows a PNG file that was drawn with `pixel_ratio` of its pixels to each of the window's."""
    pixmap = QPixmap()
    pixmap.loadFromData(png)
    pixmap.setDevicePixelRatio(pixel_ratio)
    return QLabel(pixmap=pixmap)


class ShortLabel(QLabel):
    """A one-line label that gives way, ending in an ellipsis, where a long name would widen the window."""

    def __init__(
        self, text: str = "", role: str = "", *, elide: Qt.TextElideMode = Qt.TextElideMode.ElideRight
    ) -> None:
        super().__init__(text)
        self._elide = elide
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(40, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), self._elide, self.contentsRect().width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), self.alignment(), text)


def button(text: str, pressed: Callable[[], object], role: str = "") -> QPushButton:
    """Calls `pressed` with no arguments. `role` picks its look in the style sheet, such as "primary"."""
    result = QPushButton(text)
    result.setProperty("role", role)
    result.setAutoDefault(False)
    result.clicked.connect(lambda: pressed())
    return result


def row(*parts: Part, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    """Lays out widgets and layouts from left to right. A STRETCH among them takes the spare room."""
    return _filled(QHBoxLayout(), parts, margin, spacing)


def column(*parts: Part, margin: int = 0, spacing: int = 8) -> QBoxLayout:
    """Lays out widgets and layouts from top to bottom. A STRETCH among them takes the spare room."""
    return _filled(QVBoxLayout(), parts, margin, spacing)


def _filled(layout: QBoxLayout, parts: Sequence[Part], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout


def holding(layout: QLayout, name: str = "") -> QFrame:
    """A frame around `layout`, for where a widget is needed. The style sheet knows it by `name`."""
    frame = QFrame()
    frame.setObjectName(name)
    frame.setLayout(layout)
    return frame


def scrolled(content: QWidget) -> QScrollArea:
    """Tab passes it by, and it follows the focus within."""
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def card(*parts: Part) -> QFrame:
    """`parts` from top to bottom, on a padded panel."""
    return holding(column(*parts, margin=10, spacing=4), "card")


class Dialog(QDialog):
    """Titled, at least `width` pixels wide, and deleted once it has finished."""

    def __init__(self, parent: QWidget, title: str, width: int = 0) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(width)
        self.finished.connect(self.deleteLater)

    def exec(self) -> int:
        """Its fields can still be read afterwards: left to `finished`, its own event loop could delete it first."""
        self.finished.disconnect(self.deleteLater)
        try:
            return super().exec()
        finally:
            self.deleteLater()


def plain_table(table: T, name: str, row_px: int = 22) -> T:
    """Whole rows with no grid, which Tab leaves instead of walking its cells."""
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.setTabKeyNavigation(False)
    table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(row_px)
    table.verticalHeader().setDefaultSectionSize(row_px)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    table.horizontalHeader().setHighlightSections(False)
    return named(table, name)


def ok_or_cancel(dialog: QDialog, verb: str = "OK") -> QBoxLayout:
    """The row of buttons that ends `dialog`: Cancel rejects it, and `verb`, the default, accepts it."""
    proceed = button(verb, dialog.accept)
    proceed.setDefault(True)
    return row(STRETCH, button("Cancel", dialog.reject), proceed)


class Switch(QWidget):
    """A row of buttons of which one is down."""

    switched = Signal(int)

    def __init__(self, name: str, choices: Sequence[str], role: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._group = QButtonGroup(self)
        self.buttons = [QPushButton(choice) for choice in choices]
        for index, choice in enumerate(self.buttons):
            choice.setCheckable(True)
            choice.setProperty("role", role)
            choice.setAutoDefault(False)
            choice.setAutoExclusive(True)  # so that the arrow keys turn it
            choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self._group.addButton(choice, index)
        self.buttons[0].setChecked(True)
        self._group.idClicked.connect(self.switched)
        self.setLayout(row(*self.buttons, spacing=2))

    @property
    def index(self) -> int:
        return self._group.checkedId()


@contextmanager
def waiting() -> Iterator[None]:
    """Shows the busy cursor while the block runs."""
    QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QGuiApplication.restoreOverrideCursor()


def message_box(parent: QWidget | None, headline: str, detail: str) -> QMessageBox:
    """A warning, not yet shown, whose text is never taken for markup."""
    box = QMessageBox(QMessageBox.Icon.Warning, "SleepAngle", f"{headline}\n\n{detail}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def show_problem(parent: QWidget, headline: str, detail: str) -> None:
    """Opens a warning over `parent` and returns without waiting for it to be closed."""
    box = message_box(parent, headline, detail)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def confirmed(parent: QWidget | None, headline: str, detail: str, verb: str) -> bool:
    """Waits for an answer, and is true only if the button named `verb` was pressed. Enter cancels."""
    box = message_box(parent, headline, detail)
    proceed = box.addButton(verb, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    return box.clickedButton() is proceed
