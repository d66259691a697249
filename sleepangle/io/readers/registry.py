"""Every format that is read. A file goes to the first reader that recognizes it."""

from sleepangle.io.readers import plain, scorings
from sleepangle.io.readers.edf import channels
from sleepangle.io.readers.motion import androsensor, phyphox, physics_toolbox, polar, sensor_logger, somnopose
from sleepangle.io.readers.oximeters import contec, domino, emay, o2ring_s, upnea, wellue, wellue_binary
from sleepangle.io.readers.scorings import events_table
from sleepangle.io.readers.sound import compressed, wav

READERS = (
    channels.READER,
    wav.READER,
    o2ring_s.READER,
    upnea.READER,  # its first bytes are a count, which may look like the start of an MP3
    *compressed.READERS,
    wellue_binary.READER,
    contec.READER,
    domino.READER,
    events_table.READER,
    *scorings.READERS,
    sensor_logger.READER,
    phyphox.READER,
    physics_toolbox.READER,
    polar.READER,
    somnopose.READER,
    androsensor.READER,
    emay.READER,
    wellue.READER,
    plain.READER,
)
