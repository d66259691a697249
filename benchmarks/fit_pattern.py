"""Fit the model that finds respiratory events in SpO2, and print how it does on people that it was not fitted on.

    python benchmarks/fit_pattern.py [--write]

Needs scikit-learn, and the reference recordings in SLEEPANGLE_DATA or ../shared/data.
Each night is one person, and is scored by a model fitted on all the others. Slower oximeters are imitated by
dropping samples. The features, the weight of the timed nights and the default threshold were chosen on these same
nights, so the figures are a little hopeful.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from reference import DATA, pair
from sklearn.linear_model import LogisticRegression

from sleepangle.analysis.detection.oximetry.cleaning import clean_spo2
from sleepangle.analysis.detection.oximetry.desaturations import find_desaturations
from sleepangle.analysis.detection.oximetry.pattern import events_among, pauses
from sleepangle.analysis.detection.oximetry.pattern_dips import FEATURES, Dips, find_dips
from sleepangle.analysis.model.events import Event, Kind, time_of
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings.breathing import PatternSettings
from sleepangle.analysis.model.settings.indices import OximetrySettings
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.analysis.numerics.logistic import Logistic

MODEL = Path(__file__).resolve().parents[1] / "sleepangle/resources/models/pattern.json"
CREDIT = (
    "HuGCDN2014-OXI: Juliá-Serdá, Navarro-Esteva and Ravelo-García, doi:10.17632/cdxs63gdzc.1 (CC BY 4.0). "
    "Tao et al. 2025, doi:10.1038/s41597-025-05583-8 (CC BY 4.0)."
)
PENALTY_C = 0.1
TIMED_WEIGHT = 15  # three nights against forty, and the only ones that say which dips were events
SLACK_S = 10


@dataclass(frozen=True)
class Subject:
    name: str
    spo2: Signal
    scored: pd.DataFrame
    """Timed events, or a label for each minute."""
    dips: Dips

    @property
    def timed(self) -> bool:
        return "end_s" in self.scored

    @property
    def hours(self) -> float:
        return self.spo2.valid.duration_s / 3600


def load(step: int = 1) -> list[Subject]:
    subjects = []
    for path in [*sorted(DATA.glob("oximetry-minutes/*.csv.gz")), *sorted(DATA.glob("oximetry-events/*.csv.gz"))]:
        name = path.name.split(".")[0]
        spo2 = clean_spo2(Signal(pd.read_csv(path).spo2.to_numpy(float)[::step], 1 / step), OximetrySettings())
        subjects.append(Subject(name, spo2, pd.read_csv(next(path.parent.glob(f"{name}.*.csv"))), find_dips(spo2)))
    return subjects


def examples(subject: Subject) -> tuple[Floats, Mask, Floats]:
    """The features of the dips in scored time, whether each was an event, and its weight."""
    starts, ends = pauses(subject.dips, subject.spo2.valid)
    if subject.timed:
        events = Intervals(subject.scored.start_s, subject.scored.end_s).padded(SLACK_S, SLACK_S)
        return subject.dips.features, events.seconds_within(starts, ends) > 0, np.full(len(ends), TIMED_WEIGHT)
    minutes, apnea = subject.scored.start_s, subject.scored.apnea > 0
    known = Intervals(minutes, minutes + 60).holds(ends)
    truth = Intervals(minutes[apnea], minutes[apnea] + 60).seconds_within(starts, ends) >= (ends - starts) / 2
    return subject.dips.features[known], truth[known], np.ones(known.sum())


def fit(nights: list[tuple[Floats, Mask, Floats]]) -> Logistic:
    rows, truth, weights = (np.concatenate(part) for part in zip(*nights, strict=True))
    means, scales = rows.mean(axis=0), rows.std(axis=0)
    fitted = LogisticRegression(C=PENALTY_C, solver="newton-cholesky").fit((rows - means) / scales, truth, weights)
    numbers = (tuple(np.round(values, 6).tolist()) for values in (means, scales, fitted.coef_[0]))
    return Logistic(FEATURES, *numbers, round(float(fitted.intercept_[0]), 6), "benchmarks/fit_pattern.py", CREDIT)


def detect(subject: Subject, model: Logistic) -> list[Event]:
    return events_among(subject.dips, model.probability(subject.dips.features), subject.spo2.valid, PatternSettings())


def every_dip(subject: Subject) -> list[Event]:
    """The baseline: each 3-point desaturation, moved back to its pause as the model's dips are."""
    found = find_desaturations(subject.spo2, OximetrySettings())
    falls, rises = np.array([(dip.start_s, dip.end_s) for dip in found]).reshape(-1, 2).T
    dips = replace(subject.dips, falls_s=falls, rises_s=rises)
    return events_among(dips, np.ones(len(found)), subject.spo2.valid, PatternSettings())


