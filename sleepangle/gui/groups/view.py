"""Many patients: their heatmaps by angle, and the statistics of the group."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QBoxLayout, QDoubleSpinBox, QStackedWidget, QWidget

from sleepangle.analysis.groups.patients import STANDARD_FIELDS, Group, Side
from sleepangle.analysis.wording.groups import Cloud, census, decimal
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import STRETCH, Part, Switch, card, column, holding, label, named, row
from sleepangle.gui.groups.choices import Choices, titles
from sleepangle.gui.groups.maps import MapsCard
from sleepangle.gui.groups.parts import TableCard, captioned, chooser
from sleepangle.gui.groups.report import group_report
from sleepangle.gui.groups.scatter import Scatter
from sleepangle.gui.plots.probe import Finding, Probe
from sleepangle.gui.report.pdf import Report

T = TypeVar("T")
PAGES = ("By angle", "Group and therapy", "Between groups", "Correlation", "Agreement and screening")
_CONTRAST_PX = 800


class GroupView(QWidget):
    """Pages of heatmaps and statistics for a group. `report` gives the same choices for paper."""

    def __init__(self, group: Group, theme: Theme) -> None:
        super().__init__()
        self.group = group
        self.setAccessibleName("Group of patients")
        self.page, self.maps = Switch("Group results", PAGES), MapsCard(self.group, theme)
        self._add_choosers()
        controls: dict[str, list[Part]] = {
            "contrast": [self.contrast],
            "correlation": [captioned("With", self.across)],
            "screening": [captioned("Test positive from", self.threshold)],
        }
        self.cards = {key: TableCard(title, *controls.get(key, ())) for key, title in titles(group).items()}
        self.plots = {"correlation": Scatter(theme, "Scatter plot"), "agreement": Scatter(theme, "Bland-Altman plot")}
        self._shown_args: dict[QWidget, tuple[object, ...]] = {}
        self._lay_out()

        for plot in self.plots.values():
            Probe(plot, partial(_on_plot, plot))
        for box in (self.contrast, self.across, self.up, self.test, self.reference):
            box.currentIndexChanged.connect(self._refresh)
        self.threshold.valueChanged.connect(self._refresh)
        self.page.switched.connect(self._turn)

    @property
    def choices(self) -> Choices:
        contrast = self.group.contrasts[self.contrast.currentIndex()] if self.group.contrasts else None
        across, up, test, reference = (box.currentText() for box in (self.across, self.up, self.test, self.reference))
        threshold = self.threshold.value() or None
        return Choices(self.maps.sides, self.maps.family, contrast, across, up, test, reference, threshold)

    def report(self, anonymous: bool) -> Report:
        return group_report(self.group, self.choices, anonymous=anonymous)

    def _add_choosers(self) -> None:
        group = self.group
        indices = [group.measured(key, side).name for side in Side for key in (group.index, "odi3")]
        supine = [group.measured("supine_pct", side).name for side in Side]
        body = [n for n in ("BMI", "Age") if n in group.variables and len(set(group.variables[n].values) - {None}) > 1]
        free = [name for name in group.numeric_fields if name not in STANDARD_FIELDS]
        laboratory = [name for name in free if any(word in name.upper() for word in ("AHI", "IAH", "RDI"))]
        self.contrast = chooser("Groups to compare", (contrast.title for contrast in group.contrasts))
        self.contrast.setMinimumContentsLength(32)
        self.across = chooser("Correlate with", group.variables, *body, *supine, *indices)
        self.up = chooser("Plot upwards", group.variables, *indices)
        self.test = chooser("Test", group.variables, *indices)
        oximeter = group.measured("odi3", Side.BASELINE).name
        self.reference = chooser("Reference", group.variables, *laboratory, oximeter, self.test.currentText())
        self.threshold = named(QDoubleSpinBox(), "Test positive from")
        self.threshold.setRange(0, 999)
        self.threshold.setDecimals(1)
        self.threshold.setSpecialValueText("the same cut-off")
        self.threshold.setKeyboardTracking(False)

    def _lay_out(self) -> None:
        cards, plots = self.cards, self.plots
        scatter = card(row(label("Scatter plot", "heading"), STRETCH, captioned("Of", self.up)), plots["correlation"])
        pair = row(captioned("Test", self.test), captioned("Reference", self.reference), STRETCH, spacing=16)
        cards["contrast"].table.setMaximumWidth(_CONTRAST_PX)
        self._pages = QStackedWidget()
        for layout in (
            row(self.maps),
            _halves(cards["description"], column(cards["therapy"], cards["severity"])),
            row(cards["contrast"]),
            _halves(cards["correlation"], scatter),
            _halves(card(pair, plots["agreement"]), column(cards["agreement"], cards["screening"])),
        ):
            self._pages.addWidget(holding(layout))
        badge = [label("SIMULATED", "badge")] if self.group.simulated else []
        top = row(label(census(self.group), "figure"), *badge, STRETCH, self.page)
        self.warnings = label(" ".join(self.group.warnings), "caption", wrap=True)
        layout = column(top, self.warnings, self._pages, margin=8, spacing=6)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.warnings.setVisible(bool(self.group.warnings))

    def _turn(self, page: int) -> None:
        self._pages.setCurrentIndex(page)
        self._refresh()

    def _refresh(self) -> None:
        choices = self.choices
        for key, table_call in choices.table_calls(self.group).items():
            self._fill(self.cards[key], table_call, self.cards[key].show_table)
        for key, cloud_call in choices.cloud_calls(self.group).items():
            self._fill(self.plots[key], cloud_call, self.plots[key].show_cloud)

    def _fill(self, widget: QWidget, compute: partial[T], show: Callable[[T], None]) -> None:
        """Computes only for a widget on the page in sight that does not yet show the result of these arguments."""
        in_sight = (page := self._pages.currentWidget()) is not None and page.isAncestorOf(widget)
        if in_sight and self._shown_args.get(widget) != compute.args:
            show(compute())
            self._shown_args[widget] = compute.args


def _halves(left: Part, right: Part) -> QBoxLayout:
    layout = row(left, right)
    layout.setStretch(0, 1)
    layout.setStretch(1, 1)
    return layout


def _on_plot(plot: Scatter, pixel: QPointF) -> Finding | None:
    if not isinstance(cloud := plot.cloud, Cloud) or not (points := plot.under(pixel)):
        return None
    texts = (f"{p.name}\n{cloud.x_title}: {decimal(p.x)}\n{cloud.y_title}: {decimal(p.y)}" for p in points)
    return Finding("\n\n".join(texts))
