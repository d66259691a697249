"""The two families of events that can be plotted by angle, with their words."""

from dataclasses import dataclass

from sleepangle.analysis.indices.by_angle import ByAngle, EventCurves
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.model.measure import Unavailable


@dataclass(frozen=True)
class Family:
    """Events that are plotted together, with the words for them and their index, and their colour."""

    key: str
    """That of its index."""
    name: str
    index: str
    color: Kind

    def curves(self, angles: ByAngle) -> EventCurves | Unavailable:
        return angles.curves[self.key]


DESATURATIONS = Family("odi", "Desaturations", "ODI", Kind.DESATURATION)
RESPIRATORY = Family("rei", "Breathing events", "REI", Kind.APNEA)
FAMILIES = (
    DESATURATIONS,
    RESPIRATORY,
    Family("apnea_index", "Apneas", "apnea index", Kind.APNEA),
    Family("hypopnea_index", "Hypopneas", "hypopnea index", Kind.HYPOPNEA),
    Family("central_index", "Central apneas", "central index", Kind.APNEA),
    Family("snore_index", "Snores", "snore index", Kind.SNORE),
)


def family_of(index: str) -> Family:
    """The events that an index counts: desaturations for any key that is not a family's own, such as "odi3"."""
    return next((family for family in FAMILIES if family.key == index), DESATURATIONS)
