"""Tell clicks from breaths. The tongue, the bed and a closed airway all click during an apnea, and do not end it."""

import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

_SMEARED_S = 1.2  # the longest that a click looks in the envelope
_CLICK_S, _OF_USUAL = 0.3, 0.5
_AROUND_S, _FADED = 0.5, 10 ** (-20 / 10)


def find_clicks(sounds: Intervals, power: Signal) -> Intervals:
    """Those of `sounds` that fade at once, and far sooner than this sleeper's breaths and snores do."""
    if not sounds:
        return sounds
    lengths_s = _lengths_s(sounds, power)
    brief = lengths_s <= min(_CLICK_S, _OF_USUAL * float(np.quantile(lengths_s, 0.75)))
    clicks = brief & (sounds.ends - sounds.starts <= _SMEARED_S)
    return Intervals(sounds.starts[clicks], sounds.ends[clicks])


def _lengths_s(sounds: Intervals, power: Signal) -> Floats:
    """For how long each stays within 20 dB of its peak. A snore may open with a snap, but it has a body."""
    reach = round((_SMEARED_S / 2 + _AROUND_S) * power.rate_hz)
    middles = np.round(((sounds.starts + sounds.ends) / 2 - power.start_s) * power.rate_hz).astype(int)
    frames = np.nan_to_num(power.values.take(middles[:, None] + np.arange(-reach, reach), mode="clip"))
    return np.asarray((frames > _FADED * frames.max(axis=1, keepdims=True)).sum(axis=1) / power.rate_hz)
