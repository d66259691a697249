"""The breathing rate, from the amplitude, baseline and interval modulations of the pulse wave.

After Lazazzera et al. 2021 (doi:10.3390/s21237976), section 2.3.2, who use Khreis et al.'s fusion by quality indices
and a Kalman smoother, and describe it only in outline. Departures:

- The smoother fuses the three modulations' rates, not their waveforms, and weighs all three instead of choosing.
- The quality index is the height of a spectral peak over its background.
- A Viterbi path first chooses which peak is the breathing, since a Kalman smoother would average a wrong peak in.
- A rate gains from a peak at its double: slow breaths are far from sines, and their harmonic is often the stronger.
- Rates under 7 /min need more evidence than others.
- Premature beats are left out, and no rate is given where no rhythm stands out.

Breathing faster than half the pulse rate cannot be told from its mirror image below that half.
"""

import math

import numpy as np
import scipy

from sleepangle.analysis.detection.pulse.breathing_rate_spectra import (
    HOP_S,
    RATES_PER_MIN,
    STEP_PER_MIN,
    modulation_spectra,
)
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import BreathingRateSettings
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask, runs
from sleepangle.analysis.numerics.compiled import compiled

UNIT = "/min"
MIN_BEATS = 12
MIN_REGULAR_SHARE = 0.5
HIGH_PEAK = 4.0
"""The height over its background beyond which a peak's evidence grows only as a logarithm."""
SLOW_PER_MIN = 7.0
"""Slower rates need more evidence: vasomotion and the arousals of back-to-back apneas lie there."""
HARMONIC_WEIGHT = 0.6
CHANGE_COST = 0.25
"""The evidence that the path gives up to change its rate by 1 /min."""
JUMP_PER_MIN = 10.0
"""A larger change costs no more than this one."""
REACH_CYCLES = 0.8
"""How far from the path a modulation's peak may lie, in breaths a window."""
DRIFT_PER_MIN = 1.0
"""SD of the true rate's change from one window to the next."""
PEAK_ERROR_PER_MIN = 3.0
"""SD of the rate of a peak that is no higher than its background. It falls in step with the height."""
CONTEXT_WINDOWS = 4
"""How many window lengths are pooled to tell a rhythm from chance peaks."""
OWN_SHARE = 0.7
"""The share of the least quality that a window must reach by itself, so that it cannot borrow its neighbours' rate."""

_DOUBLES = np.searchsorted(RATES_PER_MIN, [2 * rate for rate in RATES_PER_MIN if 2 * rate <= RATES_PER_MIN[-1]])


def breathing_rate(pulses: Pulses, settings: BreathingRateSettings) -> Signal:
    """Breaths a minute, each sample centred on its window; NaN where too little is readable or no rhythm stands out."""
    window_s, readable = settings.window_s, pulses.readable
    starts_s = _window_starts(readable, window_s)
    if len(pulses.times_s) < MIN_BEATS or not len(starts_s):
        return Signal(np.empty(0), 1 / HOP_S, unit=UNIT)
    spectra, regular_share = modulation_spectra(pulses, starts_s, window_s)
    usable = (regular_share >= MIN_REGULAR_SHARE) & readable.holds(starts_s + window_s / 2)
    rates = np.full(len(starts_s), np.nan)
    for first, after in zip(*runs(usable), strict=True):
        rates[first:after] = _rates(spectra[:, first:after], settings)
    return Signal(rates, 1 / HOP_S, float(starts_s[0]) + (window_s - HOP_S) / 2, UNIT)


def _window_starts(readable: Intervals, window_s: float) -> Floats:
    """On the night's own grid, so that the windows do not move with the first readable beat."""
    if not readable:
        return np.empty(0)
    first_s = math.floor(readable.starts[0] / HOP_S) * HOP_S
    return np.arange(first_s, math.ceil(readable.ends[-1]) - window_s + 1e-6, HOP_S)


def _rates(spectra: Floats, settings: BreathingRateSettings) -> Floats:
    """The rates of an unbroken run of windows."""
    path = _ridge(_evidence(spectra), CHANGE_COST * STEP_PER_MIN, CHANGE_COST * JUMP_PER_MIN)
    quality = spectra[:, np.arange(len(path)), path].astype(float)
    weights = (quality / PEAK_ERROR_PER_MIN) ** 2 + 1e-9
    # Three measurements of one state update a Kalman filter as their weighted mean does.
    measured = np.average(_peaks(spectra, path, settings.window_s), axis=0, weights=weights)
    fused = _smoothed(measured, 1 / weights.sum(axis=0), DRIFT_PER_MIN**2 + np.diff(RATES_PER_MIN[path]) ** 2)
    return np.where(_stands_out(quality, settings), fused, np.nan)


