"""The guided check: gravity on the back, on the left side and sitting up gives the turn to body axes.

The back and sitting up fix two axes. The left side gives the sign of the third, which differs between platforms.
The limits are ours.
"""

import math
from collections.abc import Sequence

import numpy as np

from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError

STEPS = ("Lie flat on the back", "Lie on the left side", "Sit up straight")
HOLD_S = 3
_STILL_DEG = 8
_QUARTER_TURN_DEG = (55, 125)
_SQUARE_DEG = 25


def _apart_deg(one: Floats, other: Floats) -> float:
    return math.degrees(math.acos(np.clip(one @ other, -1, 1)))


def _is_quarter_turn(one: Floats, other: Floats) -> bool:
    return _QUARTER_TURN_DEG[0] <= _apart_deg(one, other) <= _QUARTER_TURN_DEG[1]


def next_step(taken: Sequence[Floats], recent: Floats) -> Floats:
    """Gravity in the step after those `taken`, from the directions of the last seconds, if it is plausible."""
    step = f"Step {len(taken) + 1}"
    if len(recent) < HOLD_S:
        raise InputError(step, "too little data has arrived", "Check that the phone is sending, and confirm again")
    held = recent.mean(axis=0) / (np.linalg.norm(recent.mean(axis=0)) or 1)
    if max(_apart_deg(held, second) for second in recent) > _STILL_DEG:
        raise InputError(step, "the sensor is still moving", f"Keep still for {HOLD_S} s, and confirm again")
    if taken and not _is_quarter_turn(taken[0], held):
        cause = f"the sensor is {_apart_deg(taken[0], held):.0f}° from where it was on the back, and should be near 90°"
        raise InputError(step, cause, f"{STEPS[len(taken)]} and confirm again, or start over")
    if len(taken) == 2 and (fit_of(taken[0], taken[1], held) @ taken[1])[0] < math.cos(math.radians(40)):
        cause = "sitting up and lying on the side turned the sensor in much the same plane"
        raise InputError(step, cause, "Sit up straight and confirm again, or start over")
    return np.asarray(held)


def fit_of(back: Floats, left: Floats, upright: Floats) -> Floats:
    """Body axes = fit @ sensor axes."""
    head = (upright @ back) * back - upright
    head /= np.linalg.norm(head)
    side = np.cross(head, back)
    return np.array([side if side @ left > 0 else -side, head, back])


def has_opposite_signs(fit: Floats) -> bool:
    """An iPhone negates all three axes, which no way of wearing a phone can do."""
    return bool(np.linalg.det(fit) < 0)


def described(fit: Floats) -> str:
    """How the phone is worn, from the fitted turn: such as "screen outward, top edge to the chin, Android signs"."""
    opposite = has_opposite_signs(fit)
    _, head, back = -fit if opposite else fit
    square = math.cos(math.radians(_SQUARE_DEG))
    edges = {"bottom edge to the chin": head[1], "top edge to the chin": -head[1], "worn sideways": abs(head[0])}
    edge = next((words for words, share in edges.items() if share > square), "worn at a slant")
    screen = "screen outward" if back[2] > 0 else "screen inward"
    return f"{screen}, {edge}, {'iPhone' if opposite else 'Android'} signs"


def doubt(fit: Floats) -> str:
    """The wrong side in step 2 looks exactly like the other platform worn screen inward."""
    if (fit[2, 2] > 0) != has_opposite_signs(fit):
        return ""
    return "If the screen faces outward, step 2 was done on the right side, and the sides are swapped: start over."
