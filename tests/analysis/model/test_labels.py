import pytest

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.measure import Unavailable, Value, Verdict


@pytest.mark.parametrize(
    ("key", "measure", "text"),
    [
        ("rei", Value(14.96), "15.0 /h"),
        ("supine_pct", Value(33.3), "33%"),
        ("monitoring_h", Value(7.1), "7 h 06"),
        ("mean_deg", Value(-20), "−20°"),
        ("snoring_screen", Verdict(True), "positive"),
        ("snoring_screen", Verdict(False), "negative"),
        ("rei", Unavailable("no breathing signal"), "–"),
    ],
)
def test_a_figure_is_written_with_its_unit(key, measure, text):
    assert labels.quantity(key, measure) == text


@pytest.mark.parametrize(
    ("key", "difference", "text"),
    [("rei", -16.2, "−16.2 /h"), ("rei", 3, "+3.0 /h"), ("rei", -0.04, "0.0 /h"), ("supine_pct", -60, "−60 points")],
)
def test_a_change_has_its_sign_and_that_of_a_share_is_in_points(key, difference, text):
    assert labels.change(key, difference) == text


@pytest.mark.parametrize(("angle", "text"), [(90, "90°"), (-90, "−90°"), (200, "−160°"), (179.8, "±180°")])
def test_an_angle_is_wrapped_and_keeps_its_sign(angle, text):
    assert labels.degrees(angle) == text
