"""Score: the night as a timeline, with its events."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QComboBox, QSplitter, QWidget

from sleepangle.analysis.model import labels
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import column, holding, label, named, row, scrolled, tip
from sleepangle.gui.document.document import Document
from sleepangle.gui.document.viewport import PAGES_S
from sleepangle.gui.plots.polar import Polar
from sleepangle.gui.score.event_table import EventTable
from sleepangle.gui.score.lane_names import LaneNames
from sleepangle.gui.score.layouts import Layouts
from sleepangle.gui.score.measuring import Rulers
from sleepangle.gui.score.navigator import Navigator
from sleepangle.gui.score.timeline import TimeAxis, Timeline
from sleepangle.gui.score.trace_controls import TraceControls

_STAND_ANGLE = "The stand angle is 90° lying flat on the back, and ±180° upright. It means little on the side."


class ScorePlace(QSplitter):
    """The document's whole-night strip and timeline, beside a small polar plot and its table of events."""

    def __init__(self, document: Document, theme: Theme, preferences: Preferences) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self._document, self._preferences = document, preferences
        self.layouts = Layouts(preferences, document.study.night)
        self.navigator, self.timeline = Navigator(document, theme), Timeline(document, theme, self.layouts.last)
        self.traces = TraceControls(self.timeline)
        self._rulers, self.names = Rulers(self.timeline), LaneNames(self.timeline, self.traces)
        self._scroller = scrolled(self.timeline)
        self.events = EventTable(document, theme)
        self._polar = Polar(document.summary, theme, small=True)
        self._polar.setFixedHeight(204)
        self._polar.setFocusPolicy(Qt.FocusPolicy.NoFocus)

        page = column(self.navigator, self._scroller, TimeAxis(self.timeline), spacing=0)
        self.status = self._build_status()
        """For the window's status bar."""
        self.addWidget(holding(page, "sheet"))
        self.addWidget(holding(column(self._polar, self.events, spacing=0), "sheet"))
        self.events.setMinimumWidth(300)
        self.setStretchFactor(0, 1)
        self.setSizes([10_000, preferences.side_px])
        self.splitterMoved.connect(self._keep_layout)
        self.timeline.rearranged.connect(self._keep_arrangement)
        self.timeline.sight_wanted.connect(self._scroll_to)

        document.changed.connect(self._follow)
        document.listed.connect(self._show_progress)
        document.viewport.moved.connect(self._show_page)
        document.viewport.pointed.connect(self._show_cursor)
        self._follow()
        self._show_page()

    def _build_status(self) -> QWidget:
        duration_s = self._document.viewport.duration_s
        self._page = named(QComboBox(), "Page length")
        self._page.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for page_s in (page_s for page_s in PAGES_S if page_s < duration_s):
            self._page.addItem(labels.duration(page_s) if page_s < 3600 else f"{page_s // 3600} h", page_s)
        self._page.addItem("Whole night", duration_s)
        self._page.activated.connect(self._choose_page)
        self._cursor, self.progress = label(), label()
        self._cursor.setMinimumWidth(190)
        self._cursor.setToolTip(tip(_STAND_ANGLE if self._document.summary.posture.has_angles else ""))
        self.progress.setContentsMargins(0, 0, 8, 0)
        return holding(row(label("Cursor", "muted"), self._cursor, label("Page", "muted"), self._page, self.progress))

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.timeline.setFocus()  # not a focus proxy, with which Tab would skip the event table

    def _keep_arrangement(self) -> None:
        self.layouts.keep_last(self.timeline.arrangement)

    def _scroll_to(self, y: int, margin_px: int) -> None:
        self._scroller.ensureVisible(0, y, 0, margin_px)

    def _keep_layout(self) -> None:
        self._preferences.side_px = self.sizes()[1]

    def _show_progress(self) -> None:
        self.progress.setText(
            "{} of {} reviewed".format(*self._document.listing.progress(self._document.summary.counts))
        )

    def _choose_page(self) -> None:
        self._document.viewport.resize(self._page.currentData())

    def _follow(self) -> None:
        self._polar.setVisible(self._document.summary.posture.has_angles)
        self._polar.show_summary(self._document.summary)
        self._show_cursor()
        self._show_progress()

    def _show_page(self) -> None:
        page_s = self._document.viewport.page_s
        self._page.setCurrentIndex(min(range(self._page.count()), key=lambda at: abs(self._page.itemData(at) - page_s)))

    def _show_cursor(self) -> None:
        document = self._document
        cursor_s, posture = document.viewport.cursor_s, document.summary.posture
        text = labels.clock(document.study.night, cursor_s)
        if (stand := posture.stand_at(cursor_s)) is not None:
            text += f"  ·  stand angle {labels.degrees(stand)}"
        if stretch := document.viewport.stretch:
            text += f"  ·  {labels.duration(stretch[1] - stretch[0])} marked"
        if document.viewport.measuring:
            text += "  ·  measuring: drag on a trace, Esc ends"
        self._cursor.setText(text)
        self._polar.point(cursor_s)
