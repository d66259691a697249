"""A month, with a mark on each day on which a night began."""

from collections import Counter
from collections.abc import Iterable
from datetime import date

from PySide6.QtCore import QDate, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget, QToolButton

from sleepangle.gui.common.theme import Theme, font
from sleepangle.io.library.records import NightRecord

_MOST_DOTS = 4


def _plain(day: QDate) -> date:
    return date(day.year(), day.month(), day.day())


class NightCalendar(QCalendarWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.counts: Counter[date] = Counter()
        self.setAccessibleName("Calendar of nights")
        self.setDateRange(QDate(1, 1, 1), QDate(9999, 12, 31))
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        self.setFixedHeight(290)
        plain = QTextCharFormat()
        plain.setForeground(QColor(theme.muted))
        plain.setBackground(QColor(theme.paper))
        for weekday in Qt.DayOfWeek:
            self.setWeekdayTextFormat(weekday, plain)
        self.setStyleSheet(
            f"#qt_calendar_navigationbar {{ background: {theme.paper}; }}"
            f"QToolButton {{ color: {theme.ink}; background: {theme.paper}; border: none; padding: 4px 8px;"
            " font-weight: bold; } QToolButton::menu-indicator { image: none; }"
            f"QToolButton:hover, QToolButton:focus {{ background: {theme.selected}; }}"
        )
        for name, arrow, text in (("prev", "‹", "Previous month"), ("next", "›", "Next month")):
            if step := self.findChild(QToolButton, f"qt_calendar_{name}month"):
                step.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
                step.setText(arrow)
                step.setFont(font(20))
                step.setAccessibleName(text)

    @property
    def day(self) -> date:
        return _plain(self.selectedDate())

    def go_to(self, day: date) -> None:
        self.setSelectedDate(QDate(day.year, day.month, day.day))

    def mark(self, nights: Iterable[NightRecord]) -> None:
        self.counts = Counter(night.start.date() for night in nights if night.start)
        self.updateCells()

    def paintCell(self, painter: QPainter, rect: QRect, day: QDate) -> None:
        theme, chosen, count = self._theme, day == self.selectedDate(), self.counts[_plain(day)]
        area = QRectF(rect).adjusted(2, 2, -2, -2)
        painter.save()
        painter.fillRect(rect, QColor(theme.paper))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.accent if chosen else theme.selected if count else theme.paper))
        painter.drawRoundedRect(area, 5, 5)
        painter.setBrush(QColor(theme.on_accent if chosen else theme.accent))
        for dot in range(dots := min(count, _MOST_DOTS)):
            painter.drawEllipse(QPointF(area.center().x() + 6 * dot - 3 * (dots - 1), area.bottom() - 6), 2, 2)
        in_month = day.month() == self.monthShown()
        painter.setPen(QColor(theme.on_accent if chosen else theme.ink if in_month else theme.muted))
        painter.setFont(font(14, bold=bool(count)))
        painter.drawText(area.adjusted(0, 0, 0, -5), Qt.AlignmentFlag.AlignCenter, str(day.day()))
        painter.restore()
