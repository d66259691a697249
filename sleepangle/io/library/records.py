"""What a library knows about its patients, nights and scorings."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.io.parsing.recording import ANONYMOUS_DAY

EPWORTH_MOST = 24
WHY_NO_REI = "why_no_rei"
"""Among a scoring's stored figures, the reason for a withheld REI. It is no key of the result."""


@dataclass(frozen=True)
class Patient:
    """Whom nights are filed under. `fields` holds any further facts about them, by name."""

    name: str
    identifier: str = ""
    """The clinic's own number."""
    age: float | None = None
    """As typed, for a patient without a date of birth. `age_at` gives the one to show."""
    sex: str = ""
    bmi: float | None = None
    fields: Mapping[str, str] = field(default_factory=dict)
    id: str = ""
    """Empty until the library has stored it."""
    birth_date: date | None = None
    referrer: str = ""
    indication: str = ""
    """Why the study was asked for."""
    epworth: int | None = None
    """The Epworth Sleepiness Scale, from 0 to `EPWORTH_MOST` (Johns 1991, doi:10.1093/sleep/14.6.540)."""

    @property
    def title(self) -> str:
        return " · ".join(filter(None, (self.name, self.identifier)))

    @property
    def identity(self) -> str:
        """The title, and the date of birth if there is one."""
        return f"{self.title}, born {labels.day_text(self.birth_date)}" if self.birth_date else self.title

    def contradicts(self, other: "Patient") -> bool:
        """Whether the name, the number or the date of birth differs. A date that only one of them has does not."""
        births = {self.birth_date, other.birth_date} - {None}
        return self.title != other.title or len(births) > 1

    def age_at(self, start: datetime | None) -> float | None:
        """Completed years on the day that a night began, or the typed age where there is no date of birth.

        None for a night that has no true date, or is dated before the birth.
        """
        if (born := self.birth_date) is None:
            return self.age
        if start is None or start.date() == ANONYMOUS_DAY or start.date() < born:
            return None
        return start.year - born.year - ((start.month, start.day) < (born.month, born.day))


class Status(StrEnum):
    """How far the scoring that stands for a night has come: untouched, edited or signed."""

    NEW = "new"
    IN_REVIEW = "in review"
    SIGNED = "signed"


@dataclass(frozen=True)
class NightRecord:
    """What a list shows of a night. It comes from the database alone, without opening the night's file."""

    id: str
    patient: Patient
    start: datetime | None
    """Local wall time, with no zone."""
    duration_s: float
    signals: tuple[str, ...]
    therapy: Treatment
    simulated: bool
    status: Status
    scoring_id: str
    """The scoring that stands for the night: the latest signed one or its amendment, else the one edited last."""
    figures: Mapping[str, float | str | bool | None]
    """That scoring's `summary`, as in the result format."""
    imported_at: datetime


@dataclass(frozen=True)
class Signature:
    """Who signed a scoring, and when."""

    name: str
    at: datetime
    patient: Patient | None = None
    """Whose study it was when it was signed. It has no `id`."""
    program: str = ""
    """The version of SleepAngle. Format 1 did not keep it."""

    def names_another(self, patient: Patient) -> bool:
        """Whether it was given for someone with another name, number or date of birth."""
        return self.patient is not None and self.patient.contradicts(patient)


@dataclass(frozen=True)
class Amendment:
    """Why a signed scoring got another version."""

    version: int
    reason: str
    """Format 1 did not ask for one."""
    replaces: Signature
    """That of the version before."""


@dataclass(frozen=True)
class ScoringRecord:
    """What a list shows of a scoring, without its events. Amending a signed one gives the next `version`."""

    id: str
    night_id: str
    name: str
    automatic: bool = False
    version: int = 1
    signature: Signature | None = None
    amendment: Amendment | None = None
    blind: bool = False
    """It was started blank and is not signed yet. It stands for the night only if no other scorer's does."""


@dataclass(frozen=True)
class LogEntry:
    """One thing done to a night. `scoring` is the title of the scoring that it touched, or empty."""

    at: datetime
    who: str
    scoring: str
    what: str
    detail: str


def signature_text(signature: Signature) -> str:
    """Such as "Signed by … on 3 Mar 2025, 14:05"."""
    return f"Signed by {signature.name} on {labels.moment(signature.at)}"


def amendment_text(amendment: Amendment, *, identity: bool = True) -> str:
    """Its version, what it replaces and why."""
    old, replaces = amendment.replaces, f"Version {amendment.version}. It replaces version {amendment.version - 1}"
    if not identity:
        return f"{replaces}."
    reason = labels.sentence(f"Reason: {amendment.reason}") if amendment.reason else "No reason was recorded."
    return f"{replaces}, signed by {old.name} on {labels.moment(old.at)}. {reason}"
