"""Loads the nights to compare, and shows one patient's comparison or a group's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QScrollArea, QWidget

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.pool import Pool, split
from sleepangle.analysis.wording import before_after
from sleepangle.gui.common.questions import attempt
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, ShortLabel, button, column, label, named, row, steady
from sleepangle.gui.compare.sides import Choice, Side, SidesDialog, by_tags
from sleepangle.gui.compare.treatments import Pair, PairChooser, default_pair
from sleepangle.gui.compare.versions import changes_since, standing, version_name, with_sides
from sleepangle.gui.document.stored_night import night_name
from sleepangle.io.library import comparisons
from sleepangle.io.library.comparisons import ComparedNight, ComparisonRecord
from sleepangle.io.library.database import scorings
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, Patient, ScoringRecord

if TYPE_CHECKING:
    from sleepangle.gui.compare.signing import Unsigned
    from sleepangle.gui.report.pdf import Report, SignedPdf

_VERSIONS_PX, _CURRENT_PX = 520, 200
"""The list of versions is narrower while it shows the current one, to leave room for the treatments."""
_NAME_PX = 130
_NONE_SIGNED = "No comparison in this library is signed."
_NOTHING = "Open a night, or select nights in the Library and press Compare.\nNights of several patients give a group."
_ONE_SIDE = (
    "A comparison needs a night before and one after.\nImport another night, or press Nights… to split this one."
)


@dataclass(frozen=True)
class _Loaded:
    nights: list[NightRecord] = field(default_factory=list)
    summaries: dict[str, Summary] = field(default_factory=dict)
    scorings: dict[str, ScoringRecord] = field(default_factory=dict)
    """Like `summaries`, by the night's id."""


