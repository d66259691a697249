"""Plays the night's sound. QtMultimedia is loaded on the first play, so that its absence costs playback only."""

import math
import sys
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6 import QtCore

from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QAudioDevice, QAudioFormat, QAudioSink

_TICK_MS = 40
_BUFFER_S = 0.4  # outlasts a slow redraw, which shares this thread
_BLOCK_S = 0.25
_BREATH_RMS = 0.04
_MOST_GAIN = 1000.0
_CEILING = 0.8  # resampling finds peaks between the samples
_LIMITER_S = 0.03  # longer than a snore's period, so that the gain follows its loudness and not its waveform
_PROBES = 2000
_PROBE_S = 0.1
_CODINGS = {"Float": ("f4", 1, 0), "Int16": ("i2", 2**15, 0), "Int32": ("i4", 2**31, 0), "UInt8": ("u1", 2**7, 2**7)}
"""By Qt's name: the type, full scale and silence."""
_NO_DEVICE = "There is no device to play sound on. Connect speakers or headphones, and play again."
_DEVICE_FAILED = "The sound device could not be used. Check that it is connected and not held by another program."


@dataclass(frozen=True)
class Output:
    """The form in which a device takes its samples."""

    rate_hz: int
    channels: int
    coding: str

    @property
    def frame_bytes(self) -> int:
        return self.channels * np.dtype(_CODINGS[self.coding][0]).itemsize

    def encode(self, mono: Floats) -> bytes:
        dtype, full_scale, silence = _CODINGS[self.coding]
        return np.repeat((np.clip(mono, -0.999, 0.999) * full_scale + silence).astype(dtype), self.channels).tobytes()


