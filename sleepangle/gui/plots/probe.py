"""Hover, click and the picture menu, for any plot."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QAction, QGuiApplication, QMouseEvent
from PySide6.QtWidgets import QToolTip

from sleepangle.gui.common.file_dialogs import Folder, ask_save_path
from sleepangle.gui.common.widgets import show_problem, tip
from sleepangle.gui.plots.canvas import Canvas

_SCALE = 3


@dataclass(frozen=True)
class Finding:
    """What lies under the mouse: the text of its tooltip, and what a click does, if anything."""

    text: str
    open: Callable[[], object] | None = None


class Probe(QObject):
    """Shows what `find` says lies under the pointer, and opens it on a click."""

    def __init__(self, canvas: Canvas, find: Callable[[QPointF], Finding | None]) -> None:
        super().__init__(canvas)
        self._canvas, self._find = canvas, find
        canvas.viewport().installEventFilter(self)
        canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, handler in (("Copy picture", self._copy), ("Save picture…", self._save)):
            action = QAction(text, canvas)
            action.triggered.connect(handler)
            canvas.addAction(action)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            finding = self._find(event.position())
            if event.type() is QEvent.Type.MouseMove:
                QToolTip.showText(event.globalPosition().toPoint(), tip(finding.text) if finding else "", self._canvas)
                shape = Qt.CursorShape.PointingHandCursor if finding and finding.open else Qt.CursorShape.ArrowCursor
                self._canvas.viewport().setCursor(shape)
            clicked = event.type() is QEvent.Type.MouseButtonRelease and event.button() is Qt.MouseButton.LeftButton
            if clicked and finding and finding.open:
                finding.open()
        return False

    def _copy(self) -> None:
        QGuiApplication.clipboard().setImage(self._canvas.picture(_SCALE))

    def _save(self) -> None:
        path = ask_save_path(self._canvas, "Save picture", Folder.PICTURES, "plot.png", "PNG picture")
        if path and not self._canvas.picture(_SCALE).save(str(path), "PNG"):  # type: ignore[call-overload]
            show_problem(self._canvas, f"{path.name} could not be written.", "Choose another folder.")
