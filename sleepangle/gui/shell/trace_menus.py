"""The menu items that arrange and measure the traces. Those for one trace are also on its name."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QMenu

from sleepangle.gui.common.questions import ask_text
from sleepangle.gui.common.widgets import confirmed
from sleepangle.gui.score.go_to import GoToDialog
from sleepangle.gui.score.lanes.layout import SPECTROGRAM
from sleepangle.gui.score.place import ScorePlace
from sleepangle.gui.shell.menus import KeyedMenu, Menus

Item = tuple[str, str, str, Callable[[ScorePlace], object]]
"""Its name for key bindings, its text, its default key and what it does."""

_SCALE: tuple[Item, ...] = (
    ("trace.up", "Scale the trace up", "Ctrl+Up", lambda score: score.traces.scale(up=True)),
    ("trace.down", "Scale the trace down", "Ctrl+Down", lambda score: score.traces.scale(up=False)),
    ("trace.automatic", "Scale it automatically", "Ctrl+0", lambda score: score.traces.scale_automatically()),
    ("trace.invert", "Invert the trace, or back", "Ctrl+I", lambda score: score.traces.invert()),
)
_PLACE: tuple[Item, ...] = (
    ("trace.taller", "Make the trace taller", "Ctrl+Shift+Up", lambda score: score.traces.grow(1)),
    ("trace.shorter", "Make the trace shorter", "Ctrl+Shift+Down", lambda score: score.traces.grow(-1)),
    ("trace.raise", "Move the trace up", "Ctrl+PgUp", lambda score: score.traces.move(-1)),
    ("trace.lower", "Move the trace down", "Ctrl+PgDown", lambda score: score.traces.move(1)),
    ("trace.hide", "Hide the trace", "Ctrl+H", lambda score: score.traces.hide()),
)
_CHOICE: tuple[Item, ...] = (
    ("trace.previous", "Choose the trace above", "Alt+Up", lambda score: score.traces.choose_next(-1)),
    ("trace.next", "Choose the trace below", "Alt+Down", lambda score: score.traces.choose_next(1)),
)
_TOOLS: tuple[Item, ...] = (
    ("spectrogram", "Spectrogram on or off", "S", lambda score: score.traces.toggle(SPECTROGRAM.title)),
    ("measure", "Measure, on or off", "M", lambda score: score.traces.measure()),
)
_GO_TO: Item = ("go.time", "Go to a time…", "G", lambda score: GoToDialog(score, score.timeline.document).exec())
_ONE_TRACE = "Chosen trace"
_NAME_PX = 320


class TraceMenus(QObject):
    """Adds its items to View and Go. They act on the Score place given to `serve`."""

    def __init__(self, window: QMainWindow, menus: Menus) -> None:
        super().__init__(window)
        self._window, self._menus = window, menus
        self._score: ScorePlace | None = None
        self._connected: ScorePlace | None = None
        view = menus.menus["View"]
        self._traces = view.addMenu("Traces")
        self._traces.aboutToShow.connect(self._list_traces)
        one = menus.menus[_ONE_TRACE] = view.addMenu(_ONE_TRACE)
        self._layouts = view.addMenu("Layouts")
        self._layouts.aboutToShow.connect(self._list_layouts)
        self._deleting = QMenu("Delete a layout", self._layouts)
        self._actions = [menu.menuAction() for menu in (self._traces, one, self._layouts)]
        for group in (_CHOICE, _SCALE, _PLACE):
            one.addSeparator()
            self._actions += [self._add(_ONE_TRACE, item) for item in group]
        self._actions += [self._add("View", item) for item in _TOOLS]
        menus.menus["Go"].addSeparator()
        self._actions.append(self._add("Go", _GO_TO))

    def serve(self, score: ScorePlace | None) -> None:
        """None while the traces are out of sight, so that no key changes them unseen."""
        self._score = score
        for action in self._actions:
            action.setEnabled(score is not None)
        if score and score is not self._connected:
            self._connected = score
            score.names.menu_wanted.connect(self._pop_up)

    def _add(self, menu: str, item: Item) -> QAction:
        name, text, key, run = item
        return self._menus.add(menu, name, text, lambda: self._score and run(self._score), key)

    def _pop_up(self, at: QPoint) -> None:
        lane = self._score.timeline.chosen if self._score else None
        menu = KeyedMenu(self._window)
        menu.aboutToHide.connect(menu.deleteLater)
        for group in (_SCALE if lane and lane.traces else (), _PLACE, _TOOLS[1:]):
            menu.addActions([self._menus.bindings[name].action for name, *_ in group])
            menu.addSeparator()
        menu.addActions([self._traces.menuAction(), self._layouts.menuAction()])
        menu.popup(at)

    def _entry(self, menu: QMenu, text: str, run: Callable[[], object], *, ticked: bool | None = None) -> None:
        """For a text that came from the user or from a file."""
        shown = menu.fontMetrics().elidedText(" ".join(text.split()), Qt.TextElideMode.ElideMiddle, _NAME_PX)
        action = menu.addAction(shown.replace("&", "&&"), run)
        action.setCheckable(ticked is not None)
        action.setChecked(bool(ticked))

    def _list_traces(self) -> None:
        self._traces.clear()
        if score := self._score:
            for lane in score.timeline.all_lanes:
                toggle = partial(score.traces.toggle, lane.spec.title)
                self._entry(self._traces, lane.spec.title, toggle, ticked=lane in score.timeline.lanes)

    def _list_layouts(self) -> None:
        menu = self._layouts
        menu.clear()
        self._deleting.clear()
        if (score := self._score) is None:
            return
        timeline, named = score.timeline, score.layouts.named
        for name, arrangement in named.items():
            self._entry(menu, name, partial(timeline.rearrange, arrangement), ticked=timeline.shows(arrangement))
            self._entry(self._deleting, name, partial(self._delete, score, name))
        menu.addSeparator()
        menu.addAction("Save this layout…", partial(self._save, score))
        if named:
            menu.addMenu(self._deleting)
        menu.addAction("Reset to the standard layout", lambda: timeline.rearrange({}))

    def _save(self, score: ScorePlace) -> None:
        advice = "It keeps the order, height, scale and inversion of the traces, for nights with the same signals."
        if not (name := ask_text(self._window, "Name of the layout", advice)):
            return
        if name not in score.layouts.named or confirmed(
            self._window, f"Replace the layout “{name}”?", "It will be the traces as they are now.", "Replace"
        ):
            score.layouts.keep(name, score.timeline.arrangement)
            score.timeline.document.said.emit(f"Saved the layout “{name}”")

    def _delete(self, score: ScorePlace, name: str) -> None:
        if confirmed(self._window, f"Delete the layout “{name}”?", "The traces stay as they are now.", "Delete"):
            score.layouts.delete(name)
