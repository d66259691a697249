"""Who is in a library, for advice on whom to file a night under."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient


@dataclass(frozen=True)
class PatientChoice:
    """A library's patients, and the ids of those with real and with simulated nights, so that the two are not mixed."""

    patients: Sequence[Patient]
    with_real: frozenset[str]
    with_simulated: frozenset[str]

    @classmethod
    def of(cls, library: Library) -> "PatientChoice":
        nights = library.nights()
        return cls(
            library.patients(),
            frozenset(night.patient.id for night in nights if not night.simulated),
            frozenset(night.patient.id for night in nights if night.simulated),
        )

    def for_simulated(self) -> Patient | None:
        """Simulated patient A, or the next letter if real nights were put under that name."""
        by_name = {patient.name: patient for patient in self.patients}
        names = (f"Simulated patient {letter}" for letter in ascii_uppercase)
        options = (by_name.get(name, Patient(name)) for name in names)
        return next((patient for patient in options if patient.id not in self.with_real), None)

    def cautions(self, patient: Patient | None, *, simulated: bool) -> list[str]:
        if patient is None:
            return []
        if simulated and patient.id in self.with_real:
            return [f"This night is simulated, and {patient.name} has real nights."]
        if not simulated and patient.id in self.with_simulated:
            return [f"This night is real, and {patient.name} has simulated nights."]
        twin = None if patient.id else next((known for known in self.patients if _alike(known, patient)), None)
        return [f"{twin.title} is in the library already: see Existing patient."] if twin else []


def _alike(one: Patient, other: Patient) -> bool:
    if one.identifier and other.identifier:
        return one.identifier.casefold() == other.identifier.casefold()
    return one.name.casefold() == other.name.casefold()
