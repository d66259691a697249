"""Every format that is read. A file goes to the first reader that recognizes it."""

from sleepangle.io.readers import plain, scorings
from sleepangle.io.readers.edf import channels, resmed
from sleepangle.io.readers.motion import (
    androsensor,
    ios_sensorlog,
    phyphox,
    physics_toolbox,
    polar,
    sensor_logger,
    sensor_logger_json,
    somnopose,
)
from sleepangle.io.readers.oximeters import contec, domino, emay, o2ring_s, upnea, wellue, wellue_binary
from sleepangle.io.readers.scorings import events_table
from sleepangle.io.readers.sound import compressed, wav

READERS = (
    resmed.READER,
    channels.READER,
    wav.READER,
    o2ring_s.READER,
    upnea.READER,  # its first bytes are a count, which may look like the start of an MP3
    *compressed.READERS,
    wellue_binary.READER,
    contec.READER,
    sensor_logger_json.READER,
    domino.READER,
    events_table.READER,
    *scorings.READERS,
    sensor_logger.READER,
    phyphox.READER,
    physics_toolbox.READER,
    polar.READER,
    somnopose.READER,
    androsensor.READER,
    ios_sensorlog.READER,
    emay.READER,
    wellue.READER,
    plain.READER,
)
