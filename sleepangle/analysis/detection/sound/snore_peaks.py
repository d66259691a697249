"""Sounds with the shape of a snore: an attack, a plateau and a decline above the room's floor."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.model.night import AUDIO_RATE_HZ
from sleepangle.analysis.model.settings.snoring import SnoreSettings
from sleepangle.analysis.numerics.arrays import Floats, Ints
from sleepangle.analysis.numerics.compiled import compiled

FRAME_RATE_HZ = 10
FRAME_SAMPLES = AUDIO_RATE_HZ // FRAME_RATE_HZ
QUIET_FRAMES = 5
_FLOOR_FRAMES = 151  # three breaths or so; whatever lasts longer is part of the room
_TOP_FRAMES = 5  # how far from the envelope's peak the loudest frame is sought
_EDGE_ABOVE_ROOM_DB = 3.0
_SILENCE_RMS = 2.0**-15 / 12**0.5  # the rounding noise of 16 bits stands in for digital silence
_CUTOFF_HZ, _ORDER, _RESPONSE_FRAMES = 0.5, 4, 60
# Looking a half float up is several times faster than converting it.
with np.errstate(invalid="ignore"):  # some of the bit patterns are signalling NaNs
    _HALF_FLOATS = np.arange(2**16, dtype=np.uint16).view(np.float16).astype(np.float32)


@dataclass(frozen=True)
class Peaks:
    """One entry a sound, in order of time. Places count frames."""

    first: Ints
    after: Ints
    centre: Ints
    """Where the smoothed envelope peaks."""
    quiet: Ints
    """The middle of QUIET_FRAMES nearby frames that hold the room alone."""
    level_dbfs: Floats
    room_dbfs: Floats


def find_peaks(samples: Floats, settings: SnoreSettings) -> Peaks:
    """`samples` are contiguous half floats, at least a frame of them. A sound cut by a gap or an end is left out."""
    rms = np.maximum(np.sqrt(_variances(samples.view(np.uint16), _HALF_FLOATS, FRAME_SAMPLES)), _SILENCE_RMS)
    # A gap counts as endlessly loud: it is then never the floor, and no sound declines into it.
    level = np.where(np.isfinite(rms), 20 * np.log10(rms), np.inf)
    centre, top = _summits(envelope(np.where(np.isfinite(rms), rms, 0)), level)
    quiet, room = _rooms(level, top)
    loud = level[top] >= room + settings.min_above_room_db
    centre, top, quiet, room = centre[loud], top[loud], quiet[loud], room[loud]
    first, after, keep = _bounds(level, top, room, settings)
    return Peaks(first[keep], after[keep], centre[keep], quiet[keep], level[top[keep]], room[keep])


def envelope(rms: Floats) -> Floats:
    """Low-passed with the gain of a 0.5 Hz fourth-order Butterworth filter, and without its delay."""
    gain = (1 + (np.fft.rfftfreq(1024, 1 / FRAME_RATE_HZ) / _CUTOFF_HZ) ** (2 * _ORDER)) ** -0.5
    response = np.roll(np.fft.irfft(gain), _RESPONSE_FRAMES)[: 2 * _RESPONSE_FRAMES + 1]
    return np.asarray(scipy.ndimage.convolve1d(rms, response))


def _summits(smooth: Floats, level: Floats) -> tuple[Ints, Ints]:
    """The peaks of the envelope, but for those beside a gap, and the loudest frame at each."""
    centre = 1 + np.flatnonzero((smooth[1:-1] > smooth[:-2]) & (smooth[1:-1] >= smooth[2:]))
    nearby = _around(level, centre, _TOP_FRAMES)
    whole = np.isfinite(nearby).all(axis=1)
    return centre[whole], centre[whole] + nearby[whole].argmax(axis=1) - _TOP_FRAMES


def _rooms(level: Floats, top: Ints) -> tuple[Ints, Floats]:
    """For each sound, the middle of a stretch nearby that lies on the same floor, and the level there."""
    steady = scipy.ndimage.maximum_filter1d(level, QUIET_FRAMES, mode="constant", cval=np.inf)
    # An opening removes brief sounds but, unlike a running minimum, follows a fan or a change of gain without lag.
    floor = scipy.ndimage.grey_opening(steady, (_FLOOR_FRAMES,))
    distance = np.abs(_around(steady, top, _FLOOR_FRAMES) - np.minimum(floor, level)[top, None])
    quiet = top + distance.argmin(axis=1) - _FLOOR_FRAMES
    return quiet, 10 * np.log10(np.mean(10 ** (_around(level, quiet, QUIET_FRAMES // 2) / 10), axis=1))


def _bounds(level: Floats, top: Ints, room: Floats, settings: SnoreSettings) -> tuple[Ints, Ints, Ints]:
    """The first frame of each sound, the frame after its last, and which of the sounds have the shape of a snore."""
    reach = round(settings.max_duration_s * FRAME_RATE_HZ) + 1
    nearby = _around(scipy.ndimage.grey_closing(level, (3,)), top, reach)  # a snore may falter for 0.2 s
    under = nearby < np.maximum(level[top] - settings.edge_db, room + _EDGE_ABOVE_ROOM_DB)[:, None]
    attack, decline = under[:, reach::-1], under[:, reach:]
    first, after = top - attack.argmax(axis=1) + 1, top + decline.argmax(axis=1)
    frames = top[:, None] + np.arange(-reach, reach + 1)
    highest = np.where((frames >= first[:, None]) & (frames < after[:, None]), nearby, -np.inf).max(axis=1)
    duration_s = (after - first) / FRAME_RATE_HZ
    shaped = attack.any(axis=1) & decline.any(axis=1) & np.isfinite(highest)
    shaped &= (duration_s >= settings.min_duration_s) & (duration_s <= settings.max_duration_s)
    return first, after, _apart(first, after, level[top], np.flatnonzero(shaped))


def _apart(first: Ints, after: Ints, level: Floats, among: Ints) -> Ints:
    """Of sounds that overlap, the loudest: the others are its shoulders, or the filter's ringing."""
    loudest: list[int] = []
    for index in among.tolist():
        while loudest and first[index] < after[loudest[-1]] and level[index] > level[loudest[-1]]:
            loudest.pop()
        if not loudest or first[index] >= after[loudest[-1]]:
            loudest.append(index)
    return np.array(loudest, int)


def _around(values: Floats, places: Ints, reach: int) -> Floats:
    """A row for each place, with the values within `reach` of it. Beyond the ends is a gap."""
    return np.asarray(sliding_window_view(np.pad(values, reach, constant_values=np.inf), 2 * reach + 1)[places])


@compiled
def _variances(bits: Ints, table: Floats, size: int) -> Floats:
    """Of each whole frame: its mean square without the microphone's offset."""
    result = np.empty(len(bits) // size)
    for index in range(len(result)):
        total = squares = 0.0
        for code in bits[index * size : (index + 1) * size]:
            value = np.float64(table[code])
            total += value
            squares += value * value
        result[index] = abs(squares / size - (total / size) ** 2)
    return result
