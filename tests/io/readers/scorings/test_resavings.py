import io
import re
import zipfile
from datetime import datetime
from xml.sax.saxutils import escape

import pytest

from tests.io.readers.scorings.samples import ALL, BREATHING, events_of

SEPARATORS = {"noxturnal": ",", "domino": ";", "remlogic": "\t"}
DATE = re.compile(r"(\d\d)[./](\d\d)[./](2026)")
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def joined(text, old, new, cell=lambda cell: cell):
    return "".join(new.join(map(cell, line.split(old))) + "\n" for line in text.splitlines())


def workbook(text, separator):
    def row(line):
        return "".join(f'<c t="inlineStr"><is><t>{escape(cell)}</t></is></c>' for cell in line.split(separator))

    def related(kind, target):
        return f'<Relationships><Relationship Id="a" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>'

    rows, content = "".join(f"<row>{row(line)}</row>" for line in text.splitlines()), io.BytesIO()
    sheets = '<sheets><sheet name="a" sheetId="1" r:id="a"/></sheets>'
    with zipfile.ZipFile(content, "w") as book:
        book.writestr("[Content_Types].xml", "<Types/>")
        book.writestr("_rels/.rels", related("officeDocument", "xl/workbook.xml"))
        book.writestr("xl/workbook.xml", f'<workbook xmlns:r="{RELATIONS}">{sheets}</workbook>')
        book.writestr("xl/_rels/workbook.xml.rels", related("worksheet", "worksheets/a.xml"))
        book.writestr("xl/worksheets/a.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    return content.getvalue()


ANY_TEXT = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "upper case": str.upper,
    "lower case": str.lower,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
}
TABLES = {
    "semicolons and decimal commas": lambda text, old: joined(text, old, ";").replace("20.5", "20,5"),
    "tabs": lambda text, old: joined(text, old, "\t"),
    "quoted with commas": lambda text, old: joined(text, old, ",", lambda cell: f'"{cell}"'),
    "padded cells": lambda text, old: joined(text, old, old, lambda cell: f"  {cell} "),
    "title rows": lambda text, old: f"Sleep lab{old}bed two\nPrinted 2026-03-06 09:00:00\n\n{text}",
    "year first": lambda text, _: DATE.sub(r"\3-\2-\1", text),
    "month names": lambda text, _: DATE.sub(r"\1 Mar \3", text),
    "xlsx": workbook,
    "xlsx with each line in one cell": lambda text, _: workbook(text, "\0"),
}


def meaning(night):
    scoring = night.scorings[0]
    return night.start, events_of(night), list(scoring.wake), scoring.positions, [one.time_s for one in scoring.notes]


@pytest.mark.parametrize("format", ALL)
@pytest.mark.parametrize("resaving", ANY_TEXT)
def test_any_scoring_survives_resaving(read, format, resaving):
    assert meaning(read(ANY_TEXT[resaving](ALL[format]), "Nuit d’été/é.txt")) == meaning(read(ALL[format]))


@pytest.mark.parametrize("format", SEPARATORS)
@pytest.mark.parametrize("resaving", TABLES)
def test_a_table_survives_resaving(read, format, resaving):
    assert meaning(read(TABLES[resaving](ALL[format], SEPARATORS[format]))) == meaning(read(ALL[format]))


@pytest.mark.parametrize("format", ["noxturnal", "domino"])
def test_month_first_is_settled_by_the_step_at_midnight(read, format):
    night = read(DATE.sub(r"\2/\1/\3", ALL[format]))
    assert (night.start, events_of(night)) == (datetime(2026, 3, 4, 23, 50), BREATHING)


def test_a_date_that_stays_open_is_named_with_both_readings(read):
    assert any("4 March 2026 or 3 April 2026" in warning for warning in read(ALL["remlogic"]).warnings)
