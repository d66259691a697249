"""Whether a channel holds what its label says. Some systems call the pulse wave "Pulse", and an angle "Position"."""

import numpy as np

from sleepangle.analysis.model.night import Channel, Signal
from sleepangle.io.parsing import plausibility

_CHECKED = (Channel.SPO2, Channel.PULSE, Channel.PPG, Channel.ANGLE, Channel.POSITION)
_MOST_CODES = 32
_WRONG_UNITS = {Channel.SPO2: ("bpm", "1/min"), Channel.PULSE: ("%",), Channel.PPG: ("bpm",)}


def contradiction(role: str, signal: Signal) -> str | None:
    """What the signal holds instead, where it cannot have this role."""
    if role not in _CHECKED:
        return None
    channel, values = Channel(role), signal.values[np.isfinite(signal.values)]
    if signal.unit.casefold() in _WRONG_UNITS.get(channel, ()):
        return f"values in {signal.unit}"
    if channel is Channel.POSITION and len(np.unique(values.round())) > _MOST_CODES:
        return "too many different values for position codes"
    # A rate does not swing below zero, though one code for "no reading" may lie there.
    if channel is Channel.PULSE and len(np.unique(values[values <= -1])) > 1:
        return "a wave, such as a PPG"
    return plausibility.contradiction(channel, values, signal.rate_hz)


def doubt(role: str, signal: Signal) -> str | None:
    """What else the signal could be, where it is unlikely for this role but possible."""
    if role not in _CHECKED:
        return None
    return plausibility.doubt(Channel(role), signal.values[np.isfinite(signal.values)], signal.rate_hz)
