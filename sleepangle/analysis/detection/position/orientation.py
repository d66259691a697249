"""The turn from a sensor's axes to the body's: how it was mounted, then how it sat on this chest.

Body axes are the direction of gravity: +X to the patient's left, +Y to the head, +Z to the back.

Ferrer-Lluis 2021 (doi:10.3390/s21134531) corrects roll and pitch from the first 10 minutes, whatever they hold.
Here a large correction is doubted or refused, and pitch is corrected only as far as upright spells bear it out:
a patient who starts the night propped on pillows would otherwise read as upright when prone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sleepangle.analysis.detection.position.gravity import tilt_deg, typical_direction
from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.settings.position import Calibration, Mounting, PositionSettings
from sleepangle.analysis.numerics.arrays import Floats, Mask

_PRESET_AXES = {
    Mounting.BOTTOM_TO_CHIN: "x,y,z",
    Mounting.TOP_TO_CHIN: "-x,-y,z",
    Mounting.SCREEN_IN_BOTTOM_TO_CHIN: "-x,y,-z",
    Mounting.SCREEN_IN_TOP_TO_CHIN: "x,-y,-z",
}
_LAID_DOWN_S = 60
_HANDLING_S = 60  # the end of a recording, when the phone is in the hand
_UPRIGHT_EVIDENCE_S = 20
_OBLIQUE_DEG = 20
_DRIFT_DEG, _DRIFT_S = 5, 10
_TWITCH_S = 3
_MARK_SUPINE = "Mark a stretch that you know to be supine"


@dataclass(frozen=True, eq=False)
class Orientation:
    matrix: Floats
    """Body axes = matrix @ sensor axes."""
    mounting: str
    """In words, for the report."""
    calibration: str = "none"
    supine: Span | None = None
    """The stretch that was taken for supine."""
    provisional: bool = False
    """The angles may be turned as a whole, until the scorer marks a supine stretch."""
    sides_verified: bool = False
    warnings: tuple[str, ...] = ()

    def turned(self, matrix: Floats) -> "Orientation":
        return replace(self, matrix=matrix @ self.matrix)

    def warning(self, text: str) -> "Orientation":
        return replace(self, warnings=(*self.warnings, text))


@dataclass(frozen=True, eq=False)
class Readings:
    """Each second of the night, in the sensor's axes, with what the scorer knows of them."""

    direction: Floats
    unrest: Floats
    references: Sequence[Stretch]

    def during(self, span: Span) -> Floats:
        return typical_direction(self._known(span))

    def marked(self, position: Position) -> Span | None:
        spans = ((mark.start_s, mark.end_s) for mark in self.references if mark.position is position)
        return next((span for span in spans if len(self._known(span))), None)

    def _known(self, span: Span) -> Floats:
        part = self.direction[max(int(span[0]), 0) : max(math.ceil(span[1]), 0)]
        return np.asarray(part[~np.isnan(part[:, 0])])


def orient(readings: Readings, settings: PositionSettings, *, from_device: bool) -> Orientation:
    if from_device:
        orientation = Orientation(np.eye(3), "angle as computed by the device")
    else:
        orientation = _mount(readings, settings)
    # A device's own angle is recalibrated only when the scorer asks.
    if readings.marked(Position.SUPINE) or not (from_device or settings.calibration is Calibration.OFF):
        orientation = _calibrate(orientation, readings, settings)
    return _settle_sides(orientation, readings, settings, from_device)


def _axes_matrix(axes: str) -> Floats:
    names = [name.strip() for name in axes.split(",")]
    return np.array([np.eye(3)["xyz".index(name[-1])] * (-1 if name[0] == "-" else 1) for name in names])


