"""Interpreting and signing a comparison."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.therapy.comparison import Comparison
from sleepangle.analysis.therapy.follow_up import Period
from sleepangle.analysis.wording import before_after
from sleepangle.errors import InputError
from sleepangle.gui.common.report_setup import setup_for
from sleepangle.gui.common.signing_dialog import SigningDialog
from sleepangle.gui.common.widgets import named, show_problem, steady, waiting
from sleepangle.gui.compare.sides import Side
from sleepangle.gui.compare.versions import standing, version_name, with_sides
from sleepangle.io.library import comparisons
from sleepangle.io.library.comparisons import ComparedNight, ComparisonRecord, SignedComparison
from sleepangle.io.library.database.catalog import now
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Amendment, Patient, Signature
from sleepangle.io.library.report_setup import Letterhead, Template
from sleepangle.io.result import comparison_dict
from sleepangle.version import VERSION

_EFFECT = "Its figures and its report then stay as they are now, whatever later happens to its nights."


@dataclass(frozen=True, eq=False)
class Unsigned:
    """A comparison as it is computed now. `others` are the nights that are only in its trend."""

    patient: Patient
    nights: tuple[ComparedNight, ...]
    comparison: Comparison
    others: Sequence[Summary]
    period: Callable[[], Period | None]
    """Gives the one that the window shows the follow-up by."""


class ComparisonSignDialog(SigningDialog):
    """Where the patient has signed comparisons, it also asks which one this replaces, and why."""

    def __init__(
        self,
        parent: QWidget,
        unsigned: Unsigned,
        earlier: Sequence[ComparisonRecord],
        draft: str,
        templates: Sequence[Template],
    ) -> None:
        same = with_sides(earlier, unsigned.nights)
        # Two signatures on the same nights must not stand side by side.
        self._replaceable: list[ComparisonRecord | None] = [same] if same else [None, *standing(earlier)]
        self.replaces = named(steady(QComboBox()), "Replaces")
        self.reason = named(QLineEdit(placeholderText="The report will give it"), "Reason")
        for record in self._replaceable:
            self.replaces.addItem(
                f"{version_name(record)}. {record.dates}" if record else "Nothing: it is a further one"
            )
        self.replaces.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        form = QFormLayout()
        form.addRow("Replaces", self.replaces)
        form.addRow("Reason", self.reason)
        figures, text = before_after.opening(unsigned.comparison), draft or (same.interpretation if same else "")
        super().__init__(parent, figures, _cautions(unsigned), text, templates, _EFFECT, *([form] if earlier else []))
        self.reason.textChanged.connect(self.check)
        self.replaces.currentIndexChanged.connect(self.check)
        self.check()

    @property
    def replaced(self) -> ComparisonRecord | None:
        return self._replaceable[self.replaces.currentIndex()]

    @property
    def complete(self) -> bool:
        return super().complete and (self.replaced is None or bool(self.reason.text().strip()))

    def check(self) -> None:
        self.reason.setEnabled(self.replaced is not None)
        super().check()


def _cautions(unsigned: Unsigned) -> list[str]:
    compared = [night for night in unsigned.nights if night.side != Side.NEITHER]
    names, warnings = [night.name for night in compared if not night.signed], list(unsigned.comparison.warnings)
    if not names:
        return warnings
    count = f"{len(names)} of its {len(compared)} nights" if len(compared) > 1 else "Its night"
    return [f"{count} {'are' if len(names) > 1 else 'is'} not signed: {'; '.join(names)}.", *warnings]


def interpret_and_sign(parent: QWidget, library: Library, unsigned: Unsigned) -> ComparisonRecord | None:
    """Waits for the physician. Returns what they signed; otherwise what they typed is kept as the patient's draft."""
    patient = unsigned.patient
    earlier, draft = comparisons.signed(library, patient.id), comparisons.draft(library, patient.id)
    dialog = ComparisonSignDialog(parent, unsigned, earlier, draft, setup_for(library).templates)
    offered = dialog.interpretation
    signing, text, old = dialog.exec(), dialog.interpretation, dialog.replaced
    signature = Signature(dialog.name.text().strip(), now(), replace(patient, id=""), VERSION)
    amendment = Amendment(old.version + 1, dialog.reason.text().strip(), old.signature) if old else None
    try:
        if text != offered:
            comparisons.keep_draft(library, patient.id, text)
    except InputError as error:
        QGuiApplication.clipboard().setText(text)
        show_problem(parent, "The interpretation could not be saved. It is on the clipboard.", str(error))
        return None
    if not signing:
        return None
    dates, replaces = before_after.both_dates(unsigned.comparison), old.id if old else None
    simulated = unsigned.comparison.simulated
    record = ComparisonRecord(patient.id, signature, unsigned.nights, dates, simulated, text, amendment, replaces)
    with waiting():
        content, warning = _content(unsigned, record, setup_for(library).letterhead)
        record = comparisons.sign(library, record, content)
    if warning:
        show_problem(parent, "The comparison is signed. Check its report.", warning)
    return record


def _content(unsigned: Unsigned, record: ComparisonRecord, letterhead: Letterhead) -> tuple[SignedComparison, str]:
    """With the typesetter's warning, or nothing."""
    from sleepangle.gui.report.comparison import comparison_report  # the typesetter is slow to load
    from sleepangle.gui.report.pdf import typeset

    comparison = unsigned.comparison
    table = before_after.change_table(comparison)

    def printed(anonymous: bool) -> tuple[bytes, str]:
        report = comparison_report(
            comparison,
            record.title,
            unsigned.others,
            anonymous=anonymous,
            interpretation=record.interpretation,
            signed=record,
            patient=unsigned.patient,
            period=unsigned.period(),
        )
        return typeset(report, letterhead)

    pdf, warning = printed(anonymous=False)
    content = SignedComparison(
        result=json.dumps(comparison_dict(comparison, unsigned.others, unsigned.period())),
        opening=before_after.opening(comparison),
        verdict=before_after.conclusion(comparison),
        warnings=comparison.warnings,
        headings=table.headings,
        rows=tuple((row.name, *(cell.text for cell in row.cells)) for row in table.rows),
        footnote=table.footnote,
        pdf=pdf,
        anonymous_pdf=printed(anonymous=True)[0],
    )
    return content, warning
