"""Settings of the snore detector."""

from dataclasses import dataclass

from sleepangle.analysis.model.settings.spec import setting


@dataclass(frozen=True)
class SnoreSettings:
    """The `snoring.*` keys: the microphone's calibration, and the level, length and likeness of a snore."""

    calibration_db: float = setting(
        0.0,
        "Sound level of a full-scale signal",
        "From a sound meter beside the phone. 0: not calibrated",
        within=(0, 160),
    )
    min_above_room_db: float = setting(
        6.0, "Faintest snore", "Its loudest 100 ms, above the room's floor", within=(4, 60)
    )
    edge_db: float = setting(
        12.0, "Edges of a snore", "It begins and ends where the level is this far under its peak", within=(3, 30)
    )
    min_duration_s: float = setting(0.3, "Shortest snore", within=(0.1, 1))
    max_duration_s: float = setting(4.0, "Longest snore", within=(1, 8))
    min_probability: float = setting(
        0.5, "Likeness to a snore", "Raise it to take fewer breaths, coughs and knocks for snores", within=(0, 1)
    )
