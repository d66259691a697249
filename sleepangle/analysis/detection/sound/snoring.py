"""Snores: peaks of loudness whose spectrum is that of a snore.

Levendowski et al. 2014 (Neck, 2.1) take the RMS in 100 ms windows, low-pass it with a 0.5 Hz fourth-order Butterworth
filter, and find snores by their attack, plateau, decline and peak. Departures:

- The sound is sampled at 5 kHz, not 2 kHz, and the filter is applied without its delay.
- The paper gives no rule for the shape. Ours: the level rises to its peak and falls again within a snore's duration.
- A phone is no sound meter, so a peak is measured against the room's floor nearby, not against 40 dB.
- Bounds and levels are read from the RMS before the filter, which would widen a short snore and lower its peak.
- Loudness alone also takes breaths, coughs and doors, so a logistic model judges each peak by its spectrum.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.detection.sound.snore_features import FEATURES, SOUND_SAMPLES, describe
from sleepangle.analysis.detection.sound.snore_peaks import FRAME_RATE_HZ, FRAME_SAMPLES, QUIET_FRAMES, find_peaks
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Signal
from sleepangle.analysis.model.settings.snoring import SnoreSettings
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.analysis.numerics.logistic import Logistic, shipped
from sleepangle.analysis.numerics.parallel import in_parallel
from sleepangle.analysis.numerics.progress import Progress, silent

_PIECE_FRAMES = 1200 * FRAME_RATE_HZ
_MARGIN_FRAMES = 30 * FRAME_RATE_HZ  # more than the floor and the filter reach, so that no seam shows
_BATCH_SOUNDS = 24  # their spectra fit the processor's cache


@dataclass(frozen=True, slots=True)
class Sound:
    """A peak with the shape of a snore."""

    start_s: float
    end_s: float
    level_dbfs: float
    above_room_db: float
    features: Floats


def find_snores(audio: Signal, settings: SnoreSettings, progress: Progress = silent) -> list[Event]:
    """In order of time, and never overlapping."""
    return snores_among(find_sounds(audio, settings, progress), shipped("snore", FEATURES), settings)


def find_sounds(audio: Signal, settings: SnoreSettings, progress: Progress = silent) -> list[Sound]:
    if audio.rate_hz != AUDIO_RATE_HZ:
        raise ValueError(f"audio must be at {AUDIO_RATE_HZ} Hz, not {audio.rate_hz:g} Hz")
    if len(audio.values) < SOUND_SAMPLES:
        return []
    starts = range(0, len(audio.values) // FRAME_SAMPLES, _PIECE_FRAMES)
    pieces = in_parallel(partial(_sounds_in_piece, audio, settings), starts, progress, "Finding snores")
    return [sound for piece in pieces for sound in piece]


def snores_among(sounds: list[Sound], model: Logistic, settings: SnoreSettings) -> list[Event]:
    probabilities = model.probability(np.reshape([sound.features for sound in sounds], (-1, len(FEATURES))))
    return [
        Event(
            Kind.SNORE,
            sound.start_s,
            sound.end_s,
            "sound",
            evidence={"above_room_db": round(sound.above_room_db, 1), "level_dbfs": round(sound.level_dbfs, 1)},
            confidence=probability,
        )
        for sound, probability in zip(sounds, probabilities.tolist(), strict=True)
        if probability >= settings.min_probability
    ]


def _sounds_in_piece(audio: Signal, settings: SnoreSettings, start: int) -> list[Sound]:
    """Those that begin in the piece from frame `start`."""
    origin, end = max(start - _MARGIN_FRAMES, 0), start + _PIECE_FRAMES
    samples = audio.values[origin * FRAME_SAMPLES : (end + _MARGIN_FRAMES) * FRAME_SAMPLES]
    samples = np.ascontiguousarray(samples, np.float16)
    peaks = find_peaks(samples, settings)
    own = np.flatnonzero((origin + peaks.first >= start) & (origin + peaks.first < end))
    sounds: list[Sound] = []
    for at in range(0, len(own), _BATCH_SOUNDS):
        batch = own[at : at + _BATCH_SOUNDS]
        rooms = _cut(samples, peaks.quiet[batch], QUIET_FRAMES * FRAME_SAMPLES)
        rows = describe(_cut(samples, peaks.centre[batch], SOUND_SAMPLES), rooms)
        starts_s = (audio.start_s + (origin + peaks.first[batch]) / FRAME_RATE_HZ).tolist()
        ends_s = (audio.start_s + (origin + peaks.after[batch]) / FRAME_RATE_HZ).tolist()
        levels, above = peaks.level_dbfs[batch], peaks.level_dbfs[batch] - peaks.room_dbfs[batch]
        sounds += map(Sound, starts_s, ends_s, levels.tolist(), above.tolist(), rows)
    return sounds


def _cut(samples: Floats, frames: Ints, count: int) -> Floats:
    """A row of `count` samples about each frame, without the microphone's offset."""
    first = np.clip(frames * FRAME_SAMPLES + (FRAME_SAMPLES - count) // 2, 0, len(samples) - count)
    rows = sliding_window_view(samples, count)[first].astype(np.float32)
    rows[~np.isfinite(rows)] = 0
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))
