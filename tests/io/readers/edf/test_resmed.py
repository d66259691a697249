from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest

import sleepangle
from sleepangle.errors import InputError
from sleepangle.gui.library.importing.many import ImportOutcome, import_all
from sleepangle.io.library.library import Library
from sleepangle.io.loading import read_night
from sleepangle.io.night_folders import list_nights
from tests.io.readers.scorings.samples import events_of

EVENING = datetime(2026, 3, 9, 23, 0)


def resmed_file(start, signals, **options):
    recording = edfio.Recording(startdate=start.date(), additional=["SRN=0", "MID=36"])
    return edfio.Edf(signals, recording=recording, starttime=start.time(), **options).to_bytes()


def resmed_run(start, seconds=60):
    flow = np.sin(np.arange(seconds * 5) * (0.3 + start.day / 1000))
    return resmed_file(start, [edfio.EdfSignal(flow, 5, label="Flow.40ms")], data_record_duration=60)


def resmed_log(start, *events):
    annotations = [edfio.EdfAnnotation(*one) for one in ((0, 0, "Recording starts"), *events)]
    return resmed_file(start, [], annotations=annotations)


@pytest.fixture
def card(write):
    def add(kind, start, *content, day=""):
        make = resmed_run if kind == "BRP" else resmed_log
        return write(make(start, *content), f"card/DATALOG/{day}/{start:%Y%m%d_%H%M%S}_{kind}.edf").parent

    return add


def later(seconds):
    return EVENING + timedelta(seconds=seconds)


def test_events_end_at_their_stamps_and_cheyne_stokes_lies_between_two(card):
    card("BRP", EVENING, 600)
    card("CSL", later(-5), (205, 0, "CSR Start"), (505, 0, "CSR End"))
    night = read_night([card("EVE", later(-5), (105, 12, "Central Apnea"))])
    assert events_of(night) == [("apnea", "central", 88, 100), ("periodic_breathing", None, 200, 500)]
    assert night.start == EVENING and not night.warnings


def test_the_index_divides_by_the_runs_even_one_without_events(card, write, table):
    write(table("2026-03-09 22:50:00", 900, step_s=4), "card/DATALOG/ring.csv")
    for start_s in (0, 900, 1800):
        card("BRP", later(start_s), 600)
    card("EVE", later(-5), (100, 10, "Hypopnea"), (700, 10, "Hypopnea"), (1000, 10, "Apnea"))
    result = sleepangle.analyze(card("EVE", later(1795))).to_dict()
    assert result["summary"]["rei"] == pytest.approx(2 / 0.5)
    assert any("outside the runs among these files were left out: 1" in one for one in result["warnings"])


def test_no_events_is_an_index_of_zero(card):
    card("BRP", EVENING, 900)
    assert sleepangle.analyze(card("EVE", later(-5))).to_dict()["summary"]["rei"] == 0


def test_without_the_machines_time_there_is_no_index(card, write, table):
    write(table("2026-03-09 22:50:00", 900, step_s=4), "card/DATALOG/ring.csv")
    result = sleepangle.analyze(card("EVE", EVENING, (100, 10, "Apnea"))).to_dict()
    assert result["summary"]["rei"] is None and [one["kind"] for one in result["events"]] == ["apnea"]


def test_a_run_before_any_file_of_events_is_not_taken_for_one_without_events(card):
    card("BRP", EVENING, 600)
    card("BRP", later(900), 600)
    night = read_night([card("EVE", later(895))])
    assert list(night.scorings[0].breathing_time) == [(900, 1500)] and "No EVE file" in night.warnings[0]


def test_a_whole_card_is_nights_of_one_patient(card, write, tmp_path):
    for days in (0, 30):
        start = later(days * 86400)
        card("BRP", start, 120, day=f"{start:%Y%m%d}")
        card("EVE", start, (40 + days, 10, "Apnea"), day=f"{start:%Y%m%d}")
    folder = write("#SRN 0", "card/Identification.tgt").parent
    assert [path.name for path in list_nights(folder)] == ["20260309", "20260408"]
    with pytest.raises(InputError, match="2 nights, from 2026-03-09 to 2026-04-08"):
        read_night([folder])
    second = read_night([folder], number=2)
    assert (second.start, events_of(second)) == (later(30 * 86400), [("apnea", None, 60, 70)])
    library = Library(tmp_path / "library")
    import_all(library, folder, "scorer", ImportOutcome(), lambda *_: None)
    one, other = library.nights()
    assert one.patient == other.patient


def test_loose_files_of_a_night_are_one_night(card):
    card("BRP", EVENING)
    folder = card("EVE", EVENING)
    assert list_nights(folder) == [folder]


def test_a_real_card(data):
    night = read_night([data / "field/resmed"])
    assert len(events_of(night)) == 11 and events_of(night)[0] == ("apnea", "central", 1572, 1582)
    assert list(night.scorings[0].breathing_time) == [(0, 77 * 60)]
