"""Small files of each format, for the tests that resave, cut and corrupt them."""

import io
import json
import re
import zipfile
from datetime import date, datetime, time, timedelta
from functools import cache
from xml.sax.saxutils import escape

import av
import edfio
import numpy as np
import soundfile

START = datetime(2026, 3, 4, 23, 59)
CODINGS = {
    "flac": ("flac", "flac", {}),
    "opus": ("ogg", "libopus", {}),
    "mp3": ("mp3", "libmp3lame", {}),
    "bare mp3": ("mp3", "libmp3lame", {"write_xing": "0", "id3v2_version": "0"}),
    "aac": ("adts", "aac", {}),
    "m4a": ("ipod", "aac", {"movflags": "use_metadata_tags"}),
    "bare m4a": ("mp4", "aac", {"use_editlist": "0"}),
    "fragments": ("mp4", "aac", {"movflags": "empty_moov", "frag_duration": "1000000"}),
    "webm": ("webm", "libopus", {}),
    "mka": ("matroska", "flac", {}),
    "caf": ("caf", "alac", {}),
    "aiff": ("aiff", "pcm_s16be", {}),
    "au": ("au", "pcm_mulaw", {}),
    "w64": ("w64", "pcm_s16le", {}),
    "avi": ("avi", "pcm_s16le", {}),
    "wma": ("asf", "wmav2", {}),
    "wavpack": ("wv", "wavpack", {}),
    "tta": ("tta", "tta", {}),
    "flv": ("flv", "aac", {}),
    "ts": ("mpegts", "aac", {}),
    "ac3": ("ac3", "ac3", {}),
    "adpcm": ("wav", "adpcm_ms", {}),
    "video": ("mp4", "aac", {}),
}


@cache
def sound(kind, rate=8000, channels=1, seconds=3, pause_s=0, tags=()):
    """Faint noise, and 440 Hz at half of full scale in the last second but one. A pause follows the first second."""
    times = np.arange(seconds * rate) / rate
    mono = 0.5 * np.sin(2 * np.pi * 440 * times) * (times.astype(int) == seconds - 2)
    samples = np.tile(mono + np.random.default_rng(0).normal(0, 0.005, len(times)), (channels, 1)).astype("f4")
    content = io.BytesIO()
    if kind == "vorbis":
        soundfile.write(content, samples.T, rate, format="OGG")
        return content.getvalue()
    format, codec, options = CODINGS[kind]
    with av.open(content, "w", format, options=options) as container:
        container.metadata.update(tags)
        video = container.add_stream("mpeg4", 1, width=16, height=16) if kind == "video" else None
        stream = container.add_stream(codec, rate, layout=["mono", "stereo"][channels - 1])
        if kind == "wma":
            stream.bit_rate = 32_000
        if video:
            for picture in [*(av.VideoFrame(16, 16, "yuv420p") for _ in range(seconds)), None]:
                container.mux(video.encode(picture))
        frame = av.AudioFrame.from_ndarray(samples, "fltp", stream.layout.name)
        frame.sample_rate, frame.pts = rate, 0
        for packet in [*stream.encode(frame), *stream.encode(None)]:
            if pause_s and packet.pts >= rate:
                packet.pts = packet.dts = packet.pts + pause_s * rate
            container.mux(packet)
    return content.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return packed.getvalue()


def sheet_of(rows, typed=True):
    """As a spreadsheet stores them: dates and times are counts of days with a style. Not `typed`, digits stay text."""

    def cell(value):
        if isinstance(value, datetime):
            return f'<c s="1"><v>{(value - datetime(1899, 12, 30)) / timedelta(days=1)}</v></c>'
        if isinstance(value, date):
            return f'<c s="2"><v>{(value - date(1899, 12, 30)).days}</v></c>'
        if isinstance(value, time):
            return f'<c s="3"><v>{(value.hour * 3600 + value.minute * 60 + value.second) / 86400}</v></c>'
        if typed and re.fullmatch(r"-?[\d.]+", value):
            return f"<c><v>{value}</v></c>"
        return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'

    cells = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    return f"<worksheet><sheetData>{cells}</sheetData></worksheet>"


def workbook_of(*sheets, **parts):
    """An xlsx from the XML of its sheets, and of any other parts by name."""
    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationship Id="r{{}}" Type="{schema}/{{}}" Target="{{}}"/>'.format
    numbered = dict(enumerate(sheets, 1))
    listed = "".join(f'<sheet name="S{at}" r:id="r{at}"/>' for at in numbered)
    links = "".join(link(at, "worksheet", f"worksheets/sheet{at}.xml") for at in numbered)
    styles = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 22, 14, 21))
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": f"<Relationships>{link(1, 'officeDocument', 'xl/workbook.xml')}</Relationships>",
            "xl/workbook.xml": f'<workbook xmlns:r="{schema}"><sheets>{listed}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
            "xl/styles.xml": f"<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>",
            **{f"xl/worksheets/sheet{at}.xml": sheet for at, sheet in numbered.items()},
            **{f"xl/{name}.xml": content for name, content in parts.items()},
        }
    )


