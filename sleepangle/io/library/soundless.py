"""A night without the bedroom's sound, in which speech could be understood."""

import math
from dataclasses import replace

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.analysis.model.study import Study

LEVEL = "Sound level"
_STEP_S = 0.5  # far too slow for speech, and fast enough to show each breath
_QUIETEST = 1e-6


def without_sound(study: Study) -> Study:
    """The sound's level takes its place, so that the night keeps its length, its events and its figures."""
    night = study.night
    if (audio := night.signals.get(Channel.AUDIO)) is None:
        return study
    signals = dict(night.signals)
    del signals[Channel.AUDIO]
    sources = tuple(
        replace(source, channels=tuple(LEVEL if name == Channel.AUDIO else name for name in source.channels))
        for source in night.sources
    )
    night = replace(night, signals=signals, extras={**night.extras, LEVEL: _level(audio)}, sources=sources)
    return replace(study, night=night)


def _level(audio: Signal) -> Signal:
    length_s = audio.end_s - audio.start_s
    pieces = np.array_split(audio.values, math.ceil(length_s / _STEP_S))
    rms = np.sqrt([np.square(piece, dtype=np.float32).mean() for piece in pieces], dtype=np.float32)
    return Signal(20 * np.log10(np.maximum(rms, _QUIETEST)), len(pieces) / length_s, audio.start_s, "dB")
