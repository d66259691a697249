"""Print the error of the breathing rate on CapnoBase and BIDMC, and its cost for a night.

    python benchmarks/breathing_rate.py [--left-out]

Needs the reference recordings in SLEEPANGLE_DATA or ../shared/data. Scored in blocks of 64 s; a block left unanswered
counts as wrong by 10 /min. With --left-out, four tuned constants are chosen afresh for each record, on all the others.
"""

import argparse
import json
import time
import tracemalloc
from itertools import product
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from reference import DATA

from sleepangle.analysis.detection.pulse import breathing_rate as tracking
from sleepangle.analysis.detection.pulse import breathing_rate_spectra as spectra
from sleepangle.analysis.detection.pulse.beats import find_pulses
from sleepangle.analysis.model.derived import Pulses
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import BreathingRateSettings, PulseSettings
from sleepangle.analysis.numerics.arrays import Floats

BLOCK_S = 64
RECORD_S = 480
UNANSWERED_PER_MIN = 10.0
TRENDS_S = (1.5, 2.0, 2.5, 3.0)
HARMONIC_WEIGHTS = (0.0, 0.3, 0.6, 1.0)
CHANGE_COSTS = (0.12, 0.25, 0.5)
HIGH_PEAKS = (1.0, 4.0)


class Record(NamedTuple):
    source: str
    pulses: Pulses
    breaths_s: Floats


def load(path: Path) -> Record:
    times_s, wave = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    labels = json.loads(path.with_name(path.name.replace(".csv.gz", ".labels.json")).read_text())
    ppg = Signal(wave.astype(np.float32), round(1 / np.diff(times_s).mean()))
    return Record(path.name.split("-")[0], find_pulses(ppg, PulseSettings()), np.array(labels["breaths_s"]))


def errors(record: Record, settings: BreathingRateSettings) -> Floats:
    """One for each block that holds three rated breaths; NaN where it is unanswered."""
    rate, found = tracking.breathing_rate(record.pulses, settings), []
    for start_s in range(0, RECORD_S - BLOCK_S + 1, BLOCK_S):
        block = Intervals([start_s], [start_s + BLOCK_S])
        breaths_s = record.breaths_s[block.holds(record.breaths_s)]
        estimates = rate.values[block.holds(rate.middles_s) & ~np.isnan(rate.values)]
        if len(breaths_s) > 2:
            found.append(abs(np.median(estimates) - 60 / np.diff(breaths_s).mean()) if len(estimates) else np.nan)
    return np.array(found)


def report(label: str, records: list[Record], by_record: list[Floats]) -> None:
    for source in sorted({record.source for record in records}):
        found = np.concatenate(
            [each for record, each in zip(records, by_record, strict=True) if record.source == source]
        )
        scored = np.nan_to_num(found, nan=UNANSWERED_PER_MIN)
        print(
            f"{label}, {source}: median {np.median(scored):.2f}, mean {scored.mean():.2f} /min; "
            f"{np.isnan(found).sum()} of {len(found)} blocks unanswered, {(found > 2).sum()} wrong by over 2 /min"
        )


def left_out(records: list[Record]) -> list[Floats]:
    """Each record's errors under the constants that give the other records the least mean error."""
    trials = []
    for trend_s, weight, cost, height in product(TRENDS_S, HARMONIC_WEIGHTS, CHANGE_COSTS, HIGH_PEAKS):
        with (
            patch.object(spectra, "TREND_S", trend_s),
            patch.multiple(tracking, HARMONIC_WEIGHT=weight, CHANGE_COST=cost, HIGH_PEAK=height),
        ):
            trials.append([errors(record, BreathingRateSettings()) for record in records])
    totals = np.array([[np.nan_to_num(each, nan=UNANSWERED_PER_MIN).sum() for each in trial] for trial in trials])
    chosen = (totals.sum(axis=1, keepdims=True) - totals).argmin(axis=0)
    return [trials[trial][at] for at, trial in enumerate(chosen)]


def report_noise() -> None:
    """Eight hours of beats that hold no breathing at all."""
    noise = np.random.default_rng(0).normal(size=(3, 8 * 60 * 70))
    times_s = np.cumsum(60 / 70 * (1 + 0.02 * noise[0]))
    pulses = Pulses(times_s, 1 + 0.05 * noise[1], noise[2], Intervals([0], [times_s[-1] + 1]))
    for window_s in (32.0, 64.0):
        settings = BreathingRateSettings(window_s)
        began = time.process_time()
        answered = np.isfinite(tracking.breathing_rate(pulses, settings).values).mean()
        took_s = time.process_time() - began
        tracemalloc.start()
        tracking.breathing_rate(pulses, settings)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"8 h of noise, {window_s:g} s: {answered:.1%} of windows get a rate; {took_s:.2f} s, {peak_mb:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--left-out", action="store_true", help="also tune with each record left out")
    arguments = parser.parse_args()
    records = [load(path) for path in sorted(DATA.glob("ppg/*.csv.gz"))]
    for window_s in (32.0, 64.0):
        report(f"{window_s:g} s", records, [errors(record, BreathingRateSettings(window_s)) for record in records])
    if arguments.left_out:
        report("32 s, left out", records, left_out(records))
    report_noise()


if __name__ == "__main__":
    main()
