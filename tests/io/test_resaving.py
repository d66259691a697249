"""A device's file gives the same result after a spreadsheet, an editor or an archiver has saved it again."""

import gzip
import re
import zlib
from datetime import datetime
from functools import cache

import numpy as np
import pytest

import sleepangle
from sleepangle.analysis.model.night import Channel
from tests.io import samples
from tests.io.samples import as_text, sheet_of, workbook_of, zipped

DEVICES = {
    "EMAY": samples.emay,
    "Wellue": samples.wellue,
    "accelerometer": samples.accelerometer,
    "Sensor Logger": samples.sensor_logger,
    "phyphox": samples.phyphox_without_units,
}
TITLE = "Étude du sommeil, exportée\nDate,2026-03-05\n\n"


def each(rows, change):
    return [[change(cell) for cell in row] for row in rows]


RESAVINGS = {
    "BOM": lambda rows: as_text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "Windows-1252": lambda rows: (TITLE + as_text(rows)).encode("cp1252"),
    "semicolons with decimal commas": lambda rows: as_text(rows, ";").replace(".", ","),
    "tabs": lambda rows: as_text(rows, "\t"),
    "upper case": lambda rows: as_text(rows).upper(),
    "lower case": lambda rows: as_text(rows).lower(),
    "padded cells": lambda rows: as_text(each(rows, "  {} ".format)),
    "quoted cells": lambda rows: as_text(each(rows, '"{}"'.format)),
    "columns in reverse": lambda rows: as_text(row[::-1] for row in rows),
    "typographic minus": lambda rows: re.sub(r"-(?=\d)", "−", as_text(rows)),
    "title rows": lambda rows: TITLE + as_text(rows),
    "blank rows": lambda rows: "\n" + as_text(rows, end="\n\n,,,\n"),
    "repeated header": lambda rows: as_text([*rows[:30], rows[0], *rows[30:]]),
    "trailing separator": lambda rows: as_text(rows, end=",\n"),
    "CRLF": lambda rows: as_text(rows, end="\r\n"),
    "gzip": lambda rows: gzip.compress(as_text(rows).encode()),
    "zip": lambda rows: zipped({"Nuit d’été/night.csv": as_text(rows)}),
    "xlsx": lambda rows: workbook_of(sheet_of(rows)),
}
DATES = ["%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d.%m.%y", "%d-%b-%Y", "%B %d %Y", "%Y%m%d"]


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """Kept, because many tests compare with the same clean file."""

    @cache
    def result(content, folder="clean"):
        path = tmp_path_factory.mktemp("resaving") / folder
        path.mkdir()
        (path / "night.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        found = sleepangle.analyze(path).to_dict()
        assert found["duration_s"] == 120
        return found

    return result


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize("device", DEVICES)
def test_a_resaving_changes_nothing(result, device, resaving):
    rows = DEVICES[device]()
    assert result(RESAVINGS[resaving](rows), "resaved") == result(as_text(rows))


@pytest.mark.parametrize(
    ("layout", "changes_meaning"),
    [
        (samples.korean, {"Windows-1252"}),
        (samples.dotted, {"semicolons with decimal commas", "xlsx"}),  # these would take its stamps for numbers
        (samples.six_columns, set()),
        (samples.titled, {"columns in reverse", "blank rows", "repeated header"}),
        (samples.headerless, {"columns in reverse", "repeated header"}),
    ],
)
def test_resavings_of_other_layouts(read, layout, changes_meaning):
    clean = read(as_text(layout()))
    assert (clean.start, clean.duration_s) == (samples.START, 120)
    for resaving in sorted(RESAVINGS.keys() - changes_meaning):
        night = read(RESAVINGS[resaving](layout()))
        assert (night.start, night.warnings) == (clean.start, clean.warnings), resaving
        for channel, signal in clean.signals.items():
            np.testing.assert_array_equal(night.signals[channel].values, signal.values, resaving)


@pytest.mark.parametrize("device", DEVICES)
def test_a_folder_with_accents_in_its_name(result, device):
    text = as_text(DEVICES[device]())
    assert result(text, "Nuit d’été à Łódź") == result(text)


@pytest.mark.parametrize("clock", ["%H:%M:%S{}", "%I:%M:%S{} %p"])
@pytest.mark.parametrize("day", DATES)
def test_other_date_spellings(result, day, clock):
    whole, fine = clock.format(""), clock.format(".%f")
    for device, rows in [
        (samples.emay, samples.emay(f"{{:{day}}}".format, f"{{:{whole}}}".format)),
        (samples.wellue, samples.wellue(f"{{:{whole} {day}}}".format)),
        (samples.accelerometer, samples.accelerometer(f"{{:{day} {fine}}}".format)),
    ]:
        assert result(as_text(rows), "resaved") == result(as_text(device()))


def test_resaved_json(result):
    text = samples.sensor_logger_json()
    for resaved in [
        text.encode("utf-8-sig"),
        text.encode("utf-16"),
        f"```json\n{text}\n```",
        samples.sensor_logger_json(indent=2, sort_keys=True).replace("\n", "\r\n"),
        re.sub(r'"(-?[\d.]+)"', r"\1", text),
        text[1:-1].replace("}, ", "}\n"),
        gzip.compress(text.encode()),
        zipped({"night.csv": text}),
    ]:
        assert result(resaved, "resaved") == result(text)


def test_xlsx_with_cells_that_are_dates(result):
    for device, rows in [
        (samples.emay, samples.emay(datetime.date, datetime.time)),
        (samples.wellue, samples.wellue(lambda at: at)),
        (samples.accelerometer, samples.accelerometer(lambda at: at)),
    ]:
        assert result(workbook_of(sheet_of(rows)), "resaved") == result(as_text(device()))


def test_stamps_that_a_spreadsheet_cut_to_minutes(read):
    night = read(as_text(samples.wellue("{:%m/%d/%Y %H:%M}".format)))
    assert (night.start, night.duration_s) == (samples.START, 120)


def cut_off_gzip(content):
    packer = zlib.compressobj(wbits=31)
    return packer.compress(content) + packer.flush(zlib.Z_SYNC_FLUSH)


@pytest.mark.parametrize("rows", [3, 20_000])
def test_a_cut_off_gzip_is_read_as_far_as_it_goes(read, rows):
    text = "time_s,angle\n" + "".join(f"{row},5\n" for row in range(rows)) + f"{rows},1"
    night = read(cut_off_gzip(text.encode()))
    assert night.signals[Channel.ANGLE].values.tolist() == [5] * rows
    assert night.warnings[0].startswith("The end of night.csv was left out: the gzip is cut off")


@pytest.mark.parametrize("kind", ["WAV", "FLAC", "EDF"])
def test_a_cut_off_gzip_gives_what_the_cut_off_file_would(read, kind):
    content = {"WAV": samples.wav(np.zeros(40_000)), "FLAC": samples.sound("flac", seconds=20), "EDF": samples.edf()}
    part = content[kind][: len(content[kind]) * 3 // 4]
    night = read(cut_off_gzip(part))
    assert night.duration_s == read(part).duration_s < 20
    assert any("gzip is cut off" in warning for warning in night.warnings)


def test_a_gzip_whose_checksum_fails_is_refused(write, refusal):
    content = gzip.compress(as_text(samples.emay()).encode())
    assert "damaged" in refusal(write(content[:-8] + bytes(4) + content[-4:])).cause
