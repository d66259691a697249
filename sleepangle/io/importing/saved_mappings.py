"""The mappings that a library remembers from one import to the next."""

from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.io.hints import Columns, Hints, Questions, Use
from sleepangle.io.library.library import Library

_KEY = "import mappings"


def remembered(library: Library) -> Hints:
    """The choices of columns, channels and position codes from earlier imports; none if they cannot be read."""
    stored: dict[str, Any] = library.preference(_KEY, {})
    try:
        columns = {signature: Columns(**one) for signature, one in stored.get("columns", {}).items()}
        channels = {
            signature: {label: Use(use) for label, use in uses.items()}
            for signature, uses in stored.get("channels", {}).items()
        }
    except (TypeError, ValueError):  # written by a later version: ask again rather than guess
        return Hints()
    return Hints(columns, channels, stored.get("codes", {}))


def with_codes(settings: Settings, hints: Hints, questions: Questions) -> Settings:
    """`settings` with the position codes that are remembered for the files that were read, if there are any."""
    codes = hints.codes.get(questions.codes.signature) if questions.codes else None
    return changed(settings, {"position.codes": codes}) if codes else settings


def remember(library: Library, hints: Hints, questions: Questions) -> None:
    """Only what bears on these files, so that what another window has stored meanwhile stays."""
    old = remembered(library)
    tables, channels = {one.signature for one in questions.tables}, {one.signature for one in questions.channels}
    codes = {questions.codes.signature} if questions.codes else set()
    new = Hints(
        {**old.columns, **{key: one for key, one in hints.columns.items() if key in tables}},
        {**old.channels, **{key: one for key, one in hints.channels.items() if key in channels}},
        {key: one for key, one in {**old.codes, **{key: hints.codes.get(key, "") for key in codes}}.items() if one},
    )
    if new != old:
        _store(library, new)


def without(hints: Hints, signatures: Collection[str]) -> Hints:
    """Its columns and channels. Position codes are forgotten by clearing them."""
    columns = {key: one for key, one in hints.columns.items() if key not in signatures}
    channels = {key: one for key, one in hints.channels.items() if key not in signatures}
    return replace(hints, columns=columns, channels=channels)


def forget(library: Library, signature: str) -> None:
    """Drop the choice that the library holds for files with this signature, so that the next import asks again."""
    old = remembered(library)
    if (new := without(old, [signature])) != old:
        _store(library, new)


def _store(library: Library, hints: Hints) -> None:
    columns = {signature: asdict(one) for signature, one in hints.columns.items()}
    library.set_preference(_KEY, {"columns": columns, "channels": hints.channels, "codes": hints.codes})
