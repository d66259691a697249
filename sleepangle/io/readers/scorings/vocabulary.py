"""What scorers' programs call things. A new format adds its labels here."""

from enum import StrEnum
from typing import TypeAlias

from sleepangle.analysis.model.events import Kind, Origin, Position, Stage
from sleepangle.io.parsing.headings import squeezed


class Other(StrEnum):
    """What a scoring marks besides events, positions and stages of sleep."""

    LIGHTS_OFF = "lights_off"
    LIGHTS_ON = "lights_on"
    EXCLUDED = "excluded"
    NOTE = "note"
    STAGE_WAKE = "stage_wake"
    REFERENCE = "reference_position"
    SCORED = "scored"
    """Our own exports' list of the kinds that were looked for, so that finding none differs from not looking."""
    BREATHING_SCORED = "breathing_scored"
    """Our own exports' time in which respiratory events could be found."""


What: TypeAlias = Kind | Position | Stage | Other
Meaning: TypeAlias = tuple[What, Origin | None]

_STAGES = {
    Stage.N1: ("N1", "1"),
    Stage.N2: ("N2", "2"),
    Stage.N3: ("N3", "3", "4", "N4"),
    Stage.NREM: ("N",),
    Stage.REM: ("R", "REM"),
}
_LABELS: dict[Meaning, tuple[str, ...]] = {
    (Kind.APNEA, None): ("Apnea", "Apnoea"),
    **{
        (Kind.APNEA, origin): (f"{origin.title()} apnea", f"{origin} apnoea", f"apnea {origin}", f"apnoea {origin}")
        for origin in Origin
    },
    (Kind.HYPOPNEA, None): ("Hypopnea", "Hypopnoea"),
    **{
        (Kind.HYPOPNEA, origin): (f"{origin.title()} hypopnea", f"{origin} hypopnoea", f"hypopnea {origin}")
        for origin in Origin
    },
    (Kind.RESPIRATORY, None): ("Respiratory event",),
    **{(Kind.RESPIRATORY, origin): (f"{origin.title()} respiratory event",) for origin in Origin},
    (Kind.DESATURATION, None): ("Desaturation", "Desat", "SpO2 desaturation", "Oxygen desaturation"),
    (Kind.SNORE, None): ("Snore", "Snoring"),
    (Kind.MOVEMENT, None): ("Movement", "Body movement"),
    (Kind.ROLLOVER, None): ("Rollover",),
    (Kind.IRREGULAR_RHYTHM, None): ("Irregular rhythm",),
    (Kind.PREMATURE_BEAT, None): ("Premature beat",),
    (Kind.BRADYCARDIA, None): ("Bradycardia",),
    (Kind.TACHYCARDIA, None): ("Tachycardia", "Sinus tachycardia"),
    (Kind.WAKE, None): ("Estimated wake",),
    (Kind.SPO2_ARTIFACT, None): tuple(
        label
        for signal in ("SpO2", "SaO2")
        for word in ("artifact", "artefact", "Artefakt")
        for label in (f"{signal} {word}", f"{word} {signal}")
    ),
    (Kind.PERIODIC_BREATHING, None): (
        *("Cheyne-Stokes breathing", "Cheyne-Stokes respiration", "Cheyne-Stokes", "CSR", "Periodic breathing"),
    ),
    **{(position, None): (f"Position {position}", f"Body position {position}") for position in Position},
    (Other.LIGHTS_OFF, None): ("Lights off", "Lights out", "Light off"),
    (Other.LIGHTS_ON, None): ("Lights on", "Light on"),
    (Other.EXCLUDED, None): ("Excluded time",),
    (Other.NOTE, None): ("Note",),
    (Other.STAGE_WAKE, None): ("Sleep stage W", "Sleep stage wake", "Stage W", "Wake", "Awake"),
    **{
        (stage, None): tuple(f"{prefix} {name}" for prefix in ("Sleep stage", "Stage") for name in names)
        for stage, names in _STAGES.items()
    },
    (Other.REFERENCE, None): ("Reference position",),
    (Other.SCORED, None): ("Scored by SleepAngle",),
    (Other.BREATHING_SCORED, None): ("Breathing scored",),
}
"""The first is the one that we write: the EDF+ standard text, where there is one."""

