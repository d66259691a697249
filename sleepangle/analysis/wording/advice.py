"""What a physician needs in order to decide on positional therapy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sleepangle.analysis.indices.signed import SignedAdvice
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.therapy import arc, feedback
from sleepangle.analysis.therapy.bootstrap import COUNTED
from sleepangle.analysis.therapy.decision import Conclusion, Decision, decide, like_nights
from sleepangle.analysis.therapy.pool import RATIOS, Pool, Where, index_for, lying, non_supine, whole
from sleepangle.analysis.therapy.rules import Ruling
from sleepangle.analysis.wording import positional
from sleepangle.analysis.wording.tables import AFRESH, Cell, Figure, Row, Table, figure, position_table

INTERVALS = "Ranges are 95% intervals. They leave out variation from night to night."
_FIRM = "A verdict is firm where it holds across its 95% interval."
_FIRM_NOT_SIGNED = "This night was signed before verdicts were checked against their intervals."


@dataclass(frozen=True, eq=False)
class Advice:
    """A night's positional verdict, arc to avoid and replayed feedback, as values, sentences and tables."""

    night: Summary
    others: Sequence[Summary] = ()
    """The patient's other nights with the same treatment. The verdict and the arc pool those of a like source."""
    treatment: Treatment | None = None

    @cached_property
    def pool(self) -> Pool:
        """This night alone, for its own figures."""
        return Pool([self.night])

    @cached_property
    def pooled(self) -> Pool:
        """The nights that the verdict and the arc rest on, this one first."""
        alike = like_nights(self.night, self.others) if self.others else []
        return Pool([self.night, *alike]) if alike else self.pool

    @property
    def _signed(self) -> SignedAdvice | None:
        """No signature covers advice from several nights."""
        return self.night.details.advice if self.night.details and self.pooled is self.pool else None

    @cached_property
    def index(self) -> str:
        return self._signed.index if self._signed else index_for(self.pooled)

    @cached_property
    def decision(self) -> Decision:
        """As it would be made today, even of a signed night. The sentences and tables are those that were signed."""
        return decide(self.pooled, self.index)

    @property
    def rulings(self) -> tuple[Ruling, ...]:
        return self.decision.rulings

    @property
    def rule_texts(self) -> tuple[tuple[str, str, str], ...]:
        """Each rule's name, verdict and basis."""
        return self._signed.rules if self._signed else tuple((r.rule, r.verdict, r.basis) for r in self.rulings)

    @property
    def firm_texts(self) -> tuple[str, ...]:
        """For each rule, whether it is firm. Empty under a signature that does not say."""
        if self._signed:
            return self._signed.firm
        return tuple(labels.ABSENT if r.positional is None else "yes" if r.firm else "no" for r in self.rulings)

    @cached_property
    def suggestion(self) -> Arc | Unavailable:
        """The angles to avoid, where the apnea is positional and the night has angles."""
        if self._signed:
            return self._signed.suggestion
        if self.decision.conclusion is not Conclusion.POSITIONAL or self.decision.avoid is None:
            return Unavailable(positional.why_nothing_to_avoid(self.decision))
        has_angles = any(night.posture.has_angles for night in self.pooled.nights)
        return self.decision.avoid if has_angles else Unavailable(self.night.posture.missing or "there is no angle")

    @property
    def chosen(self) -> Arc | Unavailable:
        """The reader's own arc, or else the suggestion."""
        return self.night.scoring.arc or self.suggestion

    def predicted_for(self, avoided: Arc | Unavailable) -> Arc | Unavailable:
        """That arc. For want of one, supine, where it is or may be the worse position."""
        return avoided if isinstance(avoided, Arc) else self.decision.avoid or avoided

    def predict(self, avoided: Arc | Unavailable) -> arc.Prediction | Unavailable:
        sleep, avoided = self.decision.sleep, self.predicted_for(avoided)
        if isinstance(sleep, Unavailable):
            return sleep
        return avoided if isinstance(avoided, Unavailable) else arc.predict(sleep, avoided, self.pooled.settings)

    def interval(self, key: str, position: Position | None) -> Span | None:
        """Of an index in a position, or with None in all but supine."""
        return self.pool.interval(key, non_supine if position is None else lying(position))

    def figure(self, key: str) -> Figure:
        """With its interval, where it has one."""
        plain, has_one = figure(self.night, key), key in (*COUNTED, *RATIOS)
        bounds = self.pool.interval(key) if has_one and self.night.measures[key].value is not None else None
        return replace(plain, interval=labels.span(key, bounds)) if bounds else plain

    def position_table(self) -> Table | Unavailable:
        return position_table(self.night, self.interval)

    def verdict(self) -> str:
        """Positional, not positional or undecided, with what would decide it and the indices behind it."""
        if self._signed:
            return self._signed.verdict
        return self._marked(positional.verdict(self.decision, self.pooled, self.index))

    def arc_text(self, avoided: Arc | Unavailable) -> str:
        """What avoiding the arc would gain. It has something to say of a night with only position codes, too."""
        if self._signed and avoided == self.chosen:
            return self._signed.arc_text
        if isinstance(tried := self.predicted_for(avoided), Unavailable):
            return self._marked(f"No position to avoid is suggested: {tried.reason}.")
        on_trial = tried is not avoided and self.decision.conclusion is Conclusion.UNDECIDED
        text = positional.prediction(self.decision, self.pooled, self.index, tried)
        return self._marked("No position to avoid is suggested yet. " * on_trial + text)

    def _marked(self, text: str) -> str:
        return f"{text} {AFRESH}" if self.night.details else text

    def rule_table(self) -> Table:
        """Each rule's verdict, whether that is firm, and its numbers."""
        firm, by = self.firm_texts, f"By {labels.index_name(self.index)}"
        rows = (
            Row(rule, tuple(map(Cell, (verdict, *firm[at : at + 1], basis))))
            for at, (rule, verdict, basis) in enumerate(self.rule_texts)
        )
        headings, note = (("Verdict", "Firm", by), _FIRM) if firm else (("Verdict", by), _FIRM_NOT_SIGNED)
        return Table(headings, tuple(rows), note, words=True)

    def feedback_table(self) -> Table:
        """When a device would have vibrated. Under a treatment that makes this meaningless it has only its note."""
        night, rows = self.night.study.night, []
        entries, leave_s = len(feedback.stays_s(self.night)), feedback.time_to_leave_s(self.night)
        stay = "" if leave_s is None else f"; median time to leave: {labels.duration(leave_s, exact=True)}"
        unseen = labels.duration(self.night.scoring.settings.position.median_s / 2, exact=True)
        turns = f"Turns onto the back: {entries}{stay}. Stays under {unseen} are not seen."
        if self.treatment and not feedback.can_replay(self.treatment):
            return Table((), (), f"{turns} Vibration is not replayed on a night with {self.treatment.text}.")
        for replay in feedback.replays(self.night):
            first = labels.clock(night, replay.time.starts[0], seconds=False) if replay.time else labels.ABSENT
            texts = (first, str(len(replay.time)), labels.duration(replay.time.duration_s))
            name = f"After the first {replay.delay_min} min" if replay.delay_min else "From the start"
            rows.append(Row(name, tuple(map(Cell, texts))))
        note = f"{turns} A replay does not show the turning that vibration would have caused."
        return Table(("First vibration", "Spells", "Time"), tuple(rows), note)


def ranged(pool: Pool, key: str, where: Where = whole) -> str:
    """A figure with its interval."""
    measure, bounds = pool.measure(key, where), pool.interval(key, where)
    return labels.number(key, measure) + (f" ({labels.span(key, bounds)})" if bounds else "")
