"""What ties an open scoring to its library, and the short name of a stored night."""

from collections.abc import Callable
from dataclasses import dataclass

from sleepangle.analysis.model.labels import day_text
from sleepangle.io.library.library import Library, OpenScoring
from sleepangle.io.library.records import NightRecord


@dataclass
class StoredNight:
    """Where a document's edits are saved, and `who` gives the name that they are logged under."""

    library: Library
    night: NightRecord
    opened: OpenScoring
    who: Callable[[], str]


def night_name(night: NightRecord) -> str:
    """Tells one patient's nights apart: "9 Mar 2024", or "9 Mar 2024, CPAP"."""
    return day_text(night.start) + (f", {night.therapy.text}" if night.therapy else "")
