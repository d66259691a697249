"""Saving a night as one file, and many as one table."""

from collections.abc import Callable, Iterator, Sequence

from PySide6.QtWidgets import QCheckBox, QWidget

from sleepangle.analysis.numerics.progress import Progress
from sleepangle.gui.common.file_dialogs import Folder, ask_save_path
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.widgets import Dialog, column, label, ok_or_cancel
from sleepangle.gui.library.listing import night_text
from sleepangle.io.library.case import Case
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord
from sleepangle.io.writing import safe_file_name

_CONTENT = "One file with the signals, the scorings and the edit log, which SleepAngle opens on another computer."


class Disclosure(QWidget):
    """What of the patient an export may hold. Without identity, the sound is left out unless it is asked for."""

    def __init__(self) -> None:
        super().__init__()
        self.identity = QCheckBox("Include the patient’s identity")
        self.sound = QCheckBox("Include the bedroom’s sound")
        self.identity.toggled.connect(self.sound.setChecked)
        self.identity.setChecked(True)
        names = label("Without it there are no names, notes or true dates.", "caption", wrap=True)
        voices = label("It may hold voices. Without it, only its level is exported.", "caption", wrap=True)
        self.setLayout(column(self.identity, names, self.sound, voices, spacing=3))


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, library: Library, night: NightRecord, say: Callable[[str], object]) -> None:
        super().__init__(parent, "Export a night", 460)
        self._owner, self._library, self._night, self._say = parent, library, night, say
        self.disclosure = Disclosure()
        texts = label(night_text(night), "heading", wrap=True), label(_CONTENT, "muted", wrap=True)
        self.setLayout(column(*texts, self.disclosure, ok_or_cancel(self, "Export…"), margin=14))

    def accept(self) -> None:
        library, night, say = self._library, self._night, self._say
        identity, sound = self.disclosure.identity.isChecked(), self.disclosure.sound.isChecked()
        day = f" {night.start:%Y-%m-%d}" if night.start else ""
        proposed = safe_file_name(night.patient.name + day if identity else "night", ".h5")
        if not (path := ask_save_path(self, "Export the night", Folder.EXPORTS, proposed, "SleepAngle night")):
            return

        def export(progress: Progress) -> str:
            from sleepangle.io.library.exchange import export_night

            export_night(library, night.id, path, identity=identity, sound=sound, progress=progress)
            return f"Exported {path.name}"

        super().accept()
        Task(self._owner, "Exporting the night", "The night was not exported.", export, say)


class SummariesDialog(Dialog):
    def __init__(
        self, parent: QWidget, library: Library, nights: Sequence[NightRecord], say: Callable[[str], object]
    ) -> None:
        super().__init__(parent, "Export a summary table", 460)
        self._owner, self._library, self._nights, self._say = parent, library, nights, say
        self.identity = QCheckBox("Include the patients’ identity")
        self.identity.setChecked(True)
        heading = label("1 night" if len(nights) == 1 else f"{len(nights)} nights", "heading")
        content = label("One CSV with a row of figures for each night.", "muted", wrap=True)
        self.setLayout(column(heading, content, self.identity, ok_or_cancel(self, "Export…"), margin=14))

    def accept(self) -> None:
        library, nights, identity = self._library, self._nights, self.identity.isChecked()
        if not (path := ask_save_path(self, "Export", Folder.EXPORTS, "summary.csv", "Summary")):
            return

        def export(progress: Progress) -> str:
            from sleepangle.io.exports.registry import write_summaries

            library.files.refuse_own(path)
            write_summaries(_cases(library, nights, progress), path, identity=identity)
            return f"Exported {path.name}"

        super().accept()
        Task(self._owner, "Exporting the table", "The table was not exported.", export, self._say)


def _cases(library: Library, nights: Sequence[NightRecord], progress: Progress) -> Iterator[Case]:
    for done, listed in enumerate(nights):
        progress(done / len(nights), night_text(listed))
        yield library.case(listed.id)
