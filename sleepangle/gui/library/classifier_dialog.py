"""Switch one of the library's trained models on, or none."""

from PySide6.QtWidgets import QComboBox, QWidget

from sleepangle.errors import InputError
from sleepangle.gui.common.questions import attempt
from sleepangle.gui.common.widgets import STRETCH, Dialog, column, label, named, ok_or_cancel
from sleepangle.io.library import models
from sleepangle.io.library.library import Library

_PURPOSE = (
    "Where sound and chest effort cannot tell an event’s type, a model can estimate it from the pulse wave and SpO2, "
    "whenever a night is imported or analysed again. It changes neither the REI nor your own events. No model has a "
    "clinical validation."
)
_TRAINING = "To make a model from this library’s signed nights, run “sleepangle train” in a terminal."


class ModelDialog(Dialog):
    def __init__(self, parent: QWidget, library: Library) -> None:
        super().__init__(parent, "Event classifier", 560)
        self._library = library
        self.choice, self.details = named(QComboBox(), "Model"), label(wrap=True)
        self.choice.addItem("Off", "")
        for name in reversed(models.names(library)):
            self.choice.addItem(name, name)
        self.choice.setCurrentIndex(max(self.choice.findData(models.name_in_use(library)), 0))
        self.choice.currentIndexChanged.connect(self._describe)
        self._describe()
        parts = label(_PURPOSE, wrap=True), self.choice, self.details
        self.setLayout(column(*parts, STRETCH, ok_or_cancel(self), margin=14))
        self.resize(600, 300)

    @property
    def name(self) -> str:
        return str(self.choice.currentData())

    def _describe(self) -> None:
        try:
            lines = models.load(self._library, self.name).description() if self.name else []
        except InputError as error:
            lines = [str(error)]
        self.details.setText("\n".join(lines or [_TRAINING]))


def ask_model(parent: QWidget, library: Library) -> None:
    """Waits for the user to choose one of the library's classifiers, or none, and puts the choice in use."""

    def ask() -> None:
        dialog = ModelDialog(parent, library)
        if dialog.exec() and dialog.name != models.name_in_use(library):
            models.use(library, dialog.name)

    attempt(parent, "The model was not changed.", ask)
