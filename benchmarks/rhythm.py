"""Score irregular rhythm on labelled beat times drawn as a pulse wave, and on real 10 s waves.

Run `python benchmarks/rhythm.py`. The beat times are the MIT-BIH Arrhythmia Database's (Moody and Mark), one subject a
record; the waves are those of Liu et al., JAHA 2022. It exits with 1 if the minutes miss a target.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from reference import DATA

from sleepangle.analysis.detection.pulse.beats import find_pulses
from sleepangle.analysis.detection.pulse.irregular import scatter_pct
from sleepangle.analysis.detection.pulse.rate import intervals_s, premature
from sleepangle.analysis.detection.pulse.rhythm import rhythm_events
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.events import Kind, time_of
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import PulseSettings, RhythmRule
from sleepangle.analysis.numerics.arrays import Floats, Mask

# isort: split
from assemble_night import pulse_wave  # `reference` puts it on the path

DEFAULTS = PulseSettings()
GRID = [replace(DEFAULTS, scatter_pct=s, pattern=p) for s in (2.5, 3.5, 4.5, 5.5) for p in (0.16, 0.2, 0.24, 1.0)]
TARGET_SENSITIVITY, TARGET_SPECIFICITY = 0.85, 0.92
FEWEST_INTERVALS = 7


@dataclass(frozen=True)
class Subject:
    beats: pd.DataFrame
    pulses: Pulses
    minutes: Floats
    """Those wholly in or wholly out of fibrillation, and free of flutter."""
    fibrillating: Mask

    def flagged(self, settings: PulseSettings) -> Mask:
        irregular = time_of(rhythm_events(self.pulses, settings), {Kind.IRREGULAR_RHYTHM})
        return irregular.seconds_within(60 * self.minutes + 29, 60 * self.minutes + 31) > 0


def subjects() -> Iterator[Subject]:
    rng = np.random.default_rng(0)
    for path in sorted(DATA.glob("rhythm/mitdb-*.csv.gz")):
        beats = pd.read_csv(path)
        intervals = beats.time_s.diff().bfill()
        wave = pulse_wave(beats.time_s.values, (intervals / intervals.median()).clip(0.4, 1.3).values, 1806, rng)
        share, flutter = (
            (beats.rhythm == name).groupby(beats.time_s // 60).mean().loc[:29] for name in ("AFIB", "AFL")
        )
        share = share[share.isin([0, 1]) & (flutter == 0)]
        yield Subject(beats, find_pulses(Signal(wave, 100), DEFAULTS), share.index.values, share.values == 1)


def rates(truth: Mask, guess: Mask) -> tuple[float, float]:
    return guess[truth].mean(), (~guess[~truth]).mean()


def left_out(truth: Mask, guesses: Mask, groups: Floats) -> Mask:
    """For each group, the row of `guesses` with the best sensitivity plus specificity on all the others."""
    result = np.zeros(len(truth), bool)
    for group in np.unique(groups):
        own = groups == group
        result[own] = guesses[np.argmax([sum(rates(truth[~own], guess[~own])) for guess in guesses]), own]
    return result


def score_minutes(people: list[Subject]) -> bool:
    def flagged(settings: PulseSettings) -> Mask:
        return np.concatenate([person.flagged(settings) for person in people])

    truth = np.concatenate([person.fibrillating for person in people])
    groups = np.repeat(np.arange(len(people)), [len(person.minutes) for person in people])
    print(f"{len(people)} subjects, {len(truth)} minutes; {truth.sum()} fibrillating, in {len(set(groups[truth]))}")
    results = {
        "defaults": rates(truth, flagged(DEFAULTS)),
        "each subject left out": rates(truth, left_out(truth, np.array([flagged(each) for each in GRID]), groups)),
        "the paper's rule": rates(truth, flagged(replace(DEFAULTS, rhythm_rule=RhythmRule.PAPER))),
    }
    for name, (sensitivity, specificity) in results.items():
        print(f"  {name}: sensitivity {sensitivity:.3f}, specificity {specificity:.3f}")
    return all(se >= TARGET_SENSITIVITY and sp >= TARGET_SPECIFICITY for se, sp in list(results.values())[:2])


def score_premature(people: list[Subject]) -> None:
    hits = found = labelled = 0
    for person in people:
        if not person.beats.rhythm.isin(["AFIB", "AFL"]).any():
            early = person.beats.time_s[person.beats.beat.isin(list("AaJSV"))].to_numpy()
            times_s = person.pulses.times_s[premature(person.pulses, DEFAULTS)]
            hits += (np.abs(early[:, None] - times_s).min(axis=1, initial=np.inf) <= 0.15).sum()
            found, labelled = found + len(times_s), labelled + len(early)
    print(f"{labelled} premature beats without fibrillation: {hits / labelled:.2f} found, {hits / found:.2f} right")


def segment_scatter(wave: Floats) -> float:
    intervals = intervals_s(find_pulses(Signal(wave.astype(float), 100), DEFAULTS))
    intervals = intervals[~np.isnan(intervals)]
    return float(scatter_pct(intervals[None])[0]) if len(intervals) >= FEWEST_INTERVALS else np.nan


def score_segments() -> None:
    segments = np.load(DATA / "rhythm/ppg-segments.npz")
    labels, scatter = segments["label"], np.array([segment_scatter(wave) for wave in segments["ppg"]])
    judged, truth = ~np.isnan(scatter), labels == "af"
    guess = left_out(truth, scatter >= np.arange(2, 15, 0.5)[:, None], segments["group"])
    print("Real 10 s waves. A dozen intervals show no pattern and give a run few twins, so the program flags none.")
    print("This is the scatter alone, with a threshold chosen with each group left out:")
    for label in np.unique(labels):
        own = labels == label
        print(
            f"  {label}: {own.sum()} segments, {judged[own].mean():.0%} judged,"
            f" median scatter {np.nanmedian(scatter[own]):.1f}%, {guess[own].mean():.1%} flagged"
        )
    print("  sensitivity {:.3f}, specificity {:.3f}; unjudged counts as not flagged".format(*rates(truth, guess)))


def main() -> int:
    people = list(subjects())
    met = score_minutes(people)
    score_premature(people)
    score_segments()
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
