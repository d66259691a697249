"""Sensor Logger's microphone, put on the clock of its sensors.

A pause is a gap in the sensors' stamps, but the sound file runs straight on. A phone that only stops delivering
samples leaves the same gap while the sound goes on. How much shorter the sound is tells the two apart.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.io import limits
from sleepangle.io.parsing.recording import Recording
from sleepangle.io.readers.motion.sensor_logger import FORMAT, LOUDNESS_ONLY, is_microphone

_SAME_START_S = 60
_SLACK_S = 2.0  # the microphone and the sensors do not start and stop together
_SLACK_PER_PAUSE_S = 1.0
_DRIFT = 1e-4  # of a sound card's clock
_MOST_TRIED = 10
_HARMLESS_S = 10.0  # the shortest respiratory event


class _Gap(NamedTuple):
    start_s: float
    length_s: float


def with_microphones_placed(recordings: Sequence[Recording]) -> list[Recording]:
    """The same recordings, with each export's pauses as gaps in its sound."""
    loggers = [one for one in recordings if one.format == FORMAT]
    if not any(Channel.AUDIO in one.signals for one in recordings):
        return list(recordings)
    placed = []
    for one in recordings:
        if one.format == FORMAT:
            placed.append(replace(one, warnings=[text for text in one.warnings if text != LOUDNESS_ONLY]))
        elif one.channels == (Channel.AUDIO,) and is_microphone(one.name):
            placed.append(_placed(one, loggers))
        else:
            placed.append(one)
    return placed


def _placed(microphone: Recording, loggers: Sequence[Recording]) -> Recording:
    if not microphone.start.moments and len(loggers) == 1:
        warning = f"{microphone.name} does not say when it began, so it was set to start with {loggers[0].name}."
        microphone = replace(microphone, start=loggers[0].start, warnings=[*microphone.warnings, warning])
    for logger in loggers:
        for sound, sensors in zip(microphone.start.moments[:1], logger.start.moments, strict=False):
            if sound.tzinfo and sensors.tzinfo and abs(lead_s := (sensors - sound).total_seconds()) < _SAME_START_S:
                accel = logger.signals[Channel.ACCEL]
                return _with_pauses(microphone, replace(accel, start_s=accel.start_s + lead_s))
    return microphone


def _with_pauses(microphone: Recording, accel: Signal) -> Recording:
    name, audio, valid = microphone.name, microphone.signals[Channel.AUDIO], accel.valid
    breaks = zip(valid.ends[:-1].tolist(), valid.starts[1:].tolist(), strict=True)
    gaps = [_Gap(start, end - start) for start, end in breaks if end - start > _SLACK_S and start > 0]
    short_s, slack_s = accel.end_s - audio.end_s, _SLACK_S + _DRIFT * audio.end_s
    if short_s <= slack_s or not gaps or gaps[0].start_s >= audio.end_s:
        return microphone
    if pauses := _pauses(gaps, short_s, slack_s):
        paused_s = sum(pause.length_s for pause in pauses)
        limits.check_sound_gaps(name, paused_s, audio.end_s)
        audio = _opened(audio, pauses)
        warning = (
            f"The recording was paused for {paused_s:.0f} s in all, which {name} leaves out. "
            "Each pause was put back as a gap, where the sensors show it."
        )
    else:
        early_s = np.minimum(np.cumsum([gap.length_s for gap in gaps]), short_s)
        doubtful = (gap.start_s for gap, early in zip(gaps, early_s, strict=True) if early > _HARMLESS_S)
        end_s = next(doubtful, audio.end_s)
        warning = (
            f"{name} is {short_s:.0f} s shorter than the sensors' recording, whose gaps may or may not be pauses. "
        )
        if end_s < audio.end_s:
            audio = replace(audio, values=audio.values[: max(audio.index(end_s), 1)])
            warning += (
                f"The sound after {end_s / 60:.1f} min cannot be placed and was left out. "
                "If the recording was never paused, rename the file to its start, as in 2026-03-09 23.10.12."
            )
        else:
            warning += f"Later sound may be up to {min(short_s, _HARMLESS_S):.0f} s early."
    return replace(microphone, signals={Channel.AUDIO: audio}, warnings=[*microphone.warnings, warning])


def _pauses(gaps: Sequence[_Gap], short_s: float, slack_s: float) -> Sequence[_Gap]:
    """All the gaps, or else the only choice of long ones, if they add up to what the sound lacks. Otherwise none."""

    def add_up(some: Sequence[_Gap]) -> bool:
        allowed_s = slack_s + min(_SLACK_PER_PAUSE_S * len(some), _HARMLESS_S)
        return abs(sum(gap.length_s for gap in some) - short_s) <= allowed_s

    if add_up(gaps):
        return gaps
    long = [gap for gap in gaps if 2 * slack_s < gap.length_s and add_up([gap]) | (gap.length_s < short_s)]
    if len(long) > _MOST_TRIED:  # some choice of so many would add up by chance
        return ()
    choices = [some for count in range(len(long)) for some in combinations(long, count + 1) if add_up(some)]
    return choices[0] if len(choices) == 1 else ()


def _opened(audio: Signal, pauses: Sequence[_Gap]) -> Signal:
    pieces, taken, added = [], 0, 0
    for pause in pauses:
        cut, count = audio.index(pause.start_s) - added, round(pause.length_s * audio.rate_hz)
        pieces += [audio.values[taken:cut], np.full(count, np.nan, audio.values.dtype)]
        taken, added = cut, added + count
    return replace(audio, values=np.concatenate([*pieces, audio.values[taken:]]))
