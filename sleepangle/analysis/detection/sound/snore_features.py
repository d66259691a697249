"""What a sound is like, in numbers that do not depend on its level.

Nothing above 2.2 kHz is used, since resamplers and codecs differ there. Nor is duration: the clips that the model
learns from were cut to length.
"""

from itertools import pairwise

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.model.night import AUDIO_RATE_HZ
from sleepangle.analysis.numerics.arrays import Floats

SOUND_SAMPLES = 4608
_LONG, _SHORT = 512, 64  # frames of 102 ms resolve harmonics, and frames of 13 ms the flaps of the palate
_BIN_HZ = AUDIO_RATE_HZ / _LONG
_BANDS_HZ = (40, 80, 120, 170, 230, 300, 390, 500, 640, 800, 1000, 1250, 1500, 1800, 2200)
_REGIONS_HZ = (40, 300, 800, 1500, 2200)
_PITCHES_HZ = (25, 60, 130, 260, 600)
_RHYTHMS_HZ = (1, 4, 8, 16, 32, 64, 78)
_LEAST_SHARE = 3e-4  # a band any fainter is lost in most rooms


def _named(what: str, edges_hz: tuple[int, ...]) -> list[str]:
    return [f"{what} {low}-{high} Hz" for low, high in pairwise(edges_hz)]


FEATURES = (
    *_named("share", _BANDS_HZ),
    *_named("peakiness", _REGIONS_HZ),
    *_named("persistence", _REGIONS_HZ),
    *_named("wander", _REGIONS_HZ),
    *_named("periodicity", _PITCHES_HZ),
    *("centroid", "centroid squared", "spread", "concentration", "unevenness", "fastest rise", "fastest fall"),
    *_named("low rhythm", _RHYTHMS_HZ),
    *_named("high rhythm", _RHYTHMS_HZ),
)


def describe(sounds: Floats, rooms: Floats) -> Floats:
    """A row of FEATURES for each row of SOUND_SAMPLES samples, given a row of the room's noise near each."""
    power, noise = _spectra(sounds, _LONG), _spectra(rooms, _LONG).mean(axis=1, keepdims=True)
    used = slice(_bin(_BANDS_HZ[0]), _bin(_BANDS_HZ[-1]))
    scale = 1 / np.maximum(power[..., used].sum(axis=2).mean(axis=1), 1e-20)[:, None, None]
    power *= scale
    noise *= scale
    clean = np.maximum(power - 1.5 * noise, 0)  # more than the mean, since noise scatters about it
    clean[..., : used.start] = clean[..., used.stop :] = 0
    energy = clean.sum(axis=2) + 1e-6
    weights = np.sqrt(energy) / np.sqrt(energy).sum(axis=1, keepdims=True)
    bands = _summed(clean, _BANDS_HZ)
    shares = bands.sum(axis=1) / energy.sum(axis=1, keepdims=True)
    return np.column_stack(
        [
            np.log(shares + _LEAST_SHARE),
            _texture(power, weights),
            _wander(_summed(clean, _REGIONS_HZ) / energy[..., None], weights),
            _periodicity(clean, weights),
            _outline(shares, energy),
            _rhythm(sounds),
        ]
    )


def _spectra(rows: Floats, size: int) -> Floats:
    """Power by row, half-overlapping frame and frequency."""
    frames = sliding_window_view(rows, size, axis=1)[:, :: size // 2]
    return np.asarray(np.abs(scipy.fft.rfft(frames * np.hanning(size).astype(np.float32))) ** 2)


def _bin(frequency_hz: float) -> int:
    return round(frequency_hz / _BIN_HZ)


def _summed(values: Floats, edges_hz: tuple[int, ...]) -> Floats:
    return np.add.reduceat(values, [_bin(edge) for edge in edges_hz], axis=-1)[..., :-1]


def _mean(values: Floats, weights: Floats) -> Floats:
    """Over the frames, with the louder counting for more."""
    return np.asarray((values * weights[..., None]).sum(axis=1))


def _texture(power: Floats, weights: Floats) -> Floats:
    """How far the spectrum stands out in lines, and how well these stay in place for 100 ms."""
    logs = np.log(power + np.float32(_LEAST_SHARE / 30))
    ripple = np.zeros_like(logs)
    ripple[..., 3:-3] = logs[..., 3:-3] - (logs[..., :-6] + logs[..., 6:]) / 2
    squares = _summed(ripple**2, _REGIONS_HZ) + 1e-3
    alike = _summed(ripple[:, 2:] * ripple[:, :-2], _REGIONS_HZ) / np.sqrt(squares[:, 2:] * squares[:, :-2])
    peakiness = np.sqrt(squares / np.diff([_bin(edge) for edge in _REGIONS_HZ]))
    return np.column_stack([_mean(peakiness, weights), _mean(alike, weights[:, 1:-1])])


def _wander(shares: Floats, weights: Floats) -> Floats:
    """How much each region's share changes in the course of the sound."""
    logs = np.log(shares + 10 * _LEAST_SHARE)
    return np.sqrt(_mean((logs - _mean(logs, weights)[:, None]) ** 2, weights))


def _periodicity(clean: Floats, weights: Floats) -> Floats:
    """The highest autocorrelation in each range of pitch. The root keeps one resonance from passing for a pitch."""
    correlation = scipy.fft.irfft(np.sqrt(clean[:, ::2]))
    lags = [round(AUDIO_RATE_HZ / pitch) for pitch in reversed(_PITCHES_HZ)]
    highest = np.maximum.reduceat(correlation[..., : lags[-1]], lags[:-1], axis=2)[..., ::-1]
    return _mean(highest / (correlation[..., :1] + 1e-9), 2 * weights[:, ::2])


def _outline(shares: Floats, energy: Floats) -> Floats:
    """The spectrum's place and width in bands, and the course of the level."""
    roots = np.sqrt(shares + _LEAST_SHARE)
    roots /= roots.sum(axis=1, keepdims=True)
    place = np.linspace(-1, 1, roots.shape[1])
    centroid = (roots * place).sum(axis=1)
    spread = np.sqrt((roots * (place - centroid[:, None]) ** 2).sum(axis=1))
    logs = np.log(energy / energy.max(axis=1, keepdims=True) + 0.01)
    steps = np.diff(logs, axis=1)
    course = [logs.std(axis=1), steps.max(axis=1), -steps.min(axis=1)]
    return np.column_stack([centroid, centroid**2, spread, (shares**2).sum(axis=1), *course])


def _rhythm(sounds: Floats) -> Floats:
    """The spectrum of the loudness under and over 500 Hz: a snore flutters, a breath is even, and a knock is sudden."""
    edges = [round(edge * _SHORT / AUDIO_RATE_HZ) for edge in (80, 500, _BANDS_HZ[-1])]
    power = np.add.reduceat(_spectra(sounds, _SHORT), edges, axis=2)[..., :-1].transpose(0, 2, 1)
    loudness = np.sqrt(power + _LEAST_SHARE * power.mean(axis=(1, 2), keepdims=True) + 1e-20)
    count = loudness.shape[2]
    swing = (loudness / loudness.mean(axis=2, keepdims=True) - 1) * np.hanning(count)
    places = [round(edge * count * (_SHORT // 2) / AUDIO_RATE_HZ) for edge in _RHYTHMS_HZ[:-1]]
    depths = np.add.reduceat(np.abs(scipy.fft.rfft(swing)) ** 2, places, axis=2) / count**2
    return np.asarray(np.log(depths + 1e-5).reshape(len(sounds), -1))
