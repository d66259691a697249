"""How far a signal can be believed, judged stretch by stretch against the others. All values here are ours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from sleepangle.analysis.detection.baseline import around
from sleepangle.analysis.detection.fusion.proposals import EARLY_S, Proposals
from sleepangle.analysis.detection.fusion.signs import Aftermath
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats, Mask

_MOST_LAG_S, _LAG_SCATTER_S, _CLEAR_LAG = 330, 7.0, 1.5
_STRETCH_S, _NIGHT_WEIGHT = 420.0, 1.0
_SHIFTS_S = (-317, -203, -113, 97, 181, 293)
_MOST_CHANCE, _LEAST_MARGIN = 0.6, 0.1
_MOSTLY, _OFTEN, _TIMES_CHANCE = 0.5, 0.3, 3
_DEAF, _KEEN, _AGREEING = 0.35, 0.6, 0.7
_RUN, _GRID_S = 2.5, 30
_ENOUGH_EVENTS, _FEW_PER_HOUR = 3, 5
_PACE_WINDOW_S, _PACE_LAG_S, _PACE_HZ, _IN_PACE = 90, 3, 4, 0.35

Test = Callable[[Floats, Floats], Mask]
"""Whether something bears out each of the pauses with these starts and ends."""
Witness = tuple[Test, Intervals]
"""A test by another signal, and where that signal could be followed."""


@dataclass(frozen=True, eq=False)
class Trust:
    """In one signal that shows the pause itself."""

    reliable: Mask
    """For each of its pauses: those around it are borne out well beyond chance."""
    borne_out: Mask
    """It shows a sign that, in its stretch, is seen well beyond chance; or the oximeter was off."""
    deaf: Intervals
    """Runs of dips have no pause in it: there it does not follow the patient's breathing."""
    keen: Intervals
    """Nearly every dip has a pause in it, so that one without is suspect."""


def finger_lag_s(pauses: Sequence[Proposals], finger: Proposals) -> float:
    """By how much more than usual this night's dips follow its pauses; 0 unless that is clear.

    A slow circulation, a smoothing oximeter or a clock that is a little off would else make two events of each.
    """
    apart_s = np.concatenate([np.subtract.outer(finger.ends_s, one.ends_s).ravel() for one in pauses])
    lags_s = np.arange(-_MOST_LAG_S, _MOST_LAG_S + 1.0)
    counts = np.histogram(apart_s, np.append(lags_s - 0.5, _MOST_LAG_S + 0.5))[0].astype(float)
    matches = scipy.ndimage.gaussian_filter1d(counts, _LAG_SCATTER_S) * _LAG_SCATTER_S * np.sqrt(2 * np.pi)
    best, usual = int(matches.argmax()), matches[np.abs(lags_s) <= EARLY_S / 2].max()
    chance = float(np.median(matches))
    clear = matches[best] >= max(_CLEAR_LAG * usual, chance + 4 * np.sqrt(chance) + _ENOUGH_EVENTS)
    return float(lags_s[best]) if clear else 0.0


def judge(own: Proposals, finger: Proposals, aftermath: Aftermath, witnesses: Sequence[Witness]) -> Trust:
    """`witnesses` are the other signals that could show the pause itself."""
    deaf, keen = _hearing(own, finger)
    dips = _sign(own, finger.near, finger.coverage, True)
    signs = [
        dips,
        _sign(own, lambda _, ends_s: aftermath.fell(ends_s), finger.coverage, dips[0]),
        _sign(own, lambda _, ends_s: aftermath.aroused(ends_s), finger.coverage, dips[0]),
        # Two signals that agree with each other and with no dip are on another clock. To count both would count twice.
        *(_sign(own, *witness, True) & ~deaf.holds(own.ends_s) for witness in witnesses),
    ]
    telling, shown = np.swapaxes(signs, 0, 1)
    reliable, unwatched = telling.any(axis=0), ~finger.coverage.holds(own.ends_s)
    return Trust(reliable, (telling & shown).any(axis=0) | (reliable & unwatched), deaf, keen)


