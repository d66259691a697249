from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.model.events import LYING, Kind
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.wording.evidence import evidence_of
from tests.nights import gravity_at, summary_of


def turning(*angles, stay_s=200, turn_s=4, tilt=0):
    """A stay at each angle. Angles are not wrapped, so they say which way round the turn goes."""
    times = np.arange(len(angles) * stay_s * 25) / 25
    knots = [stay_s * index + offset for index in range(len(angles)) for offset in (turn_s / 2, stay_s - turn_s / 2)]
    path = np.interp(times, knots, np.repeat(angles, 2))
    return Signal(gravity_at(path, 0 * path + tilt).T.astype(np.float32), 25)


def turns(summary):
    return [evidence_of(summary, row)["turn"] for row in np.flatnonzero(summary.counts.of([Kind.ROLLOVER]))]


def test_the_eight_turns():
    assert turns(summary_of(accel=turning(90, 0, -90, 0, 90, 180, 270, 180, 90))) == [
        "supine to left", "left to prone", "prone to left", "left to supine",
        "supine to right", "right to prone", "prone to right", "right to supine",
    ]  # fmt: skip


@pytest.mark.parametrize(("last", "through"), [(180, "supine"), (-180, "prone")])
def test_a_longer_turn_is_two(last, through):
    assert turns(summary_of(accel=turning(90, 0, last)))[1:] == [f"left to {through}", f"{through} to right"]


def test_coughing_in_place_and_shifting_on_one_side_are_movements():
    signal = turning(90, 0, 30)
    signal.values[2500:2600] += np.random.default_rng(0).normal(0, 0.4, (100, 3))
    summary = summary_of(accel=signal)
    assert turns(summary) == ["supine to left"]
    assert summary.counts.of([Kind.MOVEMENT]).sum() == 2


def test_turns_follow_a_swap_of_sides_with_no_new_analysis():
    swapped = summary_of({"position.swap_sides": True}, accel=turning(90, 0)).scoring.settings
    assert turns(summary_of(edits={"settings": swapped}, accel=turning(90, 0))) == ["supine to right"]


def test_the_quality_index_is_the_share_of_long_intervals():
    measures = summary_of(accel=turning(90, 90, 90, 0, 90, stay_s=600)).measures
    assert (measures["rollovers"].value, measures["quality_index_pct"].value) == (2, pytest.approx(60, abs=0.3))


@pytest.mark.parametrize(("site", "expected"), [("neck", ["supine to left"]), ("chest", [])])
def test_a_turn_is_made_lying_by_the_upright_limit_of_its_site(site, expected):
    settings = {"position.site": site, "position.mounting": "bottom-to-chin", "position.calibration": "off"}
    assert turns(summary_of(settings, accel=turning(90, 0, tilt=56))) == expected


def test_at_the_wrist_a_turn_is_only_movement():
    summary = summary_of({"position.site": "wrist"}, accel=turning(90, 0, stay_s=400))
    assert (turns(summary), summary.measures["movement_index"].count) == ([], 1)
    assert summary.measures["rollovers"].value is None


def test_on_a_real_night_rollovers_agree_with_the_changes_of_position(data):
    values = pd.read_csv(data / "postures/chest-night-06.csv.gz")[["x", "y", "z"]].to_numpy(np.float32)
    summary = summary_of(accel=Signal(values, 1.56))
    posture, found = summary.posture, summary.counts.time_of(summary.counts.of([Kind.ROLLOVER])).padded(35, 35)
    stays = [stay for stay in posture.stretches if stay.end_s - stay.start_s >= 60]
    changes = [
        b.start_s for a, b in pairwise(stays) if a.position != b.position and {a.position, b.position} <= set(LYING)
    ]
    assert len(changes) >= 10
    assert found.holds(changes).mean() >= 0.8


@pytest.mark.parametrize(("first", "last", "expected"), [(66, 54, []), (69, 51, ["supine to left"])])
def test_a_turn_across_a_border_is_a_rollover_from_15_degrees(first, last, expected):
    assert turns(summary_of({"position.calibration": "off"}, accel=turning(first, last, turn_s=1))) == expected
