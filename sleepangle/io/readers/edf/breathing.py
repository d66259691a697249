"""Which channels of an EDF are flow sensors and belts, by their labels, transducers and units."""

import re
from collections.abc import Mapping

from sleepangle.analysis.model.night import Channel
from sleepangle.io.limits import LOWEST_BREATHING_HZ
from sleepangle.io.parsing.headings import squeezed
from sleepangle.io.readers.edf import words
from sleepangle.io.readers.edf.records import Heading

# All are matched against squeezed text, of which a label has at most 16 characters: "Inductance Thora".
_OTHER_SIGNAL = re.compile(f"^(e[ceamok]g|temp|acc|gyr)|{words.SNORE}|sound|audio|co2|{words.LEAK}|event|evt|status")
_DERIVED = re.compile(
    f"sum|^xflow|(rip|{words.BELT}).*({words.FLOW})|({words.FLOW})rip|flowlim|limit|flat|vol|fre[qc]|baseline|quality"
)
_MACHINE = re.compile("[abceiv]pap|^pap|ppc|mas[kqc]|^cflow|^cpres|device|pneumot")
_FLOW = re.compile(words.FLOW)
_AIRWAY = re.compile(f"{words.NOSE}|(?<!temp)(?<!corp)oral")
_PRESSURE = re.compile(words.PRESSURE)
_CANNULA = re.compile(f"{words.CANNULA}|ptaf|^canflow|^pflow|^pnasal|^np(res+(ure)?)?$")
_THERMAL = re.compile(f"{words.THERMAL}|^tflow|flowth$|^newair")
_NOT_AIR = re.compile("rect|skin|body|core|ambient|room")
_ABDOMEN = re.compile(f"{words.ABDOMEN}|^buk(band)?$")
_THORAX = re.compile(f"{words.THORAX}|(^|effort|resp|rip)tho$")
_BELT = re.compile(f"{words.BELT}|^sangle|^rip|induct|respitrace")
_RESPIRATION = re.compile(r"resp(iration|iratory)?\d?")
_PRESSURE_UNIT = re.compile("[cm]mh2[o0]|[mμu]?bar|[hk]?pa")

_Sensor = tuple[Channel, int]
"""With its rank among rivals: 0 where the label names the sensor, and more the less the header says."""


def sensors_among(headings: Mapping[int, Heading], record_s: float, *, alone: bool) -> dict[Channel, int]:
    """For each sensor, the one signal to analyse: the most plainly named, then the fastest, then the first.

    `alone` says that the file holds one signal only.
    """
    ranked = sorted(
        (sensor[1], -heading.samples, at, sensor[0])
        for at, heading in headings.items()
        if heading.samples >= LOWEST_BREATHING_HZ * record_s and (sensor := _sensor(heading))
    )
    best = {channel: at for *_, at, channel in reversed(ranked)}
    # Where each signal has a file of its own, the other belt is in the next file.
    if Channel.ABDOMEN in best and Channel.THORAX not in best and not alone:
        best[Channel.THORAX] = best.pop(Channel.ABDOMEN)
    return best


def is_sensor(heading: Heading) -> bool:
    """Whatever its rate and its rivals."""
    return bool(heading.samples and _sensor(heading))


def _sensor(heading: Heading) -> _Sensor | None:
    label, transducer = squeezed(heading.label), squeezed(heading.transducer)
    if _OTHER_SIGNAL.search(label) or _DERIVED.search(label):
        return None
    if _MACHINE.search(label):
        return (Channel.FLOW, 0) if _FLOW.search(label) else None
    if belt := _place(label):
        return belt, 0
    if _CANNULA.search(label) or (_PRESSURE.search(label) and (_AIRWAY.search(label) or _FLOW.search(label))):
        return Channel.NASAL_PRESSURE, 0
    if _THERMAL.search(label):
        return None if _NOT_AIR.search(label + transducer) else (Channel.THERMISTOR, 0)
    if _FLOW.search(label) or _AIRWAY.search(label):
        return _flow(label, transducer, squeezed(heading.unit))
    if _BELT.search(label) or (_RESPIRATION.fullmatch(label) and _BELT.search(transducer)):
        return _place(transducer) or Channel.THORAX, 1
    return _by_transducer(label, transducer)


def _place(text: str) -> Channel | None:
    return Channel.ABDOMEN if _ABDOMEN.search(text) else Channel.THORAX if _THORAX.search(text) else None


def _flow(label: str, transducer: str, unit: str) -> _Sensor | None:
    """For a label that says airflow, but not from which sensor."""
    if _BELT.search(transducer):
        return None
    if _MACHINE.search(transducer):
        return Channel.FLOW, 0
    if _THERMAL.search(transducer):
        return Channel.THERMISTOR, 1
    if _CANNULA.search(transducer) or _PRESSURE.search(transducer) or _PRESSURE_UNIT.fullmatch(unit):
        return Channel.NASAL_PRESSURE, 1
    return (Channel.THERMISTOR, 2) if "oronasal" in label else (Channel.FLOW, 1)


def _by_transducer(label: str, transducer: str) -> _Sensor | None:
    """For a label that says little or nothing, such as "Pressure" or "Aux 1"."""
    if _MACHINE.search(transducer):
        return None
    if _THERMAL.search(transducer):
        of_air = _AIRWAY.search(transducer) or _FLOW.search(transducer) or _RESPIRATION.fullmatch(label)
        return (Channel.THERMISTOR, 2) if of_air else None
    if _CANNULA.search(transducer) or (_PRESSURE.search(transducer) and _AIRWAY.search(transducer)):
        return Channel.NASAL_PRESSURE, 2
    return (belt, 2) if _BELT.search(transducer) and (belt := _place(transducer)) else None
