"""Settings of the position sensor."""

from dataclasses import dataclass
from enum import StrEnum

from sleepangle.analysis.model.settings.spec import setting


class Site(StrEnum):
    """Where on the body the accelerometer was worn."""

    CHEST = "chest"
    NECK = "neck"
    WRIST = "wrist"


class Mounting(StrEnum):
    """Which way round the sensor was worn. AUTO finds it from the night; CUSTOM takes `position.axes`."""

    AUTO = "auto"
    BOTTOM_TO_CHIN = "bottom-to-chin"
    TOP_TO_CHIN = "top-to-chin"
    SCREEN_IN_BOTTOM_TO_CHIN = "screen-in-bottom-to-chin"
    SCREEN_IN_TOP_TO_CHIN = "screen-in-top-to-chin"
    OBLIQUE = "oblique"
    CUSTOM = "custom"


class Calibration(StrEnum):
    """How a sensor's tilt on the body is corrected: as far as the night bears out, in full, or not at all."""

    AUTO = "auto"
    PAPER = "paper"
    OFF = "off"


# Three different axes, each with an optional sign.
_AXES = r"(?!.*([xyz]).*\1)[-+]?[xyz], *[-+]?[xyz], *[-+]?[xyz]"
_CODE = r"-?\d+ *= *(supine|left|right|prone|upright)"


@dataclass(frozen=True)
class PositionSettings:
    """The `position.*` keys: how the sensor was worn, its calibration, and the borders between positions."""

    site: Site = setting(Site.CHEST, "Sensor site", "A wrist or finger sensor gives movement, never position")
    mounting: Mounting = setting(
        Mounting.AUTO, "Mounting", "auto: screen outward, and which edge is at the chin found from upright spells"
    )
    axes: str = setting(
        "x,y,z",
        "Custom axes",
        "With the custom mounting: the sensor axes that read +1 g lying on the left, head down, and supine",
        pattern=_AXES,
        example="-y,x,z",
    )
    swap_sides: bool = setting(False, "Swap left and right")
    codes: str = setting(
        "",
        "Position codes",
        "What the values of a coded position channel mean",
        pattern=rf"({_CODE}(, *{_CODE})*)?",
        example="2=supine,1=left,0=right,3=prone",
    )
    calibration: Calibration = setting(
        Calibration.AUTO,
        "Calibration",
        "auto: pitch is corrected only as far as upright spells bear it out; paper: roll and pitch in full",
    )
    calibration_window_s: float = setting(600.0, "Look for a supine stretch in the first", within=(10, 3600))
    still_s: float = setting(60.0, "Shortest still stretch", within=(5, 600))
    still_g: float = setting(0.06, "Movement that ends a still stretch", within=(0.01, 1))
    provisional_deg: float = setting(20.0, "Correction that needs confirming", within=(0, 180))
    max_correction_deg: float = setting(60.0, "Largest automatic correction", within=(0, 180))
    median_s: float = setting(60.0, "Running median", within=(1, 300))
    upright_deg: float = setting(53.0, "Upright from a tilt of", within=(20, 90))
    supine_from_deg: float = setting(60.0, "Border of left and supine", within=(0, 89))
    supine_to_deg: float = setting(120.0, "Border of supine and right", within=(91, 179))
    prone_from_deg: float = setting(-140.0, "Border of right and prone", within=(-179, -91))
    prone_to_deg: float = setting(-40.0, "Border of prone and left", within=(-89, 0))
    neck_upright_deg: float = setting(60.0, "Neck: upright from a tilt of", within=(20, 90))
    neck_supine_deg: float = setting(43.0, "Neck: supine within", within=(10, 45))
    neck_lateral_deg: float = setting(47.0, "Neck: lateral beyond", within=(45, 80))
    neck_prone_deg: float = setting(15.0, "Neck: prone needs a downward tilt of", within=(0, 80))

    @property
    def upright_from_deg(self) -> float:
        """The limit that holds at this site."""
        return self.neck_upright_deg if self.site is Site.NECK else self.upright_deg
