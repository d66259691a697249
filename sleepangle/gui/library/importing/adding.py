"""Adding late files to the open night: read, ask, analyse again, and save as one edit."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.errors import InputError
from sleepangle.gui.common.questions import attempt
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, card, label
from sleepangle.gui.document.document import Document, State
from sleepangle.gui.document.stored_night import StoredNight, night_name
from sleepangle.gui.library.importing.dialog import FilesDialog
from sleepangle.gui.library.importing.flow import Flow
from sleepangle.gui.library.listing import night_text
from sleepangle.io.hints import Hints
from sleepangle.io.importing import late_files, steps
from sleepangle.io.importing.steps import Choices, Reading, Unread
from sleepangle.io.library.database.scorings import title

FAILURE = "Nothing was added to the night."


class AddDialog(FilesDialog):
    """Late files beside the stored night that they are to join."""

    def __init__(
        self,
        parent: QWidget,
        theme: Theme,
        stored: StoredNight,
        reading: Reading,
        read: Callable[[Sequence[Path], Hints, Progress], Reading | Unread],
        forget: Callable[[str], object],
        chosen: Callable[[Reading, Choices], object],
    ) -> None:
        super().__init__(parent, "Add a file to the night", theme, reading, read, forget, chosen)
        self._night = stored.night
        effect = (
            f"The night is analysed again for the scoring “{title(stored.opened.record)}”. What was drawn, changed, "
            "accepted or deleted stays so. Its other scorings do not get the file."
        )
        whose = ShortLabel(self._night.patient.identity, "heading"), ShortLabel(night_name(self._night))
        self._build(card(*whose, label(effect, "muted", wrap=True), STRETCH), "Add to the night")
        self._import.setFocus()

    def _warnings(self) -> list[str]:
        return self.files.arrangement.warnings()

    def _cautions(self) -> list[str]:
        twin = self._reading.duplicate
        elsewhere = [f"Another night holds this recording: {night_text(twin)}. Check whose it is."] if twin else []
        return elsewhere + late_files.clock_cautions(self.files.arrangement)

    def _choices(self, settings: Settings) -> Choices:
        return Choices(self.files.arrangement, settings, self._night.patient, self._night.therapy)


class Addition(Flow):
    """One choice of files for a document that can be edited. The scoring changes only in the last step."""

    def __init__(self, parent: QWidget, theme: Theme, document: Document, stored: StoredNight) -> None:
        super().__init__(parent, stored.library, FAILURE, ask=True)
        self._theme, self._document, self._stored = theme, document, stored
        self._study, self._settings = document.study, document.scoring.settings

    def start(self, paths: Sequence[Path]) -> None:
        attempt(self._parent, FAILURE, lambda: self._read_again(paths, self._first_hints()))

    def _read_files(self, paths: Sequence[Path], hints: Hints, progress: Progress) -> Reading | Unread:
        night_id, night = self._stored.night.id, self._study.night
        return late_files.read_late_files(self._library, night_id, night, self._settings, paths, hints, progress)

    def _check(self, found: Reading | Unread) -> None:
        if isinstance(found, Unread):
            self._rescue(found)
        else:
            AddDialog(
                self._parent, self._theme, self._stored, found, self._read_files, self._forget, self._answered
            ).open()

    def _answered(self, reading: Reading, choices: Choices) -> None:
        attempt(self._parent, FAILURE, partial(self._analyse, reading, choices))

    def _analyse(self, reading: Reading, choices: Choices) -> None:
        document = self._document
        if document.study is not self._study:
            raise InputError("This night", "it was analysed again while the files were read", "Add them again")
        self._stored.who()  # asked for now, and not after the wait
        steps.remember(self._library, reading, choices)
        names = labels.listed([piece.name for piece in choices.arrangement.new_pieces])
        before = document.study, document.traces, document.scoring
        work = partial(late_files.analyse_and_store, self._library, self._stored.night.id, before, reading, choices)
        Task(self._parent, "Analysing the night again", FAILURE, work, lambda new: self._save(names, State(*new)))

    def _save(self, names: str, state: State) -> None:
        if self._document.advance(f"Add {names}", state):
            self._document.said.emit(f"Added {names}. Your edits were kept.")
