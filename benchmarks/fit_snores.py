"""Fit the snore model, and print how the whole detector does on clips that it was not fitted on.

    python benchmarks/fit_snores.py [--write]

Needs scikit-learn, and the reference recordings in SLEEPANGLE_DATA or ../shared/data.
Neighbouring clips are often cut from one recording, so each fold is a contiguous fifth of every run of one label.
All copies of a clip, in whatever room, stay in its fold.
"""

import argparse
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from reference import DATA
from scipy import signal
from sklearn.linear_model import LogisticRegression

from sleepangle.analysis.detection.sound.snore_features import FEATURES
from sleepangle.analysis.detection.sound.snoring import Sound, find_sounds, snores_among
from sleepangle.analysis.model.night import AUDIO_RATE_HZ, Signal
from sleepangle.analysis.model.settings.snoring import SnoreSettings
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask
from sleepangle.analysis.numerics.logistic import Logistic

ROOT = Path(__file__).resolve().parents[1]
CREDIT = (
    "Snores and other sounds: Khan 2019, and Piczak's ESC-50 (CC BY-NC). "
    "Exhalations: FakkuGemu/masters_thesis, labelled by its author."
)
CLIP_RATE_HZ, SLOT_S, LEAD_S, FOLDS = 8000, 5, 2, 5
PENALTY_C = 0.3
EXHALATION_WEIGHT = 4  # the clips hold few breaths, and a night holds thousands
SETTINGS = SnoreSettings()


class Room(NamedTuple):
    noise_db: float
    """Relative to the clips."""
    pole: float = 0.0
    """0 gives white noise, and near 1 a rumble."""
    hum_hz: float = 0.0
    varied: bool = False
    """Each clip gets its own gain, pitch, microphone and fade."""


TRAINING = [
    Room(-40),
    Room(-30, 0.9, 120),
    *(Room(-45, 0.5, 0, True), Room(-32, 0, 0, True), Room(-26, 0.97, 50, True)),
    *(Room(-20, 0.8, 0, True), Room(-18, 0.95, 100, True), Room(-12, 0.9, 60, True)),
]
TESTING = {
    "white noise 36 dB down": Room(-35.6),
    "rumble and hum 20 dB down": Room(-20, 0.95, 100),
    "rumble and hum 10 dB down": Room(-10, 0.95, 100),
}


class Heard(NamedTuple):
    sounds: list[Sound]
    clip: Ints
    """The clip that each sound came from."""


def load() -> tuple[list[Floats], np.ndarray]:
    folder = DATA / "sounds"
    clips, exhalations = np.load(folder / "clips.npz"), np.load(folder / "exhalations.npz")["audio"]
    audio = [clip.astype(np.float32) / clip.std() for clip in (*clips["audio"], *exhalations)]
    labels = np.array([*clips["label"], *["exhalation"] * len(exhalations)])
    return [soxr.resample(clip, CLIP_RATE_HZ, AUDIO_RATE_HZ) for clip in audio], labels


def contiguous_folds(labels: np.ndarray) -> Ints:
    counts = [len(list(run)) for _, run in groupby(labels)]
    return np.concatenate([np.arange(count) * FOLDS // count for count in counts])


def vary(clip: Floats, random: np.random.Generator) -> Floats:
    count = round(len(clip) * random.uniform(0.88, 1.14))
    changed = signal.lfilter([1, random.uniform(-0.6, 0.6)], [1], soxr.resample(clip, len(clip), count))
    changed *= signal.windows.tukey(len(changed), random.uniform(0, 0.6))
    return changed * clip.std() / changed.std() * 10 ** random.uniform(-0.2, 0.2)


def listen(clips: list[Floats], room: Room, random: np.random.Generator) -> Heard:
    """Play the clips in a room, in random order, to the detector's first stage."""
    order, slot = random.permutation(len(clips)), SLOT_S * AUDIO_RATE_HZ
    noise = signal.lfilter([1], [1, -room.pole], random.standard_normal((len(clips) + 1) * slot, np.float32))
    hum = np.sin(2 * np.pi * room.hum_hz * np.arange(slot) / AUDIO_RATE_HZ)
    track = (noise.reshape(-1, slot) / noise[: 10 * slot].std() + 0.5 * hum) * 10 ** (room.noise_db / 20)
    for row, index in zip(track, order, strict=False):
        clip = vary(clips[index], random) if room.varied else clips[index]
        at = LEAD_S * AUDIO_RATE_HZ + random.integers(AUDIO_RATE_HZ // 10)
        row[at : at + len(clip)] += clip
    sounds = find_sounds(Signal((0.03 * track.ravel()).astype(np.float16), AUDIO_RATE_HZ), SETTINGS)
    sounds = [sound for sound in sounds if sound.start_s < len(clips) * SLOT_S]
    return Heard(sounds, order[[int(sound.start_s // SLOT_S) for sound in sounds]])


def fit(training: list[Heard], labels: np.ndarray, use: Mask) -> Logistic:
    clip = np.concatenate([heard.clip for heard in training])
    rows = np.array([sound.features for heard in training for sound in heard.sounds])[use[clip]]
    label = labels[clip[use[clip]]]
    snore = label == "snoring"
    weights = np.where(snore, (labels != "snoring").sum() / (labels == "snoring").sum(), 1.0)
    weights[label == "exhalation"] = EXHALATION_WEIGHT
    means, scales = rows.mean(axis=0), rows.std(axis=0)
    fitted = LogisticRegression(C=PENALTY_C, max_iter=1000).fit((rows - means) / scales, snore, weights / len(training))
    numbers = (tuple(np.round(values, 6).tolist()) for values in (means, scales, fitted.coef_[0]))
    return Logistic(FEATURES, *numbers, round(float(fitted.intercept_[0]), 6), "benchmarks/fit_snores.py", CREDIT)


def held_out(heard: Heard, models: list[Logistic], folds: Ints) -> Mask:
    """For each clip, whether the model that never met it finds a snore there."""
    found = np.zeros(len(folds), bool)
    for sound, clip in zip(*heard, strict=True):
        found[clip] |= bool(snores_among([sound], models[folds[clip]], SETTINGS))
    return found


def report(name: str, found: Mask, labels: np.ndarray) -> None:
    sensitivity = found[labels == "snoring"].mean()
    specificity = 1 - found[~np.isin(labels, ["snoring", "exhalation"])].mean()
    print(f"{name}: sensitivity {sensitivity:.3f}, specificity {specificity:.3f}, ", end="")
    print(f"mean {(sensitivity + specificity) / 2:.3f}")
    print("  taken for snores:", ", ".join(f"{kind} {found[labels == kind].mean():.2f}" for kind in np.unique(labels)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--write", action="store_true", help="replace the shipped model with one fitted on all clips")
    write, random = parser.parse_args().write, np.random.default_rng(0)
    clips, labels = load()
    training, folds = [listen(clips, room, random) for room in TRAINING], contiguous_folds(labels)
    models = [fit(training, labels, folds != fold) for fold in range(FOLDS)]
    for name, room in TESTING.items():
        report(name, held_out(listen(clips, room, random), models, folds), labels)
    if write:
        model = fit(training, labels, np.ones(len(labels), bool))
        (ROOT / "sleepangle/resources/models/snore.json").write_text(model.to_json(), encoding="utf-8")


if __name__ == "__main__":
    main()
