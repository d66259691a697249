from collections import Counter
from datetime import date, datetime, time

import edfio
import numpy as np
import pytest

import sleepangle
from sleepangle.analysis.model.events import Position, Stretch
from sleepangle.io.loading import read_night
from tests.io.readers.scorings import samples
from tests.io.readers.scorings.samples import ALL, BREATHING, event, events_of

APNEA, MIXED, HYPOPNEA = ("apnea", "obstructive"), ("apnea", "mixed"), ("hypopnea", None)


@pytest.mark.parametrize(
    ("path", "counts"),
    [
        (
            "scorings/noxturnal_events_example_unicode_2.csv",
            {APNEA: 114, MIXED: 1, HYPOPNEA: 89, ("desaturation", None): 191},
        ),
        ("scorings/20017.edf.XML", {HYPOPNEA: 103, APNEA: 0, MIXED: 0}),
        ("domino", {HYPOPNEA: 177, APNEA: 142, MIXED: 1}),
    ],
)
def test_real_exports_give_their_known_counts(data, path, counts):
    events = sleepangle.analyze(data / "formats" / path).to_dict()["events"]
    found = Counter((one["kind"], one["origin"]) for one in events)
    assert {key: found[key] for key in counts} == counts


@pytest.mark.parametrize("format", ALL)
def test_a_scoring_alone_lists_its_events_and_keeps_unknown_labels(write, format):
    path = write(ALL[format], "scoring.dat")
    events = sleepangle.analyze(path).to_dict()["events"]
    assert [(e["kind"], e["origin"], e["start_s"], e["end_s"]) for e in events if e["kind"] != "wake"] == BREATHING
    assert [note.time_s for note in read_night([path]).scorings[0].notes] == [780]


@pytest.mark.parametrize("format", ["noxturnal", "remlogic", "profusion", "nsrr"])
def test_stages_give_wake(read, format):
    assert list(read(ALL[format]).scorings[0].wake) == [(0, 30)]


@pytest.mark.parametrize("format", ["noxturnal", "remlogic"])
def test_positions_come_in(read, format):
    assert read(ALL[format]).scorings[0].positions == (Stretch(Position.SUPINE, 0, 1200),)


def test_remlogic_s_column_of_positions_is_used_without_position_events(read):
    rows = "Left\t22.00.00\tSLEEP-S1\t30\nLeft\t22.00.30\tSLEEP-S2\t30\nUnknown Position\t22.01.00\tSLEEP-S2\t30\n"
    night = read(f"RemLogic Event Export\n\nPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]\n{rows}")
    assert night.scorings[0].positions == (Stretch(Position.LEFT, 0, 60),)


def test_domino_s_events_and_stages_are_one_scoring(write):
    night = read_night([write(samples.DOMINO, "flow.txt"), write(samples.DOMINO_STAGES, "profile.txt")])
    (scoring,) = night.scorings
    assert (night.start, events_of(night), list(scoring.wake)) == (datetime(2026, 3, 4, 23, 50), BREATHING, [(0, 30)])
    assert (scoring.notes[0].time_s, scoring.notes[0].text) == (60, "Artifact, 60 s")


@pytest.mark.parametrize("format", ["noxturnal", "domino", "remlogic", "nsrr"])
def test_events_are_placed_on_the_oximeter_s_clock(write, table, format):
    night = read_night([write(table("2026-03-04 23:49:00", 1500), "spo2.csv"), write(ALL[format], "scoring.txt")])
    assert [one.start_s for one in night.scorings[0].events] == [650, 720, 780]


def test_a_remlogic_export_that_begins_after_midnight_fits_the_evening_s_recording(write, table):
    text = "".join(line for line in samples.REMLOGIC.splitlines(True) if "\t23:" not in line)
    night = read_night([write(table("2026-03-04 23:50:00", 1500), "spo2.csv"), write(text, "scoring.txt")])
    assert [one.start_s for one in night.scorings[0].events] == [660, 720]


def test_xml_counts_from_its_edf_and_not_from_an_earlier_file(write, table, tmp_path):
    signal = edfio.EdfSignal(np.full(1200, 95.0), 1, label="SpO2", physical_range=(0, 100))
    recording = edfio.Recording(startdate=date(2026, 3, 4))
    edfio.Edf([signal], recording=recording, starttime=time(23, 50)).write(tmp_path / "a.edf")
    write(table("2026-03-04 23:49:00", 1260, header="time,angle"), "angle.csv")
    write(samples.PROFUSION, "a.edf.XML")
    assert read_night([tmp_path]).scorings[0].events[0].start_s == 650


