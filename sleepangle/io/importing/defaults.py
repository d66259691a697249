"""What a library brings to the reading and scoring of a new night."""

from dataclasses import dataclass, field

from sleepangle.analysis.learning.model import Model
from sleepangle.analysis.model.settings import Settings
from sleepangle.io.hints import Hints
from sleepangle.io.importing import saved_mappings
from sleepangle.io.library import models
from sleepangle.io.library.library import Library


@dataclass(frozen=True)
class ImportDefaults:
    """Remembered columns, channels and codes, settings and model. Plain values, which can be sent to a worker."""

    hints: Hints = field(default_factory=Hints)
    settings: Settings = field(default_factory=Settings)
    model: Model | None = None

    @classmethod
    def of(cls, library: Library | None, model: Model | None = None) -> "ImportDefaults":
        """As the library holds them now, or the program's own without one. `model` takes the place of its model."""
        if library is None:
            return cls(model=model)
        return cls(saved_mappings.remembered(library), library.settings(), model or models.in_use(library))
