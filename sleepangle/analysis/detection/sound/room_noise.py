"""A first pass over the sound: the room's noise, and how far everything else stands above it.

Castillo-Escario 2021 (doi:10.3390/s21217182, sections 2.3.2 and 2.3.4) takes the noise from the ten quietest half
seconds of the first 10 minutes. Here they come from each 30 s, which follows a fan or a change of gain.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from sleepangle.analysis.detection.baseline import around, running_quantile
from sleepangle.analysis.detection.sound.frames import (
    BAND,
    BLOCK,
    FRAME,
    FREQUENCIES_HZ,
    HANN,
    PIECE,
    POWER_SCALE,
    WINDOW,
    pieces,
    samples,
)
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.analysis.numerics.parallel import in_parallel
from sleepangle.analysis.numerics.progress import Progress, part_of

OVERSUBTRACTION = 3.0
"""Noise scatters about its mean spectrum. Taking off three times that leaves a twentieth of its power."""
_QUIETEST = 10
_LULL_FRAMES, _LULL_SHARE = 3, 0.5
_WINDOWS = BLOCK // WINDOW
_DIGITAL_SILENCE = 1e-14  # power, far below the last bit of a 16-bit recording
_MUTED_S = 5
_DEAD_SHARE, _ROOM_BLOCKS = 0.15, 11
_FEWEST_WINDOWS = 20  # of a block: fewer may be all breath
_LOUD = 4.0  # times the room
_ROUTE = 20 * WINDOW  # 10 s
_AUDIBLE, _AUDIBLE_FRAMES = 2.0, 10
_ROUTE_BAND = (FREQUENCIES_HZ >= 500) & (FREQUENCIES_HZ <= 2000)
_ORAL_BAND = FREQUENCIES_HZ[_ROUTE_BAND] >= 950


@dataclass(frozen=True, eq=False)
class RoomNoise:
    """Its signals are NaN where the microphone was dead."""

    noise: Floats
    """A power spectrum for each block."""
    power: Signal
    """The mean square of each frame, with the noise taken off."""
    prominence: Signal
    """Each frame's spectrum over the noise's, averaged over the band: near 1 for the room alone."""
    oral_peak: Signal
    """For each 10 s with breath sounds: their highest peak above 950 Hz, as a share of that above 500 Hz."""


def measure_room_noise(audio: Signal, follow_noise: bool, progress: Progress) -> RoomNoise:
    doing = "Listening to the room"
    powers = in_parallel(partial(_window_powers, audio), pieces(audio), part_of(progress, 0, 0.25), doing)
    live = _live_windows(np.concatenate(powers), audio.rate_hz / WINDOW)
    fixed = None if follow_noise else _opening_noise(audio, live)
    parts = in_parallel(partial(_measure_piece, audio, live, fixed), pieces(audio), part_of(progress, 0.25, 1), doing)
    noise, power, prominence, oral = (np.concatenate(part) for part in zip(*parts, strict=True))

    def series(values: Floats, size: int) -> Signal:
        return Signal(values[: -(-len(audio.values) // size)], audio.rate_hz / size, audio.start_s)

    return RoomNoise(noise, series(power, FRAME), series(prominence, FRAME), series(oral, _ROUTE))


def _window_powers(audio: Signal, first: int) -> Floats:
    """For each window, its power and that of its quietest fifth: the room shows only in the lulls between breaths."""
    fifths = samples(audio, first, first + PIECE).reshape(-1, 5, WINDOW // 5).var(axis=2)
    return np.column_stack([fifths.mean(axis=1), fifths.min(axis=1)])


def _live_windows(windows: Floats, rate_hz: float) -> Mask:
    """A muted microphone gives digital silence, or a hiss far below the room. A patient's silence does neither."""
    powers, lulls = windows.T
    # At either end of the sound, digital silence of any length is padding.
    beyond = round(_MUTED_S * rate_hz)
    silent = np.pad(~(powers >= _DIGITAL_SILENCE), beyond, constant_values=True)
    muted = Intervals.where(silent).lasting(beyond).holds(beyond + np.arange(len(powers)))
    powers = np.where(muted, np.nan, powers)
    by_block = np.sort(np.where(muted, np.nan, lulls).reshape(-1, _WINDOWS), axis=1)
    known = (~np.isnan(by_block)).sum(axis=1)
    floors = np.where(known >= min(_FEWEST_WINDOWS, known.max()), by_block[:, _QUIETEST // 2], np.nan)
    sides = running_quantile(np.pad(floors, _ROOM_BLOCKS - 1, constant_values=np.nan), _ROOM_BLOCKS, 0.7, 6)
    room = np.fmin(sides[: len(floors)], sides[_ROOM_BLOCKS - 1 :])
    room = np.repeat(np.where(np.isnan(room), around(floors, _ROOM_BLOCKS, 0.7), room), _WINDOWS)
    dead = ~(powers >= _DEAD_SHARE * room)
    # The windows on either side are partly dead. A loud one is kept: it may hold the breath that ends a pause.
    return np.asarray((np.convolve(dead, [1, 1, 1], "same") == 0) | (powers > _LOUD * room))


def _spectra(audio: Signal, live: Mask, first: int) -> Floats:
    """The power spectra of a piece, by block, window and frame."""
    spectra = scipy.fft.rfft(samples(audio, first, first + PIECE).reshape(-1, FRAME) * HANN, overwrite_x=True)
    power = np.square(np.abs(spectra)).reshape(PIECE // WINDOW, WINDOW // FRAME, -1) * POWER_SCALE
    power[~live[first // WINDOW :][: len(power)]] = np.nan
    return np.asarray(power.reshape(PIECE // BLOCK, _WINDOWS, *power.shape[1:]))


def _quietest(windows: Floats) -> Floats:
    """The mean of the quietest spectra. They are ranked in decibels, so that rumble does not hide a faint breath."""
    windows = windows[~np.isnan(windows[:, 0])] + np.float32(_DIGITAL_SILENCE / FRAME)
    if not len(windows):
        return np.full(windows.shape[1], np.nan, np.float32)
    order = np.argsort(np.log(windows[:, BAND]).sum(axis=1))
    return np.asarray(windows[order[: max(min(_QUIETEST, len(windows) // 4), 1)]].mean(axis=0))


def _block_noise(block: Floats) -> Floats:
    """Breaths that leave no pause of half a second would pass for noise, so then the brief lulls are taken."""
    sustained, brief = (
        _quietest(block.mean(axis=1)),
        _quietest(block.reshape(-1, _LULL_FRAMES, block.shape[2]).mean(axis=1)),
    )
    return brief if brief[BAND].sum() < _LULL_SHARE * sustained[BAND].sum() else sustained


def _noise_of(audio: Signal, live: Mask, block: Floats, first: int) -> Floats:
    """Of the block from sample `first`. One that the sound hardly reaches into borrows from the blocks beside it."""
    if not 0 < live[first // WINDOW :][:_WINDOWS].sum() < _FEWEST_WINDOWS:
        return _block_noise(block)
    start = max(first - BLOCK, 0)
    beside = _spectra(audio, np.pad(live, (0, PIECE // WINDOW)), start)[: (first - start) // BLOCK + 2]
    return _block_noise(np.concatenate(beside))


def _opening_noise(audio: Signal, live: Mask) -> Floats:
    opening = [first for first in pieces(audio) if live[first // WINDOW :][: PIECE // WINDOW].any()][:5] or [0]
    return _quietest(np.concatenate([np.concatenate(_spectra(audio, live, first).mean(axis=2)) for first in opening]))


def _measure_piece(audio: Signal, live: Mask, fixed: Floats | None, first: int) -> tuple[Floats, ...]:
    spectra = _spectra(audio, live, first)
    blocks = zip(spectra, range(first, first + PIECE, BLOCK), strict=True)
    noise = np.array([_noise_of(audio, live, block, start) if fixed is None else fixed for block, start in blocks])
    frames = spectra.reshape(len(noise), BLOCK // FRAME, -1)
    band, floor = frames[..., BAND], noise[:, None, BAND]
    power = np.maximum(band - np.float32(OVERSUBTRACTION) * floor, 0).sum(axis=2)
    prominence = _prominence(band / floor)
    return noise, power.ravel(), prominence.ravel(), _oral_peaks(frames, noise, prominence)


def _prominence(ratios: Floats) -> Floats:
    """Frequencies count by how far this sleeper's breaths stand out at them. Noise scatters alike whatever they are."""
    plain = ratios.mean(axis=2)
    heard = plain > _AUDIBLE
    weights = np.maximum((ratios[heard] / plain[heard][:, None]).sum(axis=0), 1e-9)
    weights /= np.sqrt(len(weights) * (weights**2).sum())
    return np.asarray(1 + np.einsum("bfk,k->bf", ratios, weights) - weights.sum())


def _oral_peaks(frames: Floats, noise: Floats, prominence: Floats) -> Floats:
    """Flat noise would pass for oral breathing, so only frames that stand above the room are heard."""
    heard = (prominence > _AUDIBLE).reshape(-1, _ROUTE // FRAME)
    spectra = frames[..., _ROUTE_BAND].reshape(*heard.shape, -1)
    room = np.repeat(noise[:, _ROUTE_BAND], BLOCK // _ROUTE, axis=0)
    breath = np.einsum("wfk,wf->wk", spectra, heard.astype(np.float32)) / np.maximum(heard.sum(axis=1), 1)[:, None]
    size = np.sqrt(np.maximum(breath - _AUDIBLE * room, 0) + np.where(breath > _AUDIBLE * room, room, 0))
    judged = (heard.sum(axis=1) >= _AUDIBLE_FRAMES) & (size.max(axis=1) > 0)
    return np.asarray(size[:, _ORAL_BAND].max(axis=1) / np.where(judged, size.max(axis=1), np.nan))
