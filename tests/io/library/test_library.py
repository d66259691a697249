import hashlib
import os
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.model.events import Review
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel, Night
from sleepangle.analysis.model.retiming import retimed
from sleepangle.analysis.model.scoring import ClockFix
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.model.treatment import Treatment
from sleepangle.analysis.numerics.progress import Cancelled
from sleepangle.errors import InputError
from sleepangle.io.library.fingerprints import fingerprint
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Status
from sleepangle.io.loading import read_night
from tests.io.library.contents import contents
from tests.io.library.making import FILES, PATIENT, add, edited, noted, sign, small, step
from tests.nights import spo2


def test_a_night_comes_back_as_it_was_with_its_views_stored_once(library, night):
    study, traces = Library(library.folder).load_study(night.id)
    assert contents((study, traces)) == contents(small())
    accel = study.night.signals[Channel.ACCEL].values
    assert np.shares_memory(traces["accel y"].signal.values, accel) and not accel.flags.writeable
    assert (night.status, replace(night.patient, id=""), night.figures["odi3"]) == (Status.NEW, PATIENT, 32)


def test_a_later_analysis_holds_no_second_copy_of_the_signals(library, night):
    study = detect(retimed(small()[0].night, {"spo2": ClockFix(-4.5, 20)}), Settings())
    assert library.add_analysis(night.id, study, traces := build_traces(study)) == 1
    expected = replace(study, automatic=replace(study.automatic, analysis=1))
    assert contents(library.load_study(night.id, 1)) == contents((expected, traces))
    (later,) = library.folder.glob("nights/*-*.h5")
    assert later.stat().st_size < study.night.signals[Channel.ACCEL].values.nbytes


def test_an_edit_writes_only_its_events_and_undo_restores_the_scoring(library, night, review):
    def rows():
        with library.files.database.read() as db:
            return {tuple(row) for row in db.execute("SELECT * FROM events")}

    before, scoring = rows(), replace(step(review.scoring), removed=review.scoring.events[3::-1])
    review.save(edited(scoring), "Edit", "Technician A")
    assert len(rows() ^ before) == 1 and library.load_scoring(night.scoring_id) == scoring
    assert library.night(night.id).status is Status.IN_REVIEW
    review.save(edited(review.scoring), "Undo", "Technician A")
    assert rows() == before and library.load_scoring(night.scoring_id) == review.scoring


def test_the_log_says_what_changed(library, night, review):
    dips = tuple(event for event in review.scoring.events if event.kind == "desaturation")
    scoring, (first, *others) = replace(review.scoring, events=dips), dips
    review.save(edited(scoring), "Keep the desaturations", "Technician A")
    expected = {
        "Moved desaturation from 02:31:40–02:31:50 to 02:31:40–02:31:55.5": {
            "events": (replace(first, start_s=100, end_s=115.5), *others)
        },
        "Accepted 8 desaturations": {"events": tuple(replace(one, review=Review.ACCEPTED) for one in scoring.events)},
        "Excluded 02:30:00–02:31:00; lights off from not set to 02:30:05": {
            "excluded": Intervals([0], [60]),
            "lights_off_s": 5,
        },
        "Set “Desaturation from a fall of” (oximetry.drop_pct) from 3 to 4 %": {
            "settings": changed(scoring.settings, {"oximetry.drop_pct": 4})
        },
    }
    for detail, changes in expected.items():
        review.save(edited(scoring, **changes), "Edit", "Technician A")
        entry = library.log(night.id)[-1]
        assert (entry.who, entry.scoring, entry.what, entry.detail) == ("Technician A", "Review", "Edit", detail)
        review.save(edited(scoring), "Undo", "Technician A")


def test_a_signed_scoring_stands_until_it_is_amended(library, night, review):
    sign(review, edited(review.scoring, interpretation="Mild."))
    with pytest.raises(InputError, match="signed by Physician B"):
        review.save(noted(review.scoring, "late"), "Note", "Technician A")
    library.add_scoring(night.id, "Second opinion", edited(review.scoring, events=()), "Tomas")
    assert library.night(night.id) == replace(night, status=Status.SIGNED)

    amended = library.amend(review.record.id, "Physician B", "Reason")
    assert (amended.name, amended.version, amended.signature) == ("Review", 2, None)
    assert library.amend(review.record.id, "Physician B", "Reason") == amended
    assert library.night(night.id) == replace(night, status=Status.IN_REVIEW, scoring_id=amended.id)
    assert library.load_scoring(amended.id).interpretation == "Mild."


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE log SET content = ''",
        "DELETE FROM log",
        "DELETE FROM nights",
        "UPDATE scorings SET signature = NULL WHERE NOT automatic",
        "UPDATE scorings SET figures = '' WHERE automatic",
        "DELETE FROM scorings WHERE NOT automatic",
        "DELETE FROM events WHERE scoring = 2",
        "UPDATE events SET content = '' WHERE scoring = 2",
        "INSERT INTO events VALUES (2, 999, 0, '')",
    ],
)
def test_the_database_itself_guards_the_log_and_what_is_signed(library, review, statement):
    sign(review, edited(review.scoring))
    with closing(sqlite3.connect(library.files.database.path)) as db, pytest.raises(sqlite3.IntegrityError):
        db.execute(statement)


