"""Import a folder of nights in the background, asking nothing."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from sleepangle.analysis.numerics.progress import Cancelled, Progress, part_of
from sleepangle.errors import InputError
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import STRETCH, button, column, label, named, row
from sleepangle.io import cards, night_folders
from sleepangle.io.importing import saved_mappings, steps
from sleepangle.io.importing.steps import Choices, Unread, Unsaved
from sleepangle.io.library.exchange import is_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient

_REFRESH_MS = 1000


@dataclass
class ImportOutcome:
    """Each list holds a line a night."""

    imported: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    duplicates: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    cancelled: bool = False

    @property
    def headline(self) -> str:
        counts = {"Imported": self.imported, "In the library already": self.duplicates, "Failed": self.failed}
        return "Cancelled. " * self.cancelled + " ".join(f"{what}: {len(lines)}." for what, lines in counts.items())

    @property
    def details(self) -> str:
        sections = {
            "Failed": self.failed,
            "Imported, with a caution": self.cautions,
            "In the library already": self.duplicates,
            "Skipped, as no recordings": self.skipped,
        }
        return "\n\n".join("\n".join([f"{heading}:", *lines]) for heading, lines in sections.items() if lines)


def import_all(library: Library, folder: Path, who: str, outcome: ImportOutcome, progress: Progress) -> None:
    """Cancelling keeps the nights that are stored."""
    library.files.database.check_writable()
    paths = night_folders.list_nights(folder, [library.folder])
    card_patient = Patient(folder.name) if cards.is_card(folder) else None
    # Through a future, so that whatever one night raises is listed and the others go on.
    with ThreadPoolExecutor(1) as pool:
        for done, path in enumerate(paths):
            step = partial(_tell, part_of(progress, done / len(paths), (done + 1) / len(paths)), path.name)
            future = pool.submit(_import_one, library, path, card_patient or Patient(path.name), who, outcome, step)
            error = future.exception()
            if isinstance(error, Cancelled):
                outcome.cancelled = True
                return
            if error:
                problem = error if isinstance(error, InputError) else night_folders.unforeseen(path, error)
                outcome.failed.append(f"{path.name}: {str(problem).removeprefix(f'{path.name}: ')}")
            elif card_patient:
                card_patient = future.result() or card_patient


def _tell(progress: Progress, name: str, done: float, doing: str) -> None:
    progress(done, f"{name}: {doing}")


def _import_one(
    library: Library, path: Path, patient: Patient, who: str, outcome: ImportOutcome, progress: Progress
) -> Patient | None:
    """Returns the patient under whom the night now is, if it is one."""
    reading, storing = part_of(progress, 0, 0.4), part_of(progress, 0.4, 1)
    found = (
        steps.open_night_file(library, path, reading)
        if is_night_file(path)
        else steps.read_files(library, [path], saved_mappings.remembered(library), reading)
    )
    if isinstance(found, Unread):
        if not night_folders.is_no_recording(path, found.problem):
            raise found.problem
        outcome.skipped.append(f"{path.name}: {found.problem.cause}.")
        return None
    if found.duplicate:
        outcome.duplicates.append(f"{path.name}: under {found.duplicate.patient.title}.")
        return found.duplicate.patient
    if isinstance(found, steps.NightFileReading):
        night = found.study.night
        stored = steps.store_opened(library, found, None if found.patient else patient, who, storing)
    else:
        night, choices = found.arrangement.arranged(), Choices(found.arrangement, found.settings, patient)
        stored = steps.analyse_and_store(library, found, choices, night, who, storing)
    if isinstance(stored, Unsaved):
        raise stored.problem
    outcome.imported.append(path.name)
    outcome.cautions += [
        f"{path.name}: {text}" for text in (*night_folders.losses(night), *night_folders.several_nights(night))
    ]
    return stored.patient


class ManyImport(Task[None]):
    """A Task, so that closing the window cancels it, but one that leaves the window in use."""

    def __init__(
        self, parent: QWidget, library: Library, folder: Path, who: str, arrived: Callable[[], object]
    ) -> None:
        outcome = ImportOutcome()
        work = partial(import_all, library, folder, who, outcome)
        super().__init__(parent, f"Importing {folder.name}", "The folder could not be imported.", work, self._close_up)
        self.setWindowModality(Qt.WindowModality.NonModal)
        self._outcome, self._arrived, self._listed = outcome, arrived, 0
        timer = QTimer(self, interval=_REFRESH_MS)
        timer.timeout.connect(self._list_arrivals)
        timer.start()

    def _list_arrivals(self) -> None:
        if (count := len(self._outcome.imported)) != self._listed:
            self._listed = count
            self._arrived()

    def _close_up(self, _: None) -> None:
        if self._owner.window().isVisible():
            self._list_arrivals()
            OutcomeDialog(self._owner, self._outcome).show()


class OutcomeDialog(QDialog):
    def __init__(self, parent: QWidget, outcome: ImportOutcome) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import a folder of nights")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.headline = label(outcome.headline, "heading")
        self.details = named(QPlainTextEdit(outcome.details, readOnly=True, tabChangesFocus=True), "What was left out")
        self.details.setMinimumWidth(560)
        self.setLayout(column(self.headline, self.details, row(STRETCH, button("Close", self.accept)), margin=18))
        self.details.setVisible(bool(outcome.details))
