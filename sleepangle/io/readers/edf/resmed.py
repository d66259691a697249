"""The EDF files of a ResMed card. `assembly.cpap` puts their events on the runs of the machine."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind
from sleepangle.analysis.model.night import Channel, ImportedScoring
from sleepangle.errors import InputError
from sleepangle.io.parsing.files import File, Report, unreported
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.parsing.recording import RESMED_FORMAT, Candidate, Reader, Recording
from sleepangle.io.readers.edf import channels
from sleepangle.io.readers.edf.records import EdfFile, is_edf
from sleepangle.io.readers.edf.true_timing import EQUIPMENT
from sleepangle.io.readers.refusals import UnknownFile
from sleepangle.io.readers.scorings.marks import Mark, labelled, scoring_of

FILE_NAME = re.compile(r"\d{8}_\d{6}_(BRP|PLD|SAD|SA2|EVE|CSL)\.edf", re.IGNORECASE)
_SUBJECT = "the ResMed files"  # in warnings that every run would repeat
_SUMMARY_RECORD_S = 86_400
_OXIMETRY = {Channel.SPO2, Channel.PULSE}


def _recognizes(candidate: Candidate) -> bool:
    """By the serial number's key or, where the header was blanked, by the name."""
    file = candidate.file
    if not is_edf(file.head) or EQUIPMENT.encode() in file.head[:256]:
        return False
    return b" SRN=" in file.head[88:168] or bool(FILE_NAME.match(file.name))


def header_start(file: File) -> tuple[datetime, bool] | None:
    """When the file begins, and whether it holds a run's signals. None where it does not say, or is the summary."""
    try:
        edf = EdfFile.open(file, unreported, [])
    except InputError:  # reading it will say what is wrong
        return None
    start = edf.start(0, [])
    if not (start.moments and start.dated) or edf.record_s >= _SUMMARY_RECORD_S:
        return None
    return start.moments[0], bool(edf.record_s and edf.count and not edf.annotations_at)


def _read(candidates: Sequence[Candidate], report: Report) -> Recording:
    file, warnings = candidates[0].file, list[str]()
    edf = EdfFile.open(file, report, warnings)
    if edf.record_s >= _SUMMARY_RECORD_S:
        raise UnknownFile(file.name, "it is a ResMed card's summary of each day", "Open a night's folder in DATALOG")
    if edf.annotations_at and set(edf.labels) <= {channels.CHECKSUM}:
        annotations, first_onset_s = edf.annotations(report)
        scorings, start = _scoring(file.name, annotations, warnings), edf.start(first_onset_s, warnings)
        return Recording(file.name, RESMED_FORMAT, start, {}, warnings=warnings, scorings=scorings)
    if not edf.count:  # a run of under a minute
        return Recording(file.name, RESMED_FORMAT, edf.start(0, warnings), {}, warnings=warnings)
    recording = replace(channels.read_edf(candidates[0], edf, report, warnings, _SUBJECT), format=RESMED_FORMAT)
    signals = recording.signals
    if not recording.extras and signals.keys() <= _OXIMETRY and all(np.isnan(s.values).all() for s in signals.values()):
        warnings.append("No oximeter was attached to the ResMed machine in one or more of its runs.")
        return replace(recording, signals={})
    return recording


def _scoring(name: str, annotations: Sequence[tuple[float, float, str]], warnings: list[str]) -> list[ImportedScoring]:
    """An event is stamped at its end, and Cheyne-Stokes breathing once at each end."""
    marks, periodic_s = [], None
    for stamp_s, stamp_and_length_s, text in annotations:
        word = squeezed(text)
        if word == "csrstart":
            periodic_s = stamp_s
        elif word == "csrend":
            marks += [] if periodic_s is None else [Mark(Kind.PERIODIC_BREATHING, periodic_s, stamp_s)]
            periodic_s = None
        elif word and word != "recordingstarts":
            marks.append(labelled(text, round(2 * stamp_s - stamp_and_length_s, 3), stamp_s))
    if periodic_s is not None:
        marks.append(Mark(Kind.PERIODIC_BREATHING, periodic_s, periodic_s))
        warnings.append(f"The last Cheyne-Stokes breathing in {name} has no end, and is listed without a length.")
    scoring = scoring_of(name, marks, warnings)
    if "_EVE" in name.upper():  # the machine looked, so no events is a finding
        scoring = replace(scoring, covers=scoring.covers | RESPIRATORY_KINDS)
    return [scoring] if marks or scoring.covers else []


READER = Reader(RESMED_FORMAT, _recognizes, _read)