def _mount(readings: Readings, settings: PositionSettings) -> Orientation:
    if settings.mounting is Mounting.CUSTOM:
        return Orientation(_axes_matrix(settings.axes), f"axes {settings.axes}, as set", sides_verified=True)
    if settings.mounting in _PRESET_AXES:
        words = settings.mounting.replace("-", " ").replace("screen in", "screen inward,")
        return Orientation(_axes_matrix(_PRESET_AXES[settings.mounting]), f"{words}, as set", sides_verified=True)
    if settings.mounting is Mounting.OBLIQUE:
        return _mount_oblique(readings, settings)
    return _mount_phone(readings, settings)


def _upright_direction(readings: Readings, matrix: Floats, settings: PositionSettings) -> Floats | None:
    """Gravity while the patient was up, having once lain down, in the axes that `matrix` leads to."""
    if marked := readings.marked(Position.UPRIGHT):
        return matrix @ readings.during(marked)
    direction = readings.direction @ matrix.T
    tilt = tilt_deg(direction)
    lying = Intervals.where(tilt < settings.upright_deg).lasting(_LAID_DOWN_S)
    if not lying:
        return None
    last = int(np.flatnonzero(~np.isnan(tilt))[-1])
    # Spells between two of lying are the surest: after the last, the sensor may have been taken off.
    for end in (int(lying.starts[-1]), max(last - _HANDLING_S, 0)):
        spell = slice(int(lying.starts[0]), end)
        upright = direction[spell][tilt[spell] >= settings.upright_deg]
        if len(upright) >= _UPRIGHT_EVIDENCE_S:
            steepest = upright[np.abs(upright[:, 1]) >= np.median(np.abs(upright[:, 1]))]
            return typical_direction(steepest[(steepest[:, 1] > 0) == ((steepest[:, 1] > 0).mean() > 0.5)])
    return None


def _mount_phone(readings: Readings, settings: PositionSettings) -> Orientation:
    upright = _upright_direction(readings, np.eye(3), settings)
    if upright is None:
        return Orientation(np.eye(3), "bottom edge to the chin, assumed")
    found = Orientation(np.eye(3), "bottom edge to the chin, found from upright spells", sides_verified=True)
    if upright[1] > 0:
        found = replace(found, mounting="top edge to the chin, found from upright spells")
        found = found.turned(_axes_matrix(_PRESET_AXES[Mounting.TOP_TO_CHIN]))
        found = found.warning("The sensor was worn top edge to the chin. Left and right have been corrected for that.")
    if (slant := math.degrees(math.asin(min(abs(upright[0]), 1)))) > _OBLIQUE_DEG:
        found = found.warning(
            f"When the patient was upright the sensor leaned {slant:.0f}° to one side. "
            "If it is a patch worn at a slant, choose the oblique mounting."
        )
    return found


def _mount_oblique(readings: Readings, settings: PositionSettings) -> Orientation:
    """Point −Y along the upright stretch. Calibration then finds the roll from the supine one."""
    upright = _upright_direction(readings, np.eye(3), settings)
    if upright is None:
        return Orientation(np.eye(3), "oblique, but no upright stretch to derive it from", provisional=True).warning(
            "An oblique sensor needs an upright stretch, and none was found. Mark one that you know to be upright."
        )
    head = -upright
    outward = np.eye(3)[2 if abs(head[2]) < 0.9 else 1]
    back = outward - (outward @ head) * head
    back /= np.linalg.norm(back)
    return Orientation(np.array([np.cross(head, back), head, back]), "oblique, derived from an upright stretch")


def _still_stretches(direction: Floats, unrest: Floats, settings: PositionSettings) -> Intervals:
    """Within the first minutes of lying. Short recordings shrink the rule to fit."""
    lying: Mask = tilt_deg(direction) < settings.upright_deg
    early = lying & (np.cumsum(lying) <= settings.calibration_window_s)
    later = np.concatenate([direction[_DRIFT_S:], direction[-1:].repeat(min(_DRIFT_S, len(direction)), axis=0)])
    drifting = (direction * later).sum(axis=1) < math.cos(math.radians(_DRIFT_DEG))
    still = Intervals.where(early & ~drifting & (unrest < settings.still_g)).bridged(_TWITCH_S)
    return still.lasting(min(settings.still_s, float(early.sum()) / 4))


