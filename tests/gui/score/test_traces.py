"""Showing, scaling, arranging and measuring the traces."""


def test_the_traces_keep_their_width_when_one_is_hidden(scorer):
    width = scorer.timeline.lane_titled("SpO2").width()
    scorer.page.score.toggle_lane("Movement")
    scorer.qtbot.wait(1)
    assert scorer.timeline.lane_titled("SpO2").width() == width > 800
