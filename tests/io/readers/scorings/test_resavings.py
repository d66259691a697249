import re
from datetime import datetime

import pytest

from tests.io.readers.scorings.samples import ALL, BREATHING, events_of
from tests.io.samples import workbook

SEPARATORS = {"noxturnal": ",", "domino": ";", "remlogic": "\t"}
DATE = re.compile(r"(\d\d)[./](\d\d)[./](2026)")


def joined(text, old, new, cell=lambda cell: cell):
    return "".join(new.join(map(cell, line.split(old))) + "\n" for line in text.splitlines())


def as_workbook(text, separator):
    return workbook(text, separator=separator, typed=False)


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
    "xlsx": as_workbook,
    "xlsx with each line in one cell": lambda text, _: as_workbook(text, "\0"),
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
