"""The papers' supine cues, as sound. Neck's rises until the patient turns; its pace and range here are ours."""

from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.therapy.feedback import BUZZ_S, NECK_DELAYS_MIN

_RISE_S = 30
_QUIETEST, _STEADY, _LOUDEST = 0.07, 0.3, 0.7
_TONE_HZ, _RATE_HZ, _FADE_S = 660, 8000, 0.01


@dataclass(frozen=True)
class Cue:
    name: str
    rising: bool = False
    delay_s: float = 0

    def level(self, recorded_s: float, supine_s: float) -> float | None:
        """The amplitude after `supine_s` on the back; None where it is silent."""
        due_s = min(supine_s, recorded_s - self.delay_s)
        if due_s <= 0:
            return None
        return float(_QUIETEST * (_LOUDEST / _QUIETEST) ** min(due_s / _RISE_S, 1)) if self.rising else _STEADY


CUES = (
    Cue("Steady"),
    *(Cue(f"Rising, {delay} min delay", True, 60 * delay) for delay in NECK_DELAYS_MIN),
)


def tone(level: float = _STEADY) -> Signal:
    """One buzz as audio: a sine of amplitude `level`, faded in and out."""
    times_s = np.arange(round(BUZZ_S * _RATE_HZ)) / _RATE_HZ
    fade = np.minimum(np.minimum(times_s, BUZZ_S - times_s) / _FADE_S, 1)
    return Signal((level * fade * np.sin(2 * np.pi * _TONE_HZ * times_s)).astype(np.float32), _RATE_HZ)
