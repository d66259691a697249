"""Scorings that other programs export."""

from sleepangle.io.parsing.recording import Reader
from sleepangle.io.readers.scorings import domino, noxturnal, remlogic, scored_xml

READERS: tuple[Reader, ...] = (*scored_xml.READERS, domino.READER, noxturnal.READER, remlogic.READER)