def _roll_and_pitch(supine: Floats) -> tuple[float, float]:
    return math.degrees(math.atan2(supine[0], supine[2])), math.degrees(math.asin(np.clip(supine[1], -1, 1)))


def _rotation(roll_deg: float, pitch_deg: float) -> Floats:
    """About the long axis, then about the left-right one, so that this roll and pitch become +Z."""
    (cos_r, sin_r), (cos_p, sin_p) = ((math.cos(a), math.sin(a)) for a in map(math.radians, (roll_deg, pitch_deg)))
    roll = np.array([[cos_r, 0, -sin_r], [0, 1, 0], [sin_r, 0, cos_r]])
    return np.asarray(np.array([[1, 0, 0], [0, cos_p, -sin_p], [0, sin_p, cos_p]]) @ roll)


def _calibrate(mounted: Orientation, readings: Readings, settings: PositionSettings) -> Orientation:
    marked = readings.marked(Position.SUPINE)
    stills = _still_stretches(readings.direction @ mounted.matrix.T, readings.unrest, settings)
    offsets = {
        span: _roll_and_pitch(mounted.matrix @ readings.during(span)) for span in ([marked] if marked else stills)
    }
    plausible = (span for span, angles in offsets.items() if max(map(abs, angles)) <= settings.max_correction_deg)
    supine = marked or next(plausible, None)
    if supine is None:
        cause = "did not start the night on the back" if stills else "did not lie still at the start of the night"
        return replace(mounted, provisional=True).warning(
            f"The patient {cause}, so the angles are not corrected for how the sensor sat. {_MARK_SUPINE}."
        )

    roll, pitch = offsets[supine]
    upright = _upright_direction(readings, _rotation(roll, 0) @ mounted.matrix, settings)
    if upright is not None and settings.calibration is not Calibration.PAPER:
        pitch = float(np.median([0, pitch, math.degrees(math.atan2(upright[2], abs(upright[1])))]))
    basis = "the stretch that the scorer marked" if marked else "the first still stretch"
    words = f"roll {round(roll)}° and pitch {round(pitch)}°, from {basis}".replace("-", "−")
    calibrated = replace(mounted.turned(_rotation(roll, pitch)), calibration=words, supine=supine)
    if not marked and (largest := max(abs(roll), abs(pitch))) > settings.provisional_deg:
        return replace(calibrated, provisional=True).warning(
            f"The angles were turned by {largest:.0f}° so that the start of the night reads supine. If the patient "
            f"did not start flat on the back, the positions are wrong. Confirm it, or {_MARK_SUPINE.lower()}."
        )
    return calibrated


def _settle_sides(found: Orientation, readings: Readings, settings: PositionSettings, from_device: bool) -> Orientation:
    mirror = np.diag([-1.0, 1.0, 1.0])
    for side, sign in ((Position.LEFT, 1), (Position.RIGHT, -1)):
        if (span := readings.marked(side)) and abs(lean := (found.matrix @ readings.during(span))[0]) > 0.3:
            found = found if lean * sign > 0 else found.turned(mirror)
            return replace(found, sides_verified=True, mounting=f"{found.mounting}; sides from a stretch marked {side}")
    if settings.swap_sides:
        return replace(found.turned(mirror), sides_verified=True, mounting=f"{found.mounting}; sides swapped as set")
    if found.sides_verified or from_device:
        return found
    cause = (
        "An oblique sensor does not show which side is which"
        if settings.mounting is Mounting.OBLIQUE
        else "The patient never got up, so the phone is assumed to be worn bottom edge to the chin"
    )
    return found.warning(f"{cause}: left and right are unverified. Supine and prone do not depend on this.")
