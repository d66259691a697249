"""The place of an open scoring in its library."""

from collections.abc import Callable
from dataclasses import dataclass

from sleepangle.io.library.library import Library, OpenScoring
from sleepangle.io.library.records import NightRecord


@dataclass
class StoredNight:
    library: Library
    night: NightRecord
    opened: OpenScoring
    who: Callable[[], str]


def night_name(night: NightRecord) -> str:
    day = f"{night.start.day} {night.start:%b %Y}" if night.start else "Date unknown"
    return day + ", therapy" * night.therapy
