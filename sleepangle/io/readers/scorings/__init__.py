"""Scorings that other programs export."""

from sleepangle.io.parsing.recording import Reader
from sleepangle.io.readers.scorings import domino, noxturnal, remlogic, remlogic_xml, scored_xml, sleepware

READERS: tuple[Reader, ...] = (
    *scored_xml.READERS,
    sleepware.READER,
    remlogic_xml.READER,
    domino.READER,
    noxturnal.READER,
    remlogic.READER,
)
