"""What a clinic chooses once for all its reports. The library keeps it, so every user and every backup has it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sleepangle.analysis.wording.sections import DEFAULT_SECTIONS, Section
from sleepangle.io.library.codec import decode, encode
from sleepangle.io.library.database import catalog
from sleepangle.io.library.library import Library

_KEY = "report"


@dataclass(frozen=True)
class Letterhead:
    """The paper, and what heads the first page."""

    clinic: str = ""
    """Its name and address, in a few lines."""
    logo: bytes = b""
    """A PNG file."""
    paper: str = ""
    """A4 or Letter. Empty for what is usual in the computer's country."""


@dataclass(frozen=True)
class Template:
    """Plain text for an interpretation to start from."""

    name: str
    text: str


@dataclass(frozen=True)
class ReportSetup:
    """The letterhead of every report, the sections of a night's, and the templates for interpretations."""

    letterhead: Letterhead = Letterhead()
    sections: Mapping[str, bool] = field(default_factory=dict)
    """Whether to print a section, by its name. One that is not named has its default; an unknown name is kept."""
    templates: tuple[Template, ...] = ()

    @property
    def printed(self) -> frozenset[Section]:
        """The sections to print, of those that this version has."""
        return frozenset(section for section in Section if self.sections.get(section, section in DEFAULT_SECTIONS))


def load_setup(library: Library) -> ReportSetup | None:
    """None if the library has never been given one."""
    with library.files.database.read() as db:
        stored = catalog.preference(db, _KEY, None)
        return None if stored is None else decode(ReportSetup, stored)


def save_setup(library: Library, setup: ReportSetup) -> None:
    """For all reports from now on. Those that are signed stay as they are."""
    library.set_preference(_KEY, encode(setup))
