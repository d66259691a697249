"""What the library shows of a night, and how nights are searched and sorted. No Qt."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from sleepangle.analysis.model import labels
from sleepangle.analysis.model.labels import counted, day_text
from sleepangle.analysis.model.measure import Value
from sleepangle.analysis.model.night import BELTS, FLOWS, Channel
from sleepangle.io.library.records import WHY_NO_REI, NightRecord, Patient, Status

SIGNAL_WORDS: dict[str, str] = {
    Channel.ACCEL: "position",
    Channel.ANGLE: "position",
    Channel.TILT: "position",
    Channel.POSITION: "position",
    **dict.fromkeys(FLOWS, "airflow"),
    **dict.fromkeys(BELTS, "belts"),
    Channel.AUDIO: "sound",
    Channel.SPO2: "SpO2",
    Channel.PULSE: "pulse",
    Channel.PPG: "PPG",
}


def signal_words(signals: Sequence[str]) -> str:
    """Channel names as one phrase without repeats, such as "position, sound, SpO2". Unknown names come last."""
    known = [word for channel, word in SIGNAL_WORDS.items() if channel in signals]
    return ", ".join(dict.fromkeys([*known, *(name for name in signals if name not in SIGNAL_WORDS)]))


def patient_details(patient: Patient) -> str:
    body = (
        "" if patient.birth_date is None else f"born {day_text(patient.birth_date)}",
        "" if patient.age is None else f"age {patient.age:g}",
        patient.sex,
        "" if patient.bmi is None else f"BMI {patient.bmi:g}",
        "" if patient.epworth is None else f"Epworth {patient.epworth}",
        patient.referrer and f"referred by {patient.referrer}",
        patient.indication,
    )
    return " · ".join(filter(None, (*body, *(f"{name}: {text}" for name, text in patient.fields.items()))))


def night_text(night: NightRecord) -> str:
    """Names a night in a sentence: "Patient A, 9 Mar 2024", or "Patient A, undated"."""
    return f"{night.patient.name}, {day_text(night.start) if night.start else 'undated'}"


def nights_text(nights: Sequence[NightRecord]) -> str:
    return night_text(nights[0]) if len(nights) == 1 else counted(len(nights), "night")


def _figure(key: str, night: NightRecord) -> float | None:
    value = night.figures.get(key)
    return value if isinstance(value, int | float) else None


@dataclass(frozen=True)
class Caveat:
    """What a figure in the list must not be read without."""

    sign: str
    name: str
    figures: tuple[str, ...]
    applies: Callable[[NightRecord], bool]


_CAVEATS = (
    Caveat("*", "inadequate study", ("rei", "odi"), lambda night: night.figures.get("adequate") is False),
    Caveat(
        "†", "provisional positions", ("supine_pct",), lambda night: bool(night.figures.get("positions_provisional"))
    ),
)


def _caveat(key: str, night: NightRecord) -> Caveat | None:
    shown = _figure(key, night) is not None
    return next((one for one in _CAVEATS if shown and key in one.figures and one.applies(night)), None)


def legend(nights: Sequence[NightRecord]) -> str:
    """What the signs beside these nights' figures mean."""
    used = (one for one in _CAVEATS if any(_caveat(key, night) for night in nights for key in one.figures))
    return "    ".join(f"{one.sign} {one.name}" for one in used)


def _figure_text(key: str, night: NightRecord) -> str:
    value = _figure(key, night)
    if value is None:
        return labels.ABSENT
    caveat = _caveat(key, night)
    return labels.number(key, Value(value)) + "%" * (labels.LABELS[key].unit == "%") + (caveat.sign if caveat else "")


def explanation(key: str, night: NightRecord) -> str:
    """What explains the sign beside a figure, or the dash in its place. Empty for a plain figure."""
    if _figure(key, night) is not None:
        caveat = _caveat(key, night)
        return f"{labels.sentence(caveat.name)} Open the night to see why." if caveat else ""
    if key == "rei" and (reason := night.figures.get(WHY_NO_REI)):
        return f"No REI: {reason}."
    return "The signals do not support this figure. Open the night to see why."


@dataclass(frozen=True)
class Column:
    heading: str
    width: int
    """In pixels; 0 takes a share of the room that is left."""
    text: Callable[[NightRecord], str]
    value: Callable[[NightRecord], float | None] | None = None
    """What it sorts by, where that is not its text."""
    figure: str = ""
    right: bool = False


def _figure_column(heading: str, key: str, width: int) -> Column:
    return Column(heading, width, partial(_figure_text, key), partial(_figure, key), key, right=True)


def _start_text(night: NightRecord) -> str:
    return f"{day_text(night.start)}, {night.start:%H:%M}" if night.start else day_text(None)


def _start_value(night: NightRecord) -> float | None:
    start = night.start
    return (start - start.min).total_seconds() if start else None


DATE = Column("Date", 134, _start_text, _start_value)
MARK = Column("", 76, lambda night: "SIMULATED" * night.simulated)
COLUMNS = (
    Column("Patient", 0, lambda night: night.patient.name),
    Column("Identifier", 96, lambda night: night.patient.identifier),
    DATE,
    Column("Treatment", 100, lambda night: night.therapy.tag),
    Column("Signals", 216, lambda night: signal_words(night.signals)),
    Column("Status", 72, lambda night: str(night.status), lambda night: list(Status).index(night.status)),
    Column("Length", 66, lambda night: labels.duration(night.duration_s), lambda night: night.duration_s, right=True),
    _figure_column("REI", "rei", 50),
    _figure_column("ODI", "odi", 50),
    _figure_column("Supine", "supine_pct", 66),
    MARK,
)


def in_order(nights: Iterable[NightRecord], column: Column, descending: bool) -> list[NightRecord]:
    """Nights without the figure come last either way."""
    if column.value is None:
        return sorted(nights, key=lambda night: column.text(night).casefold(), reverse=descending)
    value, sign = column.value, -1 if descending else 1
    return sorted(nights, key=lambda night: (1, 0) if (number := value(night)) is None else (0, sign * number))


def patient_words(patient: Patient) -> str:
    """All that a search may match."""
    fields = (f"{name} {text}" for name, text in patient.fields.items())
    born = str(patient.birth_date or "")
    return " ".join((patient.name, patient.identifier, born, patient.referrer, patient.indication, *fields)).casefold()


def night_words(night: NightRecord) -> str:
    start = night.start
    dates = f"{start:%Y-%m-%d} {start:%B}" if start else ""
    treatment = f"{night.therapy.text} therapy" if night.therapy else "no treatment none baseline"
    return f"{patient_words(night.patient)} {dates} {day_text(start)} {treatment}".casefold()


def searched(query: str, words: Sequence[str]) -> list[bool]:
    """Which of `words` match. The phrase as typed wins over its parts, or "9 Mar" would find every 9 in March."""
    terms = query.casefold().split()
    if len(terms) > 1:
        phrase = " " + " ".join(terms)
        if any(found := [phrase in f" {text}" for text in words]):
            return found
    return [all(term in text for term in terms) for text in words]
