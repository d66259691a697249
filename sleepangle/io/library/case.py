"""A scored night with whose it is and who signed it: what a report or an export is made from."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.io.library.records import Amendment, Patient, Signature

if TYPE_CHECKING:
    from sleepangle.analysis.indices.summary import Summary


@dataclass(frozen=True, eq=False)
class Case:
    """Make a stored one with `Case.of`, so that a signature stays under the name that it was given under."""

    title: str
    summary: "Summary"
    patient: Patient | None = None
    signature: Signature | None = None
    amendment: Amendment | None = None
    pdf: bytes = b""
    """The report as it was signed. Format 1 and anonymous files have none."""
    inputs: tuple[Path, ...] = ()
    """What it was opened from, which no export may replace."""
    treatment: Treatment | None = None
    """None for recordings that nobody has tagged."""
    scorers: tuple[str, ...] = ()
    """Who edited the scoring, by the library's log."""

    @property
    def age(self) -> float | None:
        """The patient's, on the night."""
        return self.patient.age_at(self.summary.study.night.start) if self.patient else None

    @classmethod
    def of(
        cls,
        summary: "Summary",
        patient: Patient | None,
        signature: Signature | None,
        amendment: Amendment | None,
        pdf: bytes,
    ) -> "Case":
        patient = (signature and signature.patient) or patient
        return cls(patient.title if patient else "", summary, patient, signature, amendment, pdf)


def different_patients(cases: Iterable[Case]) -> str:
    """A warning if nights that are taken together belong to more than one patient, or nothing."""
    patients = sorted({case.patient.title for case in cases if case.patient})
    return f"These nights are of different patients: {', '.join(patients)}." if len(patients) > 1 else ""
