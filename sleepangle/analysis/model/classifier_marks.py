"""What an event's evidence records of a model's verdict. This is all that the rest of the program knows of models."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from sleepangle.analysis.model.events import Event, Kind

NAME, KIND, ORIGIN, SIMULATED = KEYS = "model", "model_kind", "model_origin", "model_simulated"


@dataclass(frozen=True)
class Use:
    name: str
    simulated: bool
    typed_events: int

    @property
    def sentence(self) -> str:
        return (
            f"{self.name}, a classifier of the pulse wave and SpO2 with no clinical validation, typed "
            f"{self.typed_events} of the events" + ". It was trained on SIMULATED nights" * self.simulated
        )


def uses(events: Iterable[Event]) -> list[Use]:
    """Each model whose verdict still stands on some event."""
    marked = (event.evidence for event in events if NAME in event.evidence and _stands(event))
    counts = Counter((str(evidence[NAME]), SIMULATED in evidence) for evidence in marked)
    return [Use(*model, count) for model, count in counts.items()]


def _stands(event: Event) -> bool:
    return event.evidence.get(KIND) == event.kind or event.evidence.get(ORIGIN, "") == event.origin


def phrase(event: Event) -> list[str]:
    """A list of one sentence that says which model typed the event, and as what; empty if none did."""
    if NAME not in event.evidence:
        return []
    verdict = " ".join(str(event.evidence[key]) for key in (ORIGIN, KIND) if key in event.evidence)
    return [f"Typed as {verdict} by {event.evidence[NAME]}, from the pulse wave and SpO2."]


def unmarked(event: Event) -> Event:
    """An automatic event as the detectors left it."""
    if NAME not in event.evidence:
        return event
    kind = Kind.RESPIRATORY if KIND in event.evidence else event.kind
    evidence = {key: value for key, value in event.evidence.items() if key not in KEYS}
    return replace(event, kind=kind, origin=None, evidence=evidence)
