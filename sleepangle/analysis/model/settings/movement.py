"""Settings of rollovers, of sleep as estimated from movement, and of the snoring screen."""

from dataclasses import dataclass

from sleepangle.analysis.model.settings.spec import setting


@dataclass(frozen=True)
class SleepSettings:
    """The `sleep.*` keys: rollovers, wake and depth from movement, and the limits of the snoring screen."""

    rollover_change: float = setting(0.01, "Rollover: change of posture in 2 s (ΔP, in g²)", within=(0.001, 1))
    rollover_mad_g: float = setting(0.005, "Rollover: unrest of both axes", within=(0, 0.5))
    rollover_deg: float = setting(15.0, "Rollover: least turn", within=(0, 90))
    undisturbed_s: float = setting(1200.0, "Time between rollovers that counts in the quality index", within=(60, 7200))
    wake_movement_s: float = setting(3.0, "An epoch is wake with movement for", within=(0.5, 30))
    gross_movement_s: float = setting(8.0, "Each such span of movement extends wake by an epoch", within=(1, 31))
    settling_s: float = setting(600.0, "The start of the night is wake for", within=(0, 3600))
    stir_g: float = setting(0.015, "Movement that counts against lying still", within=(0.002, 0.5))
    loud_snore_db: float = setting(50.0, "Screen: a loud snore is over", within=(30, 90))
    loud_snoring_pct: float = setting(10.0, "Screen: positive from loud snoring in", within=(1, 100))
    poor_efficiency_pct: float = setting(25.0, "Screen: or at a sleep efficiency of", within=(0, 100))
    screen_s: float = setting(720.0, "Screen: least sleep in a position", within=(60, 7200))
