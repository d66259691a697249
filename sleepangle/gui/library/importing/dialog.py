"""What was found in the files of a night, to check and correct before it is analysed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QWidget

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.splitting import LONGEST_NIGHT_S
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.errors import InputError
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import (
    STRETCH,
    Dialog,
    Switch,
    button,
    card,
    column,
    holding,
    label,
    row,
    scrolled,
    show_problem,
)
from sleepangle.gui.library.importing.answers import Answers, CodesDialog
from sleepangle.gui.library.importing.file_rows import FileRows
from sleepangle.gui.library.importing.sensor_form import CODES, SensorForm
from sleepangle.gui.library.listing import night_text
from sleepangle.gui.library.patients import PatientPicker
from sleepangle.io.hints import Hints
from sleepangle.io.importing import saved_mappings
from sleepangle.io.importing.steps import Choices, Reading, Unread

_FAILURE = "The files could not be read that way."
_FRAME_PX = 60


class FilesDialog(Dialog):
    """The files and how they are read. A subclass says whose they are, and calls `_build`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        theme: Theme,
        reading: Reading,
        read: Callable[[Sequence[Path], Hints, Progress], Reading | Unread],
        forget: Callable[[str], object],
        chosen: Callable[[Reading, Choices], object],
    ) -> None:
        super().__init__(parent, title, 900)
        self.setAcceptDrops(True)
        self._busy = False
        self._theme, self._reading, self._read, self._chosen = theme, reading, read, chosen
        self.files = FileRows(reading.arrangement, theme)
        self.sensor, self._no_sensor = SensorForm(reading.settings), label("These files give no position.", "muted")
        self.warnings, self.problem = label(wrap=True), label(role="problem", wrap=True)
        self._notices, self._badge = holding(column(self.warnings, margin=8), "notices"), label("SIMULATED", "badge")
        self._files_place, self._forget = column(self.files), forget
        self.answers = self._new_answers()
        self._answers_place = column(self.answers)
        self._answers_card = card(label("How the files are read", "heading"), self._answers_place)
        self._name_codes, self._unnamed = button("Name the codes…", self._ask_codes), label(role="problem", wrap=True)
        self.split = QCheckBox("Split into nights")
        self.split.setToolTip("At noon or, without a clock, at long gaps. Each is stored as a night of its own.")

    def _build(self, owner: QWidget, verb: str) -> None:
        """Only the files scroll, so that `owner`, the card that says whose they are, is always in sight."""
        heading = row(label("Files", "heading"), self._badge, STRETCH, self.split, button("Add files…", self._ask_more))
        codes = row(self._unnamed, self._name_codes)
        halves = row(owner, card(label("Position sensor", "heading"), self._no_sensor, self.sensor, STRETCH))
        for layout, at in ((codes, 0), (halves, 0), (halves, 1)):
            layout.setStretch(at, 1)
        body = column(card(heading, self._files_place), self._answers_card, self._notices, STRETCH)
        self._body = holding(body)
        self.scroller = scrolled(self._body)
        self._import = button(verb, self.accept)
        self._import.setDefault(True)
        foot = row(self.problem, button("Cancel", self.reject), self._import)
        foot.setStretch(0, 1)
        self.setLayout(whole := column(self.scroller, halves, codes, foot, margin=12))
        whole.setStretch(0, 1)
        self.files.changed.connect(self._refresh)
        if isinstance(meanings := self.sensor.editors[CODES][0], QLineEdit):
            meanings.textChanged.connect(self._refresh)
        self.resize(980, 420)
        self._refresh()

    def _grow(self) -> None:
        """Until nothing has to be scrolled to, or the screen is full."""
        if not (self.isVisible() and (layout := self.layout())):
            return
        layout.activate()
        room, view = self.screen().availableGeometry(), self.scroller.viewport()
        wanted_px = max(self._body.heightForWidth(view.width()), self._body.minimumSizeHint().height())
        more_px = min(wanted_px - view.height(), room.height() - _FRAME_PX - self.height())
        if more_px > 0:
            self.resize(self.width(), self.height() + more_px)
            self.move(self.x(), max(room.top(), min(self.y(), room.bottom() - _FRAME_PX // 2 - self.height())))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._grow()

    def _cautions(self) -> list[str]:
        raise NotImplementedError

    def _choices(self, settings: Settings) -> Choices:
        """Raises InputError for what is still to be filled in."""
        raise NotImplementedError

    def _warnings(self) -> list[str]:
        raise NotImplementedError

    def _new_answers(self) -> Answers:
        answers = Answers(self._reading.questions, self._reading.hints)
        answers.answered.connect(self._answer)
        answers.forgotten.connect(self._drop)
        return answers

    def add_paths(self, paths: list[Path]) -> None:
        self._read_again([*self._reading.paths, *paths], self._reading.hints, "The files could not be added.")

    def _answer(self, hints: Hints) -> None:
        self._read_again(self._reading.paths, hints, _FAILURE)

    def _drop(self, signature: str) -> None:
        self._forget(signature)
        # At once, so that Import does not remember it again if the files cannot be read without it.
        self._reading = replace(self._reading, hints=saved_mappings.without(self._reading.hints, [signature]))
        self._answer(self._reading.hints)

    def _read_again(self, paths: Sequence[Path], hints: Hints, failure: str) -> None:
        def show(found: Reading | Unread) -> None:
            self._busy = False
            if isinstance(found, Unread):
                show_problem(self, failure, str(found.problem))
            else:
                self._show_reading(found)

        task = Task(self, "Reading the files", failure, partial(self._read, paths, hints), show)
        self._busy = True
        task.destroyed.connect(self._settle)

    def _settle(self) -> None:
        """However the reading ended, the answers on view are those that the night was read with."""
        self._busy = False
        old, self.answers = self.answers, self._new_answers()
        self._answers_place.replaceWidget(old, self.answers)
        old.hide()
        old.deleteLater()
        self._refresh()

    def _ask_codes(self) -> None:
        if seen := self._reading.questions.codes:
            CodesDialog(self, seen, self.sensor.codes, self.sensor.show_codes).open()

    def _ask_more(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, "Choose more files of this night")[0]:
            self.add_paths([Path(name) for name in names])

    def _show_reading(self, reading: Reading) -> None:
        before, self._reading, old = self._reading, reading, self.files
        kept = old.arrangement
        if (before.hints.day, before.hints.zone) != (reading.hints.day, reading.hints.zone):
            kept = replace(kept, offsets_s={})  # they corrected times that have now changed
        devices = [one.questions.codes and one.questions.codes.signature for one in (before, reading)]
        if devices[0] != devices[1]:
            self.sensor.show_codes(reading.settings.position.codes)
        self.files = FileRows(kept.carried_to(reading.arrangement), self._theme)
        self._files_place.replaceWidget(old, self.files)
        old.hide()
        old.deleteLater()
        self.files.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        arrangement = self.files.arrangement
        self.warnings.setText("\n".join(self._warnings()))
        self._notices.setVisible(bool(self.warnings.text()))
        self._badge.setVisible(arrangement.night.simulated)
        self.sensor.serve({name for piece in arrangement.new_pieces for name in piece.channels})
        self._no_sensor.setVisible(not self.sensor.relevant())
        first_s, last_s = arrangement.span_s()
        self.split.setVisible(last_s - first_s > LONGEST_NIGHT_S and not (arrangement.apart() or arrangement.stored))
        self._answers_card.setVisible(bool(self.answers.count))
        coded = CODES in self.sensor.relevant()
        unnamed = self._reading.questions.unnamed_codes(self.sensor.codes) if coded else []
        self._unnamed.setText(
            f"These position codes have no meaning yet: {', '.join(map(str, unnamed[:8]))}" if unnamed else ""
        )
        for part in (self._unnamed, self._name_codes):
            part.setVisible(coded)
        self._caution()
        QTimer.singleShot(0, self, self._grow)  # once the new rows have their sizes

    def _apart(self) -> list[str]:
        arrangement, found = self.files.arrangement, self._reading.questions.apart
        if not (apart := arrangement.apart()):
            return []
        names = labels.listed([piece.name for piece in apart])
        cause = [f"{found.remedy}."] if found and not any(arrangement.offsets_s.values()) else []
        return [f"No overlap between {names} and the rest. Correct a start, or leave a file out.", *cause]

    def _caution(self) -> None:
        self.problem.setText("\n".join([*self._apart(), *self._cautions()]))
        self._import.setEnabled(not self.files.arrangement.apart())

    def accept(self) -> None:
        if self._busy:  # the night on view is not yet the one that was asked for
            return
        try:
            self.files.check()
            choices = self._choices(changed(self._reading.settings, self.sensor.relevant()))
        except InputError as error:
            self.problem.setText(str(error))
        else:
            super().accept()
            self._chosen(self._reading, choices)

    def done(self, result: int) -> None:
        for task in self.findChildren(Task):
            task.destroyed.disconnect(self._settle)
            task.reject()
        super().done(result)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_paths([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])


class ImportDialog(FilesDialog):
    """The files of a new night, with its patient and treatment."""

    def __init__(
        self,
        parent: QWidget,
        theme: Theme,
        reading: Reading,
        read: Callable[[Sequence[Path], Hints, Progress], Reading | Unread],
        forget: Callable[[str], object],
        chosen: Callable[[Reading, Choices], object],
    ) -> None:
        super().__init__(parent, "Import a night", theme, reading, read, forget, chosen)
        patient_choice, simulated = reading.patient_choice, reading.arrangement.night.simulated
        self.patient = PatientPicker(patient_choice.patients, patient_choice.for_simulated() if simulated else None)
        self.tag = Switch("Treatment", [treatment.tag for treatment in Treatment])
        tag = row(label("Treatment"), self.tag, STRETCH)
        self._build(card(label("Patient", "heading"), self.patient, tag, STRETCH), "Import")
        self.patient.changed.connect(self._caution)
        self.patient.setFocus()

    def _warnings(self) -> list[str]:
        twin = self._reading.duplicate
        known = [f"This night is in the library already: {night_text(twin)}."] if twin else []
        return known + self.files.arrangement.warnings()

    def _cautions(self) -> list[str]:
        simulated = self.files.arrangement.night.simulated
        return self._reading.patient_choice.cautions(self.patient.patient, simulated=simulated)

    def _choices(self, settings: Settings) -> Choices:
        patient, split = self.patient.checked_patient(), self.split.isChecked() and not self.split.isHidden()
        return Choices(self.files.arrangement, settings, patient, Treatment(self.tag.index), split)
