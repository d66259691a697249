"""The words and number formats that the window, the report and the command line share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date as Day
from datetime import datetime

from sleepangle.analysis.model.derived import BELT_SUM
from sleepangle.analysis.model.events import Event, Kind
from sleepangle.analysis.model.measure import Measure, Rate, Unavailable, Value, Verdict
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.settings import Settings

ABSENT = "–"


@dataclass(frozen=True)
class Label:
    name: str
    unit: str = ""
    digits: int = 0
    meaning: str = ""


LABELS = {
    "recording_h": Label("Recording time", "h", meaning="From the first sample to the last"),
    "monitoring_h": Label("Monitoring time", "h", meaning="Lying, between lights off and on, less excluded time"),
    "oximetry_h": Label("Valid SpO2", "h", meaning="Monitoring time in which the oximeter gave readings"),
    "supine_pct": Label("Supine", "%", meaning="Share of the lying time with a known position spent on the back"),
    "rei": Label("REI (estimated AHI)", "/h", 1, "Apneas and hypopneas per hour, estimated without EEG"),
    "rei3": Label("REI, 3% rule", "/h", 1, "A hypopnea counts with a dip of 3 points or an arousal"),
    "rei4": Label("REI, 4% rule", "/h", 1, "A hypopnea counts with a dip of 4 points"),
    "ahi": Label("AHI", "/h", 1, "Apneas and hypopneas per hour of sleep, by the imported stages"),
    "ahi_rem": Label("AHI in REM sleep", "/h", 1),
    "ahi_nrem": Label("AHI in NREM sleep", "/h", 1),
    "staged_sleep_h": Label("Staged sleep", "h", meaning="Monitoring time in an imported stage of sleep"),
    "rem_h": Label("REM sleep", "h"),
    "nrem_h": Label("NREM sleep", "h"),
    "periodic_breathing_min": Label("Cheyne-Stokes breathing", "min"),
    "sustained_hypoxemia": Label("Sustained hypoxemia", meaning="SpO2 at or below 88% for 5 min on end"),
    "breathing_h": Label(
        "Breathing scored", "h", meaning="Monitoring time in which breathing could be followed and checked"
    ),
    "apnea_index": Label("Apnea index", "/h", 1),
    "hypopnea_index": Label("Hypopnea index", "/h", 1),
    "central_index": Label("Central apnea index", "/h", 1),
    "obstructive_index": Label("Obstructive apnea index", "/h", 1),
    "mixed_index": Label("Mixed apnea index", "/h", 1),
    "unclassified_apnea_index": Label("Apneas of unknown origin", "/h", 1),
    "untyped_index": Label("Events of unknown type", "/h", 1, "Apneas or hypopneas; the signals do not tell which"),
    "obstructive_count": Label("Obstructive apneas"),
    "central_count": Label("Central apneas"),
    "mixed_count": Label("Mixed apneas"),
    "unclassified_apnea_count": Label("Apneas of unknown origin"),
    "apnea_count": Label("All apneas"),
    "hypopnea_count": Label("Hypopneas"),
    "untyped_count": Label("Events of unknown type"),
    "respiratory_count": Label("All respiratory events"),
    "event_mean_s": Label("Mean event", "s", meaning="The mean length of the apneas and hypopneas that count"),
    "event_longest_s": Label("Longest event", "s", meaning="The longest apnea or hypopnea that counts"),
    "lights_off_s": Label("Lights off", "s"),
    "lights_on_s": Label("Lights on", "s"),
    "airflow_usable_pct": Label("Airflow usable", "%", meaning="Share of the monitoring time with a working sensor"),
    "effort_usable_pct": Label("Effort usable", "%", meaning="On a belt, or without belts in the chest’s movement"),
    "sound_usable_pct": Label("Breath sounds usable", "%", meaning="The patient’s breathing could be heard"),
    "spo2_usable_pct": Label("SpO2 usable", "%", meaning="Without dropouts and artifacts"),
    "ppg_usable_pct": Label("Pulse wave usable", "%"),
    "position_usable_pct": Label("Position usable", "%"),
    "breathing_scored_pct": Label("Breathing scored", "%", meaning="On any signal"),
    "spo2_artifact_pct": Label("SpO2 artifacts", "%", 1),
    "time_in_events_pct": Label("Time in events", "%", 1),
    "snore_index": Label("Snores", "/h"),
    "snoring_pct": Label("Snoring", "%", meaning="Share of 30 s epochs with a snore"),
    "snore_above_room_db": Label("Median snore, above the room", "dB"),
    "snoring_40db_pct": Label("Epochs with a snore over 40 dB", "%"),
    "snoring_50db_pct": Label("Epochs with a snore over 50 dB", "%"),
    "oral_pct": Label("Oral breathing", "%", meaning="Share of the time with breath sounds"),
    "odi": Label("ODI", "/h", 1, "Desaturations per hour of valid SpO2"),
    "odi3": Label("ODI3", "/h", 1, "Falls of 3 points or more per hour of valid SpO2"),
    "odi4": Label("ODI4", "/h", 1, "Falls of 4 points or more per hour of valid SpO2"),
    "spo2_awake": Label("Awake SpO2", "%", meaning="Median of the first valid 30 s"),
    "spo2_mean": Label("Mean SpO2", "%", 1),
    "spo2_median": Label("Median SpO2", "%"),
    "spo2_min": Label("Lowest SpO2", "%"),
    "ct90_pct": Label("Time below 90% (CT90)", "%", 1),
    "ct94_pct": Label("Time below 94% (CT94)", "%", 1),
    "t88_min": Label("Time at or below 88%", "min", 1),
    "pulse_mean": Label("Mean pulse", "/min"),
    "pulse_min": Label("Lowest pulse", "/min"),
    "pulse_max": Label("Highest pulse", "/min"),
    "hypoxic_burden": Label("Hypoxic burden", "%·min/h", meaning="The area of the dips that follow respiratory events"),
    "loud_snoring_pct": Label("Loud snoring in sleep", "%"),
    "snoring_screen": Label("Loud-snoring screen"),
    "sleep_h": Label("Sleep time", "h"),
    "sleep_efficiency_pct": Label("Sleep efficiency", "%"),
    "sleep_latency_min": Label("Time to fall asleep", "min"),
    "awakenings": Label("Awakenings"),
    "waso_min": Label("Wake after sleep onset", "min"),
    "light_sleep_min": Label("Sleep with movement", "min"),
    "deep_sleep_min": Label("Sleep lying still", "min"),
    "movement_index": Label("Movements", "/h", 1),
    "rollovers": Label("Rollovers"),
    "quality_index_pct": Label("Quality index", "%", meaning="Share of time in long intervals without a rollover"),
    "ppg_h": Label("Readable pulse wave", "h"),
    "breathing_rate": Label("Median breathing rate", "/min", 1),
    "rmssd_ms": Label("Pulse variability, RMSSD", "ms"),
    "sdnn_ms": Label("Pulse variability, SDNN", "ms"),
    "lf_hf": Label("Pulse variability, LF/HF", "", 1),
    "premature_index": Label("Premature beats", "/h", 1),
    "irregular_rhythm_min": Label("Irregular rhythm (confirm by ECG)", "min"),
    "bradycardia_min": Label("Bradycardia", "min"),
    "tachycardia_min": Label("Tachycardia", "min"),
    "minutes": Label("Time", "min"),
    "percent": Label("Share", "%"),
    "mean_deg": Label("Mean angle", "°"),
    "sd_deg": Label("SD", "°"),
}

KIND_NAMES = {
    Kind.DESATURATION: "Desaturation",
    Kind.APNEA: "Apnea",
    Kind.HYPOPNEA: "Hypopnea",
    Kind.RESPIRATORY: "Respiratory event",
    Kind.SNORE: "Snore",
    Kind.MOVEMENT: "Movement",
    Kind.ROLLOVER: "Rollover",
    Kind.IRREGULAR_RHYTHM: "Irregular rhythm",
    Kind.PREMATURE_BEAT: "Premature beat",
    Kind.BRADYCARDIA: "Bradycardia",
    Kind.TACHYCARDIA: "Tachycardia",
    Kind.WAKE: "Awake",
    Kind.SPO2_ARTIFACT: "SpO2 artifact",
    Kind.PERIODIC_BREATHING: "Cheyne-Stokes breathing",
}

SENSOR_NAMES: dict[str, str] = {
    Channel.NASAL_PRESSURE: "nasal pressure",
    Channel.THERMISTOR: "thermistor",
    Channel.FLOW: "flow",
    Channel.THORAX: "thorax belt",
    Channel.ABDOMEN: "abdomen belt",
    BELT_SUM: "belts",
}


def number(key: str, measure: Measure) -> str:
    """The figure without its unit, or a dash. Hours read "7 h 41"."""
    if measure.value is None:
        return ABSENT
    if isinstance(measure, Verdict):
        return (("negative", "positive") if key.endswith("screen") else ("no", "yes"))[measure.value]
    if LABELS[key].unit == "h":
        return duration(measure.value * 3600)
    return f"{round(measure.value, LABELS[key].digits) + 0.0:.{LABELS[key].digits}f}".replace("-", "−")


def quantity(key: str, measure: Measure) -> str:
    """The figure with its unit, or a dash."""
    unit = LABELS[key].unit
    if measure.value is None or unit in ("h", ""):
        return number(key, measure)
    return number(key, measure) + (unit if unit in "%°" else f" {unit}")


def change(key: str, difference: float) -> str:
    """With its sign. A change in a share is in points."""
    size = quantity(key, Value(abs(difference)))
    size = size.removesuffix("%") + " points" * size.endswith("%")
    return size if float(number(key, Value(abs(difference))).split()[0]) == 0 else "+−"[difference < 0] + size


def basis(measure: Measure) -> str:
    """What a rate was computed from, or why a figure is absent."""
    if isinstance(measure, Rate):
        return f"{measure.count} in {duration(measure.hours * 3600)}"
    return measure.reason if isinstance(measure, Unavailable) else ""


def span(key: str, bounds: tuple[float, float]) -> str:
    """Two bounds in the number format of the figure `key`, joined by a dash and without a unit."""
    return "–".join(number(key, Value(bound)) for bound in bounds)


def index_name(key: str) -> str:
    """The label of the figure `key`, without what it adds in brackets."""
    return LABELS[key].name.split(" (")[0]


def odi_name(settings: Settings) -> str:
    """The name of the ODI at the fall that the settings ask of a desaturation, such as "ODI3"."""
    return f"ODI{settings.oximetry.drop_pct}"


def event_name(event: Event) -> str:
    """An event's kind in words, after its origin where it has one, such as "Central apnea"."""
    name = KIND_NAMES[event.kind]
    return f"{event.origin.capitalize()} {name.lower()}" if event.origin else name


