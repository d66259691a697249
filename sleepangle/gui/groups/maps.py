"""The subject-by-angle heatmaps of Ferrer-Lluis 2021 (doi:10.3390/s21134531), figures 5 and 6."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QFrame, QScrollBar, QSizePolicy

from sleepangle.analysis.groups.patients import Group, Side
from sleepangle.analysis.indices.by_angle import DEGREES, ByAngle
from sleepangle.gui.common.theme import LIGHT, Theme
from sleepangle.gui.common.widgets import STRETCH, Switch, column, label, named, row
from sleepangle.gui.groups.parts import chooser
from sleepangle.gui.plots.families import DESATURATIONS, RESPIRATORY, Family
from sleepangle.gui.plots.heatmaps import MAPS, Heatmaps, heatmap_caption
from sleepangle.gui.plots.probe import Finding, Probe
from sleepangle.gui.report import figures

_ALL = tuple(range(len(MAPS)))
_SIDES = ((Side.BASELINE,), (Side.THERAPY,), tuple(Side))
_ROW_PX, _MAP_PX, _MARGINS_PX = 13, 36, 62
_MANY = 16
"""With more patients than this, one map at a time is shown at first."""
_PAGE_ROWS = 68
"""As many as fit on Letter paper."""


class SubjectMaps(Heatmaps):
    """Shows some of the maps and some of the rows, on the colour scales of all rows."""

    resized = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme, curves=False)
        self.setAccessibleName("Time and events by patient and sleep angle")
        self.rows: Sequence[tuple[str, ByAngle]] = ()

    def show_rows(self, rows: Sequence[tuple[str, ByAngle]], family: Family, group: Group) -> None:
        self.rows = rows
        self.show_nights(rows, family, group.settings.position)

    def narrow(self, maps: Sequence[int], first: int, count: int) -> None:
        self.nights = self.rows[first : first + count]
        shown, below = len(self.nights), len(self.rows) - first - len(self.nights)
        for index, image in enumerate(self._images):
            left = self._maps[index].viewRange()[0][0]
            image.setRect(QRectF(left, -below / shown, len(DEGREES), len(self.rows) / shown))
            self.ci.layout.setRowMinimumHeight(index + 1, 0)
            self.ci.layout.setRowMaximumHeight(index + 1, 10_000 if index in maps else 0)
            self.ci.layout.setRowSpacing(index + 1, 5 if index in maps else 0)
            for item in self.ci.rows[index + 1].values():
                item.setVisible(index in maps)
        self.ci.layout.activate()
        for item in self.ci.items:
            item.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the plots would swallow it

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event:  # pyqtgraph calls this without one before the widget is built
            self.resized.emit()


def caption(group: Group, sides: Sequence[Side]) -> str:
    if not group.by_angle(sides):
        return f"No patient has sleep angles {' or '.join(map(group.when, sides))}."
    absent = sum(not Group([subject]).by_angle(sides) for subject in group.subjects)
    left_out = f" Without such a night with angles, and so without a row: {absent} of {len(group.subjects)} patients."
    return (
        f"{heatmap_caption(group.settings.angles)} A row is hatched throughout where it has no such events or signal."
        + left_out * bool(absent)
    )


def pictures(group: Group, sides: Sequence[Side], family: Family) -> list[bytes]:
    """For paper: none is taller than a page."""
    if not (rows := group.by_angle(sides)):
        return []
    count = math.ceil(len(rows) / math.ceil(len(rows) / _PAGE_ROWS))
    together = next(size for size in (4, 2, 1) if size * count <= _PAGE_ROWS)
    sheets = []
    for start in _ALL[::together]:
        for first in range(0, len(rows), count):
            plot = SubjectMaps(LIGHT)
            plot.show_rows(rows, family, group)
            plot.narrow(_ALL[start : start + together], first, count)
            height = _MARGINS_PX + together * max(_MAP_PX, _ROW_PX * len(plot.nights))
            sheets.append(figures.png(plot, figures.WIDTH, height))
    return sheets


class MapsCard(QFrame):
    """The rows scroll between the position band and the angle axis, which stay in sight."""

    def __init__(self, group: Group, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self._group, self.heatmaps, self.note = group, SubjectMaps(theme), label(role="caption", wrap=True)
        self.heatmaps.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._families = [DESATURATIONS, RESPIRATORY] if group.index == "rei" else [DESATURATIONS]
        has_odi = any(night.measures["odi"].value is not None for night in group.nights)
        self.events = chooser("Events to plot", (f.name for f in self._families), "" if has_odi else RESPIRATORY.name)
        self.side = Switch("Nights to plot", [*map(group.side_title, Side), "Both"])
        self.side.buttons[0 if group.by_angle([Side.BASELINE]) else 1].setChecked(True)
        self.map = Switch("Maps", ["All four", *(one.title(self.family) for one in MAPS)])
        self.map.buttons[-1 if len(group.subjects) > _MANY else 0].setChecked(True)
        self.bar = named(QScrollBar(Qt.Orientation.Vertical), "Patients in sight")
        self.bar.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

        self.in_sight = label(role="muted")
        top = row(label("By angle", "heading"), self.in_sight, STRETCH, self.side, self.map, self.events, spacing=20)
        layout = column(top, row(self.heatmaps, self.bar), self.note, STRETCH, margin=10, spacing=4)
        layout.setStretch(1, 1000)
        self.setLayout(layout)
        Probe(self.heatmaps, self._on_heatmaps)
        for signal in (self.side.switched, self.events.currentIndexChanged):
            signal.connect(self._refresh)
        for signal in (self.map.switched, self.bar.valueChanged, self.heatmaps.resized):
            signal.connect(self._scroll)
        self._refresh()

    @property
    def sides(self) -> tuple[Side, ...]:
        return _SIDES[self.side.index]

    @property
    def family(self) -> Family:
        return self._families[self.events.currentIndex()]

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.bar.event(event)

    def _refresh(self) -> None:
        rows = self._group.by_angle(self.sides)
        self.heatmaps.setVisible(bool(rows))
        self.note.setText(caption(self._group, self.sides))
        for button, one in zip(self.map.buttons[1:], MAPS, strict=True):
            button.setText(one.title(self.family))
        if rows:
            self.heatmaps.show_rows(rows, self.family, self._group)
        else:
            self.heatmaps.rows = ()
        self._scroll()

    def _scroll(self) -> None:
        maps = [self.map.index - 1] if self.map.index else _ALL
        count = max(2, (self.heatmaps.height() - _MARGINS_PX) // (_ROW_PX * len(maps)))
        self.bar.setPageStep(count)
        self.bar.setMaximum(max(0, len(self.heatmaps.rows) - count))
        self.bar.setVisible(self.bar.maximum() > 0)
        first, total = self.bar.value(), len(self.heatmaps.rows)
        self.in_sight.setText(f"Rows {first + 1} to {first + count} of {total}" if total > count else "")
        if total:
            self.heatmaps.narrow(maps, first, count)

    def _on_heatmaps(self, point: QPointF) -> Finding | None:
        under = self.heatmaps.under(point)
        on_band = point.y() < self.heatmaps.ci.getItem(0, 1).height()
        return Finding(self.heatmaps.reading(*under)) if under and not on_band else None
