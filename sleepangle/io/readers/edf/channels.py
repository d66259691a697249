"""EDF, EDF+ and BDF: which channels are used, and as what."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sleepangle.analysis.model.night import AUDIO_RATE_HZ, SIMULATED_MARK, Channel, Signal
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io import limits
from sleepangle.io.hints import AXES, BREATHING_USES, ChannelsSeen, Use, check_axes
from sleepangle.io.limits import LOWEST_BREATHING_HZ
from sleepangle.io.parsing import units
from sleepangle.io.parsing.files import Report
from sleepangle.io.parsing.headings import NAMES, Label, named, squeezed
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.readers.edf import words
from sleepangle.io.readers.edf.breathing import is_sensor, sensors_among
from sleepangle.io.readers.edf.claims import contradiction, doubt
from sleepangle.io.readers.edf.own_signals import originals_in, read_signals
from sleepangle.io.readers.edf.records import BDF_START, EdfFile, Heading, is_edf
from sleepangle.io.readers.edf.true_timing import EQUIPMENT
from sleepangle.io.readers.scorings.annotations import marks_in
from sleepangle.io.readers.scorings.marks import scoring_of
from sleepangle.io.readers.sound.downsampling import LOWEST_RATE_HZ, AudioSink

CHECKSUM = "Crc16"
"""The label of ResMed's, which is no signal."""
_NAMES = {
    **{role: NAMES[role] for role in ("spo2", "ppg", "x", "y", "z")},
    "pulse": (*NAMES["pulse"], "pulser"),
    "posangle": ("posangle",),
    "elevation": ("elevation",),
    "position": ("position", "bodypos", "bodyposition", "pos", "posture", "body"),
}
_POSITION = re.compile(rf"({words.BODY})?({words.POSITION})((d[eou]l?)?({words.BODY}))?\d?")
_SOUND = re.compile(f"{words.SNORE}|sound|audio|^mic")
_BREATHING = re.compile(f"flow|press|therm|nasal|can+ula|resp|thor|chest|abd|effort|^rip|^sum|^newair|{words.LEAK}")
_HOUSEKEEPING = re.compile("imp$|imped|induct|batt|volt|phase|rate|limit|(?<!bu)(?<!buc)cal$|blood")
_RESMED_STEP = re.compile(r"\.\d+m?s$")  # "SpO2.1s"
_MOST_LISTED = 40
_MOST_EMPTY_BYTES = 4 * limits.MAX_EMPTY_VALUES
_Choice = tuple[dict[str, list[int]], int | None, list[int]]
"""The signals for each role, the one that is sound, and those that are only drawn."""


def _recognizes(candidate: Candidate) -> bool:
    return is_edf(candidate.file.head)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    return read_edf(candidates[0], EdfFile.open(file, report, warnings), report, warnings, file.name)


def read_edf(candidate: Candidate, edf: EdfFile, report: Report, warnings: list[str], subject: str) -> Recording:
    """The signals and scoring of an opened file. `subject` names it in the list of channels that were not used."""
    file = edf.file
    limits.check_duration(file.name, edf.count * edf.record_s)
    signature = ",".join(edf.labels)
    chosen = candidate.hints.channels.get(signature, {})
    if edf.labels and edf.record_s and not originals_in(edf):
        candidate.questions.channels.append(_seen(edf, signature))
    share = 0.2 if edf.annotations_at else 0.0
    annotations, first_onset_s = edf.annotations(lambda done: report(share * done))
    marks = marks_in(annotations, ours=EQUIPMENT in edf.equipment)
    scorings = [scoring_of(file.name, marks, warnings)] if marks else []
    signals: dict[Channel, Signal] = {}
    extras: list[tuple[str, Signal]] = []
    used: Collection[int] = ()
    # A scoring is worth having even from a file whose channels, such as EEG, are not.
    if not (scorings and (not edf.labels or (scorings[0].covers and not _is_usable(edf, chosen)))):
        signals, extras, used = _signals(edf, chosen, lambda done: report(share + (1 - share) * done), warnings)
    declined = {CHECKSUM, *(name for name, use in chosen.items() if use == Use.NOTHING)}
    if unused := [name or "(no label)" for at, name in _names(edf).items() if at not in used and name not in declined]:
        warnings.append(f"Channels of {subject} that were not used: {', '.join(unused)}.")
    return Recording(
        file.name,
        "BDF" if file.head.startswith(BDF_START) else "EDF",
        edf.start(first_onset_s, warnings),
        signals,
        dict(zip(_distinct(label for label, _ in extras), (signal for _, signal in extras), strict=True)),
        warnings=warnings,
        simulated=SIMULATED_MARK in edf.equipment,
        scorings=scorings,
    )


