"""The rate and the start that a table states above its header."""

import re
from dataclasses import replace

from sleepangle.io.hints import RATE_RANGE_HZ, SECONDS_PER_UNIT
from sleepangle.io.parsing.dates import EPOCH, epoch_unit_s, parse_stamps
from sleepangle.io.parsing.headings import Label
from sleepangle.io.parsing.recording import Start
from sleepangle.io.parsing.tables import Table, number
from sleepangle.io.parsing.time_columns import TimeColumns, Timeline

_GAP = r"[\s_:=,;|\"]*"
_NUMBER = r"(?P<number>\d+(?:[.,]\d+)?)(?![\d:/]|[.,]\d|e[-+\d])"
_UNIT_BEFORE = r"[\s_]*(?:[(\[]?(?P<stated>k?hz|m?s|sec|seconds)[)\]]?)?"
_VALUE = rf"{_UNIT_BEFORE}{_GAP}{_NUMBER}{_GAP}(?P<unit>[a-zμ/]*)"
_RATE = re.compile(
    rf"(?:(?:sampl(?:e|ing)|measurement|data)[\s_]*(?:rate|freq(?:uency)?)|abtastrate|\bfs|^\W*(?:rate|frequency)){_VALUE}"
)
_AT_RATE = re.compile(rf"(?:sampled|recorded|yy) at {_NUMBER} ?hz")
_INTERVAL = re.compile(rf"(?:sampl(?:e|ing)[\s_]*(?:interval|period)|^\W*interval){_VALUE}")
_HZ_PER_UNIT = {"": 1.0, "hz": 1.0, "sps": 1.0, "samples/s": 1.0, "khz": 1000.0}
_EPOCHS = re.compile(r"epoch period.*:.*[1-9]")
_START = re.compile(
    r"\W*(?:(?:recording|measurement|session)[\s_]*)?(?:start(?:ed)?|beginn?)"
    r"(?:[\s_/]*(?:date|time|stamp|datum|zeit|of recording|at\b|on\b))*(?:\s*[(\[](?P<zone>.*?)[)\]])?"
    r"[\s:=,;|\"]+(?P<value>.*\d.*)",
    re.IGNORECASE,
)
_DATE = re.compile(r"\W*(?:recording[\s_]*)?date[\s:=,;|\"]+(?P<value>.*\d.*)", re.IGNORECASE)
_DATE_ORDER = re.compile(r"date format\W*([md])", re.IGNORECASE)


def stated_rate_hz(table: Table) -> float | None:
    """None unless the title rows give exactly one rate, for rows that are samples and not sums over epochs."""
    rates = set()
    for line in map(str.lower, table.titles):
        if _EPOCHS.search(line):
            return None
        rates |= {number(match["number"]) for match in _AT_RATE.finditer(line)}
        for match in _RATE.finditer(line):
            rates.add(number(match["number"]) * _HZ_PER_UNIT.get(match["stated"] or match["unit"], 0))
        for match in _INTERVAL.finditer(line):
            step_s = number(match["number"]) * SECONDS_PER_UNIT.get(match["stated"] or match["unit"], 0)
            rates.add(round(1 / step_s, 9) if step_s else 0)
    return next((rate for rate in rates if len(rates) == 1 and RATE_RANGE_HZ[0] <= rate <= RATE_RANGE_HZ[1]), None)


def from_stated_start(table: Table, timeline: Timeline, warnings: list[str]) -> Timeline:
    """`timeline`, which has no wall time, begun at the start in the title rows if they give one."""
    import pandas as pd

    if not (stamp := _stated_start(table)):
        return timeline
    parts = parse_stamps([stamp], timed=True)
    if not (parts.clock_s[0] >= 0 or epoch_unit_s(number(stamp))) or abs(timeline.start.elapsed_s or 0) > 1:
        warnings.append(f"The start in the title rows of {table.file.name}, “{stamp:.60}”, was not used.")
        return timeline
    times = TimeColumns(Table(table.file, ",", 0, (Label.of("time"),), ((stamp,),)), 0)
    times.add(pd.DataFrame({0: [stamp]}, dtype=object))
    stated = times.timeline(warnings)
    start = stated.start
    if len(start.moments) > 1 and (order := _DATE_ORDER.search("\n".join(table.titles))):
        day = (parts.month_first if order[1].lower() == "m" else parts.day_first)[0]
        start = Start(tuple(moment for moment in start.moments if (moment - EPOCH).days == day))
    return replace(stated, seconds=timeline.seconds + (timeline.start.elapsed_s or 0), start=start)


def _stated_start(table: Table) -> str:
    """Its date and its time may be on a row each."""
    starts = [match for line in table.titles if (match := _START.match(line))]
    values = [match["value"] for match in starts]
    if len(values) == 1 and len(re.findall(r"\d+", values[0])) <= 3 and ":" in values[0]:
        values += [match["value"] for line in table.titles if (match := _DATE.match(line))][:1]
    values.sort(key=lambda value: ":" in value)
    stamp = " ".join(" ".join(re.split(r"[\s;|\"]+|,(?!\d{1,3}\b(?![:./-]))", value)).strip() for value in values)
    in_utc = any((match["zone"] or "").lower() in ("utc", "gmt") for match in starts) and ":" in stamp
    return stamp + " UTC" * (in_utc and not stamp.upper().endswith(("Z", "UTC")))