def degrees(angle: float) -> str:
    """An angle as whole degrees within ±180, with a true minus sign, such as "−40°"."""
    whole = (round(angle) + 180) % 360 - 180
    return "±180°" if whole == -180 else f"{whole}°".replace("-", "−")


def listed(names: Sequence[str]) -> str:
    """The names as in prose: "a, b and c"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def counted(count: int, noun: str) -> str:
    """Such as "1 night" or "1,200 events"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sentence(phrase: str) -> str:
    """The phrase with a capital first letter and a closing full stop."""
    return phrase[:1].upper() + phrase[1:] + ("" if phrase.endswith(".") else ".")


def duration(seconds: float, *, exact: bool = False) -> str:
    """With `exact`, the lengths that events have are given to the second."""
    if round(seconds) < (300 if exact else 60):
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d}" if hours else f"{minutes} min"


def clock(night: Night, time_s: float, *, seconds: bool = True) -> str:
    """Wall time, or time since the start where the files give none."""
    whole = math.floor(max(time_s, 0) + 1e-6)
    wall = night.wall_time(time_s + 1e-6)
    text = f"{wall:%H:%M:%S}" if wall else f"{whole // 3600}:{whole // 60 % 60:02d}:{whole % 60:02d}"
    return text if seconds else text[:-3]


def clock_span(night: Night) -> str:
    """A night's first and last time of day, such as "23:10 to 06:45"; its length if the clock is not known."""
    if night.start is None:
        return duration(night.duration_s)
    return f"{clock(night, 0, seconds=False)} to {clock(night, night.duration_s, seconds=False)}"


def moment(at: datetime) -> str:
    """A date and time in this computer's zone, such as "3 Mar 2025, 14:05"."""
    local = at.astimezone()
    return f"{day_text(local)}, {local:%H:%M}"


def date(night: Night) -> str:
    """The day on which a night began, such as "3 Mar 2025", or "Date unknown"."""
    return day_text(night.start)


def day_text(day: Day | None) -> str:
    """Such as "9 Mar 2024", or "Date unknown" for None."""
    return f"{day.day} {day:%b %Y}" if day else "Date unknown"
