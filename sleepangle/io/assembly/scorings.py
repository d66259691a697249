"""The scorings of a night's files, on the night's clock."""

from collections.abc import Sequence
from dataclasses import replace

from sleepangle.analysis.model.events import RESPIRATORY_KINDS, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import ImportedScoring
from sleepangle.io.assembly.alignment import Placed
from sleepangle.io.parsing.recording import COUNTED_FROM_EDF


def placed_scorings(placed: Sequence[Placed], zero_s: float, warnings: list[str]) -> tuple[ImportedScoring, ...]:
    """The one that says most comes first. Files that complete each other make one scoring."""
    scorings: list[ImportedScoring] = []
    for one in sorted((_with_its_edf(one, placed, warnings) for one in placed), key=lambda one: one.start_s):
        for scoring in one.recording.scorings:
            new = _on_clock(scoring, one, placed, zero_s)
            if (at := next((at for at, old in enumerate(scorings) if _complete(old, new)), None)) is None:
                scorings.append(new)
            else:
                scorings[at] = _joined(scorings[at], new)
    scorings.sort(key=lambda scoring: (not scoring.covers & RESPIRATORY_KINDS, -len(scoring.covers)))
    warnings += which_comes_first(scorings)
    return tuple(scorings)


def which_comes_first(scorings: Sequence[ImportedScoring]) -> list[str]:
    """The warning for a night with several scorings. Empty for any other."""
    if len(scorings) < 2:
        return []
    return [f"The files hold {len(scorings)} scorings. The one in {scorings[0].name} comes first."]


def _with_its_edf(file: Placed, placed: Sequence[Placed], warnings: list[str]) -> Placed:
    """At the start of the EDF that it is named after, or of the only one."""
    if file.recording.format not in COUNTED_FROM_EDF:
        return file
    edfs = [one for one in placed if one.recording.channels and one.recording.format.startswith(("EDF", "BDF"))]
    name = file.recording.name.casefold()
    edfs = [one for one in edfs if name.startswith(one.recording.name.casefold().rpartition(".")[0])] or edfs
    if len(edfs) != 1 or edfs[0].start_s == file.start_s:
        return file
    warnings.append(f"{file.recording.name} was then moved to the start of {edfs[0].recording.name}, which it scores.")
    return replace(file, start_s=edfs[0].start_s)


def _on_clock(scoring: ImportedScoring, file: Placed, placed: Sequence[Placed], zero_s: float) -> ImportedScoring:
    """A scoring without signals of its own is taken to share the clock of the recording that starts nearest to it."""
    if file.recording.channels:
        scoring = replace(scoring, span=scoring.span or Intervals([0], [file.recording.duration_s]))
    recorded = (one for one in (file, *placed) if one.recording.channels)
    nearest = min(recorded, key=lambda one: abs(one.start_s - file.start_s), default=file)
    return replace(scoring.moved(file.start_s - zero_s), channels=nearest.recording.channels)


def _complete(one: ImportedScoring, other: ImportedScoring) -> bool:
    """Stages beside events, or the parts of a recording that was split."""
    return not one.covers & other.covers or bool(one.span and other.span and (one.span & other.span).duration_s < 1)


def _joined(one: ImportedScoring, other: ImportedScoring) -> ImportedScoring:
    scoring = [part for part in (one, other) if part.covers] or [one]
    breathing = [part.breathing_time for part in scoring if part.covers & RESPIRATORY_KINDS]
    stated = any(part.breathing is not None for part in scoring)
    # What only one part scores must not be taken for scored in the time of the other.
    spans = [part.span for part in scoring if part.covers & RESPIRATORY_KINDS or not breathing]
    return ImportedScoring(
        one.name if other.name in one.name.split(" and ") else f"{one.name} and {other.name}",
        in_order([*one.events, *other.events]),
        covers=one.covers | other.covers,
        positions=(*one.positions, *other.positions),
        references=one.references or other.references,
        excluded=one.excluded | other.excluded,
        wake=one.wake | other.wake,
        stages={
            stage: one.stages.get(stage, Intervals()) | other.stages.get(stage, Intervals())
            for stage in (*one.stages, *other.stages)
        },
        lights_off_s=other.lights_off_s if one.lights_off_s is None else one.lights_off_s,
        lights_on_s=one.lights_on_s if other.lights_on_s is None else other.lights_on_s,
        notes=tuple(sorted((*one.notes, *other.notes), key=lambda note: note.time_s)),
        span=spans[0] | spans[-1] if all(spans) else Intervals(),
        breathing=breathing[0] | breathing[-1] if stated and breathing else None,
        detectors=tuple(dict.fromkeys((*one.detectors, *other.detectors))),
        channels=scoring[0].channels,
    )
