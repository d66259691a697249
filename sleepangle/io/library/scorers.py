"""Which entries of a night's log concern one scoring, under any name that it has had, and who scored it."""

import re
from collections.abc import Sequence

from sleepangle.io.library.records import LogEntry

RENAME, DELETE, RESTORE = "Rename the scoring", "Delete the scoring", "Restore the scoring"
_NEW_NAME = {RENAME: "Now named “{}”", DELETE: "Kept as “{}”", RESTORE: "Now named “{}”"}
"""The detail of each entry that gives a scoring another name. Stored logs are searched for these words."""
_NO_EDITS = ("Sign", "Add a scoring", "Amend", "Discard the amendment", *_NEW_NAME)
_INTERPRETATION = "Interpretation now reads"


def new_name_detail(what: str, name: str) -> str:
    """The detail to log with RENAME, DELETE or RESTORE, under the name that the scoring had before."""
    return _NEW_NAME[what].format(name)


def entries_of(log: Sequence[LogEntry], name: str) -> list[LogEntry]:
    """Those of every version of the scoring now called `name`, oldest first, and not of an earlier one of that name."""
    found = []
    for entry in reversed(log):
        renames = entry.what in _NEW_NAME
        if renames and entry.detail == new_name_detail(entry.what, name):
            found.append(entry)
            name = entry.scoring
        elif re.fullmatch(re.escape(name) + r"(, version \d+)?", entry.scoring):
            if renames:
                break
            found.append(entry)
    return found[::-1]


def scorers_of(log: Sequence[LogEntry], name: str) -> tuple[str, ...]:
    """Those who edited any version of the scoring `name`, earliest first. To interpret is no edit."""
    edits = (entry for entry in entries_of(log, name) if entry.detail and not entry.what.startswith(_NO_EDITS))
    return tuple(dict.fromkeys(one.who for one in edits if one.who and not one.detail.startswith(_INTERPRETATION)))
