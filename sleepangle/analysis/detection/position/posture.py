"""The angle and position of the body in each second of the night."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sleepangle.analysis.detection.position.gravity import tilt_deg
from sleepangle.analysis.detection.position.orientation import Orientation, Readings, orient
from sleepangle.analysis.model.derived import Gravity
from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings.position import PositionSettings, Site
from sleepangle.analysis.numerics import circular
from sleepangle.analysis.numerics.arrays import Floats, Ints, last_true

POSITIONS = tuple(Position)
_EARLY_S = 300
UNKNOWN = -1
_SUPINE, _LEFT, _RIGHT, _PRONE, _UPRIGHT = range(len(POSITIONS))


@dataclass(frozen=True, eq=False)
class Posture:
    """Arrays with one value for each second of the night."""

    codes: Ints
    """An index into POSITIONS, or UNKNOWN."""
    sleep_deg: Floats
    """atan2(Z, X). NaN when upright, unknown, or overruled by the scorer."""
    stand_deg: Floats
    """atan2(Z, Y): 90° supine, ±180° standing."""
    orientation: Orientation | None = None
    missing: str = ""
    """Why there is no angle, where there is none all night."""
    warnings: tuple[str, ...] = ()

    @cached_property
    def medians(self) -> circular.Medians:
        return circular.Medians(self.sleep_deg)

    @cached_property
    def known(self) -> bool:
        return bool((self.codes != UNKNOWN).any())

    @cached_property
    def has_angles(self) -> bool:
        return not np.isnan(self.sleep_deg).all()

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        edges = np.flatnonzero(np.diff(self.codes, prepend=-2, append=-2)).tolist()
        return tuple(
            Stretch(POSITIONS[code], float(first), float(after))
            for code, first, after in zip(self.codes[edges[:-1]], edges, edges[1:], strict=False)
            if code != UNKNOWN
        )

    def time_in(self, position: Position | None) -> Intervals:
        return Intervals.where(self.codes == (UNKNOWN if position is None else POSITIONS.index(position)))

    def position_at(self, time_s: float) -> Position | None:
        code = self.codes[int(time_s)] if 0 <= time_s < len(self.codes) else UNKNOWN
        return None if code == UNKNOWN else POSITIONS[code]

    def angle_at(self, time_s: float) -> float | None:
        return _value_at(self.sleep_deg, time_s)

    def stand_at(self, time_s: float) -> float | None:
        return _value_at(self.stand_deg, time_s)


def _value_at(seconds: Floats, time_s: float) -> float | None:
    value = float(seconds[int(time_s)]) if 0 <= time_s < len(seconds) else math.nan
    return None if math.isnan(value) else value


def find_posture(night: Night, gravity: Gravity | None, scoring: Scoring) -> Posture:
    """Each second's posture, from gravity or else a coded position channel, with the scorer's overrides on top."""
    count, settings = math.ceil(night.duration_s), scoring.settings.position
    if gravity is not None and settings.site is not Site.WRIST:
        direction, unrest = (signal.sampled(np.arange(count) + 0.5) for signal in (gravity.direction, gravity.unrest))
        marked = Intervals.of((one.start_s, one.end_s) for one in scoring.references)
        ignored = (scoring.excluded - marked).holds(np.arange(count) + 0.5)
        readings = Readings(np.where(ignored[:, None], np.nan, direction), unrest, scoring.references)
        orientation = orient(readings, settings, from_device=Channel.ANGLE in night.signals)
        if orientation.supine and not marked and orientation.supine[1] + _EARLY_S <= (scoring.lights_off_s or 0):
            orientation = orientation.warning(
                "The angles are measured from a stretch well before lights off. If the sensor was not yet worn then, "
                "exclude that time or mark a stretch as supine."
            )
        posture = _from_direction(direction @ orientation.matrix.T, orientation, settings)
        if Channel.ANGLE in night.signals and Channel.TILT not in night.signals:  # lying flat is then only assumed
            posture = replace(posture, stand_deg=np.full(count, np.nan))
    elif Channel.POSITION in night.signals:
        posture = _from_codes(night.signals[Channel.POSITION], count, settings)
    else:
        missing = "no position sensor" if gravity is None else "a wrist sensor gives no position"
        posture = _without_angles(np.full(count, UNKNOWN), missing)
    return _overruled(posture, scoring.overrides)


def sectors(settings: PositionSettings) -> dict[Position, tuple[float, float]]:
    """The arc of each lying position, anticlockwise; the right side's runs on past 180°."""
    if settings.site is Site.NECK:
        half = (settings.neck_supine_deg + settings.neck_lateral_deg) / 2
        a, b, c, d = -90 + half, 90 - half, 90 + half, 270 - half
    else:
        a, b, c = settings.prone_to_deg, settings.supine_from_deg, settings.supine_to_deg
        d = settings.prone_from_deg + 360
    return {Position.LEFT: (a, b), Position.SUPINE: (b, c), Position.RIGHT: (c, d), Position.PRONE: (d - 360, a)}


