"""Score the pulses against CapnoBase's rated beats (Karlen et al. 2013), and time them against NeuroKit2.

Run `python benchmarks/pulses.py` with the `bench` extra installed. The timed wave is the CapnoBase records end to end,
repeated to 8 h at 100 Hz. It exits with 1 if a target is missed.
"""

import json
import sys
import time
import tracemalloc
from collections.abc import Callable

import neurokit2
import numpy as np
import pandas as pd
from reference import DATA

from sleepangle.analysis.detection.pulse.beats import find_pulses
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.pulse import PulseSettings
from sleepangle.analysis.numerics.arrays import Floats

RATE_HZ, HOURS, REPEATS, SLACK_S = 100, 8, 5, 0.15
TARGET_F1, TARGET_RATIO, MOST_S, MOST_MB = 0.998, 2, 1, 120


def ours(wave: Floats) -> Floats:
    return find_pulses(Signal(wave, RATE_HZ), PulseSettings()).times_s


def theirs(wave: Floats) -> Floats:
    cleaned = neurokit2.ppg_clean(wave, sampling_rate=RATE_HZ)
    return neurokit2.ppg_findpeaks(cleaned, sampling_rate=RATE_HZ)["PPG_Peaks"] / RATE_HZ


def f1(rated: Floats, found: Floats) -> float:
    hits = min(len(found), (np.abs(rated[:, None] - found).min(axis=1, initial=np.inf) <= SLACK_S).sum())
    return 2 * hits / (len(rated) + len(found))


def cpu_s(find: Callable[[Floats], Floats], wave: Floats) -> float:
    started = time.process_time()
    find(wave)
    return time.process_time() - started


def main() -> int:
    paths = sorted(DATA.glob("ppg/capnobase-*.csv.gz"))
    waves = [pd.read_csv(path).ppg.to_numpy() for path in paths]
    labels = [json.loads(path.with_suffix("").with_suffix(".labels.json").read_text()) for path in paths]
    our_f1, their_f1 = (
        np.mean([f1(np.array(label["beats_s"]), find(wave)) for wave, label in zip(waves, labels, strict=True)])
        for find in (ours, theirs)
    )
    night = np.resize(np.concatenate(waves), HOURS * 3600 * RATE_HZ)
    our_s, their_s = np.min([[cpu_s(find, night) for find in (ours, theirs)] for _ in range(REPEATS)], axis=0)
    tracemalloc.start()
    ours(night)
    extra_mb = tracemalloc.get_traced_memory()[1] / 1e6
    print(f"beat F1 on {len(paths)} records: {our_f1:.4f} (target {TARGET_F1}); NeuroKit2 {their_f1:.4f}")
    print(f"{HOURS} h: {our_s:.3f} s of CPU (at most {MOST_S}) and {extra_mb:.0f} MB (at most {MOST_MB})")
    print(f"NeuroKit2: {their_s:.3f} s, {their_s / our_s:.1f} times as long (target {TARGET_RATIO})")
    return int(our_f1 < TARGET_F1 or their_s < TARGET_RATIO * our_s or our_s > MOST_S or extra_mb > MOST_MB)


if __name__ == "__main__":
    sys.exit(main())
