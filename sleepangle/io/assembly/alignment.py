"""Puts the recordings of a night on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import combinations
from zoneinfo import ZoneInfoNotFoundError

from sleepangle.errors import InputError
from sleepangle.io.hints import Hints, Questions
from sleepangle.io.limits import MAX_NIGHT_S
from sleepangle.io.parsing.dates import DAY_S
from sleepangle.io.parsing.names import named_days
from sleepangle.io.parsing.recording import Recording

_SAME_NIGHT_S = 2 * DAY_S
_UNDATED = datetime(2001, 1, 15)  # stands in for an unknown date, far from any clock change


@dataclass(frozen=True)
class Placed:
    recording: Recording
    start_s: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.recording.duration_s


def on_one_clock(
    recordings: Sequence[Recording], hints: Hints, questions: Questions, warnings: list[str]
) -> tuple[list[Placed], datetime | None]:
    """Each recording's place in seconds from the earliest start, and that start's wall time. A stray has no place."""
    timed = [recording for recording in recordings if recording.start.moments]
    if not timed:
        return _belonging(_by_elapsed_time(recordings, warnings), None, hints, questions, warnings), None
    zone, known = (hints.zone, True) if hints.zone else _zone(timed, questions, warnings)
    moments, dated = _settle_dates(timed, zone, hints, questions, warnings)
    first = min(moments, key=datetime.timestamp)
    offsets = (round(moment.timestamp() - first.timestamp(), 6) for moment in moments)
    placed = [Placed(recording, offset) for recording, offset in zip(timed, offsets, strict=True)]
    placed = _belonging(placed, first, hints, questions, warnings)
    if len({_later(first, one.start_s, zone).utcoffset() for one in placed}) > 1:
        warnings.append("The clocks changed between the starts of this night's files. Check that the signals line up.")
    night_s = min(one.start_s for one in _groups(placed)[0])
    for recording in recordings:
        if not recording.start.moments:
            warnings.append(f"{recording.name} does not say when it began, so it was set to start with the night.")
            placed.append(Placed(recording, night_s))
    return placed, (first if known else first.replace(tzinfo=None)) if dated else None


def _later(start: datetime, seconds: float, zone: tzinfo) -> datetime:
    """`start` has a zone. By arithmetic, because on Windows `fromtimestamp` refuses a time before 1970."""
    return (start.astimezone(UTC) + timedelta(seconds=seconds)).astimezone(zone)


def _by_elapsed_time(recordings: Sequence[Recording], warnings: list[str]) -> list[Placed]:
    counted = [recording.start.elapsed_s for recording in recordings]
    first_s = min((seconds for seconds in counted if seconds is not None), default=0.0)
    if len(recordings) > 1 and None in counted:
        warnings.append("None of the files says when it began, so they were set to start together.")
    return [Placed(one, 0.0 if s is None else s - first_s) for one, s in zip(recordings, counted, strict=True)]


def computer_zone() -> tzinfo:
    """This computer's time zone, or its present offset from UTC where the zone has no known name."""
    import tzlocal

    try:
        return tzlocal.get_localzone()
    except (ZoneInfoNotFoundError, ValueError):
        return datetime.now().astimezone().tzinfo or UTC


def _zone(recordings: Sequence[Recording], questions: Questions, warnings: list[str]) -> tuple[tzinfo, bool]:
    """The night's zone, and whether it bears on the night's start."""
    zones = [recording.zone for recording in recordings if recording.zone]
    if zones:  # a named zone knows about clock changes; a bare offset does not
        return min(zones, key=lambda zone: zone.utcoffset(None) is not None), True
    zone = computer_zone()
    in_utc = [recording.name for recording in recordings if recording.start.moments[0].tzinfo]
    for name in in_utc:
        warnings.append(f"{name} is timed in UTC and names no time zone, so this computer's ({zone}) was used.")
    questions.assumed_zone = zone if in_utc else None
    return zone, bool(in_utc)


def _settle_dates(
    recordings: Sequence[Recording], zone: tzinfo, hints: Hints, questions: Questions, warnings: list[str]
) -> tuple[list[datetime], bool]:
    """Each recording's start, with open dates settled by the others; and whether any date is known at all."""

    def local(moment: datetime) -> datetime:
        return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)

    def by_name(recording: Recording) -> list[datetime]:
        return [local(datetime.combine(day, recording.start.moments[0].time())) for day in named_days(recording.name)]

    dated = [(one.name, [local(moment) for moment in one.start.moments]) for one in recordings if one.start.dated]
    dated = dated or [(one.name, moments) for one in recordings if (moments := by_name(one))]
    if hints.near:
        anchor, known = local(hints.near), True
    elif dated:
        name, anchors = min(dated, key=lambda one: len(one[1]))
        support = [sum(any(_near(anchor, moment) for moment in some) for _, some in dated) for anchor in anchors]
        anchors = [anchor for anchor, count in zip(anchors, support, strict=True) if count == max(support)]
        anchor, known, still_open = anchors[0], True, len(anchors) > 1
        questions.days = tuple(moment.date() for moment in anchors) if still_open else ()
        if hints.day in questions.days:
            anchor = next(moment for moment in anchors if moment.date() == hints.day)
        elif still_open:
            warnings.append(
                f"The date in {name} could be {' or '.join(map(_day, anchors))}. The first was used; "
                f"to settle it, put the date in the file's name, as in {anchors[1]:%Y-%m-%d}."
            )
    else:
        source = recordings[0]
        anchor, known = local(datetime.combine(_UNDATED, source.start.moments[0].time())), False
        warnings.append(f"{source.name} starts at {anchor:%H:%M:%S} but gives no date, so times are shown from 0.")

    def options(recording: Recording) -> list[datetime]:
        if recording.start.dated:
            return [local(moment) for moment in recording.start.moments]
        days = (anchor.date() + timedelta(days=days) for days in (-1, 0, 1))
        return [datetime.combine(day, recording.start.moments[0].time(), zone) for day in days]

    return [min(options(one), key=lambda moment: abs(moment - anchor)) for one in recordings], known


