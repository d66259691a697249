"""Read a night file from elsewhere, trusting nothing in it."""

from dataclasses import replace
from pathlib import Path

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed, values
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.io import limits
from sleepangle.io.library.codec import decode
from sleepangle.io.library.database.scorings import BLIND_TURN, SavedScoring
from sleepangle.io.library.failures import damaged, reading
from sleepangle.io.library.history import NightHistory, first_scorings
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.library.night_file.studies import Analysis, read_analysis
from sleepangle.io.library.signing import case_of
from sleepangle.io.parsing.units import TITLES
from sleepangle.io.result import result_dict

_MOST_VERSIONS = 10**9


def read_untrusted(path: Path, progress: Progress) -> tuple[list[Analysis], NightHistory]:
    file = Container(path)
    file.inspect()
    file.verify(progress)
    with reading(path.name):
        analyses = [read_analysis(file, part, part) for part in range(len(file.content["analyses"]))]
        for analysis in analyses:
            _check_analysis(path.name, analysis)
        # A library's own files hold no history. Opening them saves the signals of a library whose database is lost.
        stored = file.content["dossier"]
        history = decode(NightHistory, stored) if stored else NightHistory(first_scorings(analyses[0].study))
        _check_history(path.name, history, analyses)
    return analyses, replace(history, patient=history.patient and replace(history.patient, id=""))


def _check_analysis(name: str, analysis: Analysis) -> None:
    night, traces = analysis.study.night, analysis.traces.values()
    for signal in (*night.signals.values(), *night.extras.values(), *(trace.signal for trace in traces)):
        limits.check_duration(name, abs(signal.start_s) + len(signal.values) / signal.rate_hz)
    for channel, signal in night.signals.items():
        if limits.too_slow(channel, signal.rate_hz) or (signal.values.ndim != 1 and channel is not Channel.ACCEL):
            raise damaged(name, f"its {TITLES[channel]} has an impossible rate or shape")
    night.wall_time(night.duration_s)
    levels = (level for trace in traces for level in trace.extremes.items())
    if any(trace.signal.values.ndim != 1 for trace in traces) or any(n < 1 or a.shape[1:] != (2,) for n, a in levels):
        raise damaged(name, "a trace has the wrong shape")
    _check_scoring(name, analysis.study, analysis.study.automatic)


def _check_history(name: str, history: NightHistory, analyses: list[Analysis]) -> None:
    saved_scorings = history.sheets
    if not saved_scorings or len({(saved.name, saved.version) for saved in saved_scorings}) < len(saved_scorings):
        raise damaged(name, "its scorings are missing or repeated")
    for saved in saved_scorings:
        if not 0 <= saved.scoring.analysis < len(analyses):
            raise damaged(name, "a scoring belongs to no analysis")
        if not (1 <= saved.version <= _MOST_VERSIONS and BLIND_TURN <= saved.turn <= _MOST_VERSIONS):
            raise damaged(name, "a scoring has an impossible version")
        _check_scoring(name, analyses[saved.scoring.analysis].study, saved.scoring)
        _check_signature(name, analyses[saved.scoring.analysis].study, saved)


def _check_signature(name: str, study: Study, saved: SavedScoring) -> None:
    if bool(saved.result) != bool(saved.signature and saved.signature.program):
        raise damaged(name, "a signature and its signed result do not go together")
    if saved.signature:
        result_dict(case_of(saved, study, None).summary)


def _check_scoring(name: str, study: Study, scoring: Scoring) -> None:
    """What cannot be summarized must fail here, and not each time that the night is opened."""
    changed(Settings(), values(scoring.settings))
    if not all(-limits.MAX_NIGHT_S <= one.start_s <= one.end_s <= 2 * limits.MAX_NIGHT_S for one in scoring.events):
        raise damaged(name, "an event lies outside the night")
    summarize(study, scoring)