def workbook(*texts, separator=",", typed=True):
    """An xlsx with a sheet for each delimited text."""
    return workbook_of(*(sheet_of((row.split(separator) for row in text.splitlines()), typed) for text in texts))


def as_text(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def _oximetry(step_s):
    """Two minutes over midnight, with one dip and one missing reading."""
    for second in range(0, 120, step_s):
        spo2 = 96 - max(0, 6 - abs(second - 80) // 3)
        yield START + timedelta(seconds=second), "" if second == 8 else str(spo2), str(60 + second % 7)


def emay(day="{0.month}/{0.day}/{0.year}".format, clock=lambda at: f"{at:%I:%M:%S %p}".lstrip("0")):
    return [["Date", "Time", "SpO2(%)", "PR(bpm)"], *([day(at), clock(at), *values] for at, *values in _oximetry(1))]


def wellue(stamp="{:%H:%M:%S %b %d %Y}".format):
    rows = ([stamp(at), spo2 or "--", pulse, "0"] for at, spo2, pulse in _oximetry(2))
    return [["Time", "Oxygen Level", "Pulse Rate", "Motion"], *rows]


def o2ring_s(readings=((96, 60),) * 120, step_s=1, start_s=0):
    """Its trailer begins with bytes that would pass for an SpO2 of 70."""
    counts = start_s.to_bytes(4, "little") + len(readings).to_bytes(4, "little") + bytes([step_s])
    trailer = (bytes.fromhex("46464646 48125ada") + counts).ljust(48, b"\0")
    return bytes.fromhex("01030000000000000400") + b"".join(bytes([*one, 0]) for one in readings) + trailer


def _motion():
    """Two minutes at 2 Hz with one turn, in m/s²."""
    for row in range(240):
        yield row / 2, *(("0.25", "-0.5", "9.75") if row < 100 else ("-9.75", "0.5", "-0.25"))


def accelerometer(stamp="{:%Y-%m-%d %H:%M:%S.%f}".format):
    return [["time", "x", "y", "z"], *([stamp(START + timedelta(seconds=s)), *xyz] for s, *xyz in _motion())]


def korean():
    return emay(clock=lambda at: f"{'오전' if at.hour < 12 else '오후'} {at:%I:%M:%S}")


def dotted():
    return emay("{:%d.%m.%Y}".format, "{:%H.%M.%S}".format)


def six_columns():
    rows = ([*map(str, at.timetuple()[:6]), *values] for at, *values in _oximetry(1))
    return [["year", "month", "day", "hour", "minute", "second", "SpO2_1", "pulseBpm"], *rows]


def titled():
    titles = [["Sample rate", "2 Hz"], ["Start date", f"{START:%Y-%m-%d}"], ["Start time", f"{START:%H:%M:%S}"]]
    return [*titles, *(row[1:] for row in accelerometer())]


def headerless():
    return accelerometer()[1:]


def sensor_logger():
    rows = ([str(1772668740 * 10**9 + round(s * 10**9)), str(s), *xyz] for s, *xyz in _motion())
    return [["time", "seconds_elapsed", "z", "y", "x"], *rows]


def sensor_logger_json(platform="android", **layout):
    header, *rows = sensor_logger()
    entries = [{"sensor": "TotalAcceleration", **dict(zip(header, row, strict=True))} for row in rows]
    entries.insert(5, {**entries[5], "sensor": "Gyroscope", "x": "7"})
    metadata = {"sensor": "Metadata", "device name": "A1", "recording timezone": "Europe/Madrid", "platform": platform}
    return json.dumps([*entries, metadata], **layout)


def phyphox_without_units():
    rows = ([f"{s:E}", *xyz, "9.8"] for s, *xyz in _motion())
    return [["time", *(f"Acceleration {axis}" for axis in "xyz"), "abs Acceleration"], *rows]


def wav(samples, rate=2000, subtype="PCM_16", format="WAV"):
    content = io.BytesIO()
    soundfile.write(content, samples, rate, subtype, format=format)
    return content.getvalue()


def edf(file=edfio.Edf, signal=edfio.EdfSignal, annotation="Hypopnea"):
    """Twenty records of 1 s."""
    wave = np.sin(np.arange(500) / 4)
    values = {"SpO2": np.full(20, 95.0), "Pleth": wave, "PosAngle": wave[:20], "Flow": wave[:100]}
    signals = [signal(one, len(one) / 20, label=label, physical_range=(-100, 100)) for label, one in values.items()]
    annotations, recording = [edfio.EdfAnnotation(5, 10, annotation)], edfio.Recording(startdate=START.date())
    return file(signals, recording=recording, starttime=START.time(), annotations=annotations).to_bytes()
