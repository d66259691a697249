import numpy as np
import pytest

from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.night import Signal
from tests.nights import UPRIGHT, accel, angles, gravity_at, held, summary_of

RAW = {"position.calibration": "off"}


def positions(summary):
    return [str(stretch.position) for stretch in summary.posture.stretches if stretch.end_s - stretch.start_s > 5]


@pytest.mark.parametrize(
    ("angle", "position"),
    [(60, "supine"), (120, "supine"), (59, "left"), (-40, "left"), (-41, "prone"), (-140, "prone"), (-141, "right"),
     (121, "right"), (180, "right")],
)  # fmt: skip
def test_sector_borders(angle, position):
    assert positions(summary_of(angle=angles((angle, 100)))) == [position]


def test_upright_is_a_tilt_of_53_degrees():
    summary = summary_of(RAW, accel=accel((gravity_at(90, 52), 100), (gravity_at(90, 54), 100)))
    assert positions(summary) == ["supine", "upright"]


def test_lying_on_the_side_is_not_upright_though_the_stand_angle_says_so():
    posture = summary_of(RAW, accel=accel((np.array([0.99, -0.1, 0.01]), 100))).posture
    assert posture.stand_at(50) == pytest.approx(174.3, abs=0.1)
    assert posture.position_at(50) is Position.LEFT


def test_a_device_that_gives_only_the_sleep_angle_has_no_stand_angle():
    assert summary_of(angle=angles((90, 100))).posture.stand_at(50) is None


def test_the_median_passes_over_a_short_turn_and_does_not_delay_a_long_one():
    posture = summary_of(accel=accel((90, 300), (0, 20), (90, 280), (0, 300))).posture
    assert [(str(stretch.position), stretch.start_s) for stretch in posture.stretches] == [("supine", 0), ("left", 600)]


def test_vibration_does_not_alias_into_the_angle():
    signal = accel((90, 120), rate=200)
    signal.values[:, 0] += 0.8 * np.cos(2 * np.pi * 10 * signal.times_s)
    assert summary_of(RAW, accel=signal).posture.angle_at(60) == pytest.approx(90, abs=0.1)


def test_a_gap_has_no_position():
    signal = accel((90, 300), (0, 300))
    signal.values[2000:4000] = np.nan
    posture = summary_of(accel=signal).posture
    assert [posture.position_at(time) for time in (199, 300, 401)] == [Position.SUPINE, None, Position.LEFT]


def test_at_the_neck_the_position_holds_between_43_and_47_degrees():
    summary = summary_of({"position.site": "neck"}, angle=angles(*((a, 100) for a in (90, 44, 42, 46, 48, -90))))
    seen = [str(summary.posture.position_at(100 * stay + 50)) for stay in range(6)]
    assert seen == ["supine", "supine", "left", "left", "supine", "prone"]


def test_at_the_neck_upright_starts_at_60_degrees():
    stays = accel((gravity_at(90, 58), 100), (gravity_at(90, 61), 100))
    assert positions(summary_of(RAW | {"position.site": "neck"}, accel=stays)) == ["supine", "upright"]


def test_a_wrist_gives_no_position_and_loses_no_time():
    summary = summary_of({"position.site": "wrist"}, accel=accel((90, 900), (UPRIGHT, 900)))
    assert summary.positions.reason == "a wrist sensor gives no position"
    assert summary.measures["monitoring_h"].value == 0.5


def test_coded_positions_give_classes_and_no_angles_once_their_meaning_is_set():
    codes = Signal(held((2, 100), (1, 100)), 1)
    unset = summary_of(position=codes)
    assert positions(unset) == []
    assert any("1, 2" in warning for warning in unset.warnings)
    summary = summary_of({"position.codes": "2=supine, 1=left"}, position=codes)
    assert positions(summary) == ["supine", "left"]
    assert summary.angles.reason == "the device gives positions but no angle"


def test_a_swap_of_sides_applies_to_coded_positions():
    settings = {"position.codes": "1=left, 2=supine, 3=right", "position.swap_sides": True}
    summary = summary_of(settings, position=Signal(held((1, 100), (2, 100), (3, 100)), 1))
    assert positions(summary) == ["right", "supine", "left"]
