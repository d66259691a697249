"""What is painted under the traces of any plot over time: positions, time that does not count, and events."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from sleepangle.analysis.indices.event_columns import KINDS
from sleepangle.analysis.indices.event_counts import EventCounts
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Event, Kind, Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.numerics.arrays import Ints
from sleepangle.gui.common.theme import LIGHT, POSITION_COLORS, Theme, font, tint
from sleepangle.gui.plots.canvas import CENTER, Plot, hatch, rule, write, write_fitting

CAPTION_HEIGHT, FOOT_HEIGHT = 17, 15
_MOST_BOXES, _LEAST_FOOT_PX = 150, 10
_AT_FOOT = frozenset({Kind.SPO2_ARTIFACT, Kind.PERIODIC_BREATHING})


def on_view(plot: Plot) -> Intervals:
    """The stretch of the night, in seconds, that a plot over time now shows."""
    return _span(*plot.state["viewRange"][0])


@lru_cache(maxsize=4)
def _span(start_s: float, end_s: float) -> Intervals:
    return Intervals([start_s], [end_s])


def paint_positions(painter: QPainter, plot: Plot, summary: Summary, height: float, body_opacity: float = 0) -> None:
    """A labelled band along the top, and a wash of the same colour below it."""
    start_s, end_s = plot.state["viewRange"][0]
    for stretch in summary.posture.stretches:
        if stretch.end_s > start_s and stretch.start_s < end_s:
            area, color = plot.column(stretch.start_s, stretch.end_s), POSITION_COLORS[stretch.position]
            painter.fillRect(area, tint(color, body_opacity))
            area.setHeight(height)
            painter.fillRect(area, QColor(color))
            if area.width() > 9:
                write_fitting(painter, area, [stretch.position.capitalize(), stretch.position[0].upper()], LIGHT.ink)


def paint_sleep(painter: QPainter, plot: Plot, summary: Summary, band: QRectF, theme: Theme) -> None:
    """Sleep lying still at full height and other sleep at half, so that grey paper shows the difference too."""
    if depth := summary.study.depth:
        asleep, color = summary.time.asleep, tint(theme.accent, 0.45)
        paint_spans(painter, plot, asleep & depth.deep, band, color)
        paint_spans(painter, plot, asleep - depth.deep, band.adjusted(0, band.height() / 2, 0, 0), color)


def paint_uncounted(painter: QPainter, plot: Plot, summary: Summary, theme: Theme) -> None:
    """Greys the plot's full height over the time that no index counts."""
    for start_s, end_s in on_view(plot) & summary.time.uncounted:
        painter.fillRect(plot.column(start_s, end_s), tint(theme.muted, 0.17))


def paint_moments(painter: QPainter, plot: Plot, scoring: Scoring, theme: Theme, *, labelled: bool) -> None:
    """Lights off and on, the starts of excluded time, and notes."""
    moments = [(scoring.lights_off_s, "Lights off"), (scoring.lights_on_s, "Lights on")]
    moments += [(start_s, "Excluded") for start_s, _ in scoring.excluded & on_view(plot)]
    for time_s, text in (*moments, *((note.time_s, note.text) for note in scoring.notes)):
        if time_s is not None and 0 <= (x := plot.x_of(time_s)) <= plot.width():
            rule(painter, (x, 0), (x, plot.height()), tint(theme.notice_ink, 0.6))
            if labelled:
                painter.setFont(font(12))
                shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 320)
                flag = QRectF(x + 1, plot.height() - 17, painter.fontMetrics().horizontalAdvance(shown) + 8, 16)
                painter.fillRect(flag, QColor(theme.notice))
                write(painter, flag, shown, theme.notice_ink, CENTER)


def rows_on_view(plot: Plot, counts: EventCounts, kinds: Collection[Kind]) -> Ints:
    """The indices into `counts` of the events of `kinds` that touch the stretch on view."""
    start_s, end_s = plot.state["viewRange"][0]
    return np.flatnonzero(counts.of(kinds) & (counts.ends_s >= start_s) & (counts.starts_s <= end_s))


def paint_ticks(painter: QPainter, plot: Plot, counts: EventCounts, rows: Ints, band: QRectF, theme: Theme) -> None:
    """Events too many or too narrow for boxes."""
    kinds, counting = counts.kinds[rows], counts.counted[rows]
    for code in np.bincount(kinds).nonzero()[0]:
        for counted in (False, True):
            if len(chosen := rows[(kinds == code) & (counting == counted)]):
                color = tint(theme.kinds[KINDS[code]], 1 if counted else 0.3)
                paint_spans(
                    painter, plot, Intervals(counts.starts_s[chosen], counts.ends_s[chosen]), band, color, least=1
                )


