"""Every field of a value by its path, found without the library's own codec."""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import datetime

import numpy as np

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal


def contents(value, path=""):
    if is_dataclass(value):
        parts = {field.name: getattr(value, field.name) for field in fields(value)}
        parts |= {"valid": value.valid} if isinstance(value, Signal) else {}
        return _joined(parts, path)
    if isinstance(value, Mapping):
        return {f"{path}#": len(value)} | _joined(value, path)
    if isinstance(value, tuple | list):
        return {f"{path}#": len(value)} | _joined(dict(enumerate(value)), path)
    return {path: _leaf(value)}


def _joined(parts, path):
    return {key: leaf for name, part in parts.items() for key, leaf in contents(part, f"{path}/{name}").items()}


def _leaf(value):
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()[:16]}"
    if isinstance(value, Intervals):
        return str(list(value))
    if isinstance(value, datetime):
        return f"{value.isoformat()} {getattr(value.tzinfo, 'key', '')}".strip()
    if isinstance(value, bytes):
        return value.hex()
    value = value.item() if isinstance(value, np.generic) else value
    return "nan" if value != value else value
