"""What columns and channels are called."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from sleepangle.io.hints import SECONDS_PER_UNIT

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


def named(labels: Sequence[Label], names: Sequence[str]) -> list[int]:
    """Where `names` stand among `labels`, best name first."""
    return [index for name in names for index, label in enumerate(labels) if label.name == name]
