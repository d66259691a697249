"""The demo's patients, whose nights are written as device files, read back and stored, as real nights are."""

import tempfile
from datetime import datetime
from pathlib import Path

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.io.library.fingerprints import fingerprint
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient
from sleepangle.io.loading import read_night
from sleepangle.simulation.folder import simulate
from sleepangle.simulation.scenario import Scenario
from sleepangle.simulation.troubles import Trouble

PATIENT = Patient("Simulated patient A", "SIM-1", age=52, bmi=28.4)
RECORDER_PATIENT = Patient("Simulated patient B", "SIM-2", age=61, bmi=31.2)
_STARTS = {False: datetime(2026, 3, 9, 23, 0), True: datetime(2026, 4, 13, 23, 0)}


def demo_night(library: Library, hours: float, therapy: bool, progress: Progress = silent) -> NightRecord:
    """Positional apnea that reaches a little past the supine border, before or on therapy."""
    scenario = Scenario(hours, seed=1, therapy=therapy, start=_STARTS[therapy], reach_deg=10, audio_rate_hz=5000)
    return _stored(library, PATIENT, scenario, progress)


def recorder_night(library: Library, hours: float, progress: Progress = silent) -> NightRecord:
    """A night on a home recorder, whose cannula is out for a while."""
    scenario = Scenario(
        hours, seed=2, start=datetime(2026, 3, 2, 23, 0), troubles=(Trouble.CANNULA_OUT,), recorder=True
    )
    return _stored(library, RECORDER_PATIENT, scenario, progress)


def _stored(library: Library, patient: Patient, scenario: Scenario, progress: Progress) -> NightRecord:
    """A night that is in the library already is kept."""
    therapy = Treatment.POSITIONAL if scenario.therapy else Treatment.NONE
    patient = next((known for known in library.patients() if known.title == patient.title), patient)
    for night in library.nights():
        if night.simulated and (night.patient, night.therapy, round(night.duration_s)) == (
            patient,
            therapy,
            scenario.duration_s,
        ):
            return night
    with tempfile.TemporaryDirectory() as name:
        simulate(Path(name), scenario, part_of(progress, 0, 0.25))
        recorded = read_night([Path(name)], part_of(progress, 0.25, 0.4))
        files = fingerprint([Path(name)], recorded)
    study = detect(recorded, Settings(), part_of(progress, 0.4, 0.9))
    return library.add_night(
        study,
        build_traces(study),
        patient,
        therapy=therapy,
        files=files,
        who="Demo",
        progress=part_of(progress, 0.9, 1),
    )
