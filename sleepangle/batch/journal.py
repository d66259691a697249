"""The nights that are done, a line of JSON each, so that an interrupted run can resume."""

import hashlib
import json
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from sleepangle.batch.night import Outcome
from sleepangle.io import night_folders
from sleepangle.io.writing import unwritable, write_bytes
from sleepangle.version import VERSION


def stamp(night: Path, settings: Mapping[str, object]) -> str:
    """Changes with anything that the night's figures rest on."""
    files = []
    for path in night_folders.files_of(night):
        with suppress(OSError):  # reading the night will say what is wrong
            status = path.stat()
            files.append((str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return hashlib.sha256(json.dumps([VERSION, settings, str(night), files], default=str).encode()).hexdigest()


class Journal:
    def __init__(self, table: Path) -> None:
        self.path = table.with_name(table.name + night_folders.JOURNAL_SUFFIX)
        self._done: dict[str, Outcome] = {}
        with suppress(OSError):  # there is none yet, or writing it will say what is wrong
            for line in self.path.read_bytes().splitlines():
                with suppress(ValueError, TypeError, KeyError):  # the interruption cut this line off
                    entry = json.loads(line)
                    self._done[entry["stamp"]] = Outcome(**entry["outcome"])

    def keep_only(self, stamps: Collection[str]) -> None:
        self._done = {key: outcome for key, outcome in self._done.items() if key in stamps}
        write_bytes(self.path, b"".join(_line(*entry) for entry in self._done.items()))

    def find(self, key: str) -> Outcome | None:
        return self._done.get(key)

    def add(self, key: str, outcome: Outcome) -> None:
        try:
            with self.path.open("ab") as file:
                file.write(_line(key, outcome))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise unwritable(self.path, error) from error


def _line(key: str, outcome: Outcome) -> bytes:
    return json.dumps({"stamp": key, "outcome": asdict(outcome)}).encode() + b"\n"
