"""What the user has asked of a group, and the results that follow from it."""

from dataclasses import dataclass
from functools import partial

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

    def table_calls(self, group: Group) -> dict[str, partial[Table | Unavailable]]:
        """The call that computes each table, not yet made. Its `args` are all that the table depends on."""
        return {
            "description": partial(groups.description_table, group),
            "severity": partial(groups.severity_table, group),
            "therapy": partial(groups.therapy_table, group),
            "contrast": partial(groups.contrast_table, group, self.contrast),
            "correlation": partial(groups.correlation_table, group, self.across),
            "agreement": partial(groups.agreement_table, group, self.test, self.reference),
            "screening": partial(groups.screening_table, group, self.test, self.reference, self.threshold),
        }

    def cloud_calls(self, group: Group) -> dict[str, partial[Cloud | Unavailable]]:
        """The same for the points of each plot, by the key of the table that it goes with."""
        return {
            "correlation": partial(groups.scatter, group, self.across, self.up),
            "agreement": partial(groups.agreement_plot, group, self.test, self.reference),
        }


def titles(group: Group) -> dict[str, str]:
    """Of the tables, by their keys."""
    first, second = group.treatments
    return {
        "description": "The group",
        "severity": "Severity",
        "therapy": f"{first.title} against {second.text}",
        "contrast": "Between groups",
        "correlation": "Correlation",
        "agreement": "Agreement (Bland-Altman)",
        "screening": "Screening",
    }
