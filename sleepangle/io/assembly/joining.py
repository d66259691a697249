"""One signal from the files that hold the same channel."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Signal
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.parsing.recording import Recording

_MOST_OVERLAP = 0.1  # of the shorter part; more, and the files are rivals rather than sequels
_LONG_BREAK_S = 4 * 3600
_BLOCK = 1 << 20

_Key = TypeVar("_Key")


class Part(NamedTuple):
    """One channel's signal from one file, with the recording that it came from."""

    recording: Recording
    signal: Signal

    @property
    def name(self) -> str:
        return self.recording.name


def choose(parts: Sequence[Part], title: str, warnings: list[str]) -> list[Part]:
    """The parts that continue each other, in time order. Of two that cover the same time, the fuller one stays."""
    if len(parts) == 1:
        return list(parts)
    kept: list[Part] = []
    for part in sorted(parts, key=lambda part: -part.signal.valid.duration_s):
        rival = next((other for other in kept if _rivals(part.signal, other.signal)), None)
        if rival:
            warnings.append(f"{rival.name} and {part.name} both hold {title} for the same time; the first was used.")
        else:
            kept.append(part)
    kept.sort(key=lambda part: part.signal.start_s)
    for earlier, later in pairwise(kept):
        if (break_s := later.signal.start_s - earlier.signal.end_s) > _LONG_BREAK_S:
            warnings.append(
                f"{later.name} begins {break_s / 3600:.0f} h after {earlier.name} ends. "
                "They were joined; if they are different nights, open them one at a time."
            )
    return kept


def check_gaps(parts: Sequence[Part]) -> None:
    """Raise InputError, naming the files, if the gaps between the chosen parts would take too much memory to join."""
    if len(parts) == 1:
        return
    names = " + ".join(part.name for part in parts[:3])
    fastest = max((part.signal for part in parts), key=lambda signal: signal.rate_hz)
    slots = (max(part.signal.end_s for part in parts) - parts[0].signal.start_s) * fastest.rate_hz
    held = sum(part.signal.values.size for part in parts)
    empty = slots * fastest.values[0].size - held
    if fastest.rate_hz == AUDIO_RATE_HZ and fastest.values.dtype == np.float16:
        limits.check_sound_gaps(names, empty / AUDIO_RATE_HZ, held / AUDIO_RATE_HZ)
    else:
        limits.check_grid(names, empty)


def joinable(channels: Mapping[_Key, list[Part]]) -> bool:
    """Whether the parts of every channel pass `check_gaps`."""
    try:
        for parts in channels.values():
            check_gaps(parts)
    except InputError:
        return False
    return True


def reaching(channels: Mapping[_Key, list[Part]], start_s: float, end_s: float) -> dict[_Key, list[Part]]:
    """Each channel's parts that reach into this time, without the channels that have none."""
    kept = {
        key: [part for part in parts if part.signal.start_s < end_s and start_s < part.signal.end_s]
        for key, parts in channels.items()
    }
    return {key: parts for key, parts in kept.items() if parts}


def _rivals(one: Signal, other: Signal) -> bool:
    shared_s = min(one.end_s, other.end_s) - max(one.start_s, other.start_s)
    return shared_s > _MOST_OVERLAP * min(one.end_s - one.start_s, other.end_s - other.start_s)


def join(signals: Sequence[Signal]) -> Signal:
    """At the highest of their rates, with NaN between them. Values are held, never interpolated."""
    first = signals[0]
    if len(signals) == 1:
        return first
    rate_hz = max(signal.rate_hz for signal in signals)
    length = math.ceil((max(signal.end_s for signal in signals) - first.start_s) * rate_hz - 1e-6)
    values = np.full((length, *first.values.shape[1:]), np.nan, first.values.dtype)
    for signal in signals:
        offset = round((signal.start_s - first.start_s) * rate_hz)
        count = min(round(len(signal.values) * rate_hz / signal.rate_hz), length - offset)
        for at in range(0, count, _BLOCK):
            slots = np.arange(at, min(at + _BLOCK, count))
            held = signal.values[((slots + 1e-6) * (signal.rate_hz / rate_hz)).astype(np.int64)]
            target = values[offset + at : offset + at + len(slots)]
            np.copyto(target, held, where=np.isnan(target))
    return Signal(values, rate_hz, first.start_s, first.unit)
