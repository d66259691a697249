from datetime import time

import edfio
import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.io.hints import Use
from sleepangle.io.loading import read_night
from sleepangle.io.readers.edf.breathing import sensors_among
from sleepangle.io.readers.edf.records import Heading
from tests.io.readers.edf.test_edf import edf, steady
from tests.io.test_hints import asked

HEADERS = {
    "nasal_pressure": "Nasal Pressure; Pressure Flow; Cannula Flow; PTAF; PFlow; Flow Patient|Pressure transducer; "
    "Airflow||cmH2O; Resp nasal||mbar; Pressure|Nasal cannula; Aux 1|Nasal pressure",
    "thermistor": "Therm; Flow Th; TFlow; NEW AIR; Resp oro-nasal; Flow|Thermistor; Aux 1|Oral-nasal thermistors",
    "flow": "Flow; AIRFLOW; Resp nasal; Flow.40ms||L/s; CPAP Flow||cmH2O; CFlow; Flow_DR",
    "thorax": "Thor; Resp chest; THOR RES; RIP Thora; Effort THO; Effort; Resp|RIP belt",
    "abdomen": "Abdo; Resp abdomen; ABDO RES; RIP Abdom; Effort ABD; Effort 2|Abdominal belt",
    None: "Press.40ms||cmH2O; MaskPress.2s; CPAP Pressure; Pressure||cmH2O; Pressure|CPAP nasal mask; Leak Flow; "
    "FlowLim.2s; Nasal Snore; RIP Flow; RIP Sum; Summe RIPs; XFlow; Flow|RIP belts; EMG chest; Resp; "
    "Temp rectal|Rectal thermistor; Therm|Skin; Aux 1|Thermistor; Nasal CO2; EEG temporal",
}


@pytest.mark.parametrize("sensor", HEADERS)
def test_sensors_go_by_label_transducer_and_unit(sensor):
    for header in HEADERS[sensor].split("; "):
        label, transducer, unit = f"{header}||".split("|")[:3]
        heading = Heading(label, unit, 25, (0, 1), (0, 1), transducer)
        assert sensors_among({0: heading}, 1, alone=True) == ({sensor: 0} if sensor else {}), header


def test_the_best_rival_is_analysed_and_the_rest_are_drawn(read):
    pressures = steady("Airflow", 1, 200, physical_dimension="cmH2O"), steady("PTAF", 2, 25, physical_dimension="mV")
    night = read(edf(*pressures, steady("Chest", 3, 10), steady("Thorax", 4, 25), steady("Thermistor", 5, 1)))
    found = {channel: (round(signal.at(0)), signal.unit) for channel, signal in night.signals.items()}
    assert found == {"nasal_pressure": (2, "mV"), "thorax": (4, "")}
    assert list(night.extras) == ["Airflow", "Chest", "Thermistor"]


def test_an_only_belt_is_the_thorax_unless_each_signal_has_its_file(read, tmp_path):
    assert set(read(edf(steady("Flow", 1, 10), steady("Abdomen", 1, 10))).signals) == {"flow", "thorax"}
    paths = [tmp_path / f"{label}.edf" for label in ("Thorax", "Abdomen")]
    for path in paths:
        path.write_bytes(edf(steady(path.stem, 1, 10)))
    assert set(read_night(paths).signals) == {"thorax", "abdomen"}


def test_files_that_continue_each_other_are_joined(tmp_path):
    for second in (0, 10):
        (tmp_path / f"{second}.edf").write_bytes(edf(steady("Flow.40ms", 1, 25), start=time(23, 10, second)))
    assert list(read_night([tmp_path]).signals[Channel.FLOW].valid) == [(0, 4), (10, 14)]


def test_a_choice_tells_equal_labels_apart_and_leaves_what_it_displaces_drawn(tmp_path):
    twins = steady("Flow Patient", 1, 10, transducer_type="Thermistor"), steady("Flow Patient", 2, 10)
    (path := tmp_path / "study.edf").write_bytes(edf(*twins, steady("Slow", 3)))
    (seen,) = asked(path)[1].channels
    assert seen.guess == {"Flow Patient": Use.THERMISTOR, "Flow Patient (2)": Use.FLOW, "Slow": Use.NOTHING}
    night, _ = asked(path, channels={seen.signature: {"Flow Patient (2)": Use.THERMISTOR, "Slow": Use.THORAX}})
    assert {channel: round(signal.at(0)) for channel, signal in night.signals.items()} == {"thermistor": 2}
    assert list(night.extras) == ["Flow Patient", "Slow"]
    assert "Slow in study.edf is under 2 Hz, so it is drawn but not analysed." in night.warnings


def test_the_cannula_of_a_real_nox_file_is_read_as_recorded(data):
    path = data / "formats/edf/nox-a1.edf"
    ours = read_night([path]).signals[Channel.NASAL_PRESSURE]
    assert ours.unit == "cmH2O"
    np.testing.assert_allclose(ours.values, edfio.read_edf(path).get_signal("Nasal Pressure").data, atol=1e-5)


def test_a_resmed_night_has_its_oximeter_beside_its_flow(read):
    night = read(edf(steady("Flow.40ms", 1, 25), steady("Press.40ms", 9, 25), steady("SpO2.1s", 95)))
    assert (set(night.signals), list(night.extras)) == ({"flow", "spo2"}, ["Press.40ms"])