def test_names_of_scorings_are_unique_and_the_last_edited_stands(library, night, review):
    with pytest.raises(InputError, match="that name already"):
        library.add_scoring(night.id, " review", edited(review.scoring), "Tomas")
    other = library.add_scoring(night.id, "'); DROP TABLE log; --", edited(review.scoring), "Tomas")
    assert library.night(night.id).scoring_id == other.id
    review.save(noted(review.scoring, "mine"), "Note", "Technician A")
    assert library.night(night.id).scoring_id == review.record.id
    assert "automatic" in library.open_scoring(library.scorings(night.id)[0].id).read_only


def test_a_second_window_reads_a_scoring_in_use_and_edits_it_afterwards(library, night, review):
    second = Library(library.folder)
    late = second.open_scoring(night.scoring_id)
    with pytest.raises(InputError, match="in use in another window"):
        late.save(noted(late.scoring, "second"), "Note", "Tomas")
    review.save(noted(review.scoring, "first"), "Note", "Technician A")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(review.close).result()
    with closing(second.open_scoring(night.scoring_id)) as opened:
        assert not opened.read_only and opened.scoring.notes[0].text == "first"


def test_a_lost_lock_overwrites_nothing(library, night, review):
    review._release()
    with closing(Library(library.folder).open_scoring(night.scoring_id)) as other:
        other.save(noted(other.scoring, "theirs"), "Note", "Tomas")
    with pytest.raises(InputError, match="changed in another window"):
        review.save(noted(review.scoring, "mine"), "Note", "Technician A")
    assert library.load_scoring(night.scoring_id).notes[0].text == "theirs"


def test_windows_create_import_and_edit_at_once(tmp_path):
    def work(_):
        library = Library(tmp_path)
        with closing(library.open_scoring(add(library).scoring_id)) as opened:
            for number in range(5):
                opened.save(noted(opened.scoring, str(number)), "Note", "Technician A")

    small()
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, range(3)))
    library = Library(tmp_path)
    assert [library.summary(night.id).scoring.notes[0].text for night in library.nights()] == ["4"] * 3


def test_opening_a_library_does_not_harm_an_import_in_progress(library):
    night = add(library, progress=lambda done, doing: Library(library.folder))
    assert contents(library.load_study(night.id)) == contents(small())


def test_a_cancelled_import_leaves_nothing(library):
    def cancel(done, doing):
        if done > 0.8:
            raise Cancelled

    with pytest.raises(Cancelled):
        add(library, progress=cancel)
    assert not library.nights() and not library.patients() and not list(library.folder.glob("nights/*"))


def test_the_bin_gives_back_until_it_is_emptied(library, night, review):
    sign(review, edited(review.scoring))
    library.delete_patient(night.patient.id)
    assert not library.patients() and not library.nights() and not library.find_duplicate(small()[0].night, FILES)
    library.restore_night(library.nights(deleted=True)[0].id, "Technician A")
    assert library.patients() == [night.patient] and library.nights()[0].status is Status.SIGNED

    library.delete_patient(night.patient.id)
    library.empty_bin()
    assert not library.nights(deleted=True) and not list(library.folder.glob("nights/*"))
    assert b"Placeholder" not in library.files.database.path.read_bytes()
    with pytest.raises(InputError, match="no longer in the library"):
        library.load_study(night.id)


def test_a_file_that_windows_holds_mapped_is_removed_later(library, night, monkeypatch):
    def refuse(path, missing_ok=False):
        raise PermissionError

    library.delete_night(night.id, "Technician A")
    with monkeypatch.context() as mapped:
        mapped.setattr(Path, "unlink", refuse)
        library.empty_bin()
    assert library.files.path(night.id).exists()
    assert not Library(library.folder).files.path(night.id).exists()


def test_a_night_is_retagged_and_moved(library, night):
    other = library.save_patient(replace(PATIENT, name="Another"))
    library.update_night(night.id, patient_id=other.id, therapy=Treatment.CPAP, who="Technician A")
    assert library.night(night.id) == replace(night, patient=other, therapy=Treatment.CPAP)
    assert [entry.what for entry in library.log(night.id)] == ["Import", "Move to another patient", "Tag as CPAP"]


def test_a_duplicate_is_known_by_a_file_or_by_its_signals(library, night):
    accel, other = small()[0].night.signals[Channel.ACCEL], Night({Channel.SPO2: spo2(900, [50])})
    resaved = Night({Channel.ACCEL: replace(accel, values=np.asfortranarray(accel.values, float))})
    assert library.find_duplicate(other, FILES) == library.find_duplicate(resaved, []) == night
    assert library.find_duplicate(other, []) is None


def test_only_files_that_gave_signals_are_fingerprinted(write, table):
    path = write(table("2026-03-09 23:00:00"))
    write("the same every night", "readme.txt")
    (found,) = fingerprint([path.parent], read_night([path.parent]))
    assert (found.name, found.sha256) == (path.name, hashlib.sha256(path.read_bytes()).hexdigest())


@pytest.mark.skipif(os.name != "posix", reason="modes")
def test_files_are_the_owner_s_unless_shared(library, review):
    def modes():
        return {path.stat().st_mode & 0o777 for path in (library.folder, *library.folder.rglob("*"))}

    assert modes() == {0o600, 0o700}
    library.set_shared(True)
    with closing(library.open_scoring(add(library, 1).scoring_id)):
        assert modes() == {0o660, 0o770} and Library(library.folder).shared
    library.set_shared(False)
    assert modes() == {0o600, 0o700}


def test_listing_nights_needs_no_heavy_import():
    code = "import sys, sleepangle.io.library.exchange; sys.exit(bool({'h5py', 'pandas', 'scipy'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
