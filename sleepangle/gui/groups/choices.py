"""What the user has asked of a group, and the results that follow from it."""

from dataclasses import dataclass

from sleepangle.analysis.groups.patients import Contrast, Group, Side
from sleepangle.analysis.model.measure import Unavailable
from sleepangle.analysis.wording import groups
from sleepangle.analysis.wording.groups import Cloud
from sleepangle.analysis.wording.tables import Table
from sleepangle.gui.plots.families import Family


@dataclass(frozen=True)
class Choices:
    """Figures are given by their names in `Group.variables`."""

    sides: tuple[Side, ...]
    family: Family
    contrast: Contrast | None
    across: str
    up: str
    test: str
    reference: str
    threshold: float | None

    @property
    def fields(self) -> list[str]:
        """The names that may be those of patient fields."""
        names = [self.across, self.up, self.test, self.reference, *([self.contrast.field] if self.contrast else [])]
        return [name.removesuffix(" (field)") for name in names] + names

    def tables(self, group: Group) -> dict[str, Table | Unavailable]:
        return {
            "description": groups.description_table(group),
            "therapy": groups.therapy_table(group),
            "contrast": groups.contrast_table(group, self.contrast),
            "correlation": groups.correlation_table(group, self.across),
            "agreement": groups.agreement_table(group, self.test, self.reference),
            "screening": groups.screening_table(group, self.test, self.reference, self.threshold),
        }

    def clouds(self, group: Group) -> dict[str, Cloud | Unavailable]:
        return {
            "correlation": groups.scatter(group, self.across, self.up),
            "agreement": groups.agreement_plot(group, self.test, self.reference),
        }


TITLES = {
    "description": "The group",
    "therapy": "Baseline against on therapy",
    "contrast": "Between groups",
    "correlation": "Correlation",
    "agreement": "Agreement (Bland-Altman)",
    "screening": "Screening",
}
