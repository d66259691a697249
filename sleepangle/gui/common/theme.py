"""Colours and type, for the light and the dark window and for paper."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache, lru_cache
from importlib import resources
from pathlib import Path
from string import Template

import font_source_sans_pro
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from sleepangle.analysis.model.events import Kind, Position

FONT_FAMILY = "Source Sans Pro"
FONT_FILES = tuple(
    Path(font_source_sans_pro.font_directory) / f"SourceSansPro-{style}.ttf" for style in ("Regular", "Bold", "It")
)

# Paul Tol's colour-blind-safe "light" scheme for positions, so that the stronger colours of events stand out on them.
POSITION_COLORS = {
    Position.SUPINE: "#EE8866",
    Position.LEFT: "#77AADD",
    Position.RIGHT: "#44BB99",
    Position.PRONE: "#EEDD88",
    Position.UPRIGHT: "#A9AFB8",
}


@dataclass(frozen=True, eq=False)
class Theme:
    """The colours of the window and the plots, by their role, as strings that QColor reads."""

    dark: bool
    window: str
    paper: str
    ink: str
    muted: str
    line: str
    grid: str
    accent: str
    on_accent: str
    selected: str
    notice: str
    notice_ink: str
    trace: str
    faint: str
    oral: str
    colormap: str
    """Runs evenly in lightness, away from the paper's."""
    kinds: Mapping[Kind, str]


LIGHT = Theme(
    dark=False,
    window="#F2F4F7",
    paper="#FFFFFF",
    ink="#1B2430",
    muted="#5A6675",
    line="#CFD5DD",
    grid="#E9ECF0",
    accent="#1F62B8",
    on_accent="#FFFFFF",
    selected="#D9E7FA",
    notice="#FFF3D1",
    notice_ink="#6B4A00",
    trace="#2B3A4F",
    faint="#B4BDC9",
    oral="#2F9BD6",
    colormap="CET-L17",
    kinds={
        Kind.DESATURATION: "#4A3FC4",
        Kind.APNEA: "#C2184B",
        Kind.HYPOPNEA: "#B97400",
        Kind.RESPIRATORY: "#0B7F8C",
        Kind.SNORE: "#7D8A3A",
        Kind.MOVEMENT: "#8A6D4B",
        Kind.ROLLOVER: "#1F62B8",
        Kind.IRREGULAR_RHYTHM: "#A1309E",
        Kind.PREMATURE_BEAT: "#C4531B",
        Kind.BRADYCARDIA: "#2A7F62",
        Kind.TACHYCARDIA: "#8F2D2D",
        Kind.WAKE: "#947C00",
        Kind.SPO2_ARTIFACT: "#B5470F",
        Kind.PERIODIC_BREATHING: "#7B3FA8",
    },
)
DARK = Theme(
    dark=True,
    window="#14181E",
    paper="#1C2129",
    ink="#E2E7EE",
    muted="#9AA5B3",
    line="#39424F",
    grid="#29303A",
    accent="#6FAAF5",
    on_accent="#0E1620",
    selected="#28405F",
    notice="#3A3015",
    notice_ink="#F2D287",
    trace="#C3CEDC",
    faint="#515C6B",
    oral="#5CB8EA",
    colormap="magma",
    kinds={
        Kind.DESATURATION: "#A59CFF",
        Kind.APNEA: "#FF6F96",
        Kind.HYPOPNEA: "#F2B53C",
        Kind.RESPIRATORY: "#4FD0DE",
        Kind.SNORE: "#B5C56A",
        Kind.MOVEMENT: "#C9A984",
        Kind.ROLLOVER: "#6FAAF5",
        Kind.IRREGULAR_RHYTHM: "#E58BE2",
        Kind.PREMATURE_BEAT: "#FF9B66",
        Kind.BRADYCARDIA: "#6FD1AE",
        Kind.TACHYCARDIA: "#F08A8A",
        Kind.WAKE: "#E6D160",
        Kind.SPO2_ARTIFACT: "#FFA070",
        Kind.PERIODIC_BREATHING: "#CFA0F2",
    },
)


def theme_named(name: str) -> Theme:
    """Any name but "light" and "dark" follows the system."""
    system = DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
    return {"light": LIGHT, "dark": DARK}.get(name, system)


@lru_cache(maxsize=256)
def tint(color: str, opacity: float) -> QColor:
    """`color` at an opacity from 0 (clear) to 1 (solid)."""
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


@cache
def font(pixels: int = 13, *, bold: bool = False) -> QFont:
    """The bundled typeface, sized in pixels. It is loaded on first use."""
    _load_fonts()
    result = QFont(FONT_FAMILY)
    result.setPixelSize(pixels)
    result.setBold(bold)
    return result


@cache
def _load_fonts() -> None:
    """Our own typeface, so that screens and reports look the same everywhere, also on a server with no fonts."""
    for path in FONT_FILES:
        QFontDatabase.addApplicationFont(str(path))


def apply_theme(app: QApplication, theme: Theme) -> None:
    """Sets the style, font, palette and style sheet of all widgets. Plots keep the theme they were made with."""
    role, palette = QPalette.ColorRole, QPalette(QColor(theme.paper), QColor(theme.window))
    inks = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    colors = dict.fromkeys(inks, theme.ink) | {
        role.Base: theme.paper,
        role.AlternateBase: theme.window,
        role.ToolTipBase: theme.paper,
        role.Highlight: theme.accent,
        role.Accent: theme.accent,
        role.HighlightedText: theme.on_accent,
        role.PlaceholderText: theme.muted,
        role.Link: theme.accent,
    }
    for part, color in colors.items():
        palette.setColor(part, QColor(color))
    for part in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, part, tint(theme.muted, 0.6))
    folder = Path(str(resources.files("sleepangle") / "resources"))
    sheet = Template((folder / "theme.qss").read_text(encoding="utf-8"))
    tick = (folder / f"tick-{'dark' if theme.dark else 'light'}.svg").as_posix()
    app.setStyleSheet("")
    app.setStyle("Fusion")
    app.setFont(font(14))
    app.setPalette(palette)
    app.setStyleSheet(
        sheet.substitute(
            {item.name: getattr(theme, item.name) for item in fields(theme)}, tick=tick, family=FONT_FAMILY
        )
    )