def profusion(*events):
    listed = "".join(event("Name", *one) for one in events)
    return f"<CMPStudyConfig><ScoredEvents>{listed}</ScoredEvents></CMPStudyConfig>"


def test_overlapping_and_adjoining_events_each_count(write, table):
    scoring = profusion(("Hypopnea", 100, 20), ("Hypopnea", 110, 20), ("Hypopnea", 130, 20), ("SpO2 artifact", 90, 90))
    result = sleepangle.analyze([write(table("2026-03-04 23:00:00", 3600)), write(scoring, "a.xml")]).to_dict()
    assert result["summary"]["rei"] == pytest.approx(3, abs=0.01)
    assert any("overlap an earlier one: 1." in warning for warning in result["warnings"])


def test_an_imported_artifact_and_periodic_breathing_enter_the_figures(write, table):
    scoring = profusion(("Cheyne Stokes Respiration", 600, 300), ("SpO2 artifact", 90, 360))
    result = sleepangle.analyze([write(table("2026-03-04 23:00:00", 3600)), write(scoring, "a.xml")]).to_dict()
    assert result["summary"]["periodic_breathing_min"] == 5
    assert result["summary"]["oximetry_h"] == pytest.approx(0.9, abs=0.001)


def test_imported_artifacts_replace_the_automatic_ones_only_together_with_desaturations(read):
    artifact, dip = ("SpO2 artifact", 90, 30), ("SpO2 desaturation", 200, 20)
    assert "spo2_artifact" not in read(profusion(artifact)).scorings[0].covers
    assert "spo2_artifact" in read(profusion(artifact, dip)).scorings[0].covers


def test_a_desaturation_of_a_stated_two_points_is_not_taken_for_three(write, table):
    dips = (("SpO2 desaturation", 100 * depth, 20, f"<Desaturation>{depth}</Desaturation>") for depth in (2, 3, 5))
    result = sleepangle.analyze([write(table("2026-03-04 23:00:00", 3600)), write(profusion(*dips), "a.xml")]).to_dict()
    assert (result["summary"]["odi3"], result["summary"]["odi4"]) == pytest.approx((2, 1), abs=0.01)


def test_events_scored_while_upright_are_announced(read):
    assert any("while upright: 3." in one for one in read(samples.NOXTURNAL.replace("Dos", "Debout")).warnings)


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "other.txt"'])
def test_an_xml_entity_is_refused_by_name(write, refusal, entity):
    text = f"<!DOCTYPE CMPStudyConfig [<!ENTITY more {entity}>]>{profusion(('&more;', 0, 1))}"
    assert "XML entity (“more”)" in refusal(write(text)).cause


@pytest.mark.parametrize(
    ("format", "old", "new", "cause"),
    [
        ("noxturnal", "Hypopnée,15", "Hypopnée,150", "line 7, the duration (150)"),
        ("noxturnal", "05/03/2026 00:01:00", "05/03/2026 00:01", "line 7"),
        ("noxturnal", "20.5", "20,5", "line 6"),
        ("domino", "00:01:00,000-00:01:15,000", "00:01:00,000", "has no end time"),
        ("remlogic", "HYPOPNEA\t15", "HYPOPNEA\t-15", "line 14"),
        ("profusion", "<Start>660", "<Start>soon", "start of event 2"),
        ("nsrr", "</PSGAnnotation>", "", "cut off"),
    ],
)
def test_a_bad_row_is_named(write, refusal, format, old, new, cause):
    assert cause in refusal(write(ALL[format].replace(old, new))).cause


@pytest.mark.parametrize("format", ["noxturnal", "domino", "remlogic"])
def test_a_cut_off_last_line_is_left_out_with_a_warning(read, format):
    night = read(ALL[format][:-9])
    assert events_of(night) == BREATHING and any("cut off" in warning for warning in night.warnings)


def test_a_thousand_in_a_duration_is_told_by_the_other_durations_or_refused(read, write, refusal):
    text = samples.REMLOGIC.replace("1200", "1,200")
    assert read(text).scorings[0].positions == (Stretch(Position.SUPINE, 0, 1200),)
    assert "decimals or thousands" in refusal(write(text.replace("20.5", "20"))).cause


def test_events_without_names_are_refused(write, refusal):
    assert "has a name" in refusal(write(profusion(("", 0, 10)))).cause
