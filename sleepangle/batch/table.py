"""The table: a row a night."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from sleepangle.batch.night import Outcome
from sleepangle.errors import InputError
from sleepangle.io.exports.tables import cell
from sleepangle.io.night_folders import is_batch_table
from sleepangle.io.writing import write_bytes


def check_target(table: Path, folder: Path) -> None:
    if table.is_dir():
        raise InputError(str(table), "it is a folder", "Name a file for the table, such as cohort.csv")
    if table.is_file() and table.resolve().is_relative_to(folder.resolve()) and not is_batch_table(table):
        raise InputError(str(table), "it is among the files that were given to read", "Choose another name to write to")


def write_table(path: Path, outcomes: Mapping[str, Outcome]) -> None:
    rows = [{"night": name, "error": one.error, **one.figures} for name, one in outcomes.items() if not one.skipped]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows({key: cell(value) for key, value in row.items()} for row in rows)
    # A spreadsheet misreads accents without a byte-order mark, and a script may trip over one.
    write_bytes(path, text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace"))
