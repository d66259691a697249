"""What a physician needs in order to decide on positional therapy."""

from dataclasses import dataclass, replace
from functools import cached_property

from sleepangle.analysis.indices.signed import SignedAdvice
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.intervals import Span
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.model.scoring import Arc
from sleepangle.analysis.therapy import arc, feedback
from sleepangle.analysis.therapy.bootstrap import COUNTED
from sleepangle.analysis.therapy.pool import RATIOS, Pool, Where, index_for, lying, non_supine, whole
from sleepangle.analysis.therapy.rules import Ruling, rulings_for
from sleepangle.analysis.wording.tables import Cell, Figure, Row, Table, figure, position_table

INTERVALS = "Ranges are 95% intervals. They leave out variation from night to night."


@dataclass(frozen=True, eq=False)
class Advice:
    """One night's positional verdicts, arc to avoid and replayed feedback, as values, sentences and tables."""

    night: Summary

    @property
    def _signed(self) -> SignedAdvice | None:
        return self.night.details.advice if self.night.details else None

    @cached_property
    def pool(self) -> Pool:
        return Pool([self.night])

    @cached_property
    def index(self) -> str:
        return self._signed.index if self._signed else index_for(self.pool)

    @cached_property
    def rulings(self) -> tuple[Ruling, ...]:
        return rulings_for(self.pool, self.index)

    @property
    def rule_texts(self) -> tuple[tuple[str, str, str], ...]:
        """Each rule's name, verdict and basis."""
        return self._signed.rules if self._signed else tuple((r.rule, r.verdict, r.basis) for r in self.rulings)

    @cached_property
    def suggestion(self) -> Arc | Unavailable:
        if self._signed:
            return self._signed.suggestion
        if isinstance(found := self._exposure, Unavailable):
            return found
        # The angles that went unscored could be the worst, and the arc would send the patient there.
        if (
            3600 * found.by_bin()[1].sum()
            < (self.night.time.counting - self.night.denominators.unknown.time).duration_s / 2
        ):
            return Unavailable("under half of the night could be scored")
        return arc.suggest(found, self.night.scoring.settings.therapy)

    @property
    def chosen(self) -> Arc | Unavailable:
        """The reader's own arc, or else the suggestion."""
        return self.night.scoring.arc or self.suggestion

    def predict(self, avoided: Arc | Unavailable) -> arc.Prediction | Unavailable:
        found = self._exposure
        if isinstance(found, Unavailable):
            return found
        if isinstance(avoided, Unavailable):
            return avoided
        return arc.predict(found, avoided, self.night.scoring.settings.therapy)

    @cached_property
    def _exposure(self) -> arc.Exposure | Unavailable:
        if not self.night.denominators.angle_time_s:
            return Unavailable(self.night.posture.missing)
        overall = self.night.measures[self.index]
        return overall if isinstance(overall, Unavailable) else arc.exposure(self.pool, self.index)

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
        if self._signed:
            return self._signed.verdict
        applied = [ruling for ruling in self.rulings if ruling.positional is not None]
        if not applied:
            return f"Whether the apnea is positional cannot be classified: {self.rulings[0].basis}."
        agreeing = sum(bool(ruling.positional) for ruling in applied)
        count = f"Positional by {agreeing} of {len(applied)} rules" if agreeing else "Not positional by any rule"
        name, places = labels.index_name(self.index), (("supine", lying(Position.SUPINE)), ("otherwise", non_supine))
        rates = ", ".join(f"{ranged(self.pool, self.index, where)} {place}" for place, where in places)
        return f"{count}{', provisionally' * self.night.provisional}. {name} per hour: {rates}."

    def arc_text(self, avoided: Arc | Unavailable) -> str:
        if self._signed and avoided == self.chosen:
            return self._signed.arc_text
        if isinstance(avoided, Unavailable):
            return f"No arc is suggested: {avoided.reason}."
        span, found = f"{labels.degrees(avoided.from_deg)} to {labels.degrees(avoided.to_deg)}", self.predict(avoided)
        if isinstance(found, Unavailable):
            return f"For avoiding {span} nothing can be predicted: {found.reason}."
        target, (low, high) = self.night.scoring.settings.therapy.target_per_hour, found.interval
        now = labels.number(self.index, self.night.measures[self.index])
        reach = "That reaches" if high < target else "That may reach" if low < target else "That does not reach"
        if round(self.night.measures[self.index].value or 0, 1) < target:
            reach = "As recorded it already meets"
        return (
            f"Avoiding {span} ({found.time_pct:.0f}% of the time, {found.events_pct:.0f}% of the events) would take "
            f"the {labels.index_name(self.index)} from {now} to about "
            f"{found.per_hour:.1f} ({low:.1f}–{high:.1f}). {reach} the target of under {target:g}."
        )

    def rule_table(self) -> Table:
        rows = (Row(rule, (Cell(verdict), Cell(basis))) for rule, verdict, basis in self.rule_texts)
        return Table(("Verdict", f"By {labels.index_name(self.index)}"), tuple(rows), words=True)

    def feedback_table(self) -> Table:
        night, rows = self.night.study.night, []
        for replay in feedback.replays(self.night):
            first = labels.clock(night, replay.time.starts[0], seconds=False) if replay.time else labels.ABSENT
            texts = (
                first,
                str(len(replay.time)),
                labels.duration(replay.time.duration_s),
                "rising" if replay.buzzes is None else str(replay.buzzes),
            )
            rows.append(Row(replay.device, tuple(map(Cell, texts))))
        entries, leave_s = len(feedback.stays_s(self.night)), feedback.time_to_leave_s(self.night)
        stay = "" if leave_s is None else f"; median time to leave: {labels.duration(leave_s, exact=True)}"
        unseen = labels.duration(self.night.scoring.settings.position.median_s / 2, exact=True)
        note = (
            f"Turns onto the back: {entries}{stay}. Stays under {unseen} are not seen. "
            "A replay does not show the turning that a buzz would have caused."
        )
        return Table(("First", "Spells", "Time", "Buzzes"), tuple(rows), note)


def ranged(pool: Pool, key: str, where: Where = whole) -> str:
    """A figure with its interval."""
    measure, bounds = pool.measure(key, where), pool.interval(key, where)
    return labels.number(key, measure) + (f" ({labels.span(key, bounds)})" if bounds else "")