def listening_gain(audio: Signal) -> float:
    """One gain for the whole night: one that followed the sound would turn an apnea into loud hiss."""
    width = max(min(round(_PROBE_S * audio.rate_hz), len(audio.values)), 1)
    probes = audio.values[: len(audio.values) // width * width].reshape(-1, width)
    levels = probes[:: len(probes) // _PROBES + 1].astype(np.float32).std(axis=1)
    levels = levels[levels > 0]
    return float(np.clip(_BREATH_RMS / np.quantile(levels, 0.6), 1, _MOST_GAIN)) if len(levels) else 1.0


class SoundStream:
    """The night's sound from one moment to its end, as bytes for a device."""

    def __init__(self, audio: Signal, from_s: float, gain: float, output: Output) -> None:
        import soxr

        self._audio, self._gain, self._output = audio, gain, output
        self._resampler = soxr.ResampleStream(audio.rate_hz, output.rate_hz, 1, dtype="float32")
        self._next, self._ready = audio.index(from_s), bytearray()

    @property
    def finished(self) -> bool:
        return self._next >= len(self._audio.values) and not self._ready

    def peek(self, most_bytes: int) -> bytes:
        """Whole frames, which stay until they are dropped: a device may take fewer than it asked for."""
        end = len(self._audio.values)
        while len(self._ready) < most_bytes and self._next < end:
            first, self._next = self._next, min(self._next + math.ceil(_BLOCK_S * self._audio.rate_hz), end)
            block = self._resampler.resample_chunk(self._limited(first, self._next), last=self._next == end)
            self._ready += self._output.encode(block)
        return bytes(self._ready[: most_bytes - most_bytes % self._output.frame_bytes])

    def drop(self, count: int) -> None:
        del self._ready[:count]

    def _limited(self, first: int, after: int) -> Floats:
        """Turns down ahead of a loud sound, instead of cutting off its peaks."""
        from scipy.ndimage import maximum_filter1d, uniform_filter1d

        reach = math.ceil(_LIMITER_S * self._audio.rate_hz)
        loud = self._gain * self._padded(first - 2 * reach, after + 2 * reach)
        envelope = uniform_filter1d(maximum_filter1d(np.abs(loud), 2 * reach + 1), 2 * reach + 1)
        return np.asarray(loud / np.hypot(1, envelope / _CEILING), np.float32)[2 * reach : -2 * reach]

    def _padded(self, first: int, after: int) -> Floats:
        samples = np.zeros(after - first, np.float32)
        held = self._audio.values[max(first, 0) : max(after, 0)]
        samples[max(-first, 0) :][: len(held)] = held
        return np.nan_to_num(samples, posinf=0, neginf=0)


class _CannotPlay(Exception):
    """The message gives the cause and the remedy."""


def _not_loaded(error: ImportError) -> str:
    remedy = "Reinstall PySide6-Addons"
    if sys.platform == "linux" and not isinstance(error, ModuleNotFoundError):
        remedy = "On Debian or Ubuntu, run “sudo apt install libva2 libva-drm2 libpulse0”"
    return f"Sound cannot be played, because Qt Multimedia did not load ({error}). {remedy}, then restart SleepAngle."


def _supported_format(device: "QAudioDevice") -> "QAudioFormat":
    from PySide6.QtMultimedia import QAudioFormat

    preferred = device.preferredFormat()
    if preferred.isValid() and preferred.sampleFormat().name in _CODINGS:
        return preferred
    for rate_hz in (48000, 44100):
        common = QAudioFormat()
        common.setSampleRate(rate_hz)
        common.setChannelCount(2)
        common.setSampleFormat(QAudioFormat.SampleFormat.Int16)
        if device.isFormatSupported(common):
            return common
    raise _CannotPlay("The sound device takes none of the usual formats. Choose another in the system's settings.")


def _open_sink() -> tuple["QAudioSink", Output]:
    try:
        from PySide6.QtMultimedia import QAudioSink, QMediaDevices
    except ImportError as error:
        raise _CannotPlay(_not_loaded(error)) from error
    device = QMediaDevices.defaultAudioOutput()
    if device.isNull():
        raise _CannotPlay(_NO_DEVICE)
    format = _supported_format(device)
    output = Output(format.sampleRate(), format.channelCount(), format.sampleFormat().name)
    sink = QAudioSink(device, format)
    sink.setBufferSize(round(_BUFFER_S * output.rate_hz) * output.frame_bytes)
    return sink, output


@dataclass(frozen=True)
class _Playing:
    sink: "QAudioSink"
    pipe: QtCore.QIODevice
    sound: SoundStream
    from_s: float

    def feed(self) -> bool:
        """Whether the device still works."""
        # Names are compared because Qt has these enums in two namespaces, and versions differ in which they return.
        if self.sink.state().name == "StoppedState":  # which also ends the life of the pipe
            return False
        data = self.sound.peek(self.sink.bytesFree())
        written = self.pipe.write(data) if data else 0
        self.sound.drop(max(written, 0))
        return written >= 0

    @property
    def heard_s(self) -> float:
        return self.from_s + self.sink.processedUSecs() / 1e6

    @property
    def drained(self) -> bool:
        idle = self.sink.state().name == "IdleState" or self.sink.bytesFree() >= self.sink.bufferSize()
        return self.sound.finished and idle


class Player(QtCore.QObject):
    """Plays a sound signal from any second of the night, and signals how far it has got."""

    advanced = QtCore.Signal(float)
    """The night's second that is being heard."""
    stopped = QtCore.Signal()
    """Playing has ended, for whatever reason. Moving to another moment does not end it."""
    failed = QtCore.Signal(str)

    def __init__(self, audio: Signal, parent: QtCore.QObject | None = None) -> None:
        super().__init__(parent)
        self._audio = audio
        self._now: _Playing | None = None
        self._timer = QtCore.QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def playing(self) -> bool:
        return self._now is not None

    @cached_property
    def _gain(self) -> float:
        return listening_gain(self._audio)

    def play(self, from_s: float) -> None:
        was_playing = self._release()
        try:
            self._now = self._start(from_s)
        except _CannotPlay as problem:
            if was_playing:
                self.stopped.emit()
            self.failed.emit(str(problem))
        else:
            self._timer.start()

    def stop(self) -> None:
        if self._release():
            self.stopped.emit()

    def _start(self, from_s: float) -> _Playing:
        sink, output = _open_sink()
        sound = SoundStream(self._audio, from_s, self._gain, output)
        sound.peek(output.frame_bytes)  # the first block loads libraries, which a running device would not wait for
        pipe: QtCore.QIODevice | None = sink.start()
        if pipe is None or not (now := _Playing(sink, pipe, sound, from_s)).feed():
            sink.stop()
            raise _CannotPlay(_DEVICE_FAILED)
        return now

    def _release(self) -> bool:
        now, self._now = self._now, None
        self._timer.stop()
        if now:
            now.sink.reset()  # on some systems, stop alone plays out the buffer
            now.sink.stop()
        return now is not None

    def _tick(self) -> None:
        if (now := self._now) is None:
            return
        drained = now.drained
        if not drained and not now.feed():
            self.stop()
            self.failed.emit(_DEVICE_FAILED)
            return
        end_s = max(self._audio.end_s, now.from_s)
        self.advanced.emit(end_s if drained else min(now.heard_s, end_s))
        if drained and self._now is now:  # a listener may have started it anew
            self.stop()
