import gzip

import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.parsing import tables
from tests.io.samples import workbook, zipped

TABLE = "time_s,spo2,angle\n0,95.5,-10\n1,94,20.25\n2,93,-30\n"
SEMICOLONS = TABLE.replace(",", ";").replace(".", ",")


SPELLINGS = {
    "plain": TABLE,
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "UTF-16": TABLE.encode("utf-16"),
    "UTF-16 without a mark": TABLE.encode("utf-16-be"),
    "Windows code page": TABLE.replace("angle", "angle (°)").encode("cp1252"),
    "semicolons and decimal commas": SEMICOLONS,
    "tabs": TABLE.replace(",", "\t"),
    "quoted decimal commas": "\n".join('"' + row.replace(";", '","') + '"' for row in SEMICOLONS.splitlines()),
    "typographic minus": TABLE.replace("-", "−"),
    "minus in brackets": TABLE.replace("-10", "(10)"),
    "CRLF": TABLE.replace("\n", "\r\n"),
    "CR": TABLE.replace("\n", "\r"),
    "trailing separator": TABLE.replace("\n", ",\n"),
    "trailing separator on rows only": TABLE.replace("0\n", "0,\n").replace("5\n", "5,\n"),
    "blank rows": "\n" + TABLE.replace("\n", "\n\n,,\n"),
    "title rows": "Sleep study, exported\nDate,2026-03-09\n\n" + TABLE,
    "repeated header": TABLE.replace("\n2,", "\ntime_s,spo2,angle\n2,"),
    "no last line end": TABLE.rstrip(),
    "case, spacing and order": " Angle [deg] , SpO₂ (%),TIME (ms)\n-10, 95.5,0\n20.25, 94,1000\n-30, 93,2000\n",
    "a row of units": "time,spo2,angle\nms,%,deg\n0,95.5,-10\n1000,94,20.25\n2000,93,-30\n",
    "newest first": "time_s,spo2,angle\n2,93,-30\n1,94,20.25\n0,95.5,-10\n",
    "gzip": gzip.compress(TABLE.encode()),
    "zip": zipped({"export/night.csv": TABLE, "__MACOSX/export/._night.csv": "\0"}),
    "zip in a zip": zipped({"inner.zip": zipped({"night.csv": TABLE})}),
    "xlsx": workbook(TABLE),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_night(read, spelling):
    night = read(SPELLINGS[spelling], "export.dat")
    assert night.signals[Channel.SPO2].values.tolist() == [95.5, 94, 93]
    assert night.signals[Channel.ANGLE].values.tolist() == [-10, 20.25, -30]
    assert (night.duration_s, night.start, night.warnings) == (3, None, ())


@pytest.mark.parametrize("last_line", ["3", "3,9"])
def test_a_cut_off_last_line_is_not_a_desaturation(read, last_line):
    night = read("time_s,spo2\n0,95\n1,95\n2,95\n" + last_line)
    assert night.signals[Channel.SPO2].values.tolist() == [95, 95, 95]
    assert "cut off" in night.warnings[0]


def test_no_row_is_lost_between_blocks(read, table, monkeypatch):
    monkeypatch.setattr(tables, "_BLOCK_CHARACTERS", 100)
    night = read(table("2026-03-03 23:59:30", spelling="%m/%d/%Y %H:%M:%S"))
    assert night.signals[Channel.SPO2].values.tolist() == [95] * 60


def test_decimal_commas_between_commas_are_refused(write, refusal):
    assert "more values" in refusal(write("time_s,spo2,pulse\n0,95,5,60\n1,94,5,61\n")).cause


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1,5", 1.5), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5), ("95%", 95), ("- -", np.nan)],
)
def test_numbers_as_spreadsheets_write_them(cell, value):
    np.testing.assert_equal(tables.number(cell), value)