def _is_usable(edf: EdfFile, chosen: Mapping[str, Use]) -> bool:
    roles, audio, extras = _choose(edf, chosen, [])
    return bool(originals_in(edf) or roles or extras) or audio is not None


def _signals(
    edf: EdfFile, chosen: Mapping[str, Use], report: Report, warnings: list[str]
) -> tuple[dict[Channel, Signal], list[tuple[str, Signal]], Collection[int]]:
    """The channels, the extras with their labels, and which of the file's signals those came from."""
    file = edf.file
    if not _is_usable(edf, chosen):
        listed = ", ".join(edf.labels[:_MOST_LISTED]) + (", …" if len(edf.labels) > _MOST_LISTED else "")
        cause = f"it has no channel that SleepAngle uses (its channels are {listed})"
        remedy = "Export the study with its SpO2, position, pleth, flow or sound channels"
        raise InputError(file.name, cause if listed else "it holds neither signals nor annotations", remedy)
    if not edf.count or not edf.record_s:
        raise InputError(file.name, "it ends before its first whole record", "Export or copy it again")
    if originals := originals_in(edf):
        return *read_signals(edf, originals, report), originals
    roles, audio, extras = _choose(edf, chosen, warnings)
    decoded = _decode(edf, [*(at for some in roles.values() for at in some), *extras], audio, report)
    roles, contradicted = _borne_out(roles, decoded, edf, warnings)
    extras = sorted([*extras, *contradicted])
    cleaned = {role: {at: _cleaned(role, decoded[at], edf.headings[at]) for at in roles[role]} for role in roles}
    # Of several channels for one role, the best named that holds anything.
    best = {role: _first_filled(some) for role, some in cleaned.items()}
    found = {role: cleaned[role][at] for role, at in best.items()}
    as_recorded = ("position", "spo2", "pulse", "ppg", *BREATHING_USES)
    signals = {Channel(role): found[role] for role in as_recorded if role in found}
    if audio is not None:
        signals[Channel.AUDIO] = decoded[audio]
    try:
        signals |= _acceleration(found, file.name, warnings)
    except InputError as problem:
        if not signals and not extras and not found.keys() & {"posangle", "angle"}:
            raise
        warnings.append(str(problem))
    if angle := found.get("angle"):
        signals[Channel.ANGLE] = replace(angle, values=units.wrapped_deg(angle.values))
    else:
        signals |= _angles(found, signals.get(Channel.ACCEL), edf, warnings)
    used = {*best.values(), *extras, *([] if audio is None else [audio])}
    return units.with_units(signals), [(edf.headings[at].label, decoded[at]) for at in extras], used


def _borne_out(
    roles: Mapping[str, list[int]], decoded: Mapping[int, Signal], edf: EdfFile, warnings: list[str]
) -> tuple[dict[str, list[int]], list[int]]:
    """The roles without the signals whose values contradict them, and those signals."""
    kept: dict[str, list[int]] = {}
    contradicted = []
    for role, at in ((role, at) for role, some in roles.items() for at in some):
        subject = f"{edf.headings[at].label} in {edf.file.name}"
        if instead := contradiction(role, decoded[at]):
            warnings.append(f"{subject} holds {instead}, so it is only drawn. Its use can be chosen on import.")
            contradicted.append(at)
            continue
        kept.setdefault(role, []).append(at)
        if other := doubt(role, decoded[at]):
            warnings.append(f"{subject} was read as its label says, but could be {other}. Check it.")
    return kept, contradicted


def _seen(edf: EdfFile, signature: str) -> ChannelsSeen:
    roles, audio, extras = _guess(edf)
    uses = {at: Use(role) for role, some in roles.items() for at in some} | dict.fromkeys(extras, Use.SHOW)
    names = _names(edf)
    guess = {name: Use.AUDIO if at == audio else uses.get(at, Use.NOTHING) for at, name in names.items()}
    details = {name: _details(edf.headings[at], edf.record_s) for at, name in names.items()}
    return ChannelsSeen(edf.file.name, signature, guess, details)


def _details(heading: Heading, record_s: float) -> str:
    return "  ".join(filter(None, (f"{heading.samples / record_s:g} Hz", heading.unit, heading.transducer)))


def _names(edf: EdfFile) -> dict[int, str]:
    """By which the user chooses. Alice calls both its cannula and its thermistor "Flow Patient"."""
    offered = _offered(edf)
    return dict(zip(offered, _distinct(heading.label for heading in offered.values()), strict=True))


