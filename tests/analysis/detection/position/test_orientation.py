import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.model.night import Signal
from tests.nights import UPRIGHT, accel, angles, gravity_at, summary_of

NIGHT = ((90, 700), (0, 300), (UPRIGHT, 200), (150, 300), (-90, 300))
MIDDLES = (350, 850, 1350, 1650)
TOP_TO_CHIN = np.diag([-1, -1, 1])


def sleep_angles(summary):
    return [summary.posture.angle_at(time) for time in MIDDLES]


def turned(axes, degrees):
    return Rotation.from_euler(axes, degrees, degrees=True).as_matrix()


def warned(summary, words):
    return any(words in warning for warning in summary.warnings)


def test_roll_and_pitch_are_corrected_from_the_start_of_the_night():
    summary = summary_of(accel=accel(*NIGHT, sensor=turned("xy", [12, 17])))
    assert sleep_angles(summary) == pytest.approx([90, 0, 150, -90], abs=1)
    assert summary.posture.stand_at(350) == pytest.approx(90, abs=2.1)
    assert not summary.provisional


def test_top_edge_to_the_chin_is_found_corrected_and_said():
    summary = summary_of(accel=accel(*NIGHT, sensor=TOP_TO_CHIN))
    assert sleep_angles(summary) == pytest.approx([90, 0, 150, -90], abs=0.1)
    assert warned(summary, "top edge to the chin")


def test_a_phone_held_in_the_hand_before_and_after_does_not_swap_the_sides():
    in_hand = np.array([0, 1, 0])
    summary = summary_of(accel=accel((in_hand, 120), (90, 700), (0, 300), (in_hand, 50)))
    assert summary.posture.position_at(970) is Position.LEFT
    assert warned(summary, "left and right are unverified")


def test_a_large_correction_is_provisional_until_the_scorer_marks_supine():
    signal = accel((55, 700), (90, 300))
    assert summary_of(accel=signal).provisional
    summary = summary_of(edits={"references": (Stretch(Position.SUPINE, 800, 900),)}, accel=signal)
    assert not summary.provisional
    assert summary.posture.angle_at(300) == pytest.approx(55, abs=0.1)


def test_a_night_that_starts_on_the_side_is_left_uncorrected():
    summary = summary_of(accel=accel((10, 700), (90, 300)))
    assert summary.posture.angle_at(300) == pytest.approx(10, abs=0.1)
    assert summary.provisional
    assert warned(summary, "did not start the night on the back")


def test_a_restless_start_is_left_uncorrected():
    signal = accel((100, 900))
    signal.values[:7000] += np.random.default_rng(0).normal(0, 0.2, (7000, 3))
    summary = summary_of(accel=signal)
    assert summary.posture.angle_at(850) == pytest.approx(100, abs=0.1)
    assert warned(summary, "did not lie still")


def test_a_start_on_pillows_does_not_make_prone_upright_unless_the_papers_rule_is_chosen():
    signal = accel((gravity_at(90, 35), 700), (UPRIGHT, 200), (gravity_at(-90, 25), 300))
    assert summary_of(accel=signal).posture.position_at(1050) is Position.PRONE
    assert summary_of({"position.calibration": "paper"}, accel=signal).posture.position_at(1050) is Position.UPRIGHT


def test_a_devices_angle_is_recalibrated_only_when_asked():
    signal = angles((75, 700))
    assert summary_of(angle=signal).posture.angle_at(300) == 75
    marked = summary_of(edits={"references": (Stretch(Position.SUPINE, 0, 100),)}, angle=signal)
    assert marked.posture.angle_at(300) == pytest.approx(90)


def test_sides_can_be_swapped():
    assert summary_of({"position.swap_sides": True}, angle=angles((20, 100))).posture.angle_at(50) == 160


@pytest.mark.parametrize(
    ("settings", "sensor"),
    [
        ({"position.mounting": "top-to-chin"}, TOP_TO_CHIN),
        ({"position.mounting": "screen-in-bottom-to-chin"}, turned("y", 180)),
        ({"position.mounting": "screen-in-top-to-chin"}, turned("x", 180)),
        ({"position.mounting": "custom", "position.axes": "y,-x,z"}, turned("z", 90)),
        ({"position.mounting": "oblique"}, turned("zy", [30, 10])),
    ],
)
def test_mountings(settings, sensor):
    assert sleep_angles(summary_of(settings, accel=accel(*NIGHT, sensor=sensor))) == pytest.approx(
        [90, 0, 150, -90], abs=1
    )


def test_any_sensor_is_oriented_by_a_supine_an_upright_and_a_side_stretch():
    signal = accel(*NIGHT, sensor=turned("zyx", [70, 100, -40]) @ np.diag([-1, 1, 1]))
    marks = Stretch(Position.SUPINE, 100, 200), Stretch(Position.UPRIGHT, 1050, 1150)
    oblique = {"position.mounting": "oblique"}
    assert warned(summary_of(oblique, {"references": marks}, accel=signal), "left and right are unverified")
    summary = summary_of(oblique, {"references": (*marks, Stretch(Position.LEFT, 800, 900))}, accel=signal)
    assert sleep_angles(summary) == pytest.approx([90, 0, 150, -90], abs=1)
    assert not warned(summary, "unverified")


def test_real_night_13_is_found_to_be_worn_the_other_way_up(data):
    def mounting(night):
        values = pd.read_csv(data / f"postures/chest-night-{night}.csv.gz")[["x", "y", "z"]].to_numpy(np.float32)
        return summary_of(accel=Signal(values, 1.56)).posture.orientation.mounting

    assert mounting("04") == mounting("05") == mounting("06") != mounting("13")


def test_real_postures_are_right(data):
    clips, order = np.load(data / "postures/respeck.npz"), ["supine", "left", "right", "prone", "upright"]
    right = []
    for person in sorted({name.split("/")[0] for name in clips}):
        values = np.concatenate([np.resize(clips[f"{person}/{position}"], (25 * 180, 3)) for position in order])
        posture = summary_of(accel=Signal(values, 25)).posture
        right += [posture.position_at(180 * stay + 90) == position for stay, position in enumerate(order)]
    assert np.mean(right) >= 0.97