class ComparePlace(QWidget):
    """Given nights by `choose`, shows one patient before and after, or several patients as a group."""

    report_wanted = Signal()
    shown = Signal()

    def __init__(self, library: Library, theme: Theme) -> None:
        super().__init__()
        self._library, self._theme = library, theme
        self._chosen: list[NightRecord] = []
        self._all_signed = False
        self._read = _Loaded()
        self._signed: list[ComparisonRecord] = []
        self._unsigned: Unsigned | None = None
        self._sides: dict[str, Choice] = {}
        self._tags: dict[str, Treatment] = {}
        self._pair: Pair | None = None
        self._report: Callable[[bool], Report | SignedPdf] | None = None
        self.title, self.view = "", QWidget()
        self._heading, self._dates, self._badge = (
            ShortLabel(role="heading"),
            ShortLabel(role="muted"),
            label("SIMULATED", "badge"),
        )
        self.treatments = PairChooser()
        self.treatments.chosen.connect(self._set_against)
        self.choose_button = button("Nights…", self._ask_sides)
        self.versions = named(steady(QComboBox()), "Current or signed figures")
        self.versions.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.versions.view().setMinimumWidth(_VERSIONS_PX)
        self.versions.activated.connect(self._show_version)
        self.sign_button = button("Sign…", self.sign)
        self._report_button = button("Report…", self.report_wanted.emit, "primary")
        self._area = QScrollArea(widgetResizable=True)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        controls = (self.treatments, self.versions, self.choose_button, self.sign_button, self._report_button)
        top = row(self._heading, self._dates, self._badge, STRETCH, *controls, spacing=12)
        self.setLayout(column(top, self._area, margin=8, spacing=6))
        self._say(_NOTHING)

    @property
    def ready(self) -> bool:
        return self._report is not None

    @property
    def signable(self) -> bool:
        return self._unsigned is not None and not self._library.read_only

    def report(self, anonymous: bool) -> "Report | SignedPdf":
        assert self._report is not None
        return self._report(anonymous)

    def choose(self, nights: Sequence[NightRecord], *, all_signed: bool = False) -> None:
        """With none, it follows the patient whose night is open. `all_signed` lists everyone's signed ones, once."""
        self._chosen, self._sides, self._all_signed = list(nights), {}, all_signed
        self._pair = None

    def enter(self, open_night: NightRecord | None) -> None:
        """Read anew each time, so that it holds every edit."""
        chosen, library = {night.id for night in self._chosen}, self._library
        patients = {night.patient.id for night in self._chosen or ([open_night] if open_night else [])}

        def work(progress: Progress) -> _Loaded:
            nights = [
                n for n in library.nights() if n.patient.id in patients and (len(patients) == 1 or n.id in chosen)
            ]
            read = _Loaded(sorted(nights, key=lambda night: (night.start or datetime.max, night.imported_at)))
            for done, night in enumerate(read.nights):
                progress(done / len(nights), f"Night {done + 1} of {len(nights)}")
                read.summaries[night.id] = library.case(night.id, night.scoring_id).summary
                read.scorings[night.id] = next(one for one in library.scorings(night.id) if one.id == night.scoring_id)
            return read

        all_signed, self._all_signed, self._read = self._all_signed, False, _Loaded()
        # Listed before the nights are read, so that they can be chosen even where that fails.
        self._list_signed(None if all_signed or not patients else patients)
        if all_signed:
            self._show_latest(_NONE_SIGNED)
        elif patients:
            self._say("")
            Task(self, "Reading the nights", "The nights could not be compared.", work, self._loaded)
        else:
            self._say(_NOTHING)

    def sign(self) -> None:
        """Ask for the interpretation and signature of the figures that are shown."""
        from sleepangle.gui.compare.signing import interpret_and_sign

        def ask() -> None:
            if (unsigned := self._unsigned) and (record := interpret_and_sign(self, self._library, unsigned)):
                self._list_signed({record.patient_id})
                self._show_signed(record)

        attempt(self, "The comparison was not signed.", ask)

    def _list_signed(self, patients: set[str] | None) -> None:
        """Those of the one patient, none for a group, and with None those of everyone."""
        if patients is None:
            self._signed = comparisons.signed(self._library, None)
        else:
            self._signed = comparisons.signed(self._library, min(patients)) if len(patients) == 1 else []
        self.versions.clear()
        self.versions.addItem("Current figures, not signed" if patients else "Signed comparisons")
        current = {record.id for record in standing(self._signed)}
        for record in self._signed:
            whose = "" if patients else f"{record.title}: "
            self.versions.addItem(whose + version_name(record) + " (replaced)" * (record.id not in current))

    def _loaded(self, read: _Loaded) -> None:
        self._read, nights = read, read.nights
        patients = {night.patient.id for night in nights}
        self.treatments.offer(nights)
        if len(patients) > 1:
            self._show_group()
        elif patients:
            wanted = {night.id for night in self._chosen or nights}
            unchosen = {night.id: Choice(Side.NEITHER, night.duration_s / 2) for night in nights}
            picked = [night for night in nights if night.id in wanted]
            self._sides = unchosen | by_tags(picked, default_pair(picked)) | self._earlier_sides(nights)
            # What was signed comes first, unless the user has picked some of the nights or has imported another since.
            latest = self._signed[0] if self._signed and wanted >= unchosen.keys() else None
            self._show_patient(latest if latest and all(n.imported_at < latest.signature.at for n in nights) else None)
        else:
            self._show_latest(_NOTHING)

    def _earlier_sides(self, nights: Sequence[NightRecord]) -> dict[str, Choice]:
        """Those of the last visit. A new night or another tag would leave them setting other treatments apart."""
        tags, self._tags = self._tags, {night.id: night.therapy for night in nights}
        return self._sides if tags == self._tags else {}

    def _set_against(self, pair: Pair) -> None:
        focused = self.focusWidget()  # showing a view hides the lists for a moment
        if len({night.patient.id for night in self._read.nights}) > 1:
            self._pair = pair
            self._show_group()
        else:
            self._sides = by_tags(self._read.nights, pair)
            self._show_patient()
        if focused in self.treatments.boxes and focused.isVisible():
            focused.setFocus()

    def _compared(self) -> tuple[ComparedNight, ...]:
        def compared(night: NightRecord) -> ComparedNight:
            (side, at_s, _), scoring = self._sides[night.id], self._read.scorings[night.id]
            return ComparedNight(
                id=night.id,
                name=night_name(night),
                scoring_id=scoring.id,
                scoring_name=scorings.title(scoring),
                signed=scoring.signature is not None,
                figures=night.figures,
                side=str(side),
                split_s=at_s if side is Side.SPLIT else None,
                treatment=night.therapy,
            )

        return tuple(map(compared, self._read.nights))

    def _show_patient(self, otherwise: ComparisonRecord | None = None) -> None:
        if record := with_sides(self._signed, self._compared()) or otherwise:
            self._show_signed(record)
        else:
            self._show_current()

    def _show_latest(self, otherwise: str) -> None:
        if self._signed:
            self._show_signed(self._signed[0])
        else:
            self._say(otherwise)

    def _show_version(self, index: int) -> None:
        if index:
            self._show_signed(self._signed[index - 1])
        elif self._read.nights:
            self._show_current()
        else:
            self._say(_NOTHING)

    def _show_signed(self, record: ComparisonRecord) -> None:
        from sleepangle.gui.compare.signed_view import SignedView
        from sleepangle.gui.report.pdf import SignedPdf

        def show() -> None:
            content = comparisons.content(self._library, record.id)
            view = SignedView(record, content, changes_since(self._library, record))
            pdfs = {False: SignedPdf(content.pdf), True: SignedPdf(content.anonymous_pdf)}
            self._put(view, record.title, record.dates, pdfs.__getitem__)
            self._badge.setVisible(record.simulated)

        if not attempt(self, "The signed comparison could not be read.", show):
            self._say("")
        self.versions.setCurrentIndex(self._signed.index(record) + 1)

    def _show_current(self) -> None:
        from sleepangle.gui.compare.before_after import BeforeAfter
        from sleepangle.gui.compare.signing import Unsigned

        nights: dict[Side, list[Summary]] = {side: [] for side in Side}
        treatments: dict[Summary, Treatment] = {}
        for night in self._read.nights:
            (side, at_s, first_part), summary = self._sides[night.id], self._read.summaries[night.id]
            for place, part, treatment in (
                zip((Side.BEFORE, Side.AFTER), split(summary, at_s), (first_part, night.therapy), strict=True)
                if side is Side.SPLIT
                else [(side, summary, night.therapy)]
            ):
                nights[place].append(part)
                treatments[part] = treatment
        patient, others = self._read.nights[0].patient, nights[Side.NEITHER]
        if not (nights[Side.BEFORE] and nights[Side.AFTER]):
            self._say(_ONE_SIDE, patient.title)
            self._offer_treatments([], [])
            return
        comparison = Comparison(Pool(nights[Side.BEFORE]), Pool(nights[Side.AFTER]), treatments)
        view, dates = BeforeAfter(comparison, others, self._theme), before_after.both_dates(comparison)

        def report(anonymous: bool) -> "Report":
            from sleepangle.gui.report.comparison import comparison_report

            draft = comparisons.draft(self._library, patient.id)
            return comparison_report(
                comparison,
                patient.title,
                others,
                anonymous=anonymous,
                interpretation=draft,
                patient=patient,
                period=view.follow_up.period,
            )

        unsigned = Unsigned(patient, self._compared(), comparison, others, lambda: view.follow_up.period)
        self._put(view, patient.title, dates, report, unsigned)
        self._offer_treatments(*map(comparison.treatments_of, (comparison.before, comparison.after)))

    def _show_group(self) -> None:
        from sleepangle.analysis.groups.patients import Group, Subject
        from sleepangle.gui.groups.view import GroupView

        def pool(patient: Patient, therapy: Treatment) -> Pool | None:
            nights = [
                self._read.summaries[n.id]
                for n in self._read.nights
                if (n.patient.id, n.therapy) == (patient.id, therapy)
            ]
            return Pool(nights) if nights else None

        def fields(patient: Patient) -> dict[str, float | str]:
            ages = (patient.age_at(night.start) for night in self._read.nights if night.patient.id == patient.id)
            first_age = next((age for age in ages if age is not None), None)
            known = {"Age": first_age, "Sex": patient.sex, "BMI": patient.bmi, **patient.fields}
            return {name: value for name, value in known.items() if value is not None and value != ""}

        every = self._read.nights
        pair = self._pair if self._pair and set(self._pair) <= set(self.treatments.offered) else default_pair(every)
        patients = {night.patient.id: night.patient for night in every if night.therapy in pair}
        subjects = [
            Subject(p.title, fields(p), pool(p, pair[0]), pool(p, pair[1]))
            for p in sorted(patients.values(), key=lambda p: p.title)
        ]
        left_out = [night.therapy for night in every if night.therapy not in pair]
        view = GroupView(Group(subjects, pair, left_out), self._theme)
        self._put(view, f"Group of {len(subjects)} patient{'s' * (len(subjects) > 1)}", "", view.report)
        self._offer_treatments(pair[:1], pair[1:])

    def _offer_treatments(self, *sides: Sequence[Treatment]) -> None:
        self.treatments.show_sides(sides)
        self.treatments.setVisible(len(self.treatments.offered) > 1)
        self.versions.setMaximumWidth(_CURRENT_PX)

    def _ask_sides(self) -> None:
        if (dialog := SidesDialog(self, self._read.nights, self._sides)).exec():
            self._sides = dialog.choices
            self._show_patient()

    def _say(self, text: str, title: str = "") -> None:
        advice = label(text, "muted")
        advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._put(advice, title, "", None)

    def _put(
        self,
        view: QWidget,
        title: str,
        dates: str,
        report: "Callable[[bool], Report | SignedPdf] | None",
        unsigned: "Unsigned | None" = None,
    ) -> None:
        self.view, self.title, self._report, self._unsigned = view, title, report, unsigned
        self._heading.setText(title)
        self._heading.setMinimumWidth(min(self._heading.fontMetrics().horizontalAdvance(title) + 4, _NAME_PX))
        self._dates.setText(dates)
        self._badge.setVisible(bool(title) and any(night.simulated for night in self._read.nights))
        self.versions.setCurrentIndex(0)
        self.versions.setVisible(bool(self._signed))
        self.versions.setMaximumWidth(_VERSIONS_PX)
        self.treatments.hide()
        self.choose_button.setVisible(len({night.patient.id for night in self._read.nights}) == 1)
        self.sign_button.setVisible(self.signable)
        self._report_button.setVisible(self.ready)
        self._area.setWidget(view)
        self.shown.emit()
