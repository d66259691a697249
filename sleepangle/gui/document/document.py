"""The open night: its scoring, the summary that follows from it, the selection, and undo."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from PySide6.QtCore import QObject, Signal

from sleepangle.analysis.indices.summary import Summary, summarize
from sleepangle.analysis.model.events import Event
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.scoring import Scoring
from sleepangle.analysis.model.study import Study
from sleepangle.analysis.model.traces import Traces
from sleepangle.analysis.review.agreement import Agreement, agreement
from sleepangle.analysis.review.editing import Refused
from sleepangle.analysis.review.event_list import Listing
from sleepangle.analysis.review.reanalysis import can_overlay, on_clock_of
from sleepangle.analysis.review.triage import first_to_look_at
from sleepangle.errors import InputError
from sleepangle.gui.document.bookmark import Bookmark, bookmark_of, keep_bookmark
from sleepangle.gui.document.listener import Listener
from sleepangle.gui.document.stored_night import StoredNight
from sleepangle.gui.document.viewport import Viewport
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import Signature
from sleepangle.io.library.signing import case_of


@dataclass(frozen=True, eq=False)
class State:
    """Scorings are immutable and share their events, so undo keeps each whole: it costs little and cannot drift."""

    study: Study
    traces: Traces
    scoring: Scoring


@dataclass(frozen=True, eq=False)
class Overlay:
    """Another scoring of the night, laid over the open one."""

    name: str
    summary: Summary
    ours: Summary

    @cached_property
    def agreements(self) -> Mapping[str, Agreement]:
        return {index: agreement(self.ours, self.summary, index) for index in ("rei", "odi")}


class Document(QObject):
    """One open night. Edits go through it; it summarizes each, keeps it for undo and signals the change."""

    changed = Signal()
    rebuilt = Signal()
    """The study is another, so that the lanes may be too."""
    selected = Signal()
    listed = Signal()
    said = Signal(str)
    failed = Signal(str)
    revealed = Signal()
    """Someone asked to see events on the timeline."""

    def __init__(
        self, title: str, state: State, stored: StoredNight | None = None, summary: Summary | None = None
    ) -> None:
        """Unless it is `stored`, edits are kept nowhere. `summary` is that of `state`, where the caller has it."""
        super().__init__()
        self._title, self.stored, self._state, self._signed_pdf = title, stored, state, b""
        if stored:
            case = case_of(stored.opened.saved, state.study, stored.night.patient)
            summary, self._signed_pdf = case.summary, case.pdf
        self.summary = summary or summarize(state.study, state.scoring)
        self.selection: frozenset[int] = frozenset()
        self.proposal: Event | None = None
        self.listing = Listing()
        self.overlay: Overlay | None = None
        self.undoable: list[tuple[str, State]] = []
        self.redoable: list[tuple[str, State]] = []
        duration_s = state.study.night.duration_s
        has_work = state.scoring.blank or self.listing.progress(self.summary.counts)[1]
        self.viewport = Viewport(duration_s, 300 if has_work else duration_s)
        self.listener = Listener(lambda: self.study.night.signals.get(Channel.AUDIO), self.viewport)
        self.listener.failed.connect(self.failed)
        self._resume()
        self._opened_at = self._bookmark()

    def _resume(self) -> None:
        """Nothing is selected, so that the key which opened the night cannot also accept an event."""
        mark = bookmark_of(self.stored) if self.stored else None
        if mark and mark.reviewed == self._bookmark().reviewed:
            self.listing = Listing(order=mark.order, descending=mark.descending)
            self.viewport.show(mark.start_s, mark.page_s)
            self.viewport.point(mark.cursor_s)
        elif (row := first_to_look_at(self.summary.counts)) is not None:
            event = self.summary.counts.events[row]
            self.viewport.reveal(event.start_s, event.end_s)

    def _bookmark(self) -> Bookmark:
        view, listing, (reviewed, _) = self.viewport, self.listing, Listing().progress(self.summary.counts)
        return Bookmark(view.start_s, view.page_s, view.cursor_s, listing.order, listing.descending, reviewed)

    @property
    def case(self) -> Case:
        """The night as a report or an export takes it."""
        if (stored := self.stored) is None:
            return Case(self._title, self.summary)
        record = stored.opened.record
        case = Case.of(self.summary, stored.night.patient, record.signature, record.amendment, self._signed_pdf)
        return replace(case, treatment=stored.night.therapy)

    def case_with_scorers(self) -> Case:
        """For a report. It reads the log, which `case` is asked for too often to do."""
        return replace(self.case, scorers=self.stored.opened.scorers() if self.stored else ())

    @property
    def title(self) -> str:
        return self.case.title

    @property
    def study(self) -> Study:
        return self._state.study

    @property
    def traces(self) -> Traces:
        return self._state.traces

    @property
    def scoring(self) -> Scoring:
        return self._state.scoring

    @property
    def read_only(self) -> str:
        """Why it cannot be edited, if it cannot."""
        return self.stored.opened.read_only if self.stored else ""

    @property
    def signature(self) -> Signature | None:
        return self.stored.opened.record.signature if self.stored else None

    @property
    def selected_events(self) -> list[Event]:
        counts = self.summary.counts
        return [counts.events[row] for row in sorted(counts.rows[number] for number in self.selection)]

    def edit(self, text: str, change: Callable[[Scoring], Scoring]) -> bool:
        """Apply `change` as one step of undo. False, with the reason signalled, if it is refused or cannot be saved."""
        try:
            scoring = change(self.scoring)
        except Refused as refusal:
            self.said.emit(self.read_only or str(refusal))
            return False
        return scoring == self.scoring or self.advance(text, replace(self._state, scoring=scoring))

    def advance(self, text: str, state: State) -> bool:
        before = self._state
        if not self._saved(text, state):
            return False
        self.undoable.append((text, before))
        self.redoable.clear()
        self.said.emit("")  # an earlier refusal would seem to be about this edit
        self._announce(before)
        return True

    def undo(self) -> None:
        self._travel("Undo", self.undoable, self.redoable)

    def redo(self) -> None:
        self._travel("Redo", self.redoable, self.undoable)

    def sign(self, name: str, typeset: Callable[[Case], bytes]) -> bool:
        try:
            if self.stored:
                case = self.stored.opened.sign(self.summary, name, typeset)
                self.summary, self._signed_pdf = case.summary, case.pdf
        except InputError as error:
            self.failed.emit(str(error))
            return False
        self.undoable.clear()
        self.redoable.clear()
        self.changed.emit()
        return True

    def select(self, ids: Iterable[int], proposal: Event | None = None) -> None:
        if ((selection := frozenset(ids)), proposal) != (self.selection, self.proposal):
            self.selection, self.proposal = selection, proposal
            self.selected.emit()

    def reveal(self, ids: Iterable[int]) -> None:
        """Select events and bring the first of them into view."""
        self.select(ids)
        if events := self.selected_events:
            self.viewport.reveal(events[0].start_s, events[0].end_s)
            self.revealed.emit()

    def list_as(self, listing: Listing) -> None:
        self.listing = listing
        self.listed.emit()

    def lay_over(self, name: str, other: Summary | None) -> None:
        self.overlay = Overlay(name, on_clock_of(self.summary, other), self.summary) if other else None
        self.changed.emit()

    def close(self) -> None:
        self.listener.stop()
        if self.stored:
            if not self.read_only and (mark := self._bookmark()) != self._opened_at:
                keep_bookmark(self.stored, mark)
            self.stored.opened.close()

    def _travel(self, verb: str, source: list[tuple[str, State]], target: list[tuple[str, State]]) -> None:
        before = self._state
        if source and self._saved(f"{verb}: {source[-1][0]}", source[-1][1]):
            target.append((source.pop()[0], before))
            self._announce(before)
            self.said.emit(f"{verb}: {target[-1][0]}")

    def _saved(self, text: str, state: State) -> bool:
        """An edit is shown only once it is on disk, so what the scorer sees is what a crash leaves."""
        if self.read_only:
            self.said.emit(self.read_only)
            return False
        summary = summarize(state.study, state.scoring, self.summary)
        try:
            if self.stored:
                self.stored.opened.save(summary, text, self.stored.who())
        except InputError as error:
            self.failed.emit(f"That edit was not made. {error}")
            return False
        self._state, self.summary = state, summary
        return True

    def _announce(self, before: State) -> None:
        self.selection = frozenset(number for number in self.selection if number in self.summary.counts.rows)
        self.proposal = None
        if self.study is before.study:
            self.overlay = self.overlay and replace(self.overlay, ours=self.summary)
            self.changed.emit()
        else:
            if self.overlay and not can_overlay(self.summary, self.overlay.summary):
                self.overlay = None
            self.overlay = self.overlay and Overlay(
                self.overlay.name, on_clock_of(self.summary, self.overlay.summary), self.summary
            )
            self.listener.stop()
            self.viewport.fit(self.study.night.duration_s)
            self.rebuilt.emit()
