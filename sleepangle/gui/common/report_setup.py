"""Which report setup applies: the library's, and until it has one, the user's own letterhead. It needs no Qt."""

import base64
from contextlib import suppress

from sleepangle.errors import InputError
from sleepangle.gui.common.preferences import Preferences
from sleepangle.io.library.library import Library
from sleepangle.io.library.report_setup import Letterhead, ReportSetup, load_setup, save_setup


def setup_for(library: Library | None) -> ReportSetup:
    """InputError if the library cannot be read. None is for a command that uses no library."""
    return (load_setup(library) if library else None) or ReportSetup(_own_letterhead(Preferences.load()))


def take_over_letterhead(library: Library, preferences: Preferences) -> None:
    """Give the user's letterhead to a library that has no setup yet, if it can be written."""
    letterhead = _own_letterhead(preferences)
    with suppress(InputError):
        if (letterhead.clinic or letterhead.logo) and load_setup(library) is None:
            save_setup(library, ReportSetup(letterhead))


def remember_letterhead(preferences: Preferences, letterhead: Letterhead) -> None:
    """Make it the user's own, for reports that are written without a library."""
    preferences.clinic, preferences.paper = letterhead.clinic, letterhead.paper
    preferences.logo = base64.b64encode(letterhead.logo).decode()
    preferences.save()


def _own_letterhead(preferences: Preferences) -> Letterhead:
    try:
        logo = base64.b64decode(preferences.logo)
    except ValueError:
        logo = b""
    return Letterhead(preferences.clinic, logo, preferences.paper)
