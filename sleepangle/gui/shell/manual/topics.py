"""Where the manual explains each place and dialog. Nothing else in the program names a page."""

from PySide6.QtWidgets import QWidget

GUIDE = "guide.md"
PLACES = {"LIBRARY": "library.md", "SCORE": "scoring.md", "POSITION": "position.md", "COMPARE": "position.md#comparing"}
"""By the name of the `Place`. In the contents, these pages follow the guide."""
PARTS = {
    "ImportDialog": "library.md#import-a-night",
    "ColumnsDialog": "library.md#say-how-a-file-is-read",
    "ChannelsDialog": "library.md#say-how-a-file-is-read",
    "PatientDialog": "library.md#describe-a-patient",
    "SetupDialog": "report.md#set-up-the-reports",
    "PreviewDialog": "report.md",
    "PatientSheetDialog": "recording.md",
    "ExportChoice": "exports.md",
    "ExportDialog": "exports.md",
    "SummariesDialog": "exports.md",
    "ModelDialog": "training.md",
    "SettingsDialog": "settings.md",
    "ClocksDialog": "scoring.md#settings-and-clocks",
    "KeysDialog": "scoring.md#keys",
    "LogDialog": "scoring.md#several-scorings",
    "SignDialog": "scoring.md#signing",
    "ComparisonSignDialog": "position.md#signing-a-comparison",
    "GroupView": "groups.md",
    "LiveWindow": "live.md",
}
"""By the name of the widget's class, since most are imported only when they are first shown."""


def topic(widget: QWidget | None, place: str) -> str:
    """The page and section for the nearest of `widget` and its parents that has one, or else for the place."""
    while widget is not None:
        if target := PARTS.get(type(widget).__name__):
            return target
        widget = widget.parentWidget()
    return PLACES[place]
