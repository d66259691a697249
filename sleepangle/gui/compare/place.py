"""Loads the nights to compare, and shows one patient's comparison or a group's."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool, split
from sleepangle.analysis.wording import before_after
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, button, column, label, row
from sleepangle.gui.compare.sides import Choice, Side, SidesDialog, by_tags
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient

if TYPE_CHECKING:
    from sleepangle.gui.report.pdf import Report

_NOTHING = "Open a night, or select nights in the Library and press Compare.\nNights of several patients give a group."
_ONE_SIDE = (
    "A comparison needs a night before and one after.\nImport another night, or press Nights… to split this one."
)


class ComparePlace(QWidget):
    """Given nights by `choose`, shows one patient before and after, or several patients as a group."""

    report_wanted = Signal()
    shown = Signal()

    def __init__(self, library: Library, theme: Theme) -> None:
        super().__init__()
        self._library, self._theme = library, theme
        self._chosen: list[NightRecord] = []
        self._nights: list[NightRecord] = []
        self._summaries: dict[str, Summary] = {}
        self._sides: dict[str, Choice] = {}
        self._report: Callable[[bool], Report] | None = None
        self.title, self.view = "", QWidget()
        self._heading, self._dates, self._badge = (
            ShortLabel(role="heading"),
            ShortLabel(role="muted"),
            label("SIMULATED", "badge"),
        )
        self.choose_button = button("Nights…", self._ask_sides)
        self._report_button = button("Report…", self.report_wanted.emit, "primary")
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        top = row(self._heading, self._dates, self._badge, STRETCH, self.choose_button, self._report_button, spacing=12)
        self.setLayout(column(top, self._area, margin=8, spacing=6))
        self._say(_NOTHING)

    @property
    def ready(self) -> bool:
        return self._report is not None

    def report(self, anonymous: bool) -> "Report":
        assert self._report is not None
        return self._report(anonymous)

    def choose(self, nights: Sequence[NightRecord]) -> None:
        """With none, it follows the patient whose night is open."""
        self._chosen, self._sides = list(nights), {}

    def enter(self, open_night: NightRecord | None) -> None:
        """Read anew each time, so that it holds every edit."""
        chosen, library = {night.id for night in self._chosen}, self._library
        patients = {night.patient.id for night in self._chosen or ([open_night] if open_night else [])}

        def work(progress: Progress) -> tuple[list[NightRecord], dict[str, Summary]]:
            nights = [
                n for n in library.nights() if n.patient.id in patients and (len(patients) == 1 or n.id in chosen)
            ]
            nights.sort(key=lambda night: (night.start or datetime.max, night.imported_at))
            summaries = {}
            for done, night in enumerate(nights):
                progress(done / len(nights), f"Night {done + 1} of {len(nights)}")
                summaries[night.id] = library.summary(night.id)
            return nights, summaries

        self._say("" if patients else _NOTHING)
        if patients:
            Task(self, "Reading the nights", "The nights could not be compared.", work, self._loaded)

    def _loaded(self, loaded: tuple[list[NightRecord], dict[str, Summary]]) -> None:
        self._nights, self._summaries = loaded
        patients = {night.patient.id: night.patient for night in self._nights}
        if len(patients) > 1:
            self._show_group(list(patients.values()))
        elif patients:
            wanted = {night.id for night in self._chosen or self._nights}
            unchosen = {night.id: (Side.NEITHER, night.duration_s / 2) for night in self._nights}
            self._sides = unchosen | by_tags([night for night in self._nights if night.id in wanted]) | self._sides
            self._show_patient()
        else:
            self._say(_NOTHING)

    def _show_patient(self) -> None:
        from sleepangle.gui.compare.before_after import BeforeAfter

        nights: dict[Side, list[Summary]] = {side: [] for side in Side}
        for night in self._nights:
            (side, at_s), summary = self._sides[night.id], self._summaries[night.id]
            for place, part in (
                zip((Side.BEFORE, Side.AFTER), split(summary, at_s), strict=True)
                if side is Side.SPLIT
                else [(side, summary)]
            ):
                nights[place].append(part)
        title, others = self._nights[0].patient.title, nights[Side.NEITHER]
        if nights[Side.BEFORE] and nights[Side.AFTER]:
            comparison = Comparison(Pool(nights[Side.BEFORE]), Pool(nights[Side.AFTER]))

            def report(anonymous: bool) -> "Report":
                from sleepangle.gui.report.comparison import comparison_report

                return comparison_report(comparison, title, others, anonymous=anonymous)

            self._put(BeforeAfter(comparison, others, self._theme), title, before_after.both_dates(comparison), report)
        else:
            self._say(_ONE_SIDE, title)
        self.choose_button.show()

    def _show_group(self, patients: list[Patient]) -> None:
        from sleepangle.analysis.groups.patients import Subject
        from sleepangle.gui.groups.view import GroupView

        def pool(patient: Patient, therapy: bool) -> Pool | None:
            nights = [self._summaries[n.id] for n in self._nights if (n.patient.id, n.therapy) == (patient.id, therapy)]
            return Pool(nights) if nights else None

        def fields(patient: Patient) -> dict[str, float | str]:
            known = {"Age": patient.age, "Sex": patient.sex, "BMI": patient.bmi, **patient.fields}
            return {name: value for name, value in known.items() if value is not None and value != ""}

        subjects = [
            Subject(p.title, fields(p), pool(p, False), pool(p, True)) for p in sorted(patients, key=lambda p: p.title)
        ]
        view = GroupView(subjects, self._theme)
        self._put(view, f"Group of {len(subjects)} patients", "", view.report)

    def _ask_sides(self) -> None:
        if (dialog := SidesDialog(self, self._nights, self._sides)).exec():
            self._sides = dialog.choices
            self._show_patient()

    def _say(self, text: str, title: str = "") -> None:
        advice = label(text, "muted")
        advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._put(advice, title, "", None)

    def _put(self, view: QWidget, title: str, dates: str, report: "Callable[[bool], Report] | None") -> None:
        self.view, self.title, self._report = view, title, report
        self._heading.setText(title)
        self._dates.setText(dates)
        self._badge.setVisible(bool(title) and any(night.simulated for night in self._nights))
        self.choose_button.hide()
        self._report_button.setVisible(self.ready)
        self._area.setWidget(view)
        self.shown.emit()
