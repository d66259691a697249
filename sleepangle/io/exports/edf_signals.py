"""A night's signals as EDF holds them: one column each, at whole hertz, in 16 bits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Channel, Night, Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.readers.edf.true_timing import EXTRA, Original

_LABELS = {
    Channel.ACCEL: ("X Axis", "Y Axis", "Z Axis"),
    Channel.ANGLE: ("Sleep angle",),
    Channel.TILT: ("Tilt",),
    Channel.POSITION: ("Position",),
    Channel.SPO2: ("SpO2",),
    Channel.PULSE: ("Pulse",),
    Channel.PPG: ("Pleth",),
    Channel.AUDIO: ("Audio",),
    Channel.NASAL_PRESSURE: ("Nasal Pressure",),
    Channel.THERMISTOR: ("Thermistor",),
    Channel.FLOW: ("Flow",),
    Channel.THORAX: ("Thorax",),
    Channel.ABDOMEN: ("Abdomen",),
}
_TOP = 32767
_IN_HUNDREDTHS = {Channel.SPO2: 0, Channel.PULSE: 0, Channel.POSITION: -_TOP, Channel.ANGLE: -_TOP, Channel.TILT: -_TOP}
"""With the lowest digital value. A whole 94% must not come back as 93.999."""
_SCAN_SAMPLES = 1 << 20


@dataclass(frozen=True, eq=False)
class Column:
    label: str
    unit: str
    values: Floats
    original: Original
    rate_hz: int
    physical: tuple[str, str]
    digital: tuple[int, int]

    def records(self, first: int, count: int) -> NDArray[np.int16]:
        """A row for each second. A gap is one step below the declared range."""
        held = self.original.held(self.values, self.rate_hz, first * self.rate_hz, count * self.rate_hz)
        (low, high), (bottom, top) = map(float, self.physical), self.digital
        steps = np.clip(np.rint((held - low) * ((top - bottom) / (high - low)) + bottom), bottom, top)
        return np.where(np.isnan(held), bottom - 1, steps).astype("<i2").reshape(count, -1)


def columns_of(night: Night) -> Iterator[Column]:
    for channel, signal in night.signals.items():
        for at, label in enumerate(_LABELS[channel]):
            yield _column(label, channel, signal, signal.values if signal.values.ndim == 1 else signal.values[:, at])
    for label, signal in night.extras.items():
        yield _column(label, EXTRA, signal, signal.values)


def _column(label: str, role: str, signal: Signal, values: Floats) -> Column:
    original = Original(role, signal.rate_hz, signal.start_s, len(values))
    rate_hz = AUDIO_RATE_HZ if role == Channel.AUDIO else max(math.ceil(signal.rate_hz - 1e-9), 1)
    low, high = _extremes(values)
    bottom = None if role == EXTRA else _IN_HUNDREDTHS.get(Channel(role))
    if bottom is not None and bottom <= low * 100 and high * 100 <= _TOP:
        physical, digital = (f"{bottom / 100:g}", f"{_TOP / 100:g}"), (bottom, _TOP)
    else:
        if role == Channel.AUDIO:  # about zero, so that silence stays silence
            low, high = -max(-low, high), max(-low, high)
        margin = 0 if high > low else max(abs(high), 1)
        physical, digital = (_bound(label, low - margin, -1), _bound(label, high + margin, 1)), (-_TOP, _TOP)
    return Column(label, signal.unit.replace("°", "deg"), values, original, rate_hz, physical, digital)


def _extremes(values: Floats) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for at in range(0, len(values), _SCAN_SAMPLES):
        piece = np.asarray(values[at : at + _SCAN_SAMPLES], np.result_type(values.dtype, np.float32))
        if len(piece := piece[np.isfinite(piece)]):
            low, high = min(low, float(piece.min())), max(high, float(piece.max()))
    return (low, high) if low <= high else (0, 0)


def _bound(label: str, value: float, direction: int) -> str:
    """In the header's 8 characters, rounded outward; both signs alike."""
    for decimals in (*range(5, -1, -1), *range(-1, -30, -1)):
        steps = direction * math.ceil(direction * value * 10.0**decimals)
        text = f"{steps / 10**decimals:.{decimals}f}" if decimals >= 0 else f"{steps}e{-decimals}"
        if len(text.lstrip("-")) <= 7:
            return text
    raise InputError(label, "its values are too large for EDF", "Export the night file instead")