def paint_spans(painter: QPainter, plot: Plot, spans: Intervals, band: QRectF, color: QColor, least: float = 0) -> None:
    """As one row of dots, each as strong as its share of time in `spans`, and at `least` so strong if it has any."""
    if not (spans := spans & on_view(plot)):
        return
    dots = max(round(plot.width() * painter.device().devicePixelRatioF()), 1)
    start_s, end_s = plot.state["viewRange"][0]
    shares = spans.shares(start_s, (end_s - start_s) / dots, dots)
    opacity = (shares > 1e-9) * np.minimum(np.maximum(shares, least), 1) * color.alpha()
    row = opacity.astype(np.uint32) << 24 | color.rgb() & 0xFFFFFF
    image = QImage(row.data, dots, 1, QImage.Format.Format_ARGB32)
    painter.drawImage(QRectF(0, band.top(), plot.width(), band.height()), image)


@dataclass(frozen=True)
class EventPen:
    """Automatic events have a pale cap, accepted ones a solid cap, and hand-made ones a frame as well.

    Those that do not count are grey, with a dotted frame. Kinds that lie across other events have the cap at the foot.
    """

    painter: QPainter
    plot: Plot
    theme: Theme
    caps: bool = True

    def paint_all(
        self, counts: EventCounts, kinds: Collection[Kind], selection: Collection[int], within: Intervals | None = None
    ) -> None:
        """The events of `kinds` on view; with `within`, only those whose middle it holds."""
        rows = rows_on_view(self.plot, counts, kinds)
        if not len(rows):
            return
        crowded = len(rows) > _MOST_BOXES
        if within is not None:
            rows = rows[within.holds((counts.starts_s[rows] + counts.ends_s[rows]) / 2)]
        if crowded or Kind.SNORE in kinds:
            if self.caps:
                top = self.plot.height() - FOOT_HEIGHT + 2 if _AT_FOOT.issuperset(kinds) else 4
                paint_ticks(self.painter, self.plot, counts, rows, QRectF(0, top, 0, CAPTION_HEIGHT - 6), self.theme)
            chosen = {counts.rows[number] for number in selection}.intersection(rows.tolist())
            rows = np.array(sorted(chosen)[:_MOST_BOXES], int)
        for row in rows:
            event = counts.events[row]
            self.paint(event, counted=bool(counts.counted[row]), selected=event.id in selection)

    def paint_proposal(self, event: Event) -> None:
        area = self.plot.column(event.start_s, event.end_s).adjusted(0, 2, 0, -2)
        self.painter.setPen(QPen(QColor(self.theme.kinds[event.kind]), 1.5, Qt.PenStyle.DashLine))
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        self.painter.drawRect(area)
        area.setHeight(CAPTION_HEIGHT)
        write_fitting(self.painter, area, ["Click or Enter to add", "Add?", "?"], self.theme.ink)

    def paint(self, event: Event, *, counted: bool, selected: bool) -> None:
        painter, theme = self.painter, self.theme
        color = theme.kinds[event.kind] if counted else theme.muted
        area = self.plot.column(event.start_s, event.end_s, at_least=2).adjusted(0, 2, 0, -2)
        cap = QRectF(area.left(), area.top(), area.width(), CAPTION_HEIGHT - 1)
        if event.kind in _AT_FOOT:
            more = max(_LEAST_FOOT_PX - area.width(), 0) / 2  # a spike lasts a second, and must still be seen
            cap = area.adjusted(-more, area.height() - FOOT_HEIGHT + 1, more, 0)
        if event.kind is Kind.PERIODIC_BREATHING:  # a wash would hide the pauses within it
            area = cap
        elif event.kind is Kind.SPO2_ARTIFACT:
            hatch(painter, area.adjusted(0, 0, 0, -cap.height()).intersected(self.plot.rect()), tint(color, 0.35))
        painter.fillRect(area, tint(color, 0.24 if selected else 0.11 if counted else 0.05))
        if not self.caps:
            return
        cap = cap.intersected(self.plot.rect())
        solid = event.review is not Review.AUTOMATIC
        painter.fillRect(cap, tint(color, 1 if solid else 0.4 if event.kind in _AT_FOOT else 0.22))
        if selected or event.review is Review.MANUAL or not counted:
            style = Qt.PenStyle.SolidLine if counted else Qt.PenStyle.DotLine
            painter.setPen(QPen(QColor(theme.ink if selected else color), 2 if selected else 1, style))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(area)
        if cap.width() > 12:
            captions = _captions(event) if counted else [f"({text})" for text in _captions(event)]
            write_fitting(painter, cap, captions, theme.paper if solid else theme.ink, CENTER)


def _captions(event: Event) -> list[str]:
    """From the fullest to the shortest."""
    if event.kind is Kind.SPO2_ARTIFACT:
        return [f"Artifact {labels.duration(event.duration_s, exact=True)}", "Artifact", "Art."]
    if "nadir_pct" in event.evidence:
        depth = f"−{event.depth_pct:.0f}"
        return [f"{depth}% → {float(event.evidence['nadir_pct']):.0f}", f"{depth}%", depth]
    name, length = labels.event_name(event), labels.duration(event.duration_s, exact=True)
    initials = "".join(word[0] for word in name.split()).upper()
    return [f"{name} {length}", name, f"{initials} {length}", initials]
