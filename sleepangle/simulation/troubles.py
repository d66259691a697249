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
