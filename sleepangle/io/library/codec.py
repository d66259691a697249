"""Frozen dataclasses to JSON values and back, driven by their type hints.

A field that is missing takes its default, so a dataclass can gain fields without a new format. One that it has
lost is listed in `_RETIRED`; any other unknown field is refused.
"""

import base64
import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, TypeAlias, TypeVar, Union, get_args, get_origin, get_type_hints
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from sleepangle.analysis.model.derived import SleepDepth
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.io.library.failures import Unknown

T = TypeVar("T")
Json: TypeAlias = Any
Array: TypeAlias = NDArray[Any]
Put: TypeAlias = Callable[[Array], Json]
"""Stores an array somewhere, and returns what its Get needs to find it."""
Get: TypeAlias = Callable[[Json], Array]

_SCALARS: dict[object, set[type]] = {float: {float, int}, int: {int}, str: {str}, bool: {bool}, NoneType: {NoneType}}
_MOST_DECOMPRESSED = 1 << 28
_RETIRED: dict[type, set[str]] = {SleepDepth: {"light"}}
"""Fields that stored files may hold but nothing uses any more. They are skipped on reading."""


class Codec(NamedTuple):
    encode: Callable[[Any, Put], Json]
    decode: Callable[[Json, Get], Any]
    verbatim: frozenset[type] = frozenset()
    """The types that decode to themselves. Skipping the call for them halves the time to load a scoring."""


def numeric_type(name: str) -> np.dtype[Any]:
    """Plain numbers only: an array of objects would be pointers read from a file."""
    if name not in {"|b1", "|i1", "|u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8", "<f2", "<f4", "<f8"}:
        raise TypeError(f"arrays of {name} are not stored")
    return np.dtype(name)


def type_name(array: Array) -> str:
    """The little-endian NumPy code under which an array is stored, such as "<f4". TypeError if it cannot be."""
    return numeric_type(array.dtype.newbyteorder("<").str).str


def _put_inline(array: Array) -> Json:
    name = type_name(array)
    return {"type": name, "shape": array.shape, "bytes": base64.b64encode(array.astype(name).tobytes()).decode()}


def _get_inline(stored: Json) -> Array:
    return np.frombuffer(base64.b64decode(stored["bytes"]), numeric_type(stored["type"])).reshape(stored["shape"])


def encode(value: object, put: Put = _put_inline) -> Json:
    """`value` as JSON values. Its arrays go to `put`, which by default inlines them in base64."""
    return codec_for(type(value)).encode(value, put)


def decode(kind: type[T], stored: Json, get: Get = _get_inline) -> T:
    """A `kind` from what `encode` gave, with arrays from `get`. Unknown for a field or member that it lacks."""
    value: T = codec_for(kind).decode(stored, get)
    return value


def as_text(stored: Json) -> str:
    """JSON values as JSON text without spaces."""
    return json.dumps(stored, separators=(",", ":"))


def dumps(value: object) -> str:
    """`value` as JSON text, with its arrays inline."""
    return as_text(encode(value))


def loads(kind: type[T], text: str) -> T:
    """A `kind` from the text that `dumps` gave."""
    return decode(kind, json.loads(text))


def compressed(value: object) -> bytes:
    """A large value for the database. A changed byte is noticed when it is read."""
    return zlib.compress(dumps(value).encode())


def decompressed(kind: type[T], stored: bytes) -> T:
    """The value that `compressed` was given. ValueError if it is damaged."""
    try:
        reader = zlib.decompressobj()
        text = reader.decompress(stored, _MOST_DECOMPRESSED)
        if not reader.eof:
            raise ValueError("it is cut short or too large")
        return loads(kind, text.decode())
    except zlib.error as error:
        raise ValueError("it fails its checksum") from error


def codec_for(hint: Any) -> Codec:
    """TypeError for a hint that cannot be stored."""
    return _built(hint)


@cache
def _built(hint: Any) -> Codec:
    origin, arguments = get_origin(hint) or hint, get_args(hint)
    if hint in _SCALARS:
        return _scalar((hint,))
    if hint in _SPECIAL:
        return _SPECIAL[hint]()
    if origin in (Union, UnionType):
        return _union(arguments)
    if origin is np.ndarray or origin is NDArray:
        return Codec(lambda value, put: put(np.asarray(value)), lambda stored, get: get(stored))
    if origin in (Mapping, dict):
        return _mapping(*arguments)
    if origin in (tuple, list, Sequence, frozenset):
        return _collection(origin, arguments)
    if isinstance(hint, type) and issubclass(hint, Enum):
        return _enumeration(hint)
    if is_dataclass(hint):
        return _record(hint)
    raise TypeError(f"{hint} cannot be stored")


def _scalar(kinds: tuple[object, ...]) -> Codec:
    allowed = frozenset(accepted for kind in kinds for accepted in _SCALARS[kind])

    def checked(stored: Json, _: object) -> Any:
        if type(stored) not in allowed:
            raise TypeError(f"{type(stored).__name__} in place of {kinds}")
        return stored

    def plain(value: Any, _: Put) -> Json:
        if type(value) in allowed:
            return value
        value = value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, str) else value
        if isinstance(value, float) and int in allowed and float not in allowed and value.is_integer():
            value = int(value)
        return checked(value, None)  # what could not be read again must not be written

    return Codec(plain, checked, allowed)


def _union(options: tuple[Any, ...]) -> Codec:
    if all(option in _SCALARS for option in options):
        return _scalar(options)
    if all(map(is_dataclass, options)):
        return _one_of(options)
    if len(options) != 2 or NoneType not in options:
        raise TypeError(f"a union of {options} cannot be stored")
    inner = codec_for(next(option for option in options if option is not NoneType))
    return Codec(
        lambda value, put: None if value is None else inner.encode(value, put),
        lambda stored, get: None if stored is None else inner.decode(stored, get),
        frozenset({NoneType}),
    )