def _from_direction(body: Floats, orientation: Orientation, settings: PositionSettings) -> Posture:
    # Rounded, so that an angle given as exactly 60° does not fall on either side of a border by chance.
    sleep, stand = (circular.wrap(np.degrees(np.arctan2(body[:, 2], body[:, axis])).round(3)) for axis in (0, 1))
    codes = _neck_codes(sleep, body, settings) if settings.site is Site.NECK else _chest_codes(sleep, settings)
    # The papers threshold the stand angle, but on one's side both of its axes are near zero and it is noise.
    codes[tilt_deg(body) >= settings.upright_from_deg] = _UPRIGHT
    codes[np.isnan(sleep)] = UNKNOWN
    sleep[codes == _UPRIGHT] = np.nan
    return Posture(codes, sleep, stand, orientation, "no lying time with a position reading", orientation.warnings)


def _chest_codes(sleep: Floats, settings: PositionSettings) -> Ints:
    """Castillo-Escario 2021 (doi:10.3390/s21217182), section 2.3.3."""
    supine = (sleep >= settings.supine_from_deg) & (sleep <= settings.supine_to_deg)
    left = (sleep >= settings.prone_to_deg) & (sleep < settings.supine_from_deg)
    prone = (sleep >= settings.prone_from_deg) & (sleep < settings.prone_to_deg)
    return np.select([supine, left, prone], [_SUPINE, _LEFT, _PRONE], _RIGHT)


def _neck_codes(sleep: Floats, body: Floats, settings: PositionSettings) -> Ints:
    """Levendowski 2014, section 2.1: between the two limits the position stays what it was."""
    off_centre = np.abs(np.abs(sleep) - 90)
    lateral = np.where(np.abs(sleep) < 90, _LEFT, _RIGHT)
    face_down = body[:, 2] < -math.sin(math.radians(settings.neck_prone_deg))
    central = np.where(sleep > 0, _SUPINE, np.where(face_down, _PRONE, lateral))
    decided = (off_centre < settings.neck_supine_deg) | (off_centre > settings.neck_lateral_deg)
    was_central = off_centre[np.where((last := last_true(decided)) < 0, np.arange(len(sleep)), last)] < 45
    return np.where(was_central, central, lateral)


def _from_codes(signal: Signal, count: int, settings: PositionSettings) -> Posture:
    values, codes = signal.sampled(np.arange(count) + 0.5).round(), np.full(count, UNKNOWN)
    swaps = {"left": "right", "right": "left"} if settings.swap_sides else {}
    for entry in filter(None, settings.codes.split(",")):
        value, name = (part.strip() for part in entry.split("="))
        codes[values == int(value)] = POSITIONS.index(Position(swaps.get(name, name)))
    posture = _without_angles(codes, "the device gives positions but no angle")
    if not len(unnamed := np.unique(values[(codes == UNKNOWN) & ~np.isnan(values)])):
        return posture
    listed = ", ".join(f"{value:.0f}" for value in unnamed[:8])
    warning = f"Devices differ in their position codes, and these have no meaning yet: {listed}. Set “Position codes”."
    return replace(posture, warnings=(warning,), missing=posture.missing if posture.known else "position codes not set")


def _without_angles(codes: Ints, reason: str) -> Posture:
    return Posture(codes, np.full(len(codes), np.nan), np.full(len(codes), np.nan), missing=reason)


def _overruled(posture: Posture, overrides: tuple[Stretch, ...]) -> Posture:
    """Where the scorer contradicts the sensor, its angle is not believed either."""
    codes = posture.codes.copy()
    for stretch in overrides:
        codes[max(round(stretch.start_s), 0) : max(round(stretch.end_s), 0)] = POSITIONS.index(stretch.position)
    return replace(posture, codes=codes, sleep_deg=np.where(codes == posture.codes, posture.sleep_deg, np.nan))