def _sign(own: Proposals, test: Test, testable: Intervals, may_be_run: Mask | bool) -> Mask:
    """Two rows: whether the pauses around each pass the test well beyond chance, and whether it does itself.

    Chance is the share that pass when they are moved by some minutes. In a dense run of events all do, and a pause is
    to be believed all the same; but not where a flickering oximeter or a lively pulse passes every moment.
    """
    shown, tested = test(own.starts_s, own.ends_s), testable.holds(own.ends_s)
    starts_s, ends_s = own.starts_s[tested], own.ends_s[tested]
    by_chance = np.mean([test(starts_s + shift_s, ends_s + shift_s) for shift_s in _SHIFTS_S], axis=0)
    passed, chance = (_nearby(hits, ends_s, own.ends_s)[0] for hits in (shown[tested], by_chance))
    telling = may_be_run | (passed >= chance + _LEAST_MARGIN)
    chance = np.minimum(chance, _MOST_CHANCE)
    beyond = (passed - chance) / (1 - chance)
    telling &= (beyond >= _MOSTLY) | ((beyond >= _OFTEN) & (passed >= _TIMES_CHANCE * chance))
    return np.array([telling, shown], bool)


def _nearby(hits: Floats | Mask, times_s: Floats, at_s: Floats) -> tuple[Floats, Floats]:
    """The share of hits in the minutes around, leaning on the whole night where they are few; and their number."""
    if not len(times_s):
        return np.full(len(at_s), np.nan), np.zeros(len(at_s))
    weights = np.exp(-0.5 * (np.subtract.outer(at_s, times_s) / _STRETCH_S) ** 2)
    count = weights.sum(axis=1)
    return (weights @ hits + _NIGHT_WEIGHT * np.mean(hits)) / (count + _NIGHT_WEIGHT), count


def _hearing(own: Proposals, finger: Proposals) -> tuple[Intervals, Intervals]:
    if not own.coverage:
        return Intervals(), Intervals()
    covered = own.coverage.holds((finger.starts_s + finger.ends_s) / 2)
    starts_s, ends_s = finger.starts_s[covered], finger.ends_s[covered]
    grid_s = np.arange(0, own.coverage.ends[-1], _GRID_S) + _GRID_S / 2
    heard, dips = _nearby(own.near(starts_s, ends_s), ends_s, grid_s)
    deaf, keen = (Intervals.where(mask, 1 / _GRID_S) for mask in ((heard < _DEAF) & (dips >= _RUN), heard >= _KEEN))
    return deaf & own.coverage, keen & own.coverage


def agree(one: Proposals, other: Proposals) -> bool:
    """Whether, in the time that both cover, each finds most of the other's events."""
    shared, found = one.coverage & other.coverage, []
    for first, second in ((one, other), (other, one)):
        inside = shared.holds(first.ends_s - 1)
        found.append(second.near(first.starts_s[inside], first.ends_s[inside]))
    return all(len(hits) >= _ENOUGH_EVENTS and hits.mean() >= _AGREEING for hits in found)


def both_calm(one: Proposals, other: Proposals) -> bool:
    """Whether neither finds more than a healthy sleeper has, in the time that both cover."""
    shared = one.coverage & other.coverage
    most = _FEW_PER_HOUR * shared.duration_s / 3600
    return all(shared.holds(side.ends_s - 1).sum() < most for side in (one, other))


def in_pace(envelope: Signal, chest: Signal) -> Intervals:
    """Where sounds come with the movements of the chest, so that they are the patient's and no one else's."""
    times_s = np.arange(0, min(envelope.end_s, chest.end_s), 1 / _PACE_HZ)
    size, reach = _PACE_WINDOW_S * _PACE_HZ, _PACE_LAG_S * _PACE_HZ
    if not (count := len(times_s) // size):
        return Intervals()
    sound, wave = (
        np.nan_to_num(one.sampled(times_s[: count * size])).reshape(count, size) for one in (envelope, chest)
    )
    sound -= sound.mean(axis=1, keepdims=True)
    lagged = sliding_window_view(np.pad(wave, ((0, 0), (reach, reach))), size, axis=1)
    products = np.abs(np.einsum("wt,wlt->wl", sound, lagged)).max(axis=1)
    scale = np.linalg.norm(sound, axis=1) * np.linalg.norm(wave, axis=1)
    likeness = around(products / np.where(scale > 0, scale, np.nan), 3, 0.5)
    return Intervals.where(likeness >= _IN_PACE, 1 / _PACE_WINDOW_S)
