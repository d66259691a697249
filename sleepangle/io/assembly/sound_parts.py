"""Sound that a recorder split into numbered files, which do not each say when they begin."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from sleepangle.analysis.model.night import Channel
from sleepangle.io import limits
from sleepangle.io.assembly.joining import Part, check_gaps, join
from sleepangle.io.parsing.names import named_days
from sleepangle.io.parsing.recording import Recording

_NUMBER = re.compile(r"(?<![0-9])[0-9]{1,6}(?![0-9])")
_SIDE_BY_SIDE = re.compile(r"(?<![a-z])(tr|ch|chan|channel|mic)[\W_]*$")  # a recorder's tracks
_BEFORE_NUMBER = re.compile(r"[\W_]*(part|pt)?[\W_]*$")


def with_parts_joined(recordings: Sequence[Recording]) -> list[Recording]:
    """The same recordings, with each series of numbered sound files as one, named after its first."""
    result = list(recordings)
    for series in _series([one for one in recordings if one.channels == (Channel.AUDIO,)]):
        parts = {id(one) for one in series.values()}
        if parts <= set(map(id, result)) and _continue_each_other(series):
            result = [*(one for one in result if id(one) not in parts), _joined(series)]
    return result


def _series(sounds: Sequence[Recording]) -> list[dict[int, Recording]]:
    """Files whose names differ in one number, in its order. The first may have none: rec.wav, rec_2.wav."""
    by_name = {one.name.casefold(): one for one in sounds}
    if len(by_name) < len(sounds):  # several folders, each with a series of its own
        return []
    found: dict[tuple[str, str], dict[int, Recording]] = defaultdict(dict)
    for name, sound in by_name.items():
        for number in _NUMBER.finditer(name.removesuffix(PurePath(name).suffix)):
            if not _SIDE_BY_SIDE.search(before := name[: number.start()]):
                found[before, name[number.end() :]][int(number[0])] = sound
    for (before, after), series in found.items():
        bare = by_name.get(_BEFORE_NUMBER.sub("", before) + after.lstrip(")]"))
        if bare and min(series) <= 2 and not _is_copy(bare, series[min(series)]):
            series[min(series) - 1] = bare
    return [dict(sorted(series.items())) for series in found.values() if len(series) > 1]


def _is_copy(one: Recording, other: Recording) -> bool:
    """A second download is called rec (1).wav."""
    return np.array_equal(one.signals[Channel.AUDIO].values, other.signals[Channel.AUDIO].values, equal_nan=True)


def _continue_each_other(series: dict[int, Recording]) -> bool:
    """Not where they have starts or dates of their own, or where the numbers lie too far apart to be a count."""
    first, *later = series.values()
    one_start = all(one.start.moments in ((), first.start.moments) for one in later)
    one_date = bool(first.start.moments) or len({named_days(one.name) for one in series.values()}) == 1
    return one_start and one_date and max(series) - min(series) < 2 * len(series)


def _joined(series: dict[int, Recording]) -> Recording:
    recordings = list(series.values())
    first, last = recordings[0], recordings[-1]
    name, full_s = f"{first.name} to {last.name}", max(one.duration_s for one in recordings)
    warnings = [warning for one in recordings for warning in one.warnings]
    warnings.append(
        f"{name} were joined end to end in the order of their numbers, as {len(series)} parts of one recording. "
        "If the recorder stood still between them, put each one's start in its name, as in 2026-03-09 23.10.12."
    )
    if min(series) > 1:
        warnings.append(f"The parts begin with {first.name}. If earlier ones are missing, all the sound is early.")
    parts, at_s = [], 0.0
    for number in range(min(series), max(series) + 1):
        if part := series.get(number):
            parts.append(Part(part, replace(part.signals[Channel.AUDIO], start_s=at_s)))
        else:
            warnings.append(
                f"Part {number} of {name} is missing, and was left as a gap as long as the longest part "
                f"({full_s / 60:.1f} min). Check that later sound lines up."
            )
        at_s += part.duration_s if part else full_s
    limits.check_duration(name, at_s)
    check_gaps(parts)
    signals = {Channel.AUDIO: join([part.signal for part in parts])}
    return replace(first, signals=signals, warnings=warnings, simulated=any(r.simulated for r in recordings))
