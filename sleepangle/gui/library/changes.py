"""What the user can do to patients and nights, with the questions that go before."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from sleepangle.analysis.model.labels import counted
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress, silent
from sleepangle.errors import InputError
from sleepangle.gui.common.questions import ask_text, attempt, offer
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.library.listing import nights_text
from sleepangle.gui.library.patients import ChoosePatientDialog, PatientDialog, PatientPicker
from sleepangle.io.importing.patient_choice import PatientChoice
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient, Status

Nights = Sequence[NightRecord]
_AT_ONCE = 10  # each night is a transaction that waits for the disk, so more than these go off the main thread


class Changes(QObject):
    changed = Signal()
    said = Signal(str)
    patient_added = Signal(str)
    deleted = Signal(str, object, object)
    """What happened, the nights that went to the bin, and the function that takes them back."""

    def __init__(self, parent: QWidget, library: Library, who: Callable[[], str]) -> None:
        super().__init__(parent)
        self._parent, self._library, self._who = parent, library, who

    def edit_patient(self, patient: Patient | None) -> None:
        """A new one, without `patient`."""

        def save(entered: Patient) -> None:
            logged = patient is not None and patient.identity != entered.identity
            nights = (*self._library.nights(), *self._library.nights(deleted=True)) if logged else ()
            theirs = [night for night in nights if night.patient.id == entered.id]
            reason = self._reason([night for night in theirs if self._signed_for_another(night, entered)])
            saved = self._library.save_patient(entered, self._who() if theirs else "", reason)
            self.changed.emit()
            self.said.emit(f"Saved {saved.name}")
            if patient is None:
                self.patient_added.emit(saved.id)

        PatientDialog(self._parent, patient, save).open()

    def _signed_for_another(self, night: NightRecord, patient: Patient) -> bool:
        signature = next(one.signature for one in self._library.scorings(night.id) if one.id == night.scoring_id)
        return signature is not None and signature.names_another(patient)

    def delete_patient(self, patient: Patient, nights: Nights) -> None:
        def undo() -> None:
            if nights:
                self.restore(nights)
            elif attempt(self._parent, "The patient was not restored.", bring_back):
                self.changed.emit()

        def delete() -> None:
            step = partial(self._library.delete_patient, patient.id, self._who())
            if attempt(self._parent, "The patient was not deleted.", step):
                self.changed.emit()
                self.deleted.emit(f"Deleted {patient.name}.", nights, undo)

        bring_back = partial(self._library.save_patient, replace(patient, id=""))
        detail = f"The patient goes to the bin with {counted(len(nights), 'night')}, and can be restored from there."
        detail = detail if nights else "This patient has no nights."
        offer(self._parent, f"Delete {patient.name}?", detail, {"Delete": delete})

    def tag(self, nights: Nights, therapy: Treatment) -> None:
        step = partial(self._library.update_night, therapy=therapy, who=self._who())
        self._each(nights, step, "tagged", partial(self.said.emit, f"Tagged as {therapy.text}: {nights_text(nights)}"))

    def move(self, nights: Nights) -> None:
        def ask() -> None:
            patient_choice, kinds = PatientChoice.of(self._library), {night.simulated for night in nights}

            def cautions(patient: Patient | None) -> list[str]:
                return list(
                    dict.fromkeys(text for kind in kinds for text in patient_choice.cautions(patient, simulated=kind))
                )

            question, picker = f"Move {nights_text(nights)} to", PatientPicker(patient_choice.patients, existing=True)
            ChoosePatientDialog(self._parent, question, "Move", picker, cautions, chosen).open()

        def chosen(patient: Patient) -> None:
            attempt(self._parent, "Nothing was moved.", partial(self._move_to, nights, patient))

        attempt(self._parent, "Nothing was moved.", ask)

    def _move_to(self, nights: Nights, patient: Patient) -> None:
        reason = self._reason([night for night in nights if night.patient.id != patient.id])
        patient = patient if patient.id else self._library.save_patient(patient)
        step = partial(self._library.update_night, patient_id=patient.id, who=self._who(), reason=reason)
        self._each(nights, step, "moved", partial(self.said.emit, f"Moved to {patient.name}"))

    def _reason(self, nights: Nights) -> str:
        """Why these nights get another name or date of birth above them, if any of them is signed."""
        if not (count := sum(night.status is Status.SIGNED for night in nights)):
            return ""
        signed = counted(count, "signed night")
        advice = f"This amends {signed}. What was signed stays as it is, and the new version must be signed again."
        if reason := ask_text(QApplication.activeModalWidget() or self._parent, "Reason for the amendment", advice):
            return reason
        raise InputError(signed, "a change of patient needs an amendment with a reason", "Give one, or cancel")

    def delete(self, nights: Nights) -> None:
        def proceed() -> None:
            step, undo = partial(self._library.delete_night, who=self._who()), partial(self.restore, nights)
            self._each(
                nights, step, "deleted", partial(self.deleted.emit, f"Deleted {nights_text(nights)}.", nights, undo)
            )

        signed = sum(night.status is Status.SIGNED for night in nights)
        detail = f"This includes {counted(signed, 'signed night')}. " * bool(signed)
        detail += "What is deleted goes to the bin, and can be restored until the bin is emptied."
        offer(self._parent, f"Delete {nights_text(nights)}?", detail, {"Delete": proceed})

    def restore(self, nights: Nights) -> None:
        step = partial(self._library.restore_night, who=self._who())
        self._each(nights, step, "restored", partial(self.said.emit, f"Restored {nights_text(nights)}"))

    def empty_bin(self, count: int) -> None:
        def proceed() -> None:
            failure, done = "The bin was not emptied.", partial(self.said.emit, "The bin is empty")
            self._run("Emptying the bin", failure, lambda _: self._library.empty_bin(), done)

        detail = f"This erases {counted(count, 'night')} for good, with all scorings. It cannot be undone."
        offer(self._parent, "Empty the bin?", detail, {"Empty the bin": proceed})

    def _each(self, nights: Nights, step: Callable[[str], object], participle: str, done: Callable[[], object]) -> None:
        def work(progress: Progress) -> None:
            for at, night in enumerate(nights):
                progress(at / len(nights), f"Night {at + 1} of {len(nights)}")
                step(night.id)

        failure = f"The night was not {participle}." if len(nights) == 1 else f"Not every night was {participle}."
        if len(nights) > _AT_ONCE:
            self._run("Changing the library", failure, work, done)
            return
        succeeded = attempt(self._parent, failure, partial(work, silent))
        self.changed.emit()
        if succeeded:
            done()

    def _run(self, title: str, failure: str, work: Callable[[Progress], object], done: Callable[[], object]) -> None:
        # Work that failed or was cancelled may have been done in part, so the lists are read again in any case.
        Task(self._parent, title, failure, work, lambda _: done()).destroyed.connect(self.changed)
