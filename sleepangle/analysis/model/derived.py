"""The series that the detectors derive from a night's signals, as a study holds them."""

from collections.abc import Mapping
from dataclasses import dataclass

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.numerics.arrays import Floats

BELT_SUM = "belts"
"""The two belts together, as a stand-in for the flow."""


@dataclass(frozen=True, eq=False)
class Gravity:
    """Where down is in the sensor's own axes, and how still the sensor lay."""

    direction: Signal
    """Unit vectors, one a second."""
    unrest: Signal
    """How far the acceleration strays from that direction in each second, in g."""


@dataclass(frozen=True)
class SleepDepth:
    """The whole minutes of lying still. `deep` is the stored name: stillness is no stage of sleep."""

    deep: Intervals


@dataclass(frozen=True, eq=False)
class Effort:
    """Breathing as the belts show it, or else the tilt of the chest."""

    wave: Signal
    """The tilt is in degrees, and NaN during movement. A belt is in shares of its usual swing."""
    size: Signal
    """Its amplitude as a share of the baseline; NaN where the wave shows no breathing to go by."""
    noise: Signal | None = None
    """The size that the sensor's noise alone would give. Version 1 of the analysis did not keep it."""


@dataclass(frozen=True, eq=False)
class Airflow:
    """Which of a recorder's flow sensors and belts could be followed when."""

    working: Mapping[str, Intervals]
    """By channel. The rest of its recording is a gap: the sensor was off, dead or clipped."""
    used: Mapping[str, Intervals]
    """By channel, or BELT_SUM: where events were looked for on it. They do not overlap."""


@dataclass(frozen=True, eq=False)
class Sound:
    """The entropy envelope of breathing, the level under which it is silence, and the times that could be judged."""

    envelope: Signal
    threshold: Signal
    live: Intervals
    """The microphone worked."""
    usable: Intervals
    """Breathing could be heard, so that a pause would have been found."""
    route_judged: Intervals
    oral: Intervals


@dataclass(frozen=True, eq=False)
class Pulses:
    """One value a beat. Every beat lies in `readable`, and two in different spans of it are not neighbours."""

    times_s: Floats
    """Systolic peaks, between samples where need be."""
    amplitudes: Floats
    """From foot to peak, positive whichever way up the wave was, in its own unit."""
    baselines: Floats
    """The unfiltered level under the beat, with the wave the right way up."""
    readable: Intervals


@dataclass(frozen=True, eq=False)
class Variability:
    """One value a minute from second 0; NaN where too little is readable."""

    rate: Signal
    rmssd_ms: Signal
    sdnn_ms: Signal
    lf_hf: Signal


@dataclass(frozen=True, eq=False)
class PulseWave:
    """What is derived from the PPG: its beats, their variability, the breathing rate and the drops in amplitude."""

    pulses: Pulses
    variability: Variability
    breathing: Signal
    """Breaths a minute. Each sample is centred on its window."""
    drops: Intervals
