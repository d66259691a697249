"""The verdict, the arc and the prediction, on nights laid out stay by stay."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from sleepangle.analysis.indices.signed import Signed
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.derived import Gravity
from sleepangle.analysis.model.events import Event, Kind, Position, Review, Stretch, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.analysis.model.scoring import Arc, Scoring
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.therapy import rules
from sleepangle.analysis.therapy.exposure import NON_SUPINE, SUPINE
from sleepangle.analysis.wording.advice import Advice
from sleepangle.io.library.codec import decompressed
from sleepangle.io.library.signing import SignedResult, signed_result
from sleepangle.io.result import result_dict
from tests.nights import START, gravity_at, held, spo2


def night(*stays, seed=None, restless=(), staged_wake=(), source="sound"):
    """Each stay is (angle, minutes, events an hour). Events are evenly spaced, or with a `seed` fall at random."""
    angles, rng = held(*((angle, 60 * minutes) for angle, minutes, _ in stays)), np.random.default_rng(seed)
    events, at_s = [], 0
    for _, minutes, per_hour in stays:
        count = round(per_hour * minutes / 60) if seed is None else rng.poisson(per_hour * minutes / 60)
        shares = (np.arange(count) + 0.5) / max(count, 1) if seed is None else rng.uniform(0.01, 0.99, count)
        events += [Event(Kind.APNEA, start, start + 12, source) for start in (at_s + 60 * minutes * shares).tolist()]
        at_s += 60 * minutes
    events += [Event(Kind.WAKE, *span, "movement") for span in restless]
    events += [Event(Kind.WAKE, *span, "scorer", review=Review.MANUAL) for span in staged_wake]
    scoring = Scoring(tuple(replace(event, id=number) for number, event in enumerate(in_order(events), 1)))
    settings = scoring.settings
    scoring = replace(scoring, settings=replace(settings, position=replace(settings.position, max_correction_deg=0)))
    gravity = Gravity(Signal(gravity_at(angles, 0 * angles).T, 1), Signal(0 * angles, 1))
    recorded = Night({Channel.ANGLE: Signal(angles, 1)}, START)
    return summarize(Study(recorded, scoring, gravity=gravity, coverage={source: Intervals([0], [at_s])}), scoring)


def covers(arc, degrees):
    return (degrees - arc.from_deg) % 360 <= arc.width_deg


@pytest.mark.parametrize(
    ("supine", "side", "opening", "positional", "firm"),
    [
        (60, 4, "Positional by 4 of 4 rules", True, True),
        (30, 12, "Undecided", True, False),
        (22, 12, "Undecided", False, False),
        (40, 40, "Not positional by any rule", False, True),
    ],
)
def test_a_verdict_is_firm_only_clear_of_its_threshold(supine, side, opening, positional, firm):
    summary = night((90, 120, supine), (0, 45, side))
    rule = result_dict(summary)["positional"]["rules"]["cartwright"]
    assert (rule["positional"], rule["firm"]) == (positional, firm)
    assert Advice(summary).verdict().startswith(opening)


def test_firm_verdicts_are_seldom_wrong_where_the_truth_is_on_the_threshold():
    found = [Advice(night((90, 90, 40), (0, 90, 20), seed=seed)).rulings[0] for seed in range(60)]
    assert sum(ruling.firm for ruling in found) <= 7  # 3 are expected


def test_the_sleep_that_is_asked_for_decides_it():
    minutes = re.search(r"About (\d+) more minutes of sleep on a side", Advice(night(*SHORT_SIDE)).verdict())
    assert Advice(night(SHORT_SIDE[0], (0, 20 + int(minutes[1]), 3))).rulings[0].firm


SHORT_SIDE = (90, 240, 22), (0, 20, 3)


@pytest.mark.parametrize(
    "wake",
    [
        {"staged_wake": [(3600, 6000)]},
        {"restless": [(3600, 6000)]},
        {"restless": [(at, at + 30) for at in range(3600, 6000, 120)]},
    ],
)
def test_lying_awake_on_a_side_shows_nothing(wake):
    found = Advice(night((90, 60, 40), (0, 45, 0), **wake))
    assert [ruling.positional for ruling in found.rulings] == [None] * 4
    assert "more minutes of sleep on a side" in found.verdict()
    assert result_dict(found.night)["positional"]["predicted"] is None


def test_wake_does_not_thin_out_a_prediction():
    found = Advice(night((90, 60, 60), (0, 60, 8), (0, 120, 0), staged_wake=[(7200, 14400)]))
    assert found.predict(Arc(60, 60)).per_hour == pytest.approx(8, abs=0.1)
    assert "per hour of sleep (2 h 00 awake left out)" in found.verdict()


@pytest.mark.parametrize(("per_hour", "stirring_s"), [(60, 45), (60, 60), (30, 90), (15, 120)])
def test_stirring_after_each_apnea_is_not_wake(per_hour, stirring_s):
    stays = (90, 60, per_hour), (0, 60, per_hour)
    ends = [event.end_s for event in night(*stays).scoring.events if event.end_s < 3600]
    sleep = Advice(night(*stays, restless=[(end, end + stirring_s) for end in ends])).decision.sleep
    assert [sleep.rate(SUPINE), sleep.rate(NON_SUPINE)] == pytest.approx([per_hour] * 2, rel=0.02)


def test_a_night_that_cannot_tell_sleep_says_so_and_promises_no_target():
    stays = (90, 120, 40), (0, 120, 0)
    blind, told = Advice(night(*stays)), Advice(night(*stays, restless=[(0, 30)]))
    assert "Sleep could not be told from wake" in blind.verdict()
    assert "That may reach" in blind.arc_text(blind.chosen)
    assert "That reaches" in told.arc_text(told.chosen)


@pytest.mark.parametrize(
    ("supine", "avoided"), [((90, 2, 0), True), ((90, 60, 12), True), ((65, 60, 0), True), ((90, 60, 1), False)]
)
def test_an_arc_leaves_out_supine_only_where_that_was_seen_and_good(supine, avoided):
    found = Advice(night(supine, (170, 120, 1), (10, 90, 70)))
    assert (covers(found.suggestion, 10), covers(found.suggestion, 170)) == (True, False)
    assert covers(found.suggestion, 90) == avoided
    assert found.verdict().startswith("Positional by angle")


def test_a_chosen_arc_that_allows_an_untried_back_is_told_so():
    text = Advice(night((170, 120, 0), (10, 90, 70), restless=[(0, 30)])).arc_text(Arc(-10, 40))
    assert "That may reach" in text
    assert text.endswith("This arc allows supine angles that were not shown to be good.")


def test_a_normal_index_gets_no_arc_and_does_not_clear_a_back_that_was_not_tried():
    assert Advice(night((90, 30, 50), (0, 400, 0))).suggestion.reason == "the index is under 5"
    assert "apnea on the back is not ruled out" in Advice(night((90, 5, 0), (0, 200, 1))).verdict()


def test_position_codes_alone_give_a_prediction_for_supine():
    summary = night((90, 60, 40), (0, 20, 3))
    stays = Stretch(Position.SUPINE, 0, 3600), Stretch(Position.LEFT, 3600, 4800)
    found = result_dict(summarize(replace(summary.study, gravity=None), replace(summary.scoring, overrides=stays)))[
        "positional"
    ]
    assert (found["arc"], found["predicted"]["avoiding"], found["predicted"]["value"]) == (None, "supine", 3)
    assert "It rests on 20 min on the left," in found["sentence"]


@pytest.mark.parametrize("seed", range(50))
def test_verdict_arc_and_prediction_agree_on_any_night(seed):
    rng = np.random.default_rng(seed)
    angles = rng.choice([90, 90, 90, 70, 115, 0, 30, 140, 175, -90], rng.integers(1, 5))
    stays = [(angle, int(rng.choice([5, 20, 45, 90])), rng.choice([0, 2, 8, 25, 70])) for angle in angles]
    wake_s = sorted(rng.uniform(0, 60 * sum(minutes for _, minutes, _ in stays), 2))
    summary = night(*stays, seed=seed, restless=[wake_s][: seed % 3])
    found = Advice(summary)
    arc, predicted, verdict = found.suggestion, found.predict(found.chosen), found.verdict()
    advised, cartwright = isinstance(arc, Arc), found.rulings[0]
    assert advised == verdict.startswith("Positional") == found.arc_text(arc).startswith("Avoiding")
    assert advised or not (cartwright.positional and cartwright.firm)
    if advised or cartwright.positional:
        assert predicted.per_hour < predicted.recorded_per_hour
        assert round(summary.measures["rei"].value, 1) >= 5
    if verdict.startswith(("Not positional", "The positional rules do not apply")):
        assert predicted.reason
    if advised and not covers(arc, 90):
        assert sum(minutes for angle, minutes, _ in stays if angle == 90) >= 15


def test_nights_that_decide_nothing_alone_are_pooled_unless_their_source_differs():
    supine, side = night((90, 120, 40)), night((90, 1, 0), (0, 120, 2))
    assert Advice(supine, [side]).verdict().startswith("Positional by 4 of 4 rules, over 2 nights.")
    assert Advice(supine, [side]).predict(Arc(60, 60)).per_hour == pytest.approx(2, abs=0.05)
    other_source = night((90, 1, 0), (0, 120, 2), source="airflow")
    assert Advice(supine, [other_source]).verdict() == Advice(supine).verdict()


def test_an_index_that_is_not_graded_gets_no_severity_class_from_a_rule():
    summary = night((90, 60, 50), (0, 60, 20))
    assert "severe" in Advice(summary).rulings[3].basis
    found = Advice(summarize(replace(summary.study, spo2=spo2(7200)), summary.scoring))
    assert found.night.alerts[0].ungraded
    assert not re.search("mild|moderate|severe|class I", f"{found.rule_table()} {found.verdict()}")


def signed(summary, change=lambda details: details):
    details = change(decompressed(SignedResult, signed_result(summary, b"")).details)
    return summarize(summary.study, summary.scoring, signed=Signed(result_dict(summary)["summary"], details))


def test_signed_advice_outlasts_another_idea_of_firm_and_pooling_is_marked_as_unsigned(monkeypatch):
    def shown(summary):
        found = Advice(summary)
        return found.verdict(), found.arc_text(found.chosen), found.rule_table(), result_dict(summary)["positional"]

    summary = night(*SHORT_SIDE)
    before, kept = shown(summary), signed(summary)
    monkeypatch.setattr(rules, "FIRM_SHARE", 0.5)
    assert shown(kept) == before != shown(summary)
    assert Advice(kept, [summary]).verdict().endswith("not part of the signature.")


def test_a_signature_from_before_firmness_is_not_given_any():
    def older(details):
        result = json.loads(details.result)
        for rule in result["positional"]["rules"].values():
            del rule["firm"]
        return replace(details, advice=replace(details.advice, firm=()), result=json.dumps(result))

    kept = signed(night((90, 60, 60), (0, 60, 0)), older)
    assert result_dict(kept)["positional"]["rules"]["cartwright"]["firm"] is None
    assert "Firm" not in Advice(kept).rule_table().headings
    assert "signed before" in Advice(kept).rule_table().footnote
