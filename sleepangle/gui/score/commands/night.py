"""Commands that change how the whole night is analysed."""

from collections.abc import Mapping
from dataclasses import replace

from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.presets import SENSOR_KEYS, needs_analysis
from sleepangle.analysis.model.settings.spec import departures
from sleepangle.analysis.model.study import ANALYSIS_VERSION
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.numerics.progress import Progress, part_of
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.errors import InputError
from sleepangle.gui.common.tasks import Task
from sleepangle.gui.document.document import Document, State
from sleepangle.gui.score.commands.clocks_dialog import ClocksDialog
from sleepangle.gui.score.commands.command import Command, Group, window_of
from sleepangle.gui.score.commands.settings_dialog import SettingsDialog
from sleepangle.io.library import models


def analyse_again(document: Document, text: str, settings: Settings, clocks: Mapping[str, ClockFix]) -> None:
    study, scoring, traces, stored = document.study, document.scoring, document.traces, document.stored

    def work(progress: Progress) -> State:
        model = models.in_use(stored.library) if stored else None
        fresh, kept = reanalysed(study, scoring, settings, clocks, part_of(progress, 0, 0.9), model)
        drawn = build_traces(fresh, part_of(progress, 0.9, 1), traces)
        number = stored.library.add_analysis(stored.night.id, fresh, drawn) if stored else kept.analysis
        return State(fresh, drawn, replace(kept, analysis=number))

    title, failure = "Analysing the night again", "The night was not analysed again."
    Task(window_of(document), title, failure, work, lambda state: document.advance(text, state))


def is_outdated(document: Document) -> bool:
    """Whether an earlier version of the analysis scored the night, and this scoring may take a new one."""
    return document.study.version < ANALYSIS_VERSION and not document.read_only


def analyse_anew(document: Document) -> None:
    """By today's detectors, with the night's own settings and clocks, and keeping the scorer's edits."""
    analyse_again(document, "Analyse with the current version", document.scoring.settings, document.scoring.clocks)


def _ask_settings(document: Document) -> None:
    dialog = SettingsDialog(window_of(document), document.summary, offer_default=document.stored is not None)
    if not dialog.exec():
        return
    settings = dialog.settings
    if dialog.as_default and document.stored:
        kept = {key: value for key, value in departures(settings).items() if key not in SENSOR_KEYS}
        try:
            document.stored.library.set_preference("settings", kept)
        except InputError as error:
            document.failed.emit(str(error))
    if needs_analysis(document.scoring.settings, settings):
        analyse_again(document, "Change settings", settings, document.scoring.clocks)
    else:
        document.edit("Change settings", lambda scoring: replace(scoring, settings=settings))


def ask_clocks(document: Document, dragged: tuple[str, float] | None = None) -> None:
    """`dragged` is a channel and the seconds by which the scorer dragged its trace."""
    dialog = ClocksDialog(window_of(document), document.study, document.scoring.clocks)
    for device in dialog.shifts:
        if dragged and dragged[0] in device:
            dialog.add(device, ClockFix(dragged[1]))
    if dialog.exec() and dialog.clocks != document.scoring.clocks:
        analyse_again(document, "Change clocks", document.scoring.settings, dialog.clocks)


ANALYSIS: Group = (
    Command("analyse", "Analyse again with the current version", (), analyse_anew, is_outdated),
    Command("settings", "Settings of this night…", ("Ctrl+,",), _ask_settings, lambda d: not d.read_only),
    Command("clocks", "Clocks…", ("Ctrl+K",), ask_clocks, lambda d: not d.read_only and len(d.study.night.sources) > 1),
)
