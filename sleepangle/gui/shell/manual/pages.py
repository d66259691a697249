"""The manual's Markdown files, as the HTML that Qt can show."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path

from markdown_it import MarkdownIt

from sleepangle.errors import InputError
from sleepangle.gui.shell.manual.topics import GUIDE, PLACES


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    html: str
    headings: tuple[Heading, ...]
    """The first is its title."""


def folder() -> Path:
    """The copy of docs/ that setup.py puts into the package, or in a checkout docs/ itself."""
    package = Path(str(resources.files("sleepangle")))
    return packed if (packed := package / "resources" / "manual").is_dir() else package.parent / "docs"


@cache
def pages() -> dict[str, Page]:
    """By file name: the guide, those of the places, then the rest by title. InputError if they cannot be read."""
    try:
        found = {path.name: _page(path) for path in folder().glob("*.md")}
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(str(folder()), f"it cannot be read ({error})", "Install SleepAngle again") from error
    first = [target.partition("#")[0] for target in (GUIDE, *PLACES.values())]
    if not found.keys() >= set(first):
        raise InputError(str(folder()), "the manual’s pages are not there", "Install SleepAngle again")
    return {name: found[name] for name in (*first, *sorted(found, key=lambda name: found[name].headings[0].text))}


def _page(path: Path) -> Page:
    # Qt's own reader of Markdown gives headings no anchors, and takes no style sheet.
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens, headings, seen = parser.parse(path.read_text(encoding="utf-8")), [], Counter[str]()
    for at, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(part.content for part in tokens[at + 1].children or ())
            anchor = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")  # as on GitHub
            headings.append(Heading(int(token.tag[1]), text, f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor))
            seen[anchor] += 1
            token.attrSet("id", headings[-1].anchor)
        elif token.type == "table_open":
            token.attrSet("width", "99%")  # its border comes on top
        elif token.type == "fence":
            token.content = token.content.rstrip("\n")
    html = parser.renderer.render(tokens, parser.options, {})
    # Qt would stretch a picture's line with the spacing of the text.
    html = html.replace("<p><img", '<p style="line-height: 100%"><img')
    return Page(html, tuple(headings) or (Heading(1, path.stem, ""),))
