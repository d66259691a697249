"""Marks as the texts of EDF+ annotations: a label and, in our own files, details in brackets."""

import re
from collections.abc import Iterable
from dataclasses import replace

from sleepangle.io.readers.scorings.marks import Mark, labelled
from sleepangle.io.readers.scorings.vocabulary import Other, label_of, meaning_of

PATIENT = "Patient: "
_NOTE, _MORE = "Note: ", "Note, continued: "
_NOTE_CHARACTERS = 100  # every record of the file is as wide as the longest annotation
_WITH_TEXT = (Other.SCORED, Other.BREATHING_SCORED, Other.REFERENCE)
_BRACKETS = re.compile(r"(.*?) \((.*)\)")
_DETAILS = re.compile(r"(?:depth (\d+\.?\d*))?(?:; )?(?:not counted: (.*))?")


def texts_of(mark: Mark) -> list[str]:
    """The annotation texts that hold a mark: one, or for a note as many as its length needs."""
    if mark.what is Other.NOTE:
        pieces = (mark.text[at : at + _NOTE_CHARACTERS] for at in range(0, len(mark.text), _NOTE_CHARACTERS))
        return [(_MORE if at else _NOTE) + piece for at, piece in enumerate(pieces)]
    depth = "" if mark.depth_pct is None else f"depth {mark.depth_pct:.6f}".rstrip("0").rstrip(".")
    details = "; ".join(
        filter(None, (mark.text, depth, "" if mark.counted else f"not counted: {mark.why_not_counted}"))
    )
    return [label_of(mark.what, mark.origin) + (f" ({details})" if details else "")]


def marks_in(annotations: Iterable[tuple[float, float, str]], ours: bool) -> list[Mark]:
    """From each annotation's start, end and text."""
    marks: list[Mark] = []
    for start_s, end_s, text in annotations:
        if text.startswith(_MORE) and marks and marks[-1].what is Other.NOTE:
            marks[-1] = replace(marks[-1], text=marks[-1].text + text.removeprefix(_MORE))
        elif text.startswith(_NOTE):
            marks.append(Mark(Other.NOTE, start_s, start_s, text=text.removeprefix(_NOTE)))
        elif text.strip() and not (ours and text.startswith(PATIENT)):
            marks.append(_mark(text.strip(), start_s, end_s))
    return marks


def _mark(text: str, start_s: float, end_s: float) -> Mark:
    if (parts := _BRACKETS.fullmatch(text)) and meaning_of(parts[1]):
        mark = labelled(parts[1], start_s, end_s)
        if mark.what in _WITH_TEXT:
            return replace(mark, text=parts[2])
        if details := _DETAILS.fullmatch(parts[2]):
            depth, why = details.groups()
            return replace(
                mark, depth_pct=float(depth) if depth else None, counted=why is None, why_not_counted=why or ""
            )
    label = text.partition("@@")[0]  # EDF+ links an annotation to a channel in this way
    return labelled(label if meaning_of(label) else text, start_s, end_s)
