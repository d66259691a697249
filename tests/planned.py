"""Simulated nights without their signals: the planned angles and events, put straight into a study."""

import numpy as np

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.derived import Gravity
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.study import Study
from sleepangle.simulation import Scenario, plan
from tests.nights import gravity_at


def planned(**scenario):
    """A summary, and the answers that it was made from."""
    answers = plan(Scenario(**scenario))
    angles, tilts = np.zeros((2, answers.duration_s))
    for stay in answers.postures:
        seconds = np.arange(round(stay.start_s), round(stay.end_s))
        angles[seconds], tilts[seconds] = stay.angle_at(seconds), 85 * (stay.position == "upright")
    gravity = Gravity(Signal(gravity_at(angles, tilts).T, 1), Signal(0 * angles, 1))
    events = tuple(Event(Kind.APNEA, e.start_s, e.end_s, "sound", number) for number, e in enumerate(answers.events, 1))
    night = Night({Channel.ANGLE: Signal(angles, 1)}, answers.scenario.start, simulated=True)
    study = Study(night, Scoring(events), gravity=gravity, coverage={"sound": Intervals([0], [answers.duration_s])})
    return summarize(study, study.automatic), answers
