"""Proposed clock offsets on assembled nights with a device moved by up to 10 min, and on unrelated nights.

Exits 1 where a proposal is missing or further off than it claims, or an unrelated night gets a confident one.
"""

import sys
import tempfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from reference import DATA, assemble

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.retiming import Proposal, retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.io.loading import read_night

OXIMETER, RECORDER, ALL = ("spo2", "pulse"), ("audio",), ("accel", "audio", "ppg", "spo2", "pulse")
TRIALS = (  # what is moved, what is present, and the error allowed
    (OXIMETER, ALL, 2),
    (RECORDER, ALL, 2),
    (OXIMETER, ("audio", *OXIMETER), 15),
)
SHIFTS_S = (-600, 37, 412)


def proposal(night: Night, moved: tuple[str, ...], present: Collection[str], shift_s: float) -> Proposal | None:
    night = replace(night, signals={name: signal for name, signal in night.signals.items() if name in present})
    study = detect(retimed(night, dict.fromkeys(moved, ClockFix(shift_s))), Settings())
    return next((one for one in study.clock_proposals if moved[0] in one.channels), None)


def main() -> int:
    nights, failed = [], False
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("06", "07", "11"):
            assemble(Path(scratch) / name, DATA, name, hours=3, audio_rate=8000, accel_rate=25, seed=int(name))
            nights.append(read_night([Path(scratch) / name]))
    for index, night in enumerate(nights):
        for place, (moved, present, allowed_s) in enumerate(TRIALS):
            shift_s = SHIFTS_S[(index + place) % len(SHIFTS_S)]
            found = proposal(night, moved, present, shift_s)
            error = (
                f"off by {found.fix.offset_s + shift_s:+.1f} s, confidence {found.confidence}, {found.basis}"
                if found
                else "none"
            )
            print(f"night {index + 1}, {moved[0]} {shift_s:+} s among {len(present)} signals: {error}", flush=True)
            failed |= found is None or abs(found.fix.offset_s + shift_s) > allowed_s
        for moved in (OXIMETER, RECORDER):
            other = {name: signal for name, signal in nights[index - 1].signals.items() if name in moved}
            found = proposal(replace(night, signals={**night.signals, **other}), moved, ALL, 0)
            print(
                f"night {index + 1}, {moved[0]} from another night: confidence {found.confidence if found else 0}",
                flush=True,
            )
            failed |= found is not None and found.confident
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