_PROGRAMS: dict[Meaning, tuple[str, ...]] = {
    (Kind.APNEA, Origin.OBSTRUCTIVE): ("A. Obstructive", "Apnée obstructive", "Obstruktive Apnoe"),
    (Kind.APNEA, Origin.CENTRAL): ("A. Central", "A. Centrale", "Apnée centrale", "Zentrale Apnoe"),
    (Kind.APNEA, Origin.MIXED): ("A. Mixed", "A. Mixte", "Apnée mixte", "Gemischte Apnoe"),
    (Kind.APNEA, None): ("Apnée", "Apnoe"),
    (Kind.HYPOPNEA, None): ("Hypopnée", "Hypopnoe"),
    (Kind.HYPOPNEA, Origin.OBSTRUCTIVE): ("H. Obstructive", "Hypopnée obstructive", "Obstruktive Hypopnoe"),
    (Kind.HYPOPNEA, Origin.CENTRAL): ("H. Central", "H. Centrale", "Hypopnée centrale", "Zentrale Hypopnoe"),
    (Kind.HYPOPNEA, Origin.MIXED): ("H. Mixed", "H. Mixte", "Hypopnée mixte"),
    (Kind.DESATURATION, None): ("Relative desaturation",),
    (Kind.SNORE, None): ("Single snore", "Ronflement", "SNORE-SINGLE"),
    (Kind.PERIODIC_BREATHING, None): (
        *("Respiration de Cheyne-Stokes", "Respiration périodique", "Cheyne-Stokes-Atmung", "Periodische Atmung"),
        "Periodic respiration",
    ),
    (Position.SUPINE, None): ("Dos", "Back"),
    (Position.LEFT, None): ("Gauche",),
    (Position.RIGHT, None): ("Droite",),
    (Position.PRONE, None): ("Ventre", "Front"),
    (Position.UPRIGHT, None): ("Debout",),
    (Other.LIGHTS_OFF, None): ("Analysis start", "Début de l'analyse"),
    (Other.LIGHTS_ON, None): ("Analysis stop", "Analysis end", "Fin de l'analyse"),
    (Other.STAGE_WAKE, None): ("Éveil", "Wach", "W", "SLEEP-S0"),
    (Stage.N1, None): ("N1", "Stage 1 sleep", "SLEEP-S1", "NonREM1"),
    (Stage.N2, None): ("N2", "Stage 2 sleep", "SLEEP-S2", "NonREM2"),
    (Stage.N3, None): ("N3", "N4", "Stage 3 sleep", "Stage 4 sleep", "SLEEP-S3", "SLEEP-S4", "NonREM3", "NonREM4"),
    (Stage.NREM, None): ("NREM", "NonREM"),
    (Stage.REM, None): ("R", "REM", "REM sleep", "SLEEP-REM"),
}
"""What other programs write, in the languages that they are set to."""

KEYS: dict[str, What] = {squeezed(what): what for kinds in (Kind, Position, Stage, Other) for what in kinds}
"""By the names in our own tables."""
_MEANINGS: dict[str, Meaning] = {key: (what, None) for key, what in KEYS.items() if not isinstance(what, Other)} | {
    squeezed(label): meaning for some in (_LABELS, _PROGRAMS) for meaning, labels in some.items() for label in labels
}


def meaning_of(label: str) -> Meaning | None:
    """In any case, spacing and punctuation."""
    return _MEANINGS.get(squeezed(label))


def label_of(what: What, origin: Origin | None = None) -> str:
    return (_LABELS.get((what, origin)) or _LABELS[what, None])[0]