def _evidence(spectra: Floats) -> Floats:
    """By window and rate. Logarithms, so that three modulations which agree outweigh one high peak."""
    plausible = np.minimum(1, (RATES_PER_MIN / SLOW_PER_MIN) ** 4).astype(np.float32)
    evidence: Floats = np.log1p(spectra * (plausible / HIGH_PEAK)).sum(axis=0, dtype=float)
    slow = evidence[:, : len(_DOUBLES)]
    slow += HARMONIC_WEIGHT * np.minimum(slow, evidence[:, _DOUBLES])
    return evidence


def _stands_out(quality: Floats, settings: BreathingRateSettings) -> Mask:
    """Time beyond the run counts as noise, so a short run needs a clearer rhythm."""
    width = round(CONTEXT_WINDOWS * settings.window_s / HOP_S) | 1
    pooled = scipy.ndimage.uniform_filter1d(quality, width, axis=1, mode="constant", cval=1.0)
    own, around = (np.sqrt(np.mean(each**2, axis=0)) for each in (quality, pooled))
    # A longer window offers the path more chance peaks. The power keeps the share of noise that passes about level.
    least = settings.min_quality * (settings.window_s / 32) ** 0.25
    return np.asarray((around >= least) & (own >= OWN_SHARE * least))


def _peaks(spectra: Floats, path: Ints, window_s: float) -> Floats:
    """The rate of each modulation's highest peak near the path, from a parabola through three bins."""
    reach = round(REACH_CYCLES * 60 / window_s / STEP_PER_MIN)
    near = np.clip(path, reach, len(RATES_PER_MIN) - reach - 1)[:, None] + np.arange(-reach, reach + 1)
    power = np.take_along_axis(spectra, near[None], axis=2).astype(float)
    top = np.clip(power.argmax(axis=2), 1, 2 * reach - 1)
    below, peak, above = (np.take_along_axis(power, top[..., None] + by, axis=2)[..., 0] for by in (-1, 0, 1))
    bend = 2 * peak - below - above
    shift = np.divide(above - below, 2 * bend, out=np.zeros_like(bend), where=bend > 0).clip(-1, 1)
    return np.asarray(RATES_PER_MIN[near[:, 0] + top] + shift * STEP_PER_MIN)


@compiled
def _ridge(evidence: Floats, step_cost: float, jump_cost: float) -> Ints:
    """The path through the windows with the most evidence, less a cost for each change of rate (Viterbi)."""
    count, bins = evidence.shape
    came_from = np.empty((count, bins), np.int16)
    score = np.zeros(bins)
    for window in range(count):
        origin = came_from[window]
        best = score.argmax()
        after_jump = score[best] - jump_cost
        for at in range(bins):
            origin[at] = at if score[at] >= after_jump else best
            score[at] = max(score[at], after_jump)
        for first, stop, by in ((1, bins, 1), (bins - 2, -1, -1)):
            for at in range(first, stop, by):
                if score[at - by] - step_cost > score[at]:
                    score[at], origin[at] = score[at - by] - step_cost, origin[at - by]
        for at in range(bins):
            score[at] += evidence[window, at]
    path = np.empty(count, np.int64)
    path[-1] = score.argmax()
    for window in range(count - 1, 0, -1):
        path[window - 1] = came_from[window, path[window]]
    return path


def _smoothed(measured: Floats, variances: Floats, drifts: Floats) -> Floats:
    """A Kalman filter and Rauch-Tung-Striebel smoother for a random walk whose steps have the variances `drifts`."""
    means, spreads, steps = measured.tolist(), variances.tolist(), drifts.tolist()
    for at, step in enumerate(steps):
        gain = (spreads[at] + step) / (spreads[at] + step + spreads[at + 1])
        means[at + 1] = means[at] + gain * (means[at + 1] - means[at])
        spreads[at + 1] *= gain
    for at in reversed(range(len(steps))):
        means[at] += spreads[at] / (spreads[at] + steps[at]) * (means[at + 1] - means[at])
    return np.array(means)
