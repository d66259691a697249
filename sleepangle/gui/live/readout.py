"""The figures and the two polar plots."""

import numpy as np
from PySide6.QtWidgets import QWidget

from sleepangle.analysis.detection.position.posture import sectors
from sleepangle.analysis.live.monitor import Status
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Position
from sleepangle.analysis.model.settings.position import PositionSettings
from sleepangle.gui.common.theme import Theme
from sleepangle.gui.common.widgets import card, column, label, row
from sleepangle.gui.live.dials import SHOWN_S, Dial


class Readout(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.sleep = Dial(theme, "Sleep angle", {90: "Supine", 0: "Left", 180: "Right", -90: "Prone"})
        self.stand = Dial(theme, "Stand angle", {90: "Supine", 0: "Head down", 180: "Upright", -90: "Prone"})
        self.position, self.rollovers, self.recorded, self.clock = figures = [label("–", "lead") for _ in range(4)]
        names = ("Position", "Rollovers", "Recorded", "Time")
        top = row(*(card(label(name, "caption"), one) for name, one in zip(names, figures, strict=True)))
        dials = (self.sleep, self.stand)
        plots = row(*(card(label(dial.accessibleName(), "heading"), dial) for dial in dials))
        caption = (
            f"The last {SHOWN_S // 60} min run outward, a ring a minute. The sleep angle is seen from the foot of the "
            "bed. The stand angle means little while the patient lies on one side."
        )
        layout = column(top, plots, label(caption, "caption", wrap=True))
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def reset(self, settings: PositionSettings) -> None:
        self.sleep.arcs = sectors(settings)
        self.stand.arcs = {Position.UPRIGHT: (90 + settings.upright_from_deg, 270 - settings.upright_from_deg)}
        for dial in (self.sleep, self.stand):
            dial.show_angles(np.zeros(0, int), np.zeros(0), current=False)
        for figure in (self.position, self.rollovers, self.recorded):
            figure.setText("–")

    def show_status(self, status: Status, *, current: bool) -> None:
        self.position.setText(status.position.capitalize() if current else "–")
        self.rollovers.setText(str(status.rollovers))
        self.recorded.setText(labels.duration(status.recorded_s, exact=True))
        self.sleep.show_angles(status.ages_s, status.sleep_deg, current=current)
        self.stand.show_angles(status.ages_s, status.stand_deg, current=current)
