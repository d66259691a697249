from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Event, Kind, Origin, Position, Stretch, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night, Signal, Source
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.review import editing
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import Patient
from tests import nights


@pytest.fixture(scope="session")
def study():
    """An hour, half supine and half on the left, with odd rates and starts, and gaps."""
    spo2 = nights.spo2(3500, dips=range(100, 3400, 200))
    spo2.values[2000:2050] = np.nan
    pulse = np.round(60 + 5 * np.sin(np.arange(5000) / 40)).astype(np.float32)
    signals = {
        Channel.ANGLE: nights.angles((90, 1800), (0, 1800)),
        Channel.SPO2: replace(spo2, start_s=0.5),
        Channel.PULSE: Signal(pulse, 1.5609, 12.34, "bpm"),
    }
    extras = {"Flow": Signal(np.sin(np.arange(9000, dtype=np.float32)), 2.5, 0.1, "mV")}
    sources = (Source("secret.edf", "EDF", (*map(str, signals), "Flow")),)
    night = Night(signals, nights.START.replace(microsecond=250000), extras, sources, simulated=True)
    return detect(night, Settings())


@pytest.fixture(scope="session")
def edited(study):
    """Two apneas and a hypopnea count; one apnea is in excluded time and one hypopnea is a rejected candidate."""
    dips = [event for event in study.automatic.events if event.kind is Kind.DESATURATION]
    candidate = Event(Kind.HYPOPNEA, 2190, 2205, "sound", 900, evidence={"pulse_rise": 0.0})
    scoring = replace(study.automatic, events=in_order([*dips[1:], candidate]), next_id=901)
    for kind, span, origin in (
        (Kind.APNEA, (280, 300), Origin.OBSTRUCTIVE),
        (Kind.APNEA, (680.25, 700), Origin.CENTRAL),
        (Kind.APNEA, (1080, 1100), Origin.MIXED),
        (Kind.HYPOPNEA, (2600, 2615), None),
        (Kind.DESATURATION, (2620, 2640), None),
        (Kind.WAKE, (3000, 3060), None),
        (Kind.SPO2_ARTIFACT, (1505, 1520), None),  # it takes away a detected dip
        (Kind.SPO2_ARTIFACT, (2635, 2650), None),  # and not one that was drawn
        (Kind.PERIODIC_BREATHING, (600, 780), None),
    ):
        scoring = editing.added(study, scoring, kind, span, origin)
    scoring = editing.overruled(editing.with_lights(scoring, 60, 3480), Stretch(Position.PRONE, 2400, 2500))
    scoring = editing.noted(replace(scoring, excluded=Intervals([1000], [1200])), 500, "Apnea")
    return Case("secret", summarize(study, replace(scoring, interpretation="secret view")), Patient("secret", "A-17"))
