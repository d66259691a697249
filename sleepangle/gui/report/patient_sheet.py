"""The page that a patient takes home. It is typeset from a section of the manual, so the two cannot disagree."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from PySide6.QtWidgets import QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.report.pdf import Report, heading
from sleepangle.gui.report.preview import PreviewDialog
from sleepangle.io.library.library import Library

_PAGE, _TITLE = "recording.md", "Your sleep test at home"
_REMEDY = "Install SleepAngle again"


@dataclass(frozen=True)
class _Run:
    text: str
    bold: bool


@dataclass
class _Part:
    """What stands under one heading. A numbered list gives its steps, and a bulleted one its lines to fill in."""

    heading: str = ""
    paragraphs: list[list[_Run]] = field(default_factory=list)
    steps: list[list[_Run]] = field(default_factory=list)
    blanks: list[list[_Run]] = field(default_factory=list)
    picture: str = ""
    picture_text: str = ""


class PatientSheetDialog(PreviewDialog):
    """Shows the sheet on the library's letterhead, and saves or prints it."""

    noun = "sheet"

    def __init__(
        self, parent: QWidget, manual: Path, library: Library, preferences: Preferences, say: Callable[[str], object]
    ) -> None:
        """`manual` is the manual's folder. InputError if it or the library cannot be read."""
        sheet = patient_sheet(manual)
        super().__init__(parent, lambda *_: sheet, _TITLE, library, preferences, say)
        self.setWindowTitle("Patient’s sheet")
        self.anonymous.hide()


def patient_sheet(manual: Path) -> Report:
    """The sheet, from the manual in this folder. InputError if its page or its drawing is missing."""
    try:
        parts = _parts(_section(manual / _PAGE))
        pictures = {part.picture: (manual / "images" / part.picture).read_bytes() for part in parts if part.picture}
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(str(manual), f"it cannot be read ({error})", _REMEDY) from error
    content = {**heading(patient="", date="", simulated=False), "title": _TITLE, "parts": parts}
    return Report("patient_sheet.typ", content, pictures)


def _section(page: Path) -> Iterator[SyntaxTreeNode]:
    blocks = iter(SyntaxTreeNode(MarkdownIt("commonmark").parse(page.read_text(encoding="utf-8"))).children)
    for block in blocks:
        if block.tag == "h2" and _text(block) == _TITLE:
            return takewhile(lambda following: following.tag != "h2", blocks)
    raise InputError(str(page), f"it has no section “{_TITLE}”", _REMEDY)


def _parts(blocks: Iterator[SyntaxTreeNode]) -> list[_Part]:
    parts = [_Part()]
    for block in blocks:
        part = parts[-1]
        if block.type == "heading":
            parts.append(_Part(_text(block)))
        elif block.type == "ordered_list":
            part.steps += map(_runs, block.children)
        elif block.type == "bullet_list":
            part.blanks += map(_runs, block.children)
        elif image := next((node for node in block.walk() if node.type == "image"), None):
            part.picture, part.picture_text = Path(str(image.attrs["src"])).name, image.content
        else:
            part.paragraphs.append(_runs(block))
    return parts


def _runs(node: SyntaxTreeNode, bold: bool = False) -> list[_Run]:
    if not node.children:
        return [_Run(" " if node.type == "softbreak" else node.content, bold)]
    return [run for child in node.children for run in _runs(child, bold or node.type == "strong")]


def _text(node: SyntaxTreeNode) -> str:
    return "".join(run.text for run in _runs(node))