def _one_of(kinds: tuple[type, ...]) -> Codec:
    """Under the name of its class, which must therefore never change."""
    parts = {kind.__name__: codec_for(kind) for kind in kinds}

    def decoded(stored: Json, get: Get) -> Any:
        ((name, item),) = stored.items()
        if name not in parts:
            raise Unknown(f"the kind of value {name!r:.40}")
        return parts[name].decode(item, get)

    return Codec(lambda value, put: {(name := type(value).__name__): parts[name].encode(value, put)}, decoded)


def _enumeration(kind: type[Enum]) -> Codec:
    members = {member.value: member for member in kind}

    def member(stored: Json, _: Get) -> Enum:
        if stored not in members:
            raise Unknown(f"the {kind.__name__.lower()} {stored!r:.40}")
        return members[stored]

    return Codec(lambda value, _: kind(value).value, member)


def _mapping(key_hint: type, value_hint: Any) -> Codec:
    keys, (write, read, verbatim) = codec_for(key_hint), codec_for(value_hint)
    textual = issubclass(key_hint, str)

    def encoded(value: Mapping[Any, Any], put: Put) -> Json:
        named = ((keys.encode(key, put), item) for key, item in value.items())
        return {key if textual else as_text(key): write(item, put) for key, item in named}

    def decoded(stored: Json, get: Get) -> Any:
        if key_hint is str and verbatim.issuperset(map(type, stored.values())):
            return stored
        return {keys.decode(key if textual else json.loads(key), get): read(item, get) for key, item in stored.items()}

    return Codec(encoded, decoded)


def _collection(origin: Any, arguments: tuple[Any, ...]) -> Codec:
    if origin is tuple and arguments[-1] is not Ellipsis:
        parts = [codec_for(argument) for argument in arguments]
        return Codec(
            lambda value, put: [part.encode(item, put) for part, item in zip(parts, value, strict=True)],
            lambda stored, get: tuple(part.decode(item, get) for part, item in zip(parts, stored, strict=True)),
        )
    (write, read, _), make = codec_for(arguments[0]), tuple if origin is Sequence else origin
    return Codec(
        lambda value, put: [write(item, put) for item in value],
        lambda stored, get: make([read(item, get) for item in stored]),
    )


def _record(kind: Any) -> Codec:
    hints = get_type_hints(kind)
    parts = {field.name: codec_for(hints[field.name]) for field in fields(kind) if field.init}
    retired = _RETIRED.get(kind, set())

    def decoded(stored: Json, get: Get) -> Any:
        given = {}
        for name, item in stored.items():
            if (part := parts.get(name)) is None:
                if name in retired:
                    continue
                raise Unknown(f"the field {name!r:.40}")
            given[name] = item if type(item) in part.verbatim else part.decode(item, get)
        return kind(**given)

    return Codec(
        lambda value, put: {name: part.encode(getattr(value, name), put) for name, part in parts.items()}, decoded
    )


def _signal() -> Codec:
    """With its valid time, which would otherwise cost a scan of every sample at each opening."""
    record, spans = _record(Signal), codec_for(Intervals)

    def decoded(stored: Json, get: Get) -> Signal:
        signal: Signal = record.decode({name: item for name, item in stored.items() if name != "valid"}, get)
        if signal.values.ndim not in (1, 2) or not 0 < signal.rate_hz < np.inf or not np.isfinite(signal.start_s):
            raise ValueError("not a signal")
        vars(signal)["valid"] = spans.decode(stored["valid"], get)
        return signal

    return Codec(lambda value, put: record.encode(value, put) | {"valid": spans.encode(value.valid, put)}, decoded)


def _intervals() -> Codec:
    return Codec(lambda value, _: [list(span) for span in value], lambda stored, _: Intervals.of(stored))


def _settings() -> Codec:
    """Every value under its public key, so that a later change of a default leaves old scorings as they were."""
    record = _record(Settings)

    def encoded(value: Settings, put: Put) -> Json:
        groups = record.encode(value, put)
        return {f"{group}.{name}": item for group, items in groups.items() for name, item in items.items()}

    def decoded(stored: Json, get: Get) -> Any:
        groups: dict[str, dict[str, Json]] = {}
        for key, item in stored.items():
            group, name = key.split(".")
            groups.setdefault(group, {})[name] = item
        return record.decode(groups, get)

    return Codec(encoded, decoded)


def _moment() -> Codec:
    def encoded(value: datetime, _: Put) -> Json:
        key = getattr(value.tzinfo, "key", None)
        return value.isoformat() + (f"[{key}]" if key else "")  # as in RFC 9557

    def decoded(stored: Json, _: Get) -> datetime:
        text, _bracket, key = stored.removesuffix("]").partition("[")
        moment = datetime.fromisoformat(text)
        try:
            return moment.astimezone(ZoneInfo(key)) if key else moment
        except ZoneInfoNotFoundError:  # on a computer with older zone data, the offset still holds
            return moment

    return Codec(encoded, decoded)


def _day() -> Codec:
    return Codec(lambda value, _: date.isoformat(value), lambda stored, _: date.fromisoformat(stored))


def _bytes() -> Codec:
    return Codec(lambda value, _: base64.b64encode(value).decode(), lambda stored, _: base64.b64decode(stored))


_SPECIAL: dict[object, Callable[[], Codec]] = {
    Signal: _signal,
    Intervals: _intervals,
    Settings: _settings,
    datetime: _moment,
    date: _day,
    bytes: _bytes,
}
