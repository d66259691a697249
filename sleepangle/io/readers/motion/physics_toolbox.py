"""Physics Toolbox: `gFx,gFy,gFz` hold gravity, in g. The `ax,ay,az` beside them do not."""

from collections.abc import Sequence
from dataclasses import replace

from sleepangle.analysis.model.night import Channel
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import named
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.rows import read_table
from sleepangle.io.parsing.time_columns import TimeColumns

_FORMAT = "Physics Toolbox"
_AXES = ("gfx", "gfy", "gfz")


def _recognizes(candidate: Candidate) -> bool:
    table = candidate.table
    return bool(table and table.names >= set(_AXES) and TimeColumns.find(table))


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    table = candidates[0].table
    assert table
    labels = (replace(one, unit=one.unit or "s") if one.role == "time" else one for one in table.labels)
    table = replace(table, labels=tuple(labels))
    times = TimeColumns.find(table)
    assert times
    axes = [named(table.labels, [axis])[0] for axis in _AXES]
    recording = read_table(table, times, {Channel.ACCEL: axes}, _FORMAT, report)
    recording.warnings.append(
        f"{table.file.name} does not say which phone wrote it, so Android's signs were assumed. From an iPhone, "
        "supine and prone may be swapped, as may left and right: check a moment whose position you know."
    )
    return recording


READER = Reader(_FORMAT, _recognizes, _read)
