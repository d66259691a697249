from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.derived import Pulses, PulseWave, Variability
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from tests.nights import dips_only, held, spo2, study_of, summary_of


@pytest.fixture(scope="module")
def measures():
    """An hour with 30 min of readable wave: 10 regular ones with three premature beats, then 20 of fibrillation."""

    def by_minute(regular, irregular):
        return Signal(held((regular, 600), (irregular, 1200), rate=1 / 60), 1 / 60)

    pulses = Pulses(*np.empty((3, 0)), Intervals([0], [1800]))
    varied = Variability(by_minute(60, 90), by_minute(30, 200), by_minute(40, 150), by_minute(2, 0.5))
    study = replace(dips_only(spo2=spo2(3600)), wave=PulseWave(pulses, varied, by_minute(14, 14), Intervals()))
    early = [Event(Kind.PREMATURE_BEAT, 100 * n, 100 * n + 0.3, "pulse wave", n) for n in (1, 2, 3)]
    events = (*early, Event(Kind.IRREGULAR_RHYTHM, 600, 1800, "pulse wave", 4))
    return summarize(study, replace(study.automatic, events=events)).measures


def test_variability_leaves_out_an_irregular_rhythm(measures):
    assert [measures[key].value for key in ("irregular_rhythm_min", "rmssd_ms", "sdnn_ms", "lf_hf")] == [20, 30, 40, 2]


def test_premature_beats_are_per_hour_of_regular_rhythm(measures):
    assert (measures["ppg_h"].value, measures["premature_index"].value) == (0.5, 18)


def test_the_breathing_rate_does_not_wait_for_a_pulse_wave():
    study = study_of(ppg=Signal(np.zeros(25 * 120, np.float32), 25.0))
    measured = replace(study, breathing_rate=Signal(np.full(12, 14, np.float32), 0.1))
    assert summarize(measured, study.automatic).measures["breathing_rate"].value == 14
    assert summary_of(spo2=spo2(120)).measures["breathing_rate"].reason.startswith("no airflow, effort or pulse wave")