def _near(one: datetime, other: datetime) -> bool:
    return abs((one - other).total_seconds()) < _SAME_NIGHT_S


def _day(moment: datetime) -> str:
    return f"{moment.day} {moment:%B %Y}"


def _shared_s(one: Placed, other: Placed) -> float:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s)


def _same_kind(one: Placed, other: Placed) -> bool:
    """Files that continue each other need not overlap."""
    a, b = one.recording, other.recording
    return (a.signals.keys(), a.extras.keys()) == (b.signals.keys(), b.extras.keys()) or (
        a.format == b.format and bool(a.signals.keys() & b.signals.keys())
    )


def _groups(placed: Sequence[Placed]) -> list[list[Placed]]:
    """Each is grown from its longest recording, through all that overlap or continue it. The night is first."""
    groups, rest = [], sorted(placed, key=lambda one: one.start_s - one.end_s)
    while rest:
        group = [rest.pop(0)]
        for member in group:
            group += [one for one in rest if _shared_s(member, one) > 0 or _same_kind(member, one)]
            rest = [one for one in rest if all(one is not joined for joined in group)]
        groups.append(group)
    return sorted(groups, key=lambda group: not _bear_each_other_out(group))


def _bear_each_other_out(group: Sequence[Placed]) -> bool:
    recorded = [one for one in group if one.recording.channels]
    return any(_shared_s(one, other) > 0 for one, other in combinations(recorded, 2))


def _separable(groups: Sequence[Sequence[Placed]]) -> bool:
    """Whether each can still be moved once the night is assembled: it has signals, and joins no other's."""
    held = [{channel for one in group for channel in one.recording.channels} for group in groups]
    return all(held) and not any(one & other for one, other in combinations(held, 2))


def _belonging(
    placed: list[Placed], start: datetime | None, hints: Hints, questions: Questions, warnings: list[str]
) -> list[Placed]:
    """Those that make the night. Whatever cannot be reached from it does not belong."""
    night, *others = groups = _groups(placed)
    if others:
        problem = _apart(others[0][0], night[0], start)
        if hints.lenient and _separable(groups):
            questions.apart = problem
        elif [len(group) for group in others] == [1] and _bear_each_other_out(night):
            warnings.append(f"{problem.subject} was left out: {problem.cause}. {problem.remedy}.")
            placed, groups = [one for one in placed if one is not others[0][0]], [night]
        else:
            raise problem
    for group in groups:
        _check_span(group, start, warnings)
    return placed


def _check_span(night: Sequence[Placed], start: datetime | None, warnings: list[str]) -> None:
    longest, earliest, latest = night[0], min(night, key=lambda one: one.start_s), max(night, key=lambda one: one.end_s)
    if latest.end_s - earliest.start_s > MAX_NIGHT_S:
        cause = f"{_both_spans(latest, earliest, start)}, and the limit is {MAX_NIGHT_S // 3600} h a night"
        raise InputError(latest.recording.name, cause, "Open the files of one night at a time")
    for one in night[1:]:
        shared_s = sum(max(_shared_s(one, other), 0) for other in night if not _same_kind(one, other))
        if not _same_kind(one, longest) and shared_s < one.recording.duration_s / 2:
            warnings.append(
                f"Less than half of {one.recording.name} overlaps the other signals: "
                f"{_both_spans(one, longest, start)}. Check the devices' clocks."
            )


def _both_spans(one: Placed, other: Placed, start: datetime | None) -> str:
    def when(time_s: float) -> str:
        if start is None:
            return f"{time_s:.0f} s"
        moment = _later(start, time_s, start.tzinfo or UTC)
        undated = abs(moment.replace(tzinfo=None) - _UNDATED).total_seconds() < MAX_NIGHT_S
        return f"{moment:%H:%M:%S}" if undated else f"{moment:%Y-%m-%d %H:%M:%S}"

    return (
        f"it runs from {when(one.start_s)} to {when(one.end_s)}, "
        f"but {other.recording.name} from {when(other.start_s)} to {when(other.end_s)}"
    )


def _apart(one: Placed, other: Placed, start: datetime | None) -> InputError:
    cause = f"the signals do not overlap: {_both_spans(one, other, start)}"
    return InputError(one.recording.name, cause, _likely_cause(one, other, start))


def _likely_cause(one: Placed, other: Placed, start: datetime | None) -> str:
    hours = abs(one.start_s - other.start_s) / 3600
    if start is None:
        return "Check that both count their seconds from the same moment"
    a, b = (start + timedelta(seconds=placed.start_s) for placed in (one, other))
    if 11 <= hours <= 13:
        return "They start about 12 h apart: check AM and PM on the devices' clocks"
    if hours < 14:
        return f"They start {hours:.1f} h apart: check the time zone and the clock of each device"
    if any(x.day <= 12 and _near(x.replace(month=x.day, day=x.month), y) for x, y in ((a, b), (b, a))) and hours > 48:
        return "Day and month seem to be swapped in one of them: check the devices' date settings"
    return "Check that the files are from the same night, and the date on each device"
