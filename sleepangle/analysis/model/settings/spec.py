"""What a setting is, and how groups of settings are listed and changed by `group.name` keys."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from sleepangle.errors import InputError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

SettingValue: TypeAlias = bool | int | float | str
T = TypeVar("T", bound=SettingValue)
Groups = TypeVar("Groups", bound="DataclassInstance")

_UNITS = {"s": "s", "h": "h", "deg": "°", "g": "g", "pct": "%", "db": "dB", "bpm": "/min"}
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Spec:
    """One setting's default, its words for the user, and the values that it allows."""

    default: SettingValue
    label: str
    help: str
    within: tuple[float, float]
    pattern: str
    example: str

    @property
    def allowed(self) -> str:
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, StrEnum):
            return "one of " + ", ".join(type(self.default))
        if isinstance(self.default, str):
            return f"text such as {self.example}"
        number = "a whole number" if isinstance(self.default, int) else "a number"
        return f"{number} from {self.within[0]:g} to {self.within[1]:g}"

    def parse(self, given: object) -> SettingValue:
        """`given` as a value of this setting's type; ValueError where it is not allowed."""
        text = str(given).strip().lower().replace("−", "-")
        if isinstance(self.default, bool):
            if text in _TRUTH:
                return _TRUTH[text]
        elif isinstance(self.default, StrEnum):
            return type(self.default)(text)
        elif isinstance(self.default, str):
            if re.fullmatch(self.pattern, text):
                return text
        elif self.within[0] <= (number := float(text)) <= self.within[1] and type(self.default)(number) == number:
            return type(self.default)(number)
        raise ValueError(text)


def setting(
    default: T,
    label: str,
    help: str = "",
    *,
    within: tuple[float, float] = (0, 0),
    pattern: str = "",
    example: str = "",
) -> T:
    """A dataclass field that carries its own description. Numbers need `within`, free text a `pattern`."""
    return field(default=default, metadata={"spec": Spec(default, label, help, within, pattern, example)})


def unit_of(key: str) -> str:
    """The unit that the last word of a setting's key stands for, or "" if it names none."""
    return _UNITS.get(key.rsplit("_", 1)[-1], "")


def specs(settings: "DataclassInstance") -> dict[str, Spec]:
    """The description of every setting by its `group.name` key, in the order of definition."""
    return {
        f"{group.name}.{item.name}": item.metadata["spec"]
        for group in fields(settings)
        for item in fields(getattr(settings, group.name))
    }


def values(settings: "DataclassInstance") -> dict[str, SettingValue]:
    """What every setting is set to, by its `group.name` key, in the order of definition."""
    return {key: getattr(getattr(settings, key.split(".")[0]), key.split(".")[1]) for key in specs(settings)}


def departures(settings: "DataclassInstance") -> dict[str, SettingValue]:
    """The values that are not the defaults."""
    known = specs(settings)
    return {key: value for key, value in values(settings).items() if value != known[key].default}


def changed(settings: Groups, changes: Mapping[str, object]) -> Groups:
    """A copy with `changes`, as text or values by `group.name` key. InputError for a bad key or value."""
    known = specs(settings)
    for key, given in changes.items():
        if key not in known:
            close = difflib.get_close_matches(str(key), known, n=1)
            remedy = f"The nearest is {close[0]}" if close else "`sleepangle settings` lists them"
            raise InputError(f"Setting {key}", "there is no such setting", remedy)
        try:
            value = known[key].parse(given)
        except ValueError:
            raise InputError(f"Setting {key}", f"{given!r} is not allowed", f"Give {known[key].allowed}") from None
        group, name = key.split(".")
        settings = replace(settings, **{group: replace(getattr(settings, group), **{name: value})})
    return settings
