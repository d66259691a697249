"""One signal from the files that hold the same channel."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Signal
from sleepangle.io import limits
from sleepangle.io.parsing.recording import Recording

_MOST_OVERLAP = 0.1  # of the shorter part; more, and the files are rivals rather than sequels
_LONG_BREAK_S = 4 * 3600
_BLOCK = 1 << 20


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
    _check_grid(kept)
    for earlier, later in pairwise(kept):
        if (break_s := later.signal.start_s - earlier.signal.end_s) > _LONG_BREAK_S:
            warnings.append(
                f"{later.name} begins {break_s / 3600:.0f} h after {earlier.name} ends. "
                "They were joined; if they are different nights, open them one at a time."
            )
    return kept


def _check_grid(parts: Sequence[Part]) -> None:
    """Sound has one rate, so the limit on a night's length already bounds it."""
    fastest = max((part.signal for part in parts), key=lambda signal: signal.rate_hz)
    if fastest.rate_hz != AUDIO_RATE_HZ or fastest.values.dtype != np.float16:
        slots = (max(part.signal.end_s for part in parts) - parts[0].signal.start_s) * fastest.rate_hz
        empty = slots * fastest.values[0].size - sum(part.signal.values.size for part in parts)
        limits.check_grid(" + ".join(part.name for part in parts[:3]), empty)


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
