"""Commands on the marked stretch, and on the moment at the cursor."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.analysis.model.intervals import Intervals, Span
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.review import editing
from sleepangle.gui.common.questions import ask_text
from sleepangle.gui.document.document import Document
from sleepangle.gui.score.commands.command import Command, Group, marked, window_of
from sleepangle.gui.score.commands.notes_dialog import NotesDialog


def _on_stretch(text: str, change: Callable[[Scoring, Span], Scoring], document: Document) -> None:
    span = document.viewport.stretch
    if span is not None and document.edit(text, lambda scoring: change(scoring, span)):
        document.viewport.mark(None)


def _exclude(document: Document) -> None:
    """With nothing marked: the excluded stretch under the cursor, or else the page."""
    view = document.viewport
    under = next((span for span in document.scoring.excluded if span[0] <= view.cursor_s < span[1]), None)
    span = view.stretch or under or (view.start_s, view.end_s)
    text = "Exclude time" if Intervals.of([span]) - document.scoring.excluded else "Take excluded time in again"
    if document.edit(text, partial(editing.exclusion_toggled, span=span)):
        view.mark(None)


def _override(position: Position) -> Command:
    run = partial(
        _on_stretch, f"Set position to {position}", lambda s, span: editing.overruled(s, Stretch(position, *span))
    )
    return Command(f"position.{position}", f"Set position: {position}", (), run, marked)


def _reference(position: Position) -> Command:
    def possible(document: Document) -> bool:
        gravity, stretch = document.study.gravity, document.viewport.stretch
        return bool(gravity and stretch and gravity.direction.valid & Intervals.of([stretch]))

    run = partial(_on_stretch, f"Orient by {position}", lambda s, span: editing.referenced(s, Stretch(position, *span)))
    return Command(f"reference.{position}", f"This is {position}: orient the whole night by it", (), run, possible)


def _lights_off(document: Document) -> None:
    document.edit("Set lights off", lambda s: editing.with_lights(s, document.viewport.cursor_s, s.lights_on_s))


def _lights_on(document: Document) -> None:
    document.edit("Set lights on", lambda s: editing.with_lights(s, s.lights_off_s, document.viewport.cursor_s))


def _note(document: Document) -> None:
    view = document.viewport
    near = [note for note in document.scoring.notes if abs(note.time_s - view.cursor_s) < view.page_s / 50]
    time_s, old = (near[0].time_s, near[0].text) if near else (round(view.cursor_s, 1), "")
    if (text := ask_text(window_of(document), "Note", "Empty text removes the note.", old)) is not None:
        document.edit("Write a note", partial(editing.noted, time_s=time_s, text=text))


EXCLUSION: Group = (Command("exclude", "Exclude, or take in again", ("X",), _exclude),)
POSITIONS: Group = (
    *map(_override, Position),
    Command(
        "position.sensor",
        "Set position: as the sensor has it",
        (),
        partial(_on_stretch, "Restore the sensor's position", editing.restored),
        lambda d: marked(d) and bool(d.scoring.overrides),
    ),
)
REFERENCES: Group = (
    *map(_reference, (Position.SUPINE, Position.UPRIGHT, Position.LEFT, Position.RIGHT)),
    Command(
        "reference.clear",
        "Orient the night automatically",
        (),
        lambda d: d.edit("Orient automatically", lambda scoring: replace(scoring, references=())),
        lambda d: bool(d.scoring.references),
    ),
)
MOMENTS: Group = (
    Command("lights.off", "Lights off at the cursor", ("L",), _lights_off),
    Command("lights.on", "Lights on at the cursor", ("Shift+L",), _lights_on),
    Command(
        "lights.clear",
        "Lights off for the whole recording",
        (),
        lambda d: d.edit("Clear lights off and on", partial(editing.with_lights, off_s=None, on_s=None)),
        lambda d: (d.scoring.lights_off_s, d.scoring.lights_on_s) != (None, None),
    ),
    Command("note", "Note at the cursor…", ("T",), _note),
)
NOTES: Group = (Command("notes", "List the notes…", ("Shift+T",), lambda d: NotesDialog(window_of(d), d).open()),)
