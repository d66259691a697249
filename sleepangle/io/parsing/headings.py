"""What columns and channels are called."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sleepangle.io.hints import SECONDS_PER_UNIT

UNNAMED = "unnamed"
"""The name of every column of a table without a header."""
_UNITS = {*SECONDS_PER_UNIT, "g", "mg", "ms2", "pct", "percent", "bpm", "deg", "degrees", "rad", "utc"}


def _axis(axis: str) -> str:
    return "? ?axis acc? accel? acceleration? accelerometer? ?acc ?accel ?acceleration a?".replace("?", axis)


_SYNONYMS = {
    "time": "time timestamp datetime t elapsed elapsedtime timeelapsed secondselapsed seconds sec epochtime unixtime "
    "clock timeofday localtime hora tiempo heure temps zeit uhrzeit время",
    "date": "date day fecha datum дата",
    "spo2": "spo2 sao2 sp02 osat o2sat saturation oxygensaturation o2saturation oxygenlevel bloodoxygen oxygen sat",
    "pulse": "pulse pulserate pr puls pulso pouls пульс hr heartrate bpm",
    "ppg": "ppg pleth rdpleth pulsewaveform pulsewave plethysmogram photoplethysmogram bvp",
    "angle": "angle sleepangle bodyangle",
    **{axis: _axis(axis) for axis in "xyz"},
}
NAMES = {role: tuple(names.split()) for role, names in _SYNONYMS.items()}
"""For each role, the names that it goes by, best first."""
_ROLES = {name: role for role, names in NAMES.items() for name in names}
_LOOSE_ROLES = {
    **_ROLES,
    **dict.fromkeys(("ts", "secs", "epoch", "loggingtime", "dateandtime", "datetimestamp", "unixtimestamp"), "time"),
    **dict.fromkeys(
        ("systemtime", "recordtime", "sampletime", "utctime", "zeitstempel", "时间", "時間", "時刻"), "time"
    ),
    "日期": "date",
    "日付": "date",
    **{f"accelerometeracceleration{axis}": axis for axis in "xyz"},
    **{f"{sensor}{axis}axis": axis for axis in "xyz" for sensor in ("acc", "accel", "acceleration", "accelerometer")},
}
_LONGEST_NAME = max(map(len, _LOOSE_ROLES))
# After a name: a plural, a word that adds nothing, a sensor's number, a unit.
_ENDING = re.compile(rf"(?P<plural>s)?(?:values?|data|signal|raw)?(?:0?\d)?(?P<unit>{'|'.join(sorted(_UNITS))})?")


def _words(text: str) -> list[str]:
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters)


def squeezed(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return "".join(_words(text))


@dataclass(frozen=True)
class Label:
    """A heading such as `Pulse Rate (bpm)` or `time_s`, taken apart into a squeezed name and unit."""

    text: str
    name: str
    unit: str

    @classmethod
    def of(cls, text: str) -> "Label":
        name, *unit = re.split(r"[(\[]", text, maxsplit=1)
        words = _words(name)
        if len(words) > 1 and words[-1] in _UNITS:
            unit = [words.pop()]
        return cls(text.strip(), "".join(words), squeezed("".join(unit)))

    @property
    def role(self) -> str | None:
        return _ROLES.get(self.name)

    @property
    def likely_role(self) -> str | None:
        """Also of a plural, numbered or run-together heading. For tables only: in an EDF, `X1` is a spare input."""
        return _loosely(self.name)[0]

    @property
    def likely_unit(self) -> str:
        """Also where it is run together with the name, as in `timeMs`."""
        return self.unit or _loosely(self.name)[1]


@lru_cache(maxsize=1024)
def _loosely(name: str) -> tuple[str | None, str]:
    if name in _LOOSE_ROLES:
        return _LOOSE_ROLES[name], ""
    for length in range(min(len(name), _LONGEST_NAME), 0, -1):
        role, ending = _LOOSE_ROLES.get(name[:length]), _ENDING.fullmatch(name[length:])
        if not role or not ending:
            continue
        unit = ending["unit"] or ""
        too_short = length < 4 and (ending["plural"] or role in ("time", "date"))  # "hrs" are hours, "T1" a temperature
        if not too_short and (unit in SECONDS_PER_UNIT or unit == "utc") == (role == "time" and bool(unit)):
            return role, unit
    return None, ""


def named(labels: Sequence[Label], names: Sequence[str]) -> list[int]:
    """Where `names` stand among `labels`, best name first."""
    return [index for name in names for index, label in enumerate(labels) if label.name == name]
