import re
from collections import Counter
from datetime import datetime

import pytest

from sleepangle.io.loading import read_night
from tests.io.readers.scorings.samples import NSRR, REMLOGIC, REMLOGIC_XML, SLEEPWARE, remlogic_xml


def stages(night):
    return {stage.name.lower(): list(time) for stage, time in night.scorings[0].stages.items()}


def test_sleepwares_stages_and_positions_last_until_the_next(read):
    night = read(SLEEPWARE)
    (scoring,) = night.scorings
    assert (night.start, night.duration_s, scoring.lights_off_s) == (datetime(2026, 3, 4, 23, 50), 1200, 10)
    assert stages(night) == {"n2": [(30, 60)]}
    positions = [(one.position, one.start_s, one.end_s) for one in scoring.positions]
    assert positions == [("upright", 0, 5), ("supine", 5, 1200)]
    assert [note.text for note in scoring.notes] == ["Arousal"]


def test_automatic_stages_stand_in_with_a_warning(read):
    night = read(re.sub("Wake|NonREM2", "NotScored", SLEEPWARE))
    assert stages(night) == {"rem": [(0, 1200)]} and "automatic" in night.warnings[0]


def test_a_real_sleepware_file(data):
    night = read_night([data / "field/sleepware-1411.rml"])
    (scoring,) = night.scorings
    assert Counter(one.kind for one in scoring.events) == {
        "apnea": 15,
        "hypopnea": 10,
        "desaturation": 21,
        "snore": 204,
    }
    assert (night.duration_s, len(scoring.positions), next(iter(scoring.wake))) == (22854, 53, (0, 30))
    assert set(stages(night)) == {"n1", "n2"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SLEEPWARE.replace('Start="660"', 'Start="x"'), "start of event 3"),
        (re.sub("(?s)<Session>.*</Session>", r"\g<0>\g<0>", SLEEPWARE), "2 recordings"),
        (REMLOGIC_XML.replace("00:01:15", "00:00:15"), "in event 4, the StopTime"),
    ],
)
def test_refusals_name_the_place(write, refusal, text, cause):
    assert cause in refusal(write(text)).cause


def test_an_epoch_across_the_clock_change_keeps_its_length(read):
    stamps = [f"2026-03-08T{clock}" for clock in ("01:58:30", "01:59:00", "01:59:30", "03:00:00", "03:00:30")]
    night = read(remlogic_xml(*(("SLEEP-S2", *stamps[at : at + 2]) for at in range(4))))
    assert stages(night) == {"n2": [(0, 120)]}


def test_the_date_of_the_scoring_settles_that_of_the_recording(read):
    night = read(REMLOGIC.replace("Events Included:", "Scoring Time:\t04/24/2026 - 10:00:00\nEvents Included:"))
    assert night.start == datetime(2026, 4, 3, 23, 50) and not any("could be" in one for one in night.warnings)


def test_a_scoring_alone_lasts_as_long_as_it_says(read):
    assert read(NSRR).duration_s == read(REMLOGIC).duration_s == 1200
