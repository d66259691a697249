"""Respiratory events on assembled nights: other seeds and rooms, fewer sensors, and the same sound in other forms.

These nights check the pipeline from end to end. They are not patients.
"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av
import numpy as np
import soundfile
import soxr
from reference import DATA, RESPIRATORY, assemble, counted, pair

import sleepangle

ROOMS = (("06", -26, 21), ("07", -26, 22), ("11", -20, 23), ("06", -12, 24), ("07", -12, 25), ("11", -8, 26))
Events = list[dict[str, Any]]


def events_in(paths: list[Path]) -> Events:
    return list(counted(sleepangle.analyze(paths).to_dict(), RESPIRATORY))


def score(truth: dict[str, Any], found: Events) -> str:
    found = [event for event in found if not any(a <= event["start_s"] < b for a, b in truth["unscored_s"])]
    pairs = pair(truth["events"], found)
    typed = [a["kind"] == b["kind"] for a, b in pairs if b["kind"] != "respiratory"]
    onset = np.median([abs(a["start_s"] - b["start_s"]) for a, b in pairs])
    text = f"F1 {2 * len(pairs) / (len(found) + len(truth['events'])):.3f}, onset {onset:.1f} s"
    return text + (f", {len(typed) / len(pairs):.0%} typed, of which {np.mean(typed):.0%} right" if typed else "")


def rooms(scratch: Path) -> bool:
    for name, noise_db, seed in ROOMS:
        night = scratch / f"{name}-{seed}"
        truth = assemble(night, DATA, name, hours=3, audio_rate=8000, noise_db=noise_db, seed=seed)
        files = list(night.iterdir())
        print(f"night {name}, noise {noise_db} dB, seed {seed}, {len(truth['events'])} events")
        print("  all signals:", score(truth, events_in(files)))
        print("  sound alone:", score(truth, _from_sound_alone(night, truth)))
        print("  no sound:   ", score(truth, events_in([path for path in files if path.suffix != ".wav"])), flush=True)
    return True


def _from_sound_alone(night: Path, truth: dict[str, Any]) -> Events:
    """Those that are listed: none counts, as nothing could check it."""
    shift, listed = truth["signal_start_s"]["audio"], sleepangle.analyze(night.glob("*.wav")).to_dict()["events"]
    return [
        {**e, "start_s": e["start_s"] + shift, "end_s": e["end_s"] + shift} for e in listed if e["kind"] in RESPIRATORY
    ]


def _write_m4a(path: Path, samples: Any, rate: int) -> None:
    with av.open(path, "w") as container:
        stream = container.add_stream("aac", rate=rate, layout="mono", bit_rate=96_000)
        for at in range(0, len(samples), 10 * rate):
            frame = av.AudioFrame.from_ndarray(samples[None, at : at + 10 * rate], format="flt", layout="mono")
            frame.sample_rate, frame.pts = rate, at
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))


def _forms(wav: Path, folder: Path) -> Iterator[tuple[str, Path]]:
    samples, rate = soundfile.read(wav, dtype="float32")
    target = folder / wav.name
    soundfile.write(target, samples / 10, rate)
    yield "20 dB quieter", target
    for other in (16_000, 44_100):
        soundfile.write(target, resampled := soxr.resample(samples, rate, other), other)
        yield f"{other / 1000:g} kHz", target
    _write_m4a(target.with_suffix(".m4a"), resampled, 44_100)
    yield "M4A", target.with_suffix(".m4a")


def forms(scratch: Path) -> bool:
    assemble(scratch / "night", DATA, "06", hours=1.5, accel_rate=50, audio_rate=48_000)
    [wav], all_same = (scratch / "night").glob("*.wav"), True
    others = [path for path in (scratch / "night").iterdir() if path != wav]
    original = events_in([wav, *others])
    for name, path in _forms(wav, scratch):
        found = events_in([path, *others])
        pairs = [(a, b) for a, b in pair(original, found) if (a["kind"], a["origin"]) == (b["kind"], b["origin"])]
        moved = max(abs(a[edge] - b[edge]) for a, b in pairs for edge in ("start_s", "end_s"))
        print(
            f"{name}: {len(pairs)} of {len(original)} events the same, {len(found)} found; edges within {moved:.1f} s"
        )
        all_same &= len(pairs) == len(original) == len(found)
    return all_same


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=("rooms", "forms"))
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not {"rooms": rooms, "forms": forms}[parser.parse_args().check](Path(folder)))
