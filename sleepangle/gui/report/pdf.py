"""Typeset a report as PDF/A. Its text reaches the template as JSON data, so none of it can act as markup."""

import json
import re
import tempfile
from collections.abc import Mapping
from dataclasses import asdict, dataclass, is_dataclass
from enum import StrEnum
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import typst
from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage

from sleepangle.gui.common.report_setup import setup_for
from sleepangle.gui.common.theme import FONT_FILES, POSITION_COLORS
from sleepangle.io.library.report_setup import Letterhead
from sleepangle.io.writing import write_bytes
from sleepangle.version import VERSION

ANONYMOUS = "Identity withheld"
_STANDARD: Any = ["a-2b"]


class Paper(StrEnum):
    A4 = "A4"
    LETTER = "Letter"


@dataclass(frozen=True)
class Report:
    """All that `write_pdf` typesets: a Typst template's file name, the data that it reads, and pictures."""

    template: str
    content: Mapping[str, object]
    pictures: Mapping[str, bytes]
    """PNG files, by the names that the content uses."""


@dataclass(frozen=True)
class SignedPdf:
    """A report as it was typeset at signing. Today's paper and letterhead do not apply to it."""

    pdf: bytes


def heading(patient: str, date: str, simulated: bool) -> dict[str, object]:
    """What every report's content begins with."""
    return {
        "patient": patient,
        "date": date,
        "simulated": simulated,
        "version": VERSION,
        "colors": POSITION_COLORS,
        "signature": None,
        "interpretation": "",
    }


def paper_of(letterhead: Letterhead) -> Paper:
    if letterhead.paper in tuple(Paper):
        return Paper(letterhead.paper)
    return Paper.LETTER if QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada) else Paper.A4


def typeset(report: Report | SignedPdf, letterhead: Letterhead) -> tuple[bytes, str]:
    """The PDF, and a warning or nothing."""
    if isinstance(report, SignedPdf):
        return report.pdf, ""
    pages, warning = _typeset(report, letterhead, format="pdf", pdf_standards=_STANDARD)
    return pages[0], warning


def write_pdf(report: Report | SignedPdf, path: Path, letterhead: Letterhead | None = None) -> str:
    """Without a `letterhead`, on the user's own. Returns a warning, or nothing."""
    pdf, warning = typeset(report, letterhead or setup_for(None).letterhead)
    write_bytes(path, pdf)
    return warning


def page_pictures(report: Report | SignedPdf, letterhead: Letterhead, ppi: float) -> tuple[list[bytes], str]:
    """A PNG file for each page, and a warning or nothing."""
    if isinstance(report, Report):
        return _typeset(report, letterhead, format="png", ppi=ppi)
    count = len(re.findall(rb"/Type\s*/Page\b", report.pdf))
    pages = f'#for n in range({count}) {{ page(width: auto, height: auto, margin: 0pt, image("r.pdf", page: n + 1)) }}'
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "r.pdf").write_bytes(report.pdf)
        (source := Path(name) / "pages.typ").write_text(pages, encoding="utf-8")
        output = typst.compile(source, format="png", ppi=ppi)
    return output if isinstance(output, list) else [output], ""


def _typeset(report: Report, clinic: Letterhead, **options: Any) -> tuple[list[bytes], str]:
    logo = QImage.fromData(clinic.logo)
    letterhead = {"paper": paper_of(clinic), "clinic": clinic.clinic, "logo": not logo.isNull()}
    content = json.dumps({**report.content, **letterhead}, ensure_ascii=False, default=_plain)
    missing = sorted(character for character in set(content) if not character.isascii() and not _printable(character))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for template in (resources.files("sleepangle") / "resources" / "report").iterdir():
            (folder / template.name).write_bytes(template.read_bytes())
        for file_name, picture in report.pictures.items():
            (folder / file_name).write_bytes(picture)
        logo.save(str(folder / "logo.png"))
        (folder / "content.json").write_text(content.translate(dict.fromkeys(map(ord, missing), "?")), encoding="utf-8")
        output = typst.compile(folder / report.template, font_paths=_fonts(), **options)
    listed = ", ".join(f"U+{ord(character):04X}" for character in missing)
    warning = (
        f"No font on this computer has the characters {listed}, so the report prints ? for them." if missing else ""
    )
    return output if isinstance(output, list) else [output], warning


def _plain(value: object) -> object:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    raise TypeError(f"{type(value).__name__} cannot go into a report")


@cache
def _fonts() -> Any:
    return typst.Fonts(font_paths=[str(FONT_FILES[0].parent)])


@cache
def _printable(character: str) -> bool:
    """PDF/A forbids a missing glyph, and only the typesetter knows what all of its fonts hold."""
    if "\ud800" <= character <= "\udfff":  # a byte of a file name that was not Unicode
        return False
    try:
        typst.compile(b"#sys.inputs.text", font_paths=_fonts(), sys_inputs={"text": character}, pdf_standards=_STANDARD)
    except typst.TypstError:
        return False
    return True