def minutes_hit(subject: Subject, events: list[Event]) -> Mask:
    return time_of(events, {Kind.RESPIRATORY}).seconds_within(subject.scored.start_s, subject.scored.start_s + 60) > 0


def matched(subject: Subject, events: list[Event]) -> int:
    spans = [{"start_s": event.start_s, "end_s": event.end_s} for event in events]
    return len(pair(subject.scored.to_dict("records"), spans, SLACK_S))


def report(name: str, subjects: list[Subject], found: list[list[Event]]) -> None:
    nights = list(zip(subjects, found, strict=True))
    timed, by_minute = ([night for night in nights if night[0].timed is wanted] for wanted in (True, False))
    truths = [subject.scored.apnea.to_numpy() > 0 for subject, _ in by_minute]
    guesses = [minutes_hit(*night) for night in by_minute]
    truth, guess = np.concatenate(truths), np.concatenate(guesses)
    f1 = 2 * sum(matched(*night) for night in timed) / sum(len(s.scored) + len(events) for s, events in timed)
    print(f"{name}: minute accuracy {(truth == guess).mean():.3f}, sensitivity {guess[truth].mean():.3f}, ", end="")
    print(f"specificity {1 - guess[~truth].mean():.3f}; timed F1 {f1:.3f}")
    right, minutes = np.array([((t == g).sum(), len(t)) for t, g in zip(truths, guesses, strict=True)]).T
    draws = np.random.default_rng(0).integers(len(right), size=(2000, len(right)))
    low, high = np.percentile(right[draws].sum(axis=1) / minutes[draws].sum(axis=1), [2.5, 97.5])
    print(f"  minute accuracy, 95% interval over people: {low:.3f} to {high:.3f}")
    errors = np.array([60 * (g.mean() - t.mean()) for t, g in zip(truths, guesses, strict=True)])
    print(f"  apnea minutes per hour, by night: bias {errors.mean():+.1f}, ", end="")
    print(f"mean absolute error {np.abs(errors).mean():.1f}, from {errors.min():+.1f} to {errors.max():+.1f}")
    controls = np.array([len(events) / s.hours for s, events in by_minute if s.name.startswith("C")])
    print(f"  index of the controls: median {np.median(controls):.1f}, highest {controls.max():.1f}, ", end="")
    print(f"5 or more in {(controls >= 5).sum()} of {len(controls)}")
    for s, events in timed:
        print(f"  night {s.name}: index {len(events) / s.hours:.1f}, scored {len(s.scored) / s.hours:.1f}, ", end="")
        print(f"F1 {2 * matched(s, events) / (len(events) + len(s.scored)):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--write", action="store_true", help="replace the shipped model with one fitted on everyone")
    write, subjects = parser.parse_args().write, load()
    nights = [examples(subject) for subject in subjects]
    models = [fit(nights[:at] + nights[at + 1 :]) for at in range(len(nights))]
    report("every 3-point dip", subjects, [every_dip(subject) for subject in subjects])
    for step in (1, 2, 4):
        tested = subjects if step == 1 else load(step)
        report(f"left out, {1 / step:g} Hz", tested, [detect(*both) for both in zip(tested, models, strict=True)])
    if write:
        MODEL.write_text(fit(nights).to_json(), encoding="utf-8")


if __name__ == "__main__":
    main()
