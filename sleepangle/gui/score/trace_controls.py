"""What the scorer can do to a trace: choose, scale, invert, resize, move and hide it."""

from dataclasses import replace

from sleepangle.gui.score.lanes.arrangement import LaneStyle, moved, next_span, resized, restyled, weighted
from sleepangle.gui.score.lanes.lane import Lane
from sleepangle.gui.score.timeline import Timeline

_STEP_PX = 24
_MOST_GAIN, _MOST_NUMBERED_GAIN = 100, 12


class TraceControls:
    """Acts on the trace that the viewport names, and says why where it cannot."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._view, self._say = timeline, timeline.document.viewport, timeline.document.said.emit

    def choose_next(self, direction: int) -> None:
        """Round from the last to the first."""
        lanes, chosen = self._timeline.lanes, self._timeline.chosen
        index = lanes.index(chosen) + direction if chosen else min(direction, 0)
        self._view.choose(lanes[index % len(lanes)].spec.title)
        self._timeline.show_chosen()

    def scale(self, *, up: bool) -> None:
        if (lane := self._signal_lane()) is None:
            return
        if not lane.automatic_span:
            self._say(f"{lane.spec.title} has no signal on this page to scale.")
            return
        span = next_span(lane.look.span or lane.automatic_span, wider=not up)
        gain = lane.automatic_span / span if up else span / lane.automatic_span
        if gain > (_MOST_NUMBERED_GAIN if lane.spec.unit else _MOST_GAIN):
            self._say(f"{lane.spec.title} scales no further {'up' if up else 'down'}.")
        else:
            self._restyle(lane, replace(lane.look, span=span, unit=lane.unit))

    def scale_automatically(self) -> None:
        if lane := self._signal_lane():
            self._restyle(lane, replace(lane.look, span=0.0, unit=""))

    def invert(self) -> None:
        if lane := self._signal_lane():
            self._restyle(lane, replace(lane.look, inverted=not lane.look.inverted))

    def grow(self, direction: int) -> None:
        timeline, lane = self._timeline, self._lane()
        height_px = lane.height() + direction * _STEP_PX
        weights = resized(timeline.rows, timeline.lanes.index(lane), height_px, timeline.height(), trade=False)
        timeline.rearrange(weighted(timeline.arrangement, weights))

    def reset_heights(self) -> None:
        arrangement = self._timeline.arrangement
        self._timeline.rearrange(weighted(arrangement, dict.fromkeys(arrangement, 0.0)))

    def move(self, direction: int) -> None:
        lane = self._lane()
        index = self._timeline.lanes.index(lane)
        self.move_to(lane, max(index - 1, 0) if direction < 0 else index + 2)
        self._timeline.show_chosen()

    def move_to(self, lane: Lane, border: int) -> None:
        """The borders are counted from the top of the first lane."""
        timeline = self._timeline
        if min(border, len(timeline.lanes)) - timeline.lanes.index(lane) not in (0, 1):
            above = timeline.lanes[border].spec.title if border < len(timeline.lanes) else None
            timeline.rearrange(moved(timeline.arrangement, lane.spec.title, above))

    def hide(self) -> None:
        self.toggle(self._lane().spec.title)

    def toggle(self, title: str) -> None:
        """Shows a trace or hides it."""
        timeline = self._timeline
        lane = next((lane for lane in timeline.all_lanes if lane.spec.title == title), None)
        if lane is None:
            self._say(f"This night has no {title.lower()}.")
        elif timeline.lanes == [lane]:
            self._say("The last trace cannot be hidden.")
        else:
            shown = lane not in timeline.lanes
            self._restyle(lane, replace(timeline.arrangement[title], shown=shown))
            self._say("" if shown else f"{title} is hidden. View ▸ Traces shows it again.")

    def _lane(self) -> Lane:
        """Until one is chosen, the first that draws a signal."""
        timeline = self._timeline
        lane = timeline.chosen or next((lane for lane in timeline.lanes if lane.traces), timeline.lanes[0])
        self._view.choose(lane.spec.title)
        return lane

    def _signal_lane(self) -> Lane | None:
        if not (lane := self._lane()).traces:
            self._say(f"{lane.spec.title} cannot be scaled or inverted. Click the name of another trace.")
            return None
        return lane

    def _restyle(self, lane: Lane, style: LaneStyle) -> None:
        self._timeline.rearrange(restyled(self._timeline.arrangement, lane.spec.title, style))

    def measure(self) -> None:
        """Starts or ends measuring. It starts with the marked stretch or the selected event, if there is one."""
        view, events = self._view, self._timeline.document.selected_events
        view.measure(not view.measuring)
        span = view.stretch or ((events[0].start_s, events[0].end_s) if len(events) == 1 else None)
        if view.measuring and span:
            view.lay_rulers(self._lane().spec.title, [span])
        self._timeline.setFocus()  # for Esc
