"""Move the signals of a night against each other, and the proposals to do so where a device's clock is off."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from sleepangle.analysis.model.night import ImportedScoring, Night, Signal, rezeroed
from sleepangle.analysis.model.scoring import ClockFix

CONFIDENT = 0.8
ZONE_STEP_S = 1800
"""Time zones and summer time differ by whole hours and half hours."""
_SET_WITHIN_S = 300  # a clock that was set by hand is also off by a few minutes


def retimed(night: Night, fixes: Mapping[str, ClockFix], applied: Mapping[str, ClockFix] | None = None) -> Night:
    """With `fixes` in place of those that were `applied` to it. Second 0 is again the earliest sample."""

    def moved(name: str, signal: Signal) -> Signal:
        new, old = fixes.get(name, ClockFix()), (applied or {}).get(name, ClockFix())
        rate_hz = signal.rate_hz * ((1 + old.drift_ppm / 1e6) / (1 + new.drift_ppm / 1e6))
        return replace(signal, start_s=signal.start_s + (new.offset_s - old.offset_s), rate_hz=rate_hz)

    signals = {channel: moved(channel, signal) for channel, signal in night.signals.items()}
    extras = {name: moved(name, signal) for name, signal in night.extras.items()}
    if not night.has_signals:
        return night
    shifted, zero_s = rezeroed(night, signals, extras)
    before = {str(name): signal for name, signal in (*night.signals.items(), *night.extras.items())}

    def carried(scoring: ImportedScoring) -> ImportedScoring:
        name = next(name for name in (*scoring.channels, *before) if name in before)
        old, new = before[name], moved(name, before[name])
        scale = old.rate_hz / new.rate_hz
        return scoring.moved(new.start_s - zero_s - old.start_s * scale, scale)

    return replace(shifted, scorings=tuple(map(carried, night.scorings)))


def devices(night: Night) -> dict[tuple[str, ...], str]:
    """The channels that share a clock, with the name of their file."""
    known = {*night.signals, *night.extras}
    return {source.channels: source.name for source in reversed(night.sources) if known & set(source.channels)}


def length_s(night: Night, device: tuple[str, ...]) -> float:
    """The seconds from the first sample to the end of the last, over the channels named in `device`."""
    signals = [signal for name, signal in (*night.signals.items(), *night.extras.items()) if name in device]
    return max(signal.end_s for signal in signals) - min(signal.start_s for signal in signals)


@dataclass(frozen=True)
class Proposal:
    """A suggested fix to one device's clock, with how exact and how sure it is, and what it rests on."""

    channels: tuple[str, ...]
    """Those of the device to move."""
    fix: ClockFix
    """On top of whatever was applied before."""
    within_s: float
    """How exact it can be."""
    confidence: float
    """From 0 to 1. It is not a calibrated probability."""
    basis: str

    @property
    def confident(self) -> bool:
        return self.confidence >= CONFIDENT

    @property
    def matters(self) -> bool:
        return abs(self.fix.offset_s) > self.within_s or bool(self.fix.drift_ppm)

    @property
    def like_time_zone(self) -> bool:
        """The offset is close to a number of half hours other than none."""
        steps = round(self.fix.offset_s / ZONE_STEP_S)
        return steps != 0 and abs(self.fix.offset_s - steps * ZONE_STEP_S) <= _SET_WITHIN_S

    def describe(self) -> str:
        """For people, with how sure it is in words, and without a last full stop."""
        if not self.matters:
            return (
                f"Its clock {'agrees' if self.confident else 'perhaps agrees'} to {self.within_s:g} s, by {self.basis}"
            )
        direction, sure = "later" if self.fix.offset_s > 0 else "earlier", "likely" if self.confident else "perhaps"
        shift = f"{_in_words(abs(self.fix.offset_s))} {direction} (±{self.within_s:g} s)"
        cause = ". That looks like summer time or a time zone" if self.like_time_zone else ""
        return f"It {sure} belongs {shift}{', and drifts' * bool(self.fix.drift_ppm)}, by {self.basis}{cause}"


def _in_words(length_s: float) -> str:
    """As "412 s", or from a quarter of an hour on as "1 h 30 min 4 s"."""
    if (seconds := round(length_s)) <= ZONE_STEP_S / 2:
        return f"{seconds} s"
    parts = ((seconds // 3600, "h"), (seconds // 60 % 60, "min"), (seconds % 60, "s"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count)
