"""The arrangements of the lanes that a user keeps, for each kind of recording."""

from dataclasses import asdict, fields, replace

from sleepangle.analysis.model.night import Night
from sleepangle.analysis.model.traces import EXTRA
from sleepangle.gui.common.preferences import Preferences
from sleepangle.gui.score.lanes.arrangement import WEIGHTS, Arrangement, LaneStyle

_SPANS = (1e-15, 1e15)


class Layouts:
    """The last arrangement and the named ones, for all nights with the same signals. Each change is saved at once."""

    def __init__(self, preferences: Preferences, night: Night) -> None:
        self._preferences = preferences
        self._kind = ", ".join(sorted([*night.signals, *(EXTRA + label for label in night.extras)]))

    @property
    def last(self) -> Arrangement:
        """Empty for the standard one."""
        return _read(self._stored.get("last"))

    @property
    def named(self) -> dict[str, Arrangement]:
        """In the order of the alphabet."""
        stored = _table(self._stored.get("named"))
        return {name: _read(stored[name]) for name in sorted(stored, key=str.casefold)}

    def keep_last(self, arrangement: Arrangement) -> None:
        self._write("last", _written(arrangement))

    def keep(self, name: str, arrangement: Arrangement) -> None:
        self._write("named", _table(self._stored.get("named")) | {name: _written(arrangement)})

    def delete(self, name: str) -> None:
        self._write("named", {other: _written(one) for other, one in self.named.items() if other != name})

    @property
    def _stored(self) -> dict[str, object]:
        return _table(self._preferences.layouts.get(self._kind))

    def _write(self, key: str, value: object) -> None:
        self._preferences.layouts[self._kind] = self._stored | {key: value}
        self._preferences.save()


def _table(stored: object) -> dict[str, object]:
    return stored if isinstance(stored, dict) else {}


def _written(arrangement: Arrangement) -> list[dict[str, object]]:
    return [{"title": title, **asdict(style)} for title, style in arrangement.items()]


def _read(stored: object) -> Arrangement:
    """A damaged file costs only the values that it spoils."""
    rows = map(_table, stored if isinstance(stored, list) else [])
    return {title: _style(row) for row in rows if isinstance(title := row.get("title"), str)}


def _style(row: dict[str, object]) -> LaneStyle:
    sound = {item.name: row[item.name] for item in fields(LaneStyle) if type(row.get(item.name)) is type(item.default)}
    style = LaneStyle(**sound)  # type: ignore[arg-type]
    return replace(style, span=_within(style.span, _SPANS), weight=_within(style.weight, WEIGHTS))


def _within(value: float, bounds: tuple[float, float]) -> float:
    return value if bounds[0] <= value <= bounds[1] else 0.0
