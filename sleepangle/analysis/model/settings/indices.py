"""Settings of the time base, the oximeter, the curves by angle and the devices' clocks."""

from dataclasses import dataclass
from enum import StrEnum

from sleepangle.analysis.model.settings.spec import setting


class Denominator(StrEnum):
    """The time that indices divide by: all that was monitored, or only the sleep within it."""

    MONITORING = "monitoring"
    SLEEP = "sleep"


@dataclass(frozen=True)
class TimeSettings:
    denominator: Denominator = setting(
        Denominator.MONITORING, "Indices are per hour of", "sleep: as estimated from movement"
    )
    adequate_h: float = setting(4.0, "Monitoring time of an adequate study", within=(0, 12))
    min_rate_s: float = setting(600.0, "Least time for an index per hour", within=(60, 7200))


@dataclass(frozen=True)
class OximetrySettings:
    """The `oximetry.*` keys: how an oximeter's readings are cleaned, and what makes a desaturation."""

    drop_pct: int = setting(
        3, "Desaturation from a fall of", "Sets the ODI of the plots and tables; ODI3 and ODI4 stay", within=(2, 10)
    )
    fall_s: float = setting(120.0, "Longest time for that fall", within=(10, 600))
    recovery_pct: int = setting(2, "Rise that ends a desaturation", within=(1, 10))
    bridge_s: float = setting(
        10.0, "Longest dropout to bridge", "Castillo-Escario 2021 bridges without limit", within=(0, 360_000)
    )
    lowest_pct: int = setting(40, "Lowest believable SpO2", within=(1, 80))
    spike_pct: int = setting(4, "Artifact from a spike of", "It lasts 3 s at most. 100 marks none", within=(3, 100))
    slip_pct: int = setting(
        8, "Artifact from a sudden step down of", "It jumps back within 90 s. 100 marks none", within=(4, 100)
    )
    edge_pct: int = setting(
        4, "Artifact beside a dropout from", "Under all else within 5 min. 100 marks none", within=(2, 100)
    )
    flicker_pct: float = setting(
        8.0, "The last digit flickers from", "The share of readings that turn back. 100 marks none", within=(1, 100)
    )


@dataclass(frozen=True)
class AngleSettings:
    """The `angles.*` keys: the window, least denominators and smoothing of the curves by sleep angle."""

    window_deg: float = setting(15.0, "Width of the window around each angle", within=(1, 90))
    min_position_pct: float = setting(1.0, "Least denominator of the ratio", within=(0.01, 20))
    min_time_s: float = setting(600.0, "Least denominator of a local index", within=(1, 3600))
    smoothing_deg: int = setting(2, "Smooth a local index over, each way", within=(0, 15))


@dataclass(frozen=True)
class ClockSettings:
    """The `clocks.*` keys: how far to search for an offset between devices, and whether to apply it unasked."""

    search_s: float = setting(
        900.0, "Look for clocks that are off by up to", "Also around each half hour", within=(30, 7200)
    )
    correct: bool = setting(False, "Apply confident proposals unasked", "On the first analysis of a night")
