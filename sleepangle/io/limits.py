"""Sizes that no real night reaches. They are checked before anything is allocated."""

from sleepangle.analysis.model.night import BELTS, FLOWS, Channel
from sleepangle.errors import InputError

MAX_NIGHT_S = 100 * 3600
MAX_FILE_BYTES = 16 * 10**9
MAX_FILES = 10_000
MAX_GROWTH = 200
MAX_RATE_HZ = 10**6
MAX_EMPTY_VALUES = 10**8
MAX_SOUND_GAPS_S = 24 * 3600
MAX_GAPS_PER_SOUND = 10  # the days between whole nights stay well within this
_HARMLESS_BYTES = 10**7  # a short stretch of silence or of one value honestly packs 200-fold
LOWEST_BREATHING_HZ = 2
"""A slower flow sensor or belt does not show single breaths."""


def check_duration(name: str, duration_s: float) -> None:
    """Raise InputError about the file `name` if the duration is over `MAX_NIGHT_S`, or NaN."""
    if not duration_s <= MAX_NIGHT_S:
        raise InputError(
            name,
            f"it spans {duration_s / 3600:,.0f} h, and the limit is {MAX_NIGHT_S // 3600} h a night",
            "Check its times, or export one night at a time",
        )


def check_step(name: str, step_s: float) -> None:
    """Raise InputError about the file `name` if samples this far apart come faster than `MAX_RATE_HZ`."""
    if step_s * MAX_RATE_HZ < 1:
        cause = f"its samples are {step_s:.2g} s apart, and the limit is {MAX_RATE_HZ:,} a second"
        raise InputError(name, cause, "Check its times and their unit, or export it again")


def check_grid(name: str, empty_values: float) -> None:
    """Gaps are held as NaN at the signal's rate, so a small file could ask for any amount of memory."""
    if empty_values > MAX_EMPTY_VALUES:
        cause = (
            f"it holds bursts with long gaps between, which would take over the limit of {MAX_EMPTY_VALUES:,} values"
        )
        raise InputError(name, cause, "Check its times, or open its parts one at a time")


def check_sound_gaps(name: str, gaps_s: float, sound_s: float) -> None:
    """Raise InputError about the files `name` if the gaps, which take as much memory as sound, dwarf their sound."""
    if gaps_s > max(MAX_SOUND_GAPS_S, MAX_GAPS_PER_SOUND * sound_s):
        cause = (
            f"it holds {sound_s / 60:,.1f} min of sound with {gaps_s / 3600:.0f} h of gaps between, and the limit is "
            f"{MAX_SOUND_GAPS_S // 3600} h, or {MAX_GAPS_PER_SOUND} times the sound"
        )
        raise InputError(name, cause, "Check its times, or open one night at a time")


def out_of_memory(name: str) -> InputError:
    """The error for files that are within every limit, but too much for this computer."""
    return InputError(name, "there is not enough memory to read it", "Close other programs, or open less at a time")


def check_size(name: str, size: int) -> None:
    """Raise InputError about the file `name` if its size in bytes is over `MAX_FILE_BYTES`."""
    if size > MAX_FILE_BYTES:
        raise InputError(
            name, f"it is over the limit of {MAX_FILE_BYTES // 10**9} GB a file", "Export one night at a time"
        )


def check_count(name: str, count: int) -> None:
    """Raise InputError about the folder or zip `name` if it holds more than `MAX_FILES` files."""
    if count > MAX_FILES:
        raise InputError(name, f"it holds more than the limit of {MAX_FILES:,} files", "Choose the files of one night")


def check_growth(name: str, packed: int, unpacked: int) -> None:
    """Raise InputError if a zip or gzip unpacks to over `MAX_GROWTH` times its bytes, unless it stays small."""
    if unpacked > max(packed * MAX_GROWTH, _HARMLESS_BYTES):
        raise InputError(
            name,
            f"it unpacks to more than the limit of {MAX_GROWTH} times its size",
            "If you trust it, unpack it yourself and open the result",
        )


def too_slow(channel: Channel, rate_hz: float) -> bool:
    """For a stored or exported signal, whose rate the correction of a clock may have lowered a little."""
    return channel in (*FLOWS, *BELTS) and rate_hz < 0.99 * LOWEST_BREATHING_HZ
