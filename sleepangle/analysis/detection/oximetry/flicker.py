"""Dips that only the flicker of an oximeter's last digit makes.

The rule is ours. Where the readings flicker, a dip must still show once they are smoothed, and the more clearly the
more they flicker. A dip that does keeps the depth that was read.
"""

from dataclasses import replace

import numpy as np
import scipy

from sleepangle.analysis.detection.oximetry.desaturations import find_desaturations
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.indices import OximetrySettings
from sleepangle.analysis.numerics.arrays import Floats, Mask

_STEP_S, _TURN_PCT = 4, 2  # the slowest oximeters give a value this often, so flicker is the same at any rate
_WINDOW_S = 1800
_SMOOTH_S = 2.5
_GAIN = 1.5  # the search for 3-point dips then finds smoothed ones from 2 points
_FALL_PCT = (2.0, 4.0)
_FLICKER_PCT = (12.0, 20.0)  # between these shares of turns, the smoothed fall that is asked for grows as above


def flicker_pct(spo2: Signal) -> Floats:
    """For each sample, the share of readings in the half hour around that turn back by a point or two within 4 s."""
    step = max(round(_STEP_S * spo2.rate_hz), 1)
    padded = np.pad(spo2.values, step, constant_values=np.nan)
    since, until = spo2.values - padded[: -2 * step], spo2.values - padded[2 * step :]
    turns = (since * until > 0) & (np.maximum(np.abs(since), np.abs(until)) <= _TURN_PCT)
    size = max(round(_WINDOW_S * spo2.rate_hz), 1)
    turned, seen = scipy.ndimage.uniform_filter1d(np.array([turns, ~np.isnan(since + until)], float), size)
    return np.asarray(100 * turned / np.maximum(seen, 0.1))


def flicker_troughs(spo2: Signal, settings: OximetrySettings) -> Mask:
    """The nadir of each dip that flicker made, for as long as that reading holds, up to 4 s."""
    spoilt = np.zeros(len(spo2.values), bool)
    for dip in _flicker_dips(spo2, settings):
        at = spo2.index(dip.end_s)
        ahead = spo2.values[at : at + max(round(_STEP_S * spo2.rate_hz), 1)]
        spoilt[at : at + len(ahead)] |= np.logical_and.accumulate(ahead == ahead[0])
    return spoilt


def _flicker_dips(spo2: Signal, settings: OximetrySettings) -> list[Event]:
    flicker = flicker_pct(spo2)
    if not (unsteady := flicker > settings.flicker_pct).any() or not (dips := find_desaturations(spo2, settings)):
        return []
    starts, ends, depths = np.array([(dip.start_s, dip.end_s, dip.depth_pct) for dip in dips]).T
    made = unsteady[[spo2.index(end_s) for end_s in ends]]
    for smooth in find_desaturations(replace(spo2, values=_GAIN * _smoothed(spo2)), settings):
        least_pct = np.interp(flicker[spo2.index(smooth.end_s)], _FLICKER_PCT, _FALL_PCT)
        within = np.flatnonzero((starts < smooth.end_s) & (ends > smooth.start_s))
        if len(within) and smooth.depth_pct / _GAIN >= least_pct:
            made[within[depths[within].argmax()]] = False
    return [dips[at] for at in np.flatnonzero(made)]


def _smoothed(spo2: Signal) -> Floats:
    known = ~np.isnan(spo2.values)
    sums, weights = scipy.ndimage.gaussian_filter1d(
        np.array([np.nan_to_num(spo2.values), known]), _SMOOTH_S * spo2.rate_hz
    )
    return np.asarray(sums / np.where(known, weights, np.nan))
