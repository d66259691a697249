"""Score the respiratory events that SpO2 alone gives against laboratory scoring, beside plain 3-point dips.

    python benchmarks/spo2_events.py

Needs the reference recordings in SLEEPANGLE_DATA or ../shared/data: HuGCDN2014-OXI (Juliá-Serdá, Navarro-Esteva and
Ravelo-García, doi:10.17632/cdxs63gdzc.1), Tao et al. 2025 (doi:10.1038/s41597-025-05583-8) and the three airflow
nights. Nothing is fitted, but the rule was chosen on these same nights, so the figures are a little hopeful.
Slower oximeters are imitated by dropping samples.
"""

from dataclasses import dataclass

import edfio
import numpy as np
import pandas as pd
from reference import DATA, pair

from sleepangle.analysis.detection.oximetry.analysis import Oximetry, analyse_oximetry
from sleepangle.analysis.model.events import Kind, time_of
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed

SLACK_S = 10
PLAIN = {"pattern.jumps_pct": 100, "pattern.min_probability": 0.5}


@dataclass(frozen=True)
class Subject:
    name: str
    spo2: Signal
    scored: pd.DataFrame
    """Timed events, or a label for each minute."""


def load(folder: str) -> list[Subject]:
    subjects = []
    for path in sorted([*DATA.glob(f"{folder}/*.csv.gz"), *DATA.glob(f"{folder}/*.edf")]):
        name = path.name.split(".")[0]
        if path.suffix == ".edf":
            channel = edfio.read_edf(path).get_signal("SpO2")
            spo2 = Signal(channel.data, channel.sampling_frequency)
        else:
            spo2 = Signal(pd.read_csv(path).spo2.to_numpy(float), 1)
        subjects.append(Subject(name, spo2, pd.read_csv(next(path.parent.glob(f"{name}.*.csv")))))
    return subjects


def analyse(subject: Subject, settings: Settings, rate_hz: float | None) -> Oximetry:
    step = round(subject.spo2.rate_hz / rate_hz) if rate_hz else 1
    return analyse_oximetry(Signal(subject.spo2.values[::step], subject.spo2.rate_hz / step), settings)


def per_hour(count: int, oximetry: Oximetry) -> float:
    return 3600 * count / oximetry.trusted.valid.duration_s


def report_minutes(nights: list[tuple[Subject, Oximetry]]) -> None:
    truths, guesses = [], []
    for subject, oximetry in nights:
        starts = subject.scored.start_s
        truths.append(subject.scored.apnea.to_numpy() > 0)
        guesses.append(time_of(oximetry.proposed, {Kind.RESPIRATORY}).seconds_within(starts, starts + 60) > 0)
    truth, guess = np.concatenate(truths), np.concatenate(guesses)
    print(f"  minutes: accuracy {(truth == guess).mean():.3f}, sensitivity {guess[truth].mean():.3f}, ", end="")
    print(f"specificity {1 - guess[~truth].mean():.3f}")
    indices = {subject.name: per_hour(len(oximetry.proposed), oximetry) for subject, oximetry in nights}
    for group, is_control in (("controls", True), ("patients", False)):
        own = np.array([index for name, index in indices.items() if name.startswith("C") is is_control])
        print(f"  index of the {group}: median {np.median(own):.1f}, from {own.min():.1f} to {own.max():.1f}, ", end="")
        print(f"5 or more in {(own >= 5).sum()} of {len(own)}")


def report_events(nights: list[tuple[Subject, Oximetry]]) -> None:
    matched = total = 0
    for subject, oximetry in nights:
        found = [{"start_s": event.start_s, "end_s": event.end_s} for event in oximetry.proposed]
        pairs, both = len(pair(subject.scored.to_dict("records"), found, SLACK_S)), len(found) + len(subject.scored)
        matched, total = matched + pairs, total + both
        print(f"  {subject.name}: {len(found)} events ({per_hour(len(found), oximetry):.1f} /h), ", end="")
        print(f"scored {len(subject.scored)}, F1 {2 * pairs / both:.2f}")
    print(f"  together: F1 {2 * matched / total:.3f}")


def main() -> None:
    minutes, timed, airflow = (load(folder) for folder in ("oximetry-minutes", "oximetry-events", "airflow"))
    trials = (
        ("every clean 3-point dip", changed(Settings(), PLAIN), None),
        ("the default rule", Settings(), None),
        ("the default rule, every 4 s", Settings(), 0.25),
    )
    for title, settings, rate_hz in trials:
        print(title)
        for report, subjects in ((report_minutes, minutes), (report_events, timed), (report_events, airflow)):
            report([(subject, analyse(subject, settings, rate_hz)) for subject in subjects])


if __name__ == "__main__":
    main()
