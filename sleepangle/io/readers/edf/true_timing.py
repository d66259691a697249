"""How our own EDF files keep a signal's true rate and start, which EDF has no place for.

A signal is written at its rate rounded up to whole hertz, each sample held until the next. No sample is lost that
way, and the transducer field says how to find them again.
"""

import re
from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.analysis.numerics.arrays import Floats

EQUIPMENT = "SleepAngle"
EXTRA = "extra"
_FIELD = re.compile(rf"{EQUIPMENT} ({'|'.join((*Channel, EXTRA))}) (\d[\d.e+-]*) (\d[\d.e+-]*) (\d+)")
_TIE = 1e-6


@dataclass(frozen=True)
class Original:
    """A signal's role, rate, start and length before export. `str` of it goes in EDF's transducer field."""

    role: str
    """A Channel, or EXTRA."""
    rate_hz: float
    start_s: float
    count: int

    @classmethod
    def parse(cls, transducer: str) -> "Original | None":
        if not (match := _FIELD.fullmatch(transducer)):
            return None
        try:
            return cls(match[1], float(match[2]), float(match[3]), int(match[4]))
        except ValueError:
            return None

    def __str__(self) -> str:
        return f"{EQUIPMENT} {self.role} {self.rate_hz:.16g} {max(self.start_s, 0):.9f} {self.count}"

    def fits(self, rate_hz: float, duration_s: float) -> bool:
        """False once another program has cut or resampled the file."""
        end_s = self.start_s + self.count / self.rate_hz if self.rate_hz else np.inf
        return self.rate_hz <= rate_hz * 1.01 and rate_hz < self.rate_hz + 1.01 and end_s <= duration_s + 1e-3

    def held(self, values: Floats, rate_hz: int, first: int, count: int) -> Floats:
        """Samples `first` onward of the file's signal."""
        middles_s = (np.arange(first, first + count) + 0.5) / rate_hz
        at = np.floor((middles_s - self.start_s) * self.rate_hz + _TIE).astype(np.intp)
        held = np.asarray(values[np.clip(at, 0, self.count - 1)], float)
        held[(at < 0) | (at >= self.count)] = np.nan
        return held

    def restored(self, written: Signal) -> Signal:
        middles_s = self.start_s + (np.arange(self.count) + 0.5) / self.rate_hz
        at = np.clip(np.floor(middles_s * written.rate_hz - _TIE).astype(np.intp), 0, len(written.values) - 1)
        return Signal(written.values[at], self.rate_hz, self.start_s, written.unit)
