"""What an export is given, and what of it may be written."""

from dataclasses import dataclass, replace
from datetime import datetime

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.scoring import Note
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import Patient
from sleepangle.io.parsing.recording import ANONYMOUS_DAY


@dataclass(frozen=True, eq=False)
class Disclosed:
    """The one place where identity is left out. The writers take names, notes and dates from here only."""

    summary: Summary
    title: str
    start: datetime | None
    patient: Patient | None = None
    signed_by: str = ""
    notes: tuple[Note, ...] = ()
    interpretation: str = ""
    treatment: Treatment | None = None

    @classmethod
    def of(cls, case: Case, identity: bool, number: int = 1) -> "Disclosed":
        summary, start = case.summary, case.summary.study.night.start
        if not identity:
            return cls(
                summary,
                f"Night {number}",
                start and datetime.combine(ANONYMOUS_DAY, start.time()),
                treatment=case.treatment,
            )
        signer, scoring = case.signature.name if case.signature else "", summary.scoring
        return cls(
            summary, case.title, start, case.patient, signer, scoring.notes, scoring.interpretation, case.treatment
        )

    def wall_time(self, time_s: float) -> datetime | None:
        moment = replace(self.summary.study.night, start=self.start).wall_time(time_s)
        return moment and moment.replace(tzinfo=None)
