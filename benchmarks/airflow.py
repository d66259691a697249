"""Score the real nights with airflow beside psgscoring, and see whether the flow's form changes the events.

Needs the `bench` extra and the reference recordings. Run it on an idle machine. Exits 1 where a target is missed.
Each side is timed from the EDF on disk to its events, after a first night has loaded its code. psgscoring needs sleep
stages, and is told that all is N2. Our thresholds were chosen with AP05 in view, and psgscoring's were not.
"""

import logging
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import pandas as pd
import psgscoring
import scipy
from reference import DATA, RESPIRATORY, counted, pair

import sleepangle
from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.night import FLOWS, Night, Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.io.loading import read_night
from sleepangle.io.result import result_dict

Events = list[dict[str, Any]]
LEAST_RATIO, MOST_CHANGED = 10, 0.03


def ours(path: Path) -> Events:
    return counted(sleepangle.analyze(path).to_dict(), RESPIRATORY)


def theirs(path: Path) -> Events:
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    channels = dict(zip(("flow", "thorax", "spo2"), raw.ch_names, strict=True))
    found = psgscoring.run_pneumo_analysis(raw, ["N2"] * int(raw.times[-1] // 30), channels)["respiratory"]["events"]
    return [{"start_s": one["onset_s"], "end_s": one["onset_s"] + one["duration_s"]} for one in found]


def timed(score: Callable[[Path], Events], path: Path) -> tuple[float, float]:
    """Event F1, and seconds."""
    scored = pd.read_csv(path.with_suffix(".events.csv")).to_dict("records")
    began = time.perf_counter()
    found = score(path)
    seconds = time.perf_counter() - began
    return 2 * len(pair(scored, sorted(found, key=lambda one: one["start_s"]))) / (len(scored) + len(found)), seconds


def events_of(night: Night) -> Events:
    study = detect(night, Settings())
    return counted(result_dict(summarize(study, study.automatic)), RESPIRATORY)


def forms(flow: Signal) -> dict[str, Signal]:
    found = {"inverted": replace(flow, values=-flow.values), "rescaled": replace(flow, values=flow.values / 700 + 3)}
    for rate_hz in (10, 16, 25, 100, 200):
        values = scipy.signal.resample_poly(flow.values, rate_hz, round(flow.rate_hz))
        found[f"{rate_hz} Hz"] = replace(flow, values=values, rate_hz=rate_hz)
    return found


def changes(path: Path) -> dict[str, int]:
    """For each form, how many events are lost, gained or of another type; and of how many."""
    night = read_night([path])
    channel, before, counts = next(one for one in FLOWS if one in night.signals), events_of(night), {}
    for name, flow in forms(night.signals[channel]).items():
        after = events_of(replace(night, signals={**night.signals, channel: flow}))
        pairs = pair(before, after)
        retyped = sum(one["kind"] != other["kind"] for one, other in pairs)
        counts[name] = len(before) + len(after) - 2 * len(pairs) + retyped
    return counts | {"of": len(before)}


def main() -> int:
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    nights, missed = sorted(DATA.glob("airflow/*.edf")), False
    ours(nights[0]), theirs(nights[0])
    for path in nights:
        (our_f1, our_s), (their_f1, their_s) = timed(ours, path), timed(theirs, path)
        print(f"{path.stem}: F1 {our_f1:.2f} in {our_s:.2f} s; psgscoring {their_f1:.2f} in {their_s:.1f} s; ", end="")
        print(f"{their_s / our_s:.0f} times as fast", flush=True)
        missed |= their_s < LEAST_RATIO * our_s or (path.stem == "AP05" and our_f1 < their_f1)
    counts = pd.DataFrame({path.stem: changes(path) for path in [*nights, *sorted(DATA.glob("cpap/*.edf"))]})
    counts["all"] = counts.sum(axis=1)
    print(f"Events changed by the form of the flow:\n{counts.to_string()}")
    missed |= counts["all"].drop("of").max() >= MOST_CHANGED * counts["all"]["of"]
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
