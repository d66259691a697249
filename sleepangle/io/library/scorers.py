"""Who scored a night, as its log tells."""

import re
from collections.abc import Iterable

from sleepangle.io.library.records import LogEntry

_NO_EDITS = ("Sign", "Add a scoring", "Amend", "Discard the amendment")
_INTERPRETATION = "Interpretation now reads"


def scorers_of(log: Iterable[LogEntry], name: str) -> tuple[str, ...]:
    """Those who edited any version of the scoring `name`, earliest first. To interpret is no edit."""
    versions = re.compile(re.escape(name) + r"(, version \d+)?")
    edits = (
        entry
        for entry in log
        if versions.fullmatch(entry.scoring) and entry.detail and not entry.what.startswith(_NO_EDITS)
    )
    return tuple(dict.fromkeys(one.who for one in edits if one.who and not one.detail.startswith(_INTERPRETATION)))
