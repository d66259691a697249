"""From chosen files to a night in the library: read, ask, analyse, store."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from sleepangle.analysis.model.night import Night
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.gui.common.questions import attempt, offer
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import show_problem
from sleepangle.gui.library.importing.dialog import ImportDialog
from sleepangle.gui.library.importing.mapping import mapping_dialog
from sleepangle.gui.library.listing import night_text, signal_words
from sleepangle.gui.library.patients import ChoosePatientDialog, PatientPicker
from sleepangle.io.hints import ChannelsSeen, Hints, TableSeen
from sleepangle.io.importing import saved_mappings, steps
from sleepangle.io.importing.steps import Choices, NightFileReading, Reading, Unread, Unsaved
from sleepangle.io.library.exchange import is_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient
from sleepangle.io.night_folders import night_title

_FAILURE = "The night could not be imported."


class Flow:
    """Reads files, and asks what one holds where that may help. A subclass takes what was read from there."""

    def __init__(self, parent: QWidget, library: Library, failure: str, *, ask: bool) -> None:
        self._parent, self._library, self._failure, self._ask = parent, library, failure, ask

    def _read_files(self, paths: Sequence[Path], hints: Hints, progress: Progress) -> Reading | Unread:
        raise NotImplementedError

    def _check(self, found: Reading | Unread) -> None:
        raise NotImplementedError

    def _first_hints(self) -> Hints:
        return replace(saved_mappings.remembered(self._library), lenient=self._ask)

    def _read_again(self, paths: Sequence[Path], hints: Hints) -> None:
        work = partial(self._read_files, paths, hints)
        Task(self._parent, "Reading the files", self._failure, work, self._check)

    def _rescue(self, unread: Unread) -> None:
        """Where saying what a file holds may help, that is offered."""
        questions, problem = unread.questions, unread.problem
        files: list[TableSeen | ChannelsSeen] = [*questions.tables, *questions.channels]
        unknown = questions.unknown_tables(unread.hints)
        seen = next((one for one in files if one.name == problem.subject), unknown[0] if unknown else None)
        if seen is None or not self._ask:
            show_problem(self._parent, self._failure, str(problem))
            return

        def ask() -> None:
            use = partial(self._read_again, unread.paths)
            mapping_dialog(self._parent, seen, unread.hints, use, forget).open()

        def forget(signature: str) -> None:
            self._forget(signature)
            self._read_again(unread.paths, saved_mappings.without(unread.hints, [signature]))

        if seen in unknown:
            ask()
        else:
            verb = "Choose columns…" if isinstance(seen, TableSeen) else "Choose channels…"
            offer(self._parent, self._failure, str(problem), {verb: ask})

    def _forget(self, signature: str) -> None:
        attempt(
            self._parent, "The choice is still remembered.", partial(saved_mappings.forget, self._library, signature)
        )


class Import(Flow):
    """One drop or choice of files. Each night file in it is a night, and all other files together are one more."""

    def __init__(
        self,
        parent: QWidget,
        library: Library,
        theme: Theme,
        who: Callable[[], str],
        *,
        ask: bool,
        arrived: Callable[[NightRecord, bool], object],
        view: Callable[[Unsaved], object],
        extend: Callable[[NightRecord, Sequence[Path]], object],
    ) -> None:
        """`arrived` is told of each night, stored now or found in the library, and whether it is the last.

        `extend` adds files to a night that is in the library already.
        """
        super().__init__(parent, library, _FAILURE, ask=ask)
        self._theme, self._who, self._arrived, self._view, self._extend = theme, who, arrived, view, extend
        self._waiting: list[Path] = []

    def start(self, paths: Sequence[Path]) -> None:
        Task(self._parent, "Reading the files", _FAILURE, partial(self._read, paths), self._check)

    def _read(self, paths: Sequence[Path], progress: Progress) -> Reading | Unread | NightFileReading:
        night_file = next((path for path in paths if is_night_file(path)), None)
        self._waiting = [path for path in paths if path != night_file] if night_file else []
        if night_file:
            return steps.open_night_file(self._library, night_file, progress)
        return self._read_files(paths, self._first_hints(), progress)

    def _read_files(self, paths: Sequence[Path], hints: Hints, progress: Progress) -> Reading | Unread:
        return steps.read_files(self._library, paths, hints, progress)

    def _check(self, found: Reading | Unread | NightFileReading) -> None:
        if isinstance(found, Unread):
            self._rescue(found)
            return
        proceed = partial(self._place, found) if isinstance(found, NightFileReading) else partial(self._review, found)
        if (twin := found.duplicate) is None:
            proceed()
        elif not self._ask:
            self._finish(twin)
        else:
            choices: dict[str, Callable[[], object]] = {
                "Skip it" if self._waiting else "Open it": partial(self._finish, twin),
                "Import anyway": proceed,
            }
            detail = f"{night_text(twin)}."
            if isinstance(found, Reading) and (
                lacking := [name for name in found.arrangement.night.signals if name not in twin.signals]
            ):
                detail += f" These files also hold what it lacks: {signal_words(lacking)}."
                choices = {"Add to it…": partial(self._extend, twin, found.paths), **choices}
            offer(self._parent, "This night is in the library already.", detail, choices, safe=True)

    def _review(self, reading: Reading) -> None:
        if self._ask:
            ImportDialog(self._parent, self._theme, reading, self._read_files, self._forget, self._answered).open()
        else:
            patient = Patient(night_title(list(reading.paths)))
            self._store(reading, Choices(reading.arrangement, reading.settings, patient))

    def _answered(self, reading: Reading, choices: Choices) -> None:
        steps.remember(self._library, reading, choices)
        self._store(reading, choices)

    def _store(self, reading: Reading, choices: Choices) -> None:
        work = partial(steps.nights_of, choices)
        Task(self._parent, "Analysing the night", _FAILURE, work, partial(self._store_from, reading, choices, 0))

    def _store_from(self, reading: Reading, choices: Choices, at: int, nights: Sequence[Night]) -> None:
        """A task a night, so that those already stored are listed even if a later one is cancelled."""

        def stored(outcome: NightRecord | Unsaved) -> None:
            if isinstance(outcome, Unsaved) or at + 1 == len(nights):
                self._finish(outcome)
            else:
                self._arrived(outcome, False)
                self._store_from(reading, replace(choices, patient=outcome.patient), at + 1, nights)

        title = f"Analysing night {at + 1} of {len(nights)}" if len(nights) > 1 else "Analysing the night"
        work = partial(steps.analyse_and_store, self._library, reading, choices, nights[at], self._who())
        Task(self._parent, title, _FAILURE, work, stored)

    def _place(self, found: NightFileReading) -> None:
        if found.patient or not self._ask:
            self._store_night_file(found, None if found.patient else Patient(night_title([found.file.path])))
            return
        patient_choice, simulated = found.patient_choice, found.study.night.simulated
        picker = PatientPicker(patient_choice.patients, patient_choice.for_simulated() if simulated else None)
        question = f"{found.file.path.name} names no patient. Whose night is it?"
        cautions = partial(patient_choice.cautions, simulated=simulated)
        ChoosePatientDialog(
            self._parent, question, "Import", picker, cautions, partial(self._store_night_file, found)
        ).open()

    def _store_night_file(self, found: NightFileReading, patient: Patient | None) -> None:
        work = partial(steps.store_opened, self._library, found, patient, self._who())
        Task(self._parent, "Importing the night", _FAILURE, work, self._finish)

    def _finish(self, outcome: NightRecord | Unsaved) -> None:
        if isinstance(outcome, Unsaved):
            detail = f"{outcome.problem}\n\nYou can view it now, but neither it nor your edits will be kept."
            choices = {"View unsaved": partial(self._view, outcome)}
            offer(self._parent, "The night was not saved in the library.", detail, choices, safe=True)
            return
        self._arrived(outcome, not self._waiting)
        if self._waiting:
            self.start(self._waiting)
