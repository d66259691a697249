"""Whether a respiratory event counts. Unlike the fusion, this follows the scorer's edits and the choice of rule."""

from dataclasses import dataclass

import numpy as np

from sleepangle.analysis.detection.imported_scoring import SOURCE as IMPORTED
from sleepangle.analysis.detection.oximetry.pattern import LAG_S
from sleepangle.analysis.indices.event_columns import Columns
from sleepangle.analysis.model import classifier_marks
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind, Review, Standing
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.numerics.arrays import Floats, Ints, Mask

REJECTIONS = (
    "rejected in the imported scoring",
    "no second signal could check it; it counts once accepted",
    "no other signal bears it out",
    "no desaturation or arousal followed",
)
NADIR_LAG_S = 10  # a nadir sooner than this after an event's end belongs to the event before
_NADIR_S = (5, 40)  # after the end of an event: where a dip that the scorer disowns was its own


@dataclass(frozen=True, eq=False)
class Confirmation:
    """One value for each event."""

    dip_pct: Floats
    """The deepest desaturation that goes with a respiratory event, or 0."""
    rejections: Ints
    """Under the rule in force: 0, or 1 more than an index into REJECTIONS."""
    by_rule: dict[HypopneaRule, Mask]
    """It is not rejected under that rule."""
    unconfirmed: Mask
    """It counts only because there was no SpO2 to check it by."""
    in_artifact: Mask
    """It is a desaturation whose nadir lies in an artifact of the oximeter."""
    dip_within_s: float
    """For all of them: how long after an event its desaturation may start."""

    @property
    def rejected(self) -> Mask:
        return np.asarray(self.rejections > 0)

    @property
    def declined(self) -> Mask:
        """It came in with a scoring that does not count it."""
        return np.asarray(self.rejections == 1)

    @property
    def unchecked(self) -> Mask:
        """It waits for a scorer, as only one signal saw it."""
        return np.asarray(self.rejections == 2)

    @property
    def unsupported(self) -> Mask:
        return np.asarray(self.rejections == 3)


def dip_depths(events: Columns, settings: Settings) -> Floats:
    """A desaturation's fall. One that the scorer drew is at least as deep as the rule asks, by their word."""
    return np.asarray(np.fmax(events["depth_pct"], settings.oximetry.drop_pct * events.reviewed(Review.MANUAL)))


def confirm(events: Columns, spo2: Intervals, scoring: Scoring) -> Confirmation:
    """Which events the hypopnea rule rejects, by the dips and arousals after them. `spo2` is the time it was valid."""
    settings = scoring.settings
    rule, ends, manual = settings.breathing, events["end_s"], events.reviewed(Review.MANUAL)
    is_dip, artifacts = events.of([Kind.DESATURATION]), events.of([Kind.SPO2_ARTIFACT])
    in_artifact = _in_artifact(events, is_dip & ~manual, artifacts)
    inferred = (events["from_dip"] > 0) & ~manual
    drawn = _deepest(events, is_dip & manual, settings, np.zeros_like(inferred))
    dips = np.maximum(_deepest(events, is_dip & ~in_artifact, settings, inferred), drawn)
    pattern, aroused, stopped = _support(events, settings)
    deleted = Intervals.of((one.end_s, one.end_s + 1) for one in scoring.removed if one.kind is Kind.DESATURATION)
    pattern &= (events.time_of(artifacts & manual) | deleted).seconds_within(
        ends + _NADIR_S[0], ends + _NADIR_S[1]
    ) == 0

    # An apnea needs no confirming, and an event in which the chest stood still is an apnea.
    # A model's word confirms nothing: an event that it typed is judged as the untyped event that it was.
    guessed = events.of([Kind.APNEA, Kind.HYPOPNEA])
    guessed[guessed] = [classifier_marks.KIND in events.events[row].evidence for row in np.flatnonzero(guessed)]
    needs_dip = ((events.of([Kind.RESPIRATORY]) | guessed) & ~stopped) | (events.of([Kind.HYPOPNEA]) & ~guessed)
    checkable = spo2.seconds_within(ends, ends + rule.dip_within_s) >= rule.dip_within_s / 2
    # An event proposed by SpO2 has its dip, even where an oximeter that averages has flattened it to 2 points.
    in_doubt = {
        HypopneaRule.THREE_OR_AROUSAL: needs_dip & (dips < 3) & ~aroused & ~pattern & ~manual,
        HypopneaRule.FOUR: needs_dip & (dips < 4) & ~(manual & (rule.hypopnea_rule is HypopneaRule.FOUR)),
    }
    declined = events.reviewed(Review.ACCEPTED)
    declined[declined] = ["declined" in events.events[row].evidence for row in np.flatnonzero(declined)]
    unchecked = events.standing(Standing.UNCHECKED) & events.reviewed(Review.AUTOMATIC)
    unsupported = events.standing(Standing.UNSUPPORTED) & ~manual & (drawn == 0)
    barred, doubt = declined | unchecked | unsupported, in_doubt[rule.hypopnea_rule]
    return Confirmation(
        dips,
        np.select([declined, unchecked, unsupported, doubt & checkable], range(1, len(REJECTIONS) + 1), 0),
        {name: ~barred & ~(rows & checkable) for name, rows in in_doubt.items()},
        doubt & ~checkable & ~barred,
        in_artifact,
        rule.dip_within_s,
    )


