"""Where a pulse wave can be read. It is judged by the shape of the beats, never by their rhythm or by a low size."""

import numpy as np
import scipy

from sleepangle.analysis.detection.pulse.wave import RATE_HZ, Wave
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import PulseSettings
from sleepangle.analysis.numerics.arrays import Floats, Mask, runs

_SHAPE = np.linspace(-0.5, 0.4, 13)  # where a beat is sampled, in usual intervals from its peak
_WIDE_BEATS, _ALTERNATE_BEATS = 21, 5  # that a beat is compared with
_NEAR_BEATS, _STEADY_BEATS = 5, 41  # whose likeness is judged together
_SURE_BEATS = 8
_FLAT_SHARE = 0.7  # of the samples at the lowest value: a dead sensor whose last bit flickers
_SHORTEST_INTERVAL_S = 0.26
_FEWEST_BEATS = 3
_BLOCK_S = 1.0
_PIECE_BLOCKS = 2048
_LEAST_OF_RANGE = 0.01
_BRIDGE_S = 0.1  # a few lost samples hide no beat
_EDGE_S = 0.25


def readable_time(ppg: Signal, wave: Wave, times_s: Floats, amplitudes: Floats, settings: PulseSettings) -> Intervals:
    """The time around runs of beats that resemble each other, where the sensor is neither flat nor clipped."""
    beat_s = scipy.ndimage.median_filter(np.diff(times_s, prepend=2 * times_s[0] - times_s[1]), 15, mode="mirror")
    ranges, stuck = _ranges(ppg, wave.sign, settings)
    good = _alike(likeness(wave, times_s - ppg.start_s, beat_s), settings) & (beat_s >= _SHORTEST_INTERVAL_S)
    good &= amplitudes > _LEAST_OF_RANGE * ranges.sampled(times_s)  # what filtering leaves of hum is no pulse
    gaps = ~ppg.valid.bridged(_BRIDGE_S) & Intervals([ppg.start_s], [ppg.end_s])
    sensed = Intervals([ppg.start_s], [ppg.end_s]) - (gaps | stuck).padded(_EDGE_S, _EDGE_S)
    spans = _around_runs(times_s, good, beat_s, settings) & sensed
    full = np.searchsorted(times_s, spans.ends) - np.searchsorted(times_s, spans.starts) >= _FEWEST_BEATS
    return Intervals(spans.starts[full], spans.ends[full])


def likeness(wave: Wave, times_s: Floats, beat_s: Floats) -> Floats:
    """The correlation of each beat's slopes with those of the beats around it, or of every other one for bigeminy."""
    at = (times_s[:, None] + beat_s[:, None] * _SHAPE) * RATE_HZ
    at = np.clip(at, 0, len(wave.pulsatile) - 1.001)
    below = at.astype(int)
    share = (at - below).astype(np.float32)
    shapes = _unit_rows(np.diff(wave.pulsatile[below] * (1 - share) + wave.pulsatile[below + 1] * share))
    alternate = np.empty(len(shapes), np.float32)
    for first in (0, 1):
        alternate[first::2] = _against_others(shapes[first::2], _ALTERNATE_BEATS)
    return np.maximum(_against_others(shapes, _WIDE_BEATS), alternate)


def _against_others(shapes: Floats, count: int) -> Floats:
    others = count * scipy.ndimage.uniform_filter1d(shapes, count, axis=0, mode="constant") - shapes
    return np.asarray(np.einsum("ij,ij->i", shapes, _unit_rows(others)))


def _unit_rows(rows: Floats) -> Floats:
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows, dtype=float))
    return np.asarray(rows / np.maximum(lengths, 1e-300)[:, None], np.float32)


def _alike(likenesses: Floats, settings: PulseSettings) -> Mask:
    """An odd beat or two may be premature, so it takes more to end a run. A few alike amid noise are chance."""
    alike = likenesses >= settings.likeness
    good = scipy.ndimage.median_filter(alike.view(np.uint8), _NEAR_BEATS, mode="mirror").astype(bool)
    good &= scipy.ndimage.median_filter(likenesses, _STEADY_BEATS, mode="mirror") >= settings.steady_likeness
    for first, after in zip(*runs(good), strict=True):
        sure = first + np.flatnonzero(likenesses[first:after] >= settings.steady_likeness)
        good[first:after] = False
        if len(sure) >= min(_SURE_BEATS, 0.5 * len(likenesses)):
            good[sure[0] if first else 0 : sure[-1] + 1 if after < len(good) else after] = True
    return good


def _ranges(ppg: Signal, sign: float, settings: PulseSettings) -> tuple[Signal, Intervals]:
    """The raw range in each second, and the time in which the wave is flat or stays at its top."""
    size = round(_BLOCK_S * ppg.rate_hz)
    ranges, at_top, at_bottom = [], [], []
    for at in range(0, len(ppg.values), size * _PIECE_BLOCKS):
        piece = sign * ppg.values[at : at + size * _PIECE_BLOCKS]
        blocks = np.pad(piece, (0, -len(piece) % size), constant_values=np.nan).reshape(-1, size)
        tops, bottoms = np.fmax.reduce(blocks, axis=1), np.fmin.reduce(blocks, axis=1)
        ranges.append(tops - bottoms)
        at_top.append(np.count_nonzero(blocks == tops[:, None], axis=1) / size)
        at_bottom.append(np.count_nonzero(blocks == bottoms[:, None], axis=1) / size)
    spread = Signal(np.concatenate(ranges), ppg.rate_hz / size, ppg.start_s)
    top, bottom = (
        scipy.ndimage.median_filter(np.concatenate(shares), 5, mode="mirror") for shares in (at_top, at_bottom)
    )
    stuck = (top > settings.clipped_pct / 100) | (bottom > _FLAT_SHARE)
    return spread, spread.where(stuck) | spread.where(spread.values == 0).lasting(1.5 * _BLOCK_S)


def _around_runs(times_s: Floats, good: Mask, beat_s: Floats, settings: PulseSettings) -> Intervals:
    """From good beat to good beat, and a little past the ends of each run but never as far as another peak."""
    intervals = np.diff(times_s)
    joined = good[:-1] & good[1:] & (intervals <= settings.longest_interval_s)
    room = 0.45 * np.concatenate([[np.inf], intervals, [np.inf]])
    reach = np.minimum(beat_s, settings.longest_interval_s / 2)
    starts, ends = times_s - np.minimum(reach, room[:-1]), times_s + np.minimum(reach, room[1:])
    return Intervals(starts[good], ends[good]) | Intervals(times_s[:-1][joined], times_s[1:][joined])
