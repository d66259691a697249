"""Parts of a result as DataFrames. The columns and their types are the same whatever the night holds."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

_EVENTS = {
    "id": int,
    "kind": object,
    "start_s": float,
    "end_s": float,
    "counted": bool,
    "why_not_counted": object,
    "position": object,
    "angle_deg": float,
    "source": object,
    "origin": object,
    "confidence": float,
    "grade": object,
    "evidence": object,
}
_CURVES = (
    *("position_pct", "desaturation_pct", "ratio", "local_odi", "desaturation_excess_pct"),
    *("event_pct", "event_ratio", "local_rei", "event_excess_pct"),
    *("local_apnea_index", "local_hypopnea_index", "local_central_index", "local_snore_index", "time_in_events_pct"),
)
_BY_POSITION = (
    *("minutes", "percent", "mean_deg", "sd_deg", "oral_pct", "odi", "odi3", "odi4"),
    *("rei", "rei3", "rei4", "apnea_index", "hypopnea_index", "central_index", "breathing_h", "time_in_events_pct"),
    *("snore_index", "snoring_pct", "loud_snoring_pct", "snore_above_room_db", "snoring_40db_pct", "snoring_50db_pct"),
    "hypoxic_burden",
)


def events_frame(result: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each of the result's `events`."""
    return _frame(result["events"], _EVENTS)


def angles_frame(result: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each degree of the result's `angles`."""
    curves = {key: curve for key, curve in (result["angles"] or {}).items() if curve}
    rows = [dict(zip(curves, values, strict=True)) for values in zip(*curves.values(), strict=True)]
    return _frame(rows, {"deg": int, **dict.fromkeys(_CURVES, float)})


def positions_frame(result: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each of the result's `positions`, indexed by its name."""
    positions = result["positions"] or {}
    frame = _frame(positions.values(), {**dict.fromkeys(_BY_POSITION, float), "intervals": object})
    return frame.set_axis(pd.Index(list(positions), dtype=object, name="position"))


def _frame(rows: Collection[Mapping[str, Any]], columns: Mapping[str, type]) -> pd.DataFrame:
    """A row may lack a key: a signed result has only those that existed when it was signed."""
    return pd.DataFrame({key: pd.Series([row.get(key) for row in rows], dtype=kind) for key, kind in columns.items()})