def _in_artifact(events: Columns, dips: Mask, artifacts: Mask) -> Mask:
    """A dip that a person scored elsewhere is not overruled by an artifact that only our detector sees."""
    nadirs_s = events["end_s"] + 1e-6
    inside = dips & events.time_of(artifacts).holds(nadirs_s)
    imported = inside.copy()
    imported[inside] = [events.events[row].source.startswith(IMPORTED) for row in np.flatnonzero(inside)]
    vouched = events.time_of(artifacts & ~events.reviewed(Review.AUTOMATIC))
    return np.asarray(inside & (~imported | vouched.holds(nadirs_s)))


def _deepest(events: Columns, dips: Mask, settings: Settings, inferred: Mask) -> Floats:
    """For each respiratory event, the deepest of these dips that goes with it.

    One that was `inferred` from a dip has that dip alone, or a shallow one would count by its neighbour's depth.
    """
    starts, ends = events["start_s"], events["end_s"]
    # A dip starts at its last highest reading, which on a slowly sinking baseline can come before the event.
    under_way = np.searchsorted(np.maximum.accumulate(ends[dips]), ends + NADIR_LAG_S)
    first = np.minimum(np.searchsorted(starts[dips], starts), under_way)
    after = np.searchsorted(starts[dips], ends + settings.breathing.dip_within_s, "right")
    after = np.where(inferred, np.searchsorted(starts[dips], ends + LAG_S), after)
    since_onset = np.searchsorted(np.maximum.accumulate(ends[dips]), starts)
    first = np.where(inferred, np.maximum(since_onset, after - 1), first)
    depths = np.append(dip_depths(events, settings)[dips], 0)
    deepest = np.maximum.reduceat(depths, np.column_stack([first, after]).ravel())[::2]
    return np.where((after > first) & events.of(RESPIRATORY_KINDS), deepest, 0)


def _support(events: Columns, settings: Settings) -> tuple[Mask, Mask, Mask]:
    """Whether the SpO2 pattern fits, an arousal followed and the chest stood still.

    Version 1 of the analysis gave its events no Support, so theirs is read from their evidence.
    """
    older = {
        "dip_pattern": events["pattern_pct"] > 0,
        "arousal": (events["pulse_rise"] >= settings.breathing.arousal_bpm) | (events["pulse_drop"] > 0),
        "chest_stopped": events["effort_pct"] < settings.effort.absent_pct,
    }
    pattern, aroused, stopped = (np.where(np.isnan(events[name]), old, events[name] > 0) for name, old in older.items())
    return pattern, aroused, stopped
