"""What an edit changed, in a scorer's words, for the log."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Event, Kind, Review, shared_ends
from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.scoring import Arc, ClockFix, Scoring
from sleepangle.analysis.model.settings.spec import specs, unit_of, values

_MOST_LISTED = 5
_BOOKKEEPING = {"next_id", "removed"}
_OF_AN_ANALYSIS = ("clocks", "settings", "analysis")
"""All that the scorer changed when the night was analysed again. The events and marks only follow."""
_NOUNS = {
    Kind.RESPIRATORY: "respiratory event",
    Kind.SPO2_ARTIFACT: "SpO2 artifact",
    Kind.PERIODIC_BREATHING: "Cheyne-Stokes run",
}


def describe(old: Scoring, new: Scoring, night: Night) -> str:
    """What was done to `old` to make `new`, as a sentence. `night` gives the times of day."""
    words = _Words(old, new, night)
    tellers: dict[str, Callable[[], Iterable[str]]] = {
        "events": words.events,
        "settings": words.settings,
        "overrides": lambda: _listed("position override", old.overrides, new.overrides, words.stretch),
        "references": lambda: _listed("position reference", old.references, new.references, words.stretch),
        "excluded": words.excluded,
        "lights_off_s": lambda: [f"lights off from {words.time(old.lights_off_s)} to {words.time(new.lights_off_s)}"],
        "lights_on_s": lambda: [f"lights on from {words.time(old.lights_on_s)} to {words.time(new.lights_on_s)}"],
        "notes": lambda: _listed("note", old.notes, new.notes, lambda one: f"“{one.text}” at {words.time(one.time_s)}"),
        "interpretation": lambda: [f"interpretation now reads “{new.interpretation}”"],
        "clocks": words.clocks,
        "arc": lambda: [f"arc to avoid from {_arc(old.arc)} to {_arc(new.arc)}"],
        "analysis": words.analysis,
    }
    parts: list[str] = []
    edited = [field.name for field in fields(Scoring) if field.name not in _BOOKKEEPING]
    for name in edited if old.analysis == new.analysis else _OF_AN_ANALYSIS:
        if getattr(old, name) is not getattr(new, name):
            if name not in tellers:
                parts.append(f"changed the {name.replace('_', ' ')}")
            elif getattr(old, name) != getattr(new, name):
                parts.extend(tellers[name]())
    text = "; ".join(parts)
    return text[:1].upper() + text[1:]


def _briefly(parts: Sequence[str]) -> list[str]:
    more = len(parts) - _MOST_LISTED
    return [*parts[:_MOST_LISTED], f"and {more:,} more"] if more > 1 else list(parts)


def _listed(noun: str, old: Sequence[Any], new: Sequence[Any], told: Callable[[Any], str]) -> list[str]:
    removed = [f"removed {noun} {told(item)}" for item in old if item not in new]
    return _briefly(removed + [f"added {noun} {told(item)}" for item in new if item not in old])


def _arc(arc: Arc | None) -> str:
    return f"{arc.from_deg:.0f}°–{arc.to_deg:.0f}°" if arc else "the suggested one"


def _noun(kind: Kind) -> str:
    return _NOUNS.get(kind, kind.replace("_", " "))


def _totals(scoring: Scoring) -> Counter[Kind]:
    return Counter(Kind.RESPIRATORY if one.kind in RESPIRATORY_KINDS else one.kind for one in scoring.events)


def _type(event: Event) -> str:
    kind = _noun(event.kind)
    return f"{event.origin} {kind}" if event.origin else kind


def _verb(old: Event | None, new: Event | None) -> str:
    if old is None or new is None:
        return "added" if new else "deleted"
    if _type(old) != _type(new):
        return "retyped"
    if (old.start_s, old.end_s) != (new.start_s, new.end_s):
        return "moved"
    if new.in_bulk and not old.in_bulk:
        return "bulk-accepted"
    if (old.review, old.in_bulk) != (new.review, new.in_bulk):
        return {"accepted": "accepted", "automatic": "took back the review of"}.get(new.review, "changed")
    return "changed"


class _Words:
    def __init__(self, old: Scoring, new: Scoring, night: Night) -> None:
        self._old, self._new, self._night = old, new, night

    def time(self, time_s: float | None) -> str:
        if time_s is None:
            return "not set"
        if not abs(time_s) < 1e7:
            return "the end" if time_s > 0 else "the start"
        seconds, tenths = divmod(round(time_s * 10), 10)
        wall = self._night.wall_time(seconds)
        text = f"{wall:%H:%M:%S}" if wall else f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{text}.{tenths}" if tenths else text

    def span(self, start_s: float, end_s: float) -> str:
        return f"{self.time(start_s)}–{self.time(end_s)}"

    def stretch(self, stretch: Any) -> str:
        return f"{stretch.position} {self.span(stretch.start_s, stretch.end_s)}"

    def events(self) -> list[str]:
        head, tail = shared_ends(self._old.events, self._new.events)
        old, new = (
            {one.id: one for one in side[head : len(side) - tail]} for side in (self._old.events, self._new.events)
        )
        pairs = [(old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)]
        if len(pairs) <= _MOST_LISTED:
            return [self._event(*pair) for pair in pairs]
        counts = Counter((_verb(*pair), _type(next(filter(None, pair)))) for pair in pairs)
        return [f"{verb} {labels.counted(count, kind)}" for (verb, kind), count in counts.most_common()]

    def _event(self, old: Event | None, new: Event | None) -> str:
        verb, sides = _verb(old, new), [event for event in (old, new) if event]
        kinds, spans = [_type(one) for one in sides], [self.span(one.start_s, one.end_s) for one in sides]
        if verb == "moved":
            return f"moved {kinds[0]} from {spans[0]} to {spans[1]}"
        if verb == "retyped":
            return f"changed {kinds[0]} {spans[0]} to {kinds[1]}" + f" {spans[1]}" * (spans[0] != spans[1])
        return f"{verb} {kinds[0]} {spans[0]}"

    def analysis(self) -> Iterator[str]:
        yield f"now uses run {self._new.analysis + 1} of the analysis"
        old, new = _totals(self._old), _totals(self._new)
        for kind in (kind for kind in Kind if old[kind] != new[kind]):
            yield f"{labels.counted(new[kind], _noun(kind))} in place of {old[kind]:,}"
        if own := sum(event.review is not Review.AUTOMATIC for event in self._new.events):
            yield f"kept {labels.counted(own, 'reviewed event')}"

    def settings(self) -> Iterator[str]:
        old, known = values(self._old.settings), specs(self._new.settings)
        for key, value in values(self._new.settings).items():
            if value != old[key]:
                yield f"set “{known[key].label}” ({key}) from {old[key]} to {value} {unit_of(key)}".rstrip()

    def excluded(self) -> list[str]:
        old, new = self._old.excluded, self._new.excluded
        added = [f"excluded {self.span(*span)}" for span in new - old]
        return _briefly(added + [f"included {self.span(*span)} again" for span in old - new])

    def clocks(self) -> Iterator[str]:
        for name in {**self._old.clocks, **self._new.clocks}:
            old, new = (side.clocks.get(name, ClockFix()) for side in (self._old, self._new))
            if old.offset_s != new.offset_s:
                yield f"clock of {name} from {old.offset_s:+g} s to {new.offset_s:+g} s"
            if old.drift_ppm != new.drift_ppm:
                yield f"drift of {name} from {old.drift_ppm:+g} to {new.drift_ppm:+g} ppm"
