"""Write tests/fixtures/format-N: a small library, a night file, and what they hold.

    python scripts/make_fixtures.py [--replace]

Run it once for each format. The fixtures of a released format are never made again.
"""

import argparse
import json
import shutil
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Origin, Position, Review, Stretch, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix, Note, Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.library import comparisons
from sleepangle.io.library.database import schema
from sleepangle.io.library.exchange import export_night
from sleepangle.io.library.fingerprints import SourceFile, fingerprint
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file import container
from sleepangle.io.library.records import NightRecord, Patient, Signature
from sleepangle.io.loading import read_night
from sleepangle.simulation import Scenario, simulate

ROOT = Path(__file__).parents[1]
SECONDS, SOUND_S = 180, 27  # just enough sound to be mapped
MOST_BYTES = 1_500_000
PATIENT = Patient("Simulated Pätient", "SIM-1", 54, "female", 31.5, {"Referrer": "Nobody"})
CLOCKS = {"spo2": ClockFix(2.5, 20)}


def simulated_night(folder: Path) -> tuple[Night, list[SourceFile]]:
    simulate(folder, Scenario(hours=0.5, seed=1, severity="severe", accel_rate_hz=10, ppg_rate_hz=25))
    night = read_night([folder])
    files = fingerprint([folder], night)

    def cut(signal: Signal, seconds: float) -> Signal:
        return replace(signal.between(1500, 1500 + seconds), start_s=0.0)

    def steady(value: float, unit: str = "") -> Signal:
        return Signal(np.full(SECONDS, value, np.float32), 1.0, unit=unit)

    signals = {name: cut(one, SOUND_S if name is Channel.AUDIO else SECONDS) for name, one in night.signals.items()}
    signals |= {Channel.ANGLE: steady(80, "°"), Channel.TILT: steady(5, "°"), Channel.POSITION: steady(1)}
    flow = np.sin(np.arange(SECONDS * 5, dtype=np.float32) / 3)
    flow[100:150] = np.nan
    extras = {"Flow / nasal.1 鼻": Signal(flow, 5.0, unit="L/s")}
    start = night.start.replace(tzinfo=ZoneInfo("Europe/Madrid"))
    return replace(night, signals=signals, extras=extras, start=start, warnings=("Cut short.",)), files


def with_every_edit(scoring: Scoring) -> Scoring:
    evidence = {"depth_pct": 4.5, "route": "oral", "sure": True}
    added = [
        Event(kind, 5.0 * at, 5.0 * at + 4, "scorer", scoring.next_id + at, None, Review.MANUAL, evidence, 0.5)
        for at, kind in enumerate(Kind)
    ]
    added = [replace(event, origin=Origin.CENTRAL) if event.kind is Kind.APNEA else event for event in added]
    return replace(
        scoring,
        events=in_order([*added, *(replace(event, review=Review.ACCEPTED) for event in scoring.events[1:])]),
        removed=scoring.events[:1],
        overrides=(Stretch(Position.LEFT, 100, 130),),
        references=(Stretch(Position.SUPINE, 10, 70),),
        excluded=Intervals([150], [160]),
        lights_off_s=1.0,
        lights_on_s=175.0,
        notes=(Note(42.0, "Coughs — twice"),),
        interpretation="Simulated.\nNo patient.",
        clocks=CLOCKS,
        next_id=scoring.next_id + len(added),
    )


def sign_comparison(library: Library, night: NightRecord, signature: Signature) -> list[object]:
    compared = comparisons.ComparedNight(night.id, "Night", night.scoring_id, "Review", True, {}, "Split night", 90.0)
    record = comparisons.ComparisonRecord(night.patient.id, signature, (compared,), "Dates", True, "Simulated.")
    rows = (("REI", "9.0", "1.0"),)
    content = comparisons.SignedComparison("{}", "Opening", "Verdict", (), ("A", "B"), rows, "", b"%PDF", b"%PDF 2")
    return [comparisons.sign(library, record, content), content]


def write_fixtures(folder: Path, night: Night, files: list[SourceFile]) -> dict[str, object]:
    """Returns what they should hold. The studies and scorings are those in memory, not ones read back."""
    library, first = Library(folder / "library"), detect(night, Settings())
    second = detect(retimed(night, CLOCKS), changed(Settings(), {"oximetry.drop_pct": 4, "time.min_rate_s": 60}))
    second = replace(second, automatic=replace(second.automatic, analysis=1))
    analyses = [(study, build_traces(study)) for study in (first, second)]
    record = library.add_night(*analyses[0], PATIENT, therapy=Treatment.POSITIONAL, files=files, who="Scorer")
    library.add_analysis(record.id, *analyses[1])
    library.set_preference("clinic", "Simulated clinic")
    summary = summarize(second, with_every_edit(second.automatic))
    with closing(library.open_scoring(record.scoring_id)) as opened:
        opened.save(summary, "Edit", "Scorer")
        opened.sign(summary, "Physician", lambda case: b"%PDF of version 1")
    with closing(library.open_scoring(library.amend(record.scoring_id, "Scorer", "A reason").id)) as opened:
        signed = opened.sign(summary, "Physician", lambda case: b"%PDF of version 2")
    comparison = sign_comparison(library, library.night(record.id), signed.signature)
    empty = replace(first.automatic, events=())
    library.add_scoring(record.id, "Second opinion", summarize(first, empty), "Scorer")
    export_night(library, record.id, folder / "night.h5", identity=True)
    record, log = library.night(record.id), library.log(record.id)
    return {
        "analyses": analyses,
        "scorings": [first.automatic, summary.scoring, summary.scoring, empty],
        "comparison": comparison,
        "signed": [case_dict(signed)["intervals"], case_dict(signed)["positions"], signed.pdf.decode()],
        "records": [record, library.scorings(record.id), log, "Simulated clinic"],
        "exported": [PATIENT, True, opened.record.signature, record.figures, log],
    }


def main() -> None:
    sys.path.insert(0, str(ROOT))
    from tests.io.library.contents import contents

    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replace", action="store_true", help="make them again, for a format that is not released")
    target = ROOT / "tests" / "fixtures" / f"format-{max(schema.FORMAT, container.FORMAT)}"
    if not parser.parse_args().replace and target.exists():
        parser.error(f"{target.name} exists; give --replace if that format has never been released")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "fixtures"
        held = write_fixtures(folder, *simulated_night(Path(scratch) / "night"))
        text = json.dumps({part: contents(value) for part, value in held.items()}, indent=0, ensure_ascii=False)
        (folder / "contents.json").write_text(text + "\n", encoding="utf-8")
        shutil.rmtree(folder / "library" / "locks")
        (folder / "library" / "library.sqlite-journal").unlink(missing_ok=True)
        written = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
        if len(written) > MOST_BYTES or any(str(path).encode() in written for path in (scratch, ROOT, Path.home())):
            sys.exit(f"The fixtures take {len(written):,} bytes: too many, or they hold a path of this computer.")
        shutil.rmtree(target, ignore_errors=True)
        shutil.copytree(folder, target)
    print(f"{target.relative_to(ROOT)}: {len(written):,} bytes")


if __name__ == "__main__":
    main()