def _offered(edf: EdfFile) -> dict[int, Heading]:
    annotations = edf.annotations_at
    return {at: heading for at, heading in enumerate(edf.headings) if heading.samples and at not in annotations}


def _choose(edf: EdfFile, chosen: Mapping[str, Use], warnings: list[str]) -> _Choice:
    """What was guessed, overruled by what the user chose."""
    guessed, audio, extras = _guess(edf)
    uses = {at: Use(chosen[name]) for at, name in _names(edf).items() if name in chosen}
    roles = {role: kept for role, some in guessed.items() if (kept := [at for at in some if at not in uses])}
    roles |= {str(use): [at for at in uses if uses[at] is use] for use in uses.values()}
    audio = next(iter(roles.pop(Use.AUDIO, [])), None if audio in uses else audio)
    extras = [at for at in extras if at not in uses] + roles.pop(Use.SHOW, [])
    roles.pop(Use.NOTHING, None)
    check_axes(edf.file.name, roles)
    for use in BREATHING_USES:
        rivals = dict.fromkeys([*roles.pop(use, []), *(at for at in guessed.get(use, []) if at not in uses)])
        slow = [at for at in rivals if edf.headings[at].samples < LOWEST_BREATHING_HZ * edf.record_s]
        warnings += [_too_slow(edf, at, LOWEST_BREATHING_HZ) for at in slow]
        if best := [at for at in rivals if at not in slow][:1]:
            roles[use] = best
        extras += [at for at in rivals if at not in best]
    if audio is not None and edf.headings[audio].samples < LOWEST_RATE_HZ * edf.record_s:
        warnings.append(_too_slow(edf, audio, LOWEST_RATE_HZ))
        return roles, None, sorted([*extras, audio])
    return roles, audio, sorted(extras)


def _too_slow(edf: EdfFile, at: int, lowest_hz: float) -> str:
    return f"{edf.headings[at].label} in {edf.file.name} is under {lowest_hz} Hz, so it is drawn but not analysed."


def _guess(edf: EdfFile) -> _Choice:
    labels = [Label.of(_RESMED_STEP.sub("", heading.label) if heading.samples else "") for heading in edf.headings]
    # EDF+ puts the kind of signal before its name: "SaO2 finger".
    labels = [Label.of(one.text[:4]) if one.text.lower().startswith("sao2 ") else one for one in labels]
    roles = {role: found for role, names in _NAMES.items() if (found := named(labels, names))}
    if "position" not in roles and (found := [at for at, one in enumerate(labels) if _POSITION.fullmatch(one.name)]):
        roles["position"] = found
    if not roles.keys() >= set(AXES):
        roles = {role: found for role, found in roles.items() if role not in AXES}
    if "posangle" not in roles:
        roles.pop("elevation", None)
    rest = [at for at, label in enumerate(labels) if not (label.role or _HOUSEKEEPING.search(squeezed(label.text)))]
    sounds = [at for at in rest if _SOUND.search(labels[at].name)]
    audio = max(sounds, key=lambda at: edf.headings[at].samples, default=None)
    if audio is not None and edf.headings[audio].samples < LOWEST_RATE_HZ * edf.record_s:
        audio = None
    offered = _offered(edf)
    unclaimed = {at: offered[at] for at in rest if at in offered and at not in sounds}
    sensors = sensors_among(unclaimed, edf.record_s, alone=len(offered) == 1)
    roles |= {str(channel): [at] for channel, at in sensors.items()}
    drawn = [at for at in rest if at in sounds or _BREATHING.search(labels[at].name) or is_sensor(edf.headings[at])]
    return roles, audio, [at for at in drawn if at != audio and at not in sensors.values()]


def _decode(edf: EdfFile, wanted: Sequence[int], audio: int | None, report: Report) -> dict[int, Signal]:
    """The signals, with each record at its own time."""
    values = {at: np.empty(edf.count * edf.headings[at].samples, np.float32) for at in wanted}
    if audio is not None:
        sound = edf.headings[audio]
        sink = AudioSink(sound.samples / edf.record_s, edf.count * sound.samples, max(map(abs, sound.physical)) or 1)
    onsets, filled, stamps = list[float](), dict.fromkeys(wanted, 0), edf.stamps_at
    for block in edf.blocks(report):
        for at in values:
            piece = edf.headings[at].calibrated(block[at].digital)
            values[at][filled[at] : filled[at] + len(piece)] = piece
            filled[at] += len(piece)
        if audio is not None:
            sink.add(np.nan_to_num(sound.calibrated(block[audio].digital)))
        if stamps is not None and edf.headings[stamps].samples and edf.interrupted:
            onsets += edf.onsets_s(block[stamps].digital, edf.headings[stamps].samples)
    signals = {
        at: Signal(values[at], edf.headings[at].samples / edf.record_s, 0, edf.headings[at].unit) for at in values
    }
    if audio is not None:
        signals[audio] = Signal(sink.finish(), AUDIO_RATE_HZ)
    if edf.interrupted:
        signals = {at: _with_gaps(signal, _checked(np.array(onsets), edf), edf) for at, signal in signals.items()}
    return signals


