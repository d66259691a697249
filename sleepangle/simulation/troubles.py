"""What makes a night untidy."""

from enum import StrEnum


class Trouble(StrEnum):
    """Only Cheyne-Stokes breathing changes the patient's events. The others change how well the devices show them."""

    TELEVISION = "television"
    """Speech, about as loud as a breath."""
    PARTNER_SNORES = "partner-snores"
    PARTNER_APNEA = "partner-apnea"
    """A snoring partner, who falls silent about 45 times an hour."""
    SNORING_HYPOPNEAS = "snoring-hypopneas"
    SNORING_BOUTS = "snoring-bouts"
    """Snores for 15 to 60 s, then breaths that cannot be heard for as long."""
    FADING_BREATHS = "fading-breaths"
    """Quiet breaths, which wander above and below the noise of the room."""
    FIBRILLATION = "fibrillation"
    PROBE_KNOCKS = "probe-knocks"
    """Spikes in SpO2, and slips in which it plunges and drops out."""
    FLICKER = "flicker"
    """The last digit of SpO2 jumps from second to second."""
    HOUR_OFF = "hour-off"
    """The clock of the oximeter's table is an hour ahead."""
    LOW_SPO2 = "low-spo2"
    """SpO2 rests at 83 to 87%."""
    CHEYNE_STOKES = "cheyne-stokes"
    """Central apneas through all of sleep, whatever the severity, with breaths that wax and wane between them."""
    NOISY_ACCELEROMETER = "noisy-accelerometer"
    """The sensor's noise is as large as the movement of breathing."""
    CANNULA_OUT = "cannula-out"
    """For a while, nasal pressure holds only drift and noise."""
    MOUTH_BREATHING = "mouth-breathing"
    """For a while, little air passes the nose. The thermistor still feels all of it."""
    DEAD_BELT = "dead-belt"
    """The thorax belt comes unplugged, and stays so."""
    CLIPPED_BELT = "clipped-belt"
    """For a while, the abdomen belt lies at the top of its amplifier's range."""


RECORDER_FAULTS = {
    Trouble.CANNULA_OUT: (0.3, 0.5),
    Trouble.MOUTH_BREATHING: (0.65, 0.85),
    Trouble.DEAD_BELT: (0.6, 1.0),
    Trouble.CLIPPED_BELT: (0.2, 0.4),
}
"""The troubles that only a recorder has, with their start and end as shares of the night."""
OF_ANY_NIGHT = (Trouble.FIBRILLATION, Trouble.PROBE_KNOCKS, Trouble.FLICKER, Trouble.LOW_SPO2, Trouble.CHEYNE_STOKES)
"""Those that show with or without a recorder."""
