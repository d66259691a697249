"""Timed pieces of sound joined into one signal, with a gap wherever time was lost."""

from collections.abc import Callable, Iterable
from itertools import chain, pairwise

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.readers.sound.decoding import Piece
from sleepangle.io.readers.sound.downsampling import AudioSink, check_rate

_BLOCK_FRAMES = 1 << 18
_JITTER_S = 0.04
_RESTART_S = 1.0
_LONGEST_GAP_S = 12 * 3600  # beyond this a stamp is taken to be wrong


class Splicer:
    def __init__(self, name: str, still_working: Callable[[], None]) -> None:
        self._name, self._still_working = name, still_working
        self._sink = AudioSink(AUDIO_RATE_HZ)
        self._held: list[Floats] = []
        self._held_frames, self._rate_hz = 0, 0
        self._end_s, self._shift_s, self._sound_s = 0.0, 0.0, 0.0
        self.missing_s = 0.0
        self.restarts = 0
        """How often the stamps went back or leapt absurdly, and the sound was joined on regardless."""

    def join(self, pieces: Iterable[Piece]) -> Floats:
        for piece, following in pairwise(chain(pieces, [None])):
            assert piece
            # A jump is believed once the next piece bears it out: a lone stamp may be damaged.
            borne_out = following is not None and following.start_s > piece.end_s - _JITTER_S
            self._add(piece, self._gap_s(piece) if borne_out else 0.0)
        if not self._rate_hz:
            raise InputError(self._name, "it holds no sound that can be decoded", "Export or copy the recording again")
        self._flush()
        return self._sink.finish()

    def _gap_s(self, piece: Piece) -> float:
        jump_s = piece.start_s + self._shift_s - self._end_s
        if not -_RESTART_S < jump_s < _LONGEST_GAP_S:
            self._shift_s -= jump_s
            self.restarts += 1
            return 0.0
        return jump_s if jump_s > (0.001 if piece.after_damage else _JITTER_S) else 0.0

    def _add(self, piece: Piece, gap_s: float) -> None:
        samples = piece.samples
        if not self._rate_hz and piece.start_s < 0:  # the encoder's lead-in
            samples = samples[round(-piece.start_s * piece.rate_hz) :]
        if not len(samples):
            return
        limits.check_duration(self._name, self._end_s + gap_s)
        limits.check_sound_gaps(self._name, self._end_s + gap_s - self._sound_s, self._sound_s)
        if gap_s or piece.rate_hz != self._rate_hz:
            check_rate(self._name, piece.rate_hz)
            self._flush()
            self.missing_s += gap_s if self._rate_hz else 0.0
            self._end_s, self._rate_hz = self._end_s + gap_s, piece.rate_hz
            self._sink.resume(self._end_s, self._rate_hz)
        self._held.append(samples)
        self._held_frames += len(samples)
        self._end_s += len(samples) / self._rate_hz
        self._sound_s += len(samples) / self._rate_hz
        if self._held_frames >= _BLOCK_FRAMES:
            self._flush()

    def _flush(self) -> None:
        self._still_working()
        if self._held:
            self._sink.add(np.nan_to_num(np.concatenate(self._held), copy=False, posinf=0, neginf=0))
        self._held, self._held_frames = [], 0
