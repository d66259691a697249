"""Files to a Night: find them, recognize them, read them side by side, and put them on one clock."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from sleepangle.analysis.model.night import Channel, ImportedScoring, Night, Signal, Source
from sleepangle.analysis.model.splitting import cut, nth_night, nth_span
from sleepangle.analysis.numerics.progress import Cancelled, Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.io import cards, limits
from sleepangle.io.assembly.alignment import on_one_clock
from sleepangle.io.assembly.cpap import with_events_on_runs
from sleepangle.io.assembly.joining import Part, check_gaps, choose, join, joinable, reaching
from sleepangle.io.assembly.scorings import placed_scorings
from sleepangle.io.assembly.sound_parts import with_parts_joined
from sleepangle.io.hints import CodesSeen, Hints, Questions
from sleepangle.io.parsing.files import File, Finder
from sleepangle.io.parsing.recording import Candidate, Reader, Recording
from sleepangle.io.parsing.tables import find_table
from sleepangle.io.parsing.units import TITLES
from sleepangle.io.readers import cores, plain
from sleepangle.io.readers.edf import resmed
from sleepangle.io.readers.motion.sensor_logger_sound import with_microphones_placed
from sleepangle.io.readers.oximeters import emay, wellue
from sleepangle.io.readers.refusals import UnknownFile, refusal
from sleepangle.io.readers.registry import READERS

_MOST_LISTED = 8
_SCAN_SAMPLES = 1 << 20
_NO_HINTS = Hints()
# Other formats have clocks or signs of their own, which a choice of columns would lose.
_BY_COLUMNS_ALONE = (plain.READER, emay.READER, wellue.READER)


@dataclass
class _Job:
    reader: Reader
    candidates: list[Candidate] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(candidate.file.stored_bytes for candidate in self.candidates) + 1


def read_night(
    paths: Sequence[Path],
    progress: Progress = silent,
    hints: Hints = _NO_HINTS,
    questions: Questions | None = None,
    *,
    number: int | None = None,
) -> Night:
    """The night in some files, folders or zips. A file that cannot be used is a warning, unless no file can.

    `questions` is filled with what `hints` can answer. `number` picks one night, counted from 1, out of recordings of
    several days, even where they lie too far apart to be joined.
    """
    if not paths:
        raise InputError("Night", "no file was given", "Choose the files, the folder or the zip of one night")
    with suppress(MemoryError):  # the error is raised outside, so that it does not keep alive what was read
        return _read_night(paths, progress, hints, questions or Questions(), number)
    raise limits.out_of_memory(_listed([path.name or str(path) for path in paths]))


def _read_night(
    paths: Sequence[Path], progress: Progress, hints: Hints, questions: Questions, number: int | None
) -> Night:
    with ExitStack() as archives:
        finder = Finder(archives, partial(progress, 0.0, "Looking at the files"))
        jobs = _plan(finder, paths, hints, questions)
        on_card = [job.candidates[0].file for job in jobs if job.reader is resmed.READER]
        if picked := cards.pick_night(paths[0].resolve().name, on_card, number):
            jobs, number = [job for job in jobs if job.candidates[0].file not in picked.other_files], None
        results = _read_all(jobs, part_of(progress, 0.0, 0.98))
    recordings = [result for result in results if isinstance(result, Recording)]
    problems = [result for result in results if isinstance(result, InputError)] + finder.problems
    warnings = _as_warnings(problems)
    recordings = picked.keep(recordings, warnings) if picked else recordings
    if not recordings:
        raise _most_telling(problems, paths[0])
    recordings = with_microphones_placed(with_parts_joined(recordings))
    recordings = with_events_on_runs(recordings, warnings)
    night = _assemble(recordings, warnings, hints, questions, number)
    questions.channels.sort(key=lambda seen: seen.name)  # they were read side by side
    questions.codes = _codes_in(night, questions)
    progress(1.0, "Lining up the signals")
    return night


def _plan(finder: Finder, paths: Sequence[Path], hints: Hints, questions: Questions) -> list[_Job]:
    jobs: dict[tuple[str, str | File], _Job] = {}
    for file in finder.find(paths):
        if file.name in hints.left_out:
            continue
        try:
            table = find_table(file, lambda _: finder.still_working())
            reader, candidate = _reader_for(Candidate(file, table, hints, questions), finder)
        except InputError as problem:
            finder.problems.append(problem)
        else:
            key = (reader.format, reader.export_folder(file) if reader.by_folder else file)
            jobs.setdefault(key, _Job(reader)).candidates.append(candidate)
    _add_consulted(list(jobs.values()))
    return list(jobs.values())


def _reader_for(found: Candidate, finder: Finder) -> tuple[Reader, Candidate]:
    reader = next((reader for reader in READERS if reader.recognizes(found)), None)
    if reader is None or reader in _BY_COLUMNS_ALONE:
        table = plain.table_of(found, lambda _: finder.still_working())
        if reader is None and plain.READER.recognizes(replace(found, table=table)):
            reader = plain.READER
        if table and (seen := plain.seen(table, known=reader is not None)):
            found.questions.tables.append(seen)
            found = replace(found, table=table)
        if plain.CHOSEN.recognizes(chosen := replace(found, table=table)):
            return plain.CHOSEN, chosen
    if reader is None:
        raise refusal(found)
    return reader, found


def _codes_in(night: Night, questions: Questions) -> CodesSeen | None:
    if (signal := night.signals.get(Channel.POSITION)) is None:
        return None
    source = next(source for source in night.sources if Channel.POSITION in source.channels)
    signature = next((seen.signature for seen in questions.channels if seen.name == source.name), source.format)
    codes, counts = np.unique(signal.values[np.isfinite(signal.values)].round(), return_counts=True)
    durations_s = {int(code): count / signal.rate_hz for code, count in zip(codes, counts.tolist(), strict=True)}
    return CodesSeen(source.name, signature, durations_s)


def _add_consulted(jobs: Sequence[_Job]) -> None:
    tables = [candidate for job in jobs for candidate in job.candidates if candidate.table]
    for job in jobs:
        if consults := job.reader.consults:
            folder = job.candidates[0].file.folder
            job.candidates += [one for one in tables if one.file.folder == folder and consults(one)]


def _read_all(jobs: Sequence[_Job], progress: Progress) -> list[Recording | InputError]:
    done, sizes = np.zeros(len(jobs)), np.array([job.size for job in jobs])
    lock, stopped = threading.Lock(), threading.Event()

    def report(index: int, share: float) -> None:
        if stopped.is_set():
            raise Cancelled
        with lock:
            done[index] = min(max(done[index], share), 1.0)
            progress(float(done @ sizes / sizes.sum()), "Reading the files")

    def read(index: int) -> Recording | InputError:
        try:
            with cores.occupied():
                recording = jobs[index].reader.read(jobs[index].candidates, partial(report, index))
            return _without_empty_channels(recording)
        except InputError as problem:
            return problem.with_traceback(None)

    with ThreadPoolExecutor(cores.COUNT) as pool:
        futures = {index: pool.submit(read, index) for index in np.argsort(-sizes).tolist()}
        try:
            for future in as_completed(futures.values()):
                future.result()
        finally:
            stopped.set()  # whatever ended one thread, or this one, ends the others too
    return [futures[index].result() for index in range(len(jobs))]


def _holds_values(signal: Signal) -> bool:
    blocks = (signal.values[at : at + _SCAN_SAMPLES] for at in range(0, len(signal.values), _SCAN_SAMPLES))
    return any(not np.isnan(block).all() for block in blocks)


def _without_empty_channels(recording: Recording) -> Recording:
    signals = {channel: signal for channel, signal in recording.signals.items() if _holds_values(signal)}
    extras = {label: signal for label, signal in recording.extras.items() if _holds_values(signal)}
    empty = [TITLES[channel] for channel in recording.signals if channel not in signals]
    empty += [label for label in recording.extras if label not in extras]
    if not signals and not extras and not any(scoring.covers for scoring in recording.scorings) and empty:
        cause = f"it holds no valid reading of {' or '.join(empty)}"
        raise InputError(recording.name, cause, "Check that the sensor was worn, and export the recording again")
    warnings = [f"{recording.name} holds no valid reading of {title}, which was left out." for title in empty]
    return replace(recording, signals=signals, extras=extras, warnings=recording.warnings + warnings)


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def _most_telling(problems: Sequence[InputError], path: Path) -> InputError:
    if not problems:
        return InputError(path.name, "it holds no files", "Choose the files of one night")
    problem = min(problems, key=lambda problem: isinstance(problem, UnknownFile))
    if isinstance(problem, UnknownFile) and len(problems) > 1:
        names = _listed([one.subject for one in problems])
        return InputError(names, "none of these is a recording that SleepAngle reads", problem.remedy)
    return problem


def _as_warnings(problems: Sequence[InputError]) -> list[str]:
    unknown = [problem.subject for problem in problems if isinstance(problem, UnknownFile)]
    unusable = [problem for problem in problems if not isinstance(problem, UnknownFile)]
    warnings = [f"{problem.subject} was left out: {problem.cause}. {problem.remedy}." for problem in unusable]
    return warnings + ([f"Not recognized as recordings, and skipped: {_listed(unknown)}."] if unknown else [])


def _assemble(
    read: Sequence[Recording], file_warnings: Sequence[str], hints: Hints, questions: Questions, number: int | None
) -> Night:
    clock_warnings: list[str] = []
    placed, start = on_one_clock(read, hints, questions, clock_warnings)
    recordings = [recording for recording in read if any(one.recording is recording for one in placed)]
    warnings = [*file_warnings, *(warning for one in recordings for warning in one.warnings), *clock_warnings]
    parts: dict[tuple[bool, str], list[Part]] = defaultdict(list)
    for one in placed:
        for key, signal in (*one.recording.signals.items(), *one.recording.extras.items()):
            shifted = replace(signal, start_s=signal.start_s + one.start_s)
            parts[isinstance(key, Channel), key].append(Part(one.recording, shifted))
    chosen = {key: choose(some, _title(*key), warnings) for key, some in parts.items()}

    # The earliest file may have lost to a rival.
    first_s = min((some[0].signal.start_s for some in chosen.values()), default=0.0)
    scorings = placed_scorings(placed, first_s, warnings)
    unjoined = _unjoined([part for some in chosen.values() for part in some], start, first_s, scorings)
    span = None if number is None or joinable(chosen) else nth_span(unjoined, number)
    if span:
        chosen = reaching(chosen, span[0] + first_s, span[1] + first_s)
    for some in chosen.values():
        check_gaps(some)
    joined = {key: join([part.signal for part in some]) for key, some in chosen.items()}
    joined = {key: replace(signal, start_s=signal.start_s - first_s) for key, signal in joined.items()}
    used = [(part.recording, str(key)) for (_, key), some in chosen.items() for part in some]
    sources = (Source(one.name, one.format, tuple(key for by, key in used if by is one)) for one in recordings)
    night = Night(
        signals={channel: joined[True, channel] for channel in Channel if (True, channel) in joined},
        start=unjoined.start,
        extras={label: signal for (analysed, label), signal in joined.items() if not analysed},
        sources=tuple(source for source in sources if source.channels),
        warnings=tuple(dict.fromkeys(warnings)),
        simulated=any(recording.simulated for recording in recordings),
        scorings=scorings,
    )
    night = replace(night, warnings=(*night.warnings, *_beyond_signals(unjoined if span else night)))
    if span:
        return cut(night, span)
    return night if number is None else nth_night(night, number)


def _unjoined(
    parts: Sequence[Part], start: datetime | None, first_s: float, scorings: tuple[ImportedScoring, ...]
) -> Night:
    """Each part as a signal of its own: a night with the times of the joined one, whose gaps take no memory."""
    signals = {str(at): replace(one.signal, start_s=one.signal.start_s - first_s) for at, one in enumerate(parts)}
    night = Night({}, start, signals, scorings=scorings)
    return replace(night, start=night.wall_time(first_s))


def _beyond_signals(night: Night) -> list[str]:
    end_s = night.duration_s
    return [
        f"Events of {scoring.name} that lie outside the signals were left out: {count}. Check that it is this night’s."
        for scoring in night.scorings
        if (count := sum(event.end_s < 0 or event.start_s > end_s for event in scoring.events))
    ]


def _title(analysed: bool, key: str) -> str:
    return TITLES[Channel(key)] if analysed else key