def _checked(onsets_s: Floats, edf: EdfFile) -> Floats:
    if not len(onsets_s) or not (np.diff(onsets_s, append=np.inf) > 0.99 * edf.record_s).all():
        cause = "it has gaps, and the times of its records are missing or out of order"
        raise InputError(edf.file.name, cause, "Export it again as continuous EDF")
    limits.check_duration(edf.file.name, onsets_s[-1] - onsets_s[0] + edf.record_s)
    return np.asarray(onsets_s - onsets_s[0])


def _with_gaps(closed_up: Signal, onsets_s: Floats, edf: EdfFile) -> Signal:
    per_record = closed_up.rate_hz * edf.record_s
    length = round((onsets_s[-1] + edf.record_s) * closed_up.rate_hz)
    if (length - len(closed_up.values)) * closed_up.values.itemsize > _MOST_EMPTY_BYTES:
        raise InputError(edf.file.name, "its records are far apart", "Export one night at a time")
    values = np.full(length, np.nan, closed_up.values.dtype)
    for index, onset_s in enumerate(onsets_s.tolist()):
        at = round(onset_s * closed_up.rate_hz)
        record = closed_up.values[round(index * per_record) : round((index + 1) * per_record)][: length - at]
        values[at : at + len(record)] = record
    return replace(closed_up, values=values)


def _cleaned(role: str, signal: Signal, heading: Heading) -> Signal:
    values = signal.values
    if role in ("spo2", "pulse", "position") and not (np.abs(values - values.round()) >= abs(heading.step)).any():
        # The header's scale turns a whole 94% into 93.95, which would count as time under 94%.
        values = values.round() if abs(heading.step) < 0.5 else values
    if role == "spo2":
        values = units.spo2_pct(values)
    if role == "pulse":
        values = units.pulse_bpm(values)
    return replace(signal, values=values)


def _first_filled(signals: Mapping[int, Signal]) -> int:
    return next((at for at, signal in signals.items() if not np.isnan(signal.values).all()), next(iter(signals)))


def _distinct(labels: Iterable[str]) -> list[str]:
    given = list(labels)
    return [f"{label} ({seen + 1})" if (seen := given[:at].count(label)) else label for at, label in enumerate(given)]


def _acceleration(found: Mapping[str, Signal], name: str, warnings: list[str]) -> dict[Channel, Signal]:
    if "x" not in found:
        return {}
    if len({found[axis].rate_hz for axis in "xyz"}) > 1:
        raise InputError(name, "its three axes have different rates", "Export them at one rate")
    xyz = np.column_stack([found[axis].values for axis in "xyz"])
    units.scale_to_g(xyz, squeezed(found["x"].unit), name, warnings)
    return {Channel.ACCEL: replace(found["x"], values=xyz)}


def _angles(
    found: Mapping[str, Signal], accel: Signal | None, edf: EdfFile, warnings: list[str]
) -> dict[Channel, Signal]:
    """Nox puts supine at 0°; its PosAngle is atan2(X, −Y), and Z is the long axis of the body."""
    name, theirs = edf.file.name, found.get("posangle")
    if theirs is None and accel and "nox" in edf.equipment.lower():
        theirs = replace(accel, values=np.degrees(np.arctan2(accel.values[:, 0], -accel.values[:, 1])))
    if theirs is None:
        if accel:
            warnings.append(f"{name} does not say how its axes lie on the body. Check the sensor's mounting.")
        return {}
    warnings.append(
        f"The sleep angle in {name} was taken as 90° plus the device's angle. That sign is unconfirmed: "
        "if left and right are the wrong way round, use the setting “Swap left and right”."
    )
    signals = {Channel.ANGLE: replace(theirs, values=units.wrapped_deg(90 + theirs.values))}
    if accel:
        x, y, z = accel.values.T
        signals[Channel.TILT] = replace(accel, values=np.degrees(np.arctan2(z, np.hypot(x, y))))
    elif elevation := found.get("elevation"):
        tilt = np.degrees(np.arcsin(np.clip(elevation.values, -1, 1))) if elevation.unit == "g" else elevation.values
        signals[Channel.TILT] = replace(elevation, values=tilt)
    return signals


READER = Reader("EDF", _recognizes, _read)
