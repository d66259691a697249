"""The manual's window: contents, the page, and find."""

from functools import cache, partial
from string import Template

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QTreeWidget, QTreeWidgetItem, QWidget

from sleepangle.gui.common.theme import Theme, font
from sleepangle.gui.common.widgets import Dialog, button, column, confirmed, label, named, row
from sleepangle.gui.shell.manual.pages import folder, pages

_SIZE, _CONTENTS_PX, _MARGIN_PX = QSize(1180, 900), 270, 18
_TARGET = Qt.ItemDataRole.UserRole
_STYLE = Template("""
    p, li { line-height: 115%; }
    h2, h3 { margin-top: 22px; }
    a { color: $accent; }
    table { border-collapse: collapse; margin: 8px 0; }
    th, td { border: 1px solid $line; padding: 4px 7px; }
    th { background-color: $window; text-align: left; }
    code { font-size: 13px; }
    pre { background-color: $window; white-space: pre-wrap; }
    img { max-width: 100%; }
""")


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, url: QUrl | str) -> QImage:
        """Only pictures from the manual's folder. They are shrunk here, since Qt would do it without smoothing."""
        picture, ratio = QImage(str(folder() / QUrl(url).path())), self.devicePixelRatioF()
        if picture.width() > (room := round((self.viewport().width() - 3 * _MARGIN_PX) * ratio)) > 0:
            picture = picture.scaledToWidth(room, Qt.TransformationMode.SmoothTransformation)
            picture.setDevicePixelRatio(ratio)
        return picture


@cache
def _text_of(name: str) -> QTextDocument:
    document = QTextDocument()
    document.setHtml(pages()[name].html)
    return document


class Manual(Dialog):
    """It does not block `parent`, and is deleted when it is closed."""

    def __init__(self, parent: QWidget, theme: Theme) -> None:
        """Raises InputError if the manual is not installed."""
        known = pages()
        super().__init__(parent, "SleepAngle manual")
        self.page, self._theme = "", theme
        self._visited: list[tuple[str, int]] = []
        self.browser = named(_Browser(), "Page")
        self.browser.setOpenLinks(False)
        self.browser.setFont(font(15))
        self.browser.document().setDocumentMargin(_MARGIN_PX)
        self.browser.anchorClicked.connect(self._follow)

        self.contents, self._items = named(QTreeWidget(), "Contents"), dict[str, QTreeWidgetItem]()
        self.contents.setHeaderHidden(True)
        self.contents.setFixedWidth(_CONTENTS_PX)
        for name, page in known.items():
            self._list(self.contents.invisibleRootItem(), page.headings[0].text, name)
            for heading in (one for one in page.headings if one.level == 2):
                self._list(self._items[name], heading.text, f"{name}#{heading.anchor}")
        self.contents.currentItemChanged.connect(lambda item, _: self.go(item.data(0, _TARGET)))
        self.contents.itemClicked.connect(lambda item, _: self.go(item.data(0, _TARGET)))

        self.query, self.outcome = named(QLineEdit(), "Find"), label(role="muted")
        self.query.setPlaceholderText("Find in all pages (Ctrl+F)")
        self.query.returnPressed.connect(self.find_next)
        self.query.textChanged.connect(self.outcome.clear)
        self._back, previous = button("Back", self.back), partial(self.find_next, backward=True)
        tools = row(self._back, self.query, self.outcome, button("Previous", previous), button("Next", self.find_next))
        self.setLayout(row(self.contents, column(tools, self.browser), margin=10))
        keys = {"Ctrl+F": self._ask, "F3": self.find_next, "Shift+F3": previous, "Alt+Left": self.back}
        for key, run in keys.items():
            QShortcut(QKeySequence(key), self).activated.connect(run)
        self.resize(_SIZE.boundedTo(self.screen().availableSize() - QSize(60, 90)))

    def go(self, target: str) -> None:
        """To "page.md", "page.md#section" or, on this page, "#section"."""
        name, _, anchor = target.partition("#")
        if (name := name or self.page) not in pages():
            self.outcome.setText(f"The manual has no page {name}")
            return
        before = self._position
        self._show(name, anchor)
        if before[0] and before != self._position:
            self._visited.append(before)
        self._back.setEnabled(bool(self._visited))

    def back(self) -> None:
        if self._visited:
            self._return_to(*self._visited.pop())
        self._back.setEnabled(bool(self._visited))

    def use_theme(self, theme: Theme) -> None:
        if theme is not self._theme:
            self._theme = theme
            self._return_to(*self._position)

    def find_next(self, *, backward: bool = False) -> None:
        """From the last match on, through the pages in the order of the contents, and round again."""
        if not (text := self.query.text().strip()):
            return
        flags = QTextDocument.FindFlag.FindBackward if backward else QTextDocument.FindFlag(0)
        names = list(pages())[:: -1 if backward else 1]
        after = names.index(self.page) + 1
        holding = [name for name in names[after:] + names[:after] if not _text_of(name).find(text).isNull()]
        if not self.browser.find(text, flags) and holding:
            self.go(holding[0])
            self.browser.moveCursor(QTextCursor.MoveOperation.End if backward else QTextCursor.MoveOperation.Start)
            self.browser.find(text, flags)
        self.outcome.setText(f"On {len(holding)} page{'s' * (len(holding) > 1)}" if holding else "Not in the manual")

    @property
    def _position(self) -> tuple[str, int]:
        return self.page, self.browser.verticalScrollBar().value()

    def _list(self, parent: QTreeWidgetItem, text: str, target: str) -> None:
        self._items[target] = QTreeWidgetItem(parent, [text])
        self._items[target].setData(0, _TARGET, target)

    def _show(self, name: str, anchor: str = "") -> None:
        self.page = name
        self.browser.document().setDefaultStyleSheet(_STYLE.substitute(vars(self._theme)))
        self.browser.setHtml(pages()[name].html)
        self.browser.document().size()  # lays all of it out, without which it cannot be scrolled far
        self.browser.scrollToAnchor(anchor)
        self.contents.blockSignals(True)
        self.contents.setCurrentItem(self._items.get(f"{name}#{anchor}", self._items[name]))
        self.contents.blockSignals(False)
        self._items[name].setExpanded(True)

    def _return_to(self, name: str, scrolled_px: int) -> None:
        self._show(name)
        self.browser.verticalScrollBar().setValue(scrolled_px)

    def _ask(self) -> None:
        self.query.setFocus()
        self.query.selectAll()

    def _follow(self, url: QUrl) -> None:
        if url.isRelative():
            self.go(url.toString())
        elif url.scheme() in ("http", "https") and confirmed(
            self, "Open this in your browser?", url.toString(), "Open"
        ):
            QDesktopServices.openUrl(url)
