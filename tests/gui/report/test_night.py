from dataclasses import replace
from datetime import UTC, date, datetime

import pypdf
import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.scoring import Note
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.wording.sections import DEFAULT_SECTIONS, Section
from sleepangle.gui.common.theme import LIGHT
from sleepangle.gui.plots.night_chart import NightChart, event_rows
from sleepangle.gui.report.night import night_report
from sleepangle.gui.report.pdf import write_pdf
from sleepangle.io.library.case import Case
from sleepangle.io.library.records import LogEntry, Patient, Signature
from sleepangle.io.library.report_setup import Letterhead
from sleepangle.io.library.scorers import scorers_of
from tests.nights import angles, held, spo2, study_of, summary_of
from tests.pdfs import pages_of

NOW = datetime(2026, 3, 11, 12, tzinfo=UTC)
PATIENT = Patient(
    "Simulated patient A, whose double-barrelled family name runs on and on",
    "2026-000123456",
    sex="female",
    bmi=31.4,
    birth_date=date(1968, 4, 2),
    referrer="The referring doctor",
    indication="Loud snoring, witnessed apneas and daytime sleepiness; resistant hypertension",
    epworth=14,
)
SENTENCE = "The findings were discussed with the patient, who will be seen again in three months. "


@pytest.fixture(scope="module")
def study():
    stays = angles((90, 1800), (0, 900), (180, 900))
    return study_of(angle=stays, spo2=spo2(3600, range(60, 1800, 90)), pulse=Signal(held((60, 3600)), 1.0))


def signed(study, interpretation=""):
    summary = summarize(study, replace(study.automatic, interpretation=interpretation, lights_off_s=30))
    signature = Signature("The physician", NOW)
    return Case(PATIENT.title, summary, PATIENT, signature, treatment=Treatment.NONE, scorers=("The technician",))


def printed(case, tmp_path, paper="A4", **options):
    letterhead = Letterhead("A clinic\nIts street\nIts town", paper=paper)
    write_pdf(night_report(case, **options), tmp_path / "night.pdf", letterhead)
    return pages_of(tmp_path / "night.pdf")


def headings(case, **options):
    return [detail.heading for detail in night_report(case, **options).content["details"]]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_page_one_stands_alone(qapp, study, tmp_path, paper):
    first, second = printed(signed(study, SENTENCE * 6), tmp_path, paper, sections=[Section.METHODS])
    for words in (
        *("2 Apr 1968", "57 years, female, BMI 31.4", "The referring doctor", "witnessed apneas", "14 of 24"),
        *("Treatment None", "Off at 23:00", "Oximeter and position sensor", "Inadequate study", "3% desaturation"),
        *("Findings", "does not rule out", "not the detectors’ errors", "The whole night", "All non-supine"),
        *("edited by The technician", "Signed by The physician"),
    ):
        assert words in first
    assert first.count("three months") == 6
    assert "Methods" in second
    assert "Page 2 of 2" in second


@pytest.mark.parametrize("lines", [24, 90])
def test_a_long_interpretation_flows_on_and_ends_beside_the_signature(qapp, study, tmp_path, lines):
    pages = printed(signed(study, "\n".join(f"Line {n}." for n in range(lines))), tmp_path, sections=())
    assert "Line 0." in pages[0]
    assert all("The interpretation continues" in page for page in pages[:-1])
    assert f"Line {lines - 1}. Signed by The physician" in pages[-1]
    assert "continues" not in pages[-1]
    assert len(pages) > 1


def test_the_rules_keep_their_columns(qapp, study, tmp_path):
    text = " ".join(printed(signed(study), tmp_path, sections=[Section.POSITION]))
    reader = pypdf.PdfReader(tmp_path / "night.pdf")
    lines = [line.split() for line in reader.pages[-1].extract_text().splitlines()]
    assert "Position in detail" in text
    assert {"Cartwright", "Mador", "Levendowski", "Amsterdam"} <= {words[0] for words in lines if words}


def test_without_identity_nothing_of_the_patient_or_the_staff_is_left(qapp, study):
    content = str(night_report(signed(study, SENTENCE), anonymous=True, sections=[Section.METHODS]).content)
    words = ("patient A", "1968", "57 years", "referring", "hypertension", "technician", "physician", "three months")
    assert [word for word in words if word in content] == []


def test_no_heading_stands_over_an_absent_signal(qapp):
    case = Case("Night", summary_of(spo2=spo2(900, [100])))
    expected = ["Respiratory events", "Oxygen", "Recording and signal quality", "Methods"]
    assert headings(case, sections=set(Section)) == expected
    assert night_report(case).content["positions"] is None


def test_the_replay_is_an_appendix_that_must_be_chosen_and_names_no_paper(qapp, study):
    assert Section.FEEDBACK not in DEFAULT_SECTIONS
    [appendix] = night_report(signed(study), sections=["feedback"]).content["details"]
    assert appendix.heading.startswith("Appendix")
    assert [word for word in ("SleepPos", "Neck", "Buzzes") if word in str(appendix)] == []


def test_a_note_that_recurs_stands_once(qapp):
    notes = (Note(5, "Coughs"), *(Note(60 * n, "Arousal") for n in range(1, 6)), Note(400, "Coughs"))
    case = Case("Night", summary_of(edits={"notes": notes}, spo2=spo2(900)))
    [detail] = night_report(case, sections=[Section.NOTES]).content["details"]
    assert detail.rows == [("23:00:05", "Coughs"), ("23:01:00", "Arousal (the first of 5)"), ("23:06:40", "Coughs")]


def test_a_short_section_is_not_left_alone_on_the_last_page(qapp, study, tmp_path):
    report = night_report(signed(study), sections=[Section.METHODS])
    [methods] = report.content["details"]
    # The first two parts fill a page, and the third would have a quarter of the next.
    parts = [replace(methods, heading=f"Part {n}", rows=[("a", "b")] * rows) for n, rows in enumerate((28, 24, 14))]
    report = replace(report, content={**report.content, "details": parts})
    write_pdf(report, tmp_path / "night.pdf", Letterhead(paper="Letter"))
    last = pages_of(tmp_path / "night.pdf")[-1]
    assert ("Part 0" in last, "Part 1" in last, "Part 2" in last) == (False, True, True)


def test_the_chart_has_pulse_and_only_events_that_count(qtbot, study):
    summary = summarize(study, replace(study.automatic, lights_off_s=900))
    rows = event_rows(summary)
    assert {title: chosen.sum() for title, chosen in rows.items()} == {"Respiratory events": 10, "Desaturations": 10}
    qtbot.addWidget(chart := NightChart(summary, LIGHT))
    assert chart.plots[-1].viewRange()[1] == [59, 81]


def test_the_scorers_are_those_who_edited_any_version_of_the_scoring():
    log = [
        LogEntry(NOW, *entry)
        for entry in (
            ("A", "", "Import", "From a folder"),
            ("B", "Mine", "Delete", "Deleted an apnea"),
            ("C", "Mine too", "Delete", "Deleted an apnea"),
            ("D", "Mine", "Write the interpretation", "Interpretation now reads “Mild”"),
            ("D", "Mine, version 2", "Amend", "From version 1: a dip"),
            ("E", "Mine, version 2", "Add", "Added a desaturation"),
        )
    ]
    assert scorers_of(log, "Mine") == ("B", "E")
