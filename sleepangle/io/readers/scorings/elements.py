"""A scoring in XML, whatever the case and namespace of its names."""

import math
import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from sleepangle.errors import InputError
from sleepangle.io.parsing.files import File, Report
from sleepangle.io.parsing.recording import Candidate
from sleepangle.io.parsing.tables import number
from sleepangle.io.parsing.text import plain
from sleepangle.io.readers.scorings.lines import text_of

REMEDY = "Export the scoring again"
_DECLARATION = re.compile(r"\A<\?xml[^>]*>", re.IGNORECASE)
_DATA_TYPE = re.compile(r' dt:dt="[\w.]*"', re.IGNORECASE)  # RemLogic's, whose prefix may be undeclared
Fields = Mapping[str, str]


def has_root(root: str, candidate: Candidate) -> bool:
    head = candidate.head_text.lstrip()
    return head.startswith("<") and bool(re.search(rf"<(\w+:|!DOCTYPE\s+)?{root}\b", head, re.IGNORECASE))


def parse(file: File, report: Report) -> Element:
    """The root element. Raises InputError for damage, and for entities."""
    try:
        # As text, because an editor that changes the encoding leaves the old one in the declaration.
        text = _DECLARATION.sub("", text_of(file, report).lstrip("\ufeff \t\n"))
        root: Element = ElementTree.fromstring(_DATA_TYPE.sub("", text))
    except DefusedXmlException as error:
        entity = f" (“{name:.40}”)" if (name := getattr(error, "name", None)) else ""
        raise InputError(file.name, f"it declares an XML entity{entity}, and entities are refused", REMEDY) from error
    except ParseError as error:
        raise InputError(file.name, f"its XML is cut off or damaged in line {error.position[0]}", REMEDY) from error
    return root


def tag_of(element: Element) -> str:
    return _bare(element.tag)


def _bare(name: str) -> str:
    return name.rpartition("}")[2].casefold()


def content_of(element: Element) -> str:
    return plain(element.text or "").strip()


def find_all(root: Element, tag: str) -> Iterator[Element]:
    """At any depth. `tag` is in lower case."""
    return (element for element in root.iter() if tag_of(element) == tag)


def fields_of(element: Element) -> Fields:
    """Its attributes and the texts of its children, by their names in lower case."""
    attributes = {_bare(name): plain(value).strip() for name, value in element.attrib.items()}
    return attributes | {tag_of(child): content_of(child) for child in element}


def start_and_end_s(file: File, what: str, fields: Fields) -> tuple[float, float]:
    """From `Start` and `Duration` in seconds. `what` names the element in an error, as in "event 3"."""
    start_s, length_s = number(fields.get("start", "")), number(fields.get("duration") or "0")
    for key, usable in (("start", math.isfinite(start_s)), ("duration", 0 <= length_s < math.inf)):
        if not usable:
            cause = f"the {key} of {what}, “{fields.get(key, ''):.30}”, is not a number of seconds"
            raise InputError(file.name, cause, REMEDY)
    return start_s, start_s + length_s
