"""The date of birth and the referral: stored, frozen by a signature, and absent from anonymous copies."""

import csv
from dataclasses import replace
from datetime import date, datetime

import pytest

from sleepangle.analysis.model.treatment import Treatment
from sleepangle.errors import InputError
from sleepangle.io.exports.registry import EDF, EXPORTS, SUMMARY
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.library.exchange import export_night, import_night_file, read_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient, Status
from tests.io.library.making import edited, sign

BORN = date(1961, 12, 30)


@pytest.fixture
def referred(library, night, review):
    patient = replace(night.patient, birth_date=BORN, referrer="Xreferrer", indication="Xindication", epworth=0)
    library.save_patient(patient, "Technician A")
    sign(review, edited(review.scoring))
    return library.night(night.id)


@pytest.mark.parametrize(
    ("born", "start", "age"),
    [
        (date(1970, 3, 9), datetime(2020, 3, 8, 23), 49),
        (date(1970, 3, 9), datetime(2020, 3, 9, 23), 50),
        (date(1972, 2, 29), datetime(2021, 2, 28), 48),
        (date(1972, 2, 29), datetime(2021, 3, 1), 49),
        (date(1970, 3, 9), None, None),
        (date(1970, 3, 9), datetime(1970, 1, 1), None),  # a clock that was never set
        (date(1970, 3, 9), datetime(2000, 1, 1, 23), None),  # a night that came without identity
        (None, datetime(2020, 3, 9), 33),
    ],
)
def test_the_age_is_that_on_the_night(born, start, age):
    assert Patient("A", age=33, birth_date=born).age_at(start) == age


def test_a_later_referral_needs_no_amendment_and_does_not_reach_the_signed_night(library, referred):
    library.save_patient(replace(referred.patient, referrer="Other", indication="Follow-up", epworth=9))
    assert library.night(referred.id).status is Status.SIGNED
    assert library.case(referred.id).patient == replace(referred.patient, id="")
    assert library.case(referred.id).age == referred.start.year - 1962


def test_a_corrected_date_of_birth_amends_the_signed_night_even_if_it_is_cleared_first(library, referred):
    corrected = replace(referred.patient, birth_date=date(1962, 12, 30))
    library.save_patient(replace(corrected, birth_date=None), "Technician A")
    assert library.night(referred.id).status is Status.SIGNED
    with pytest.raises(InputError, match="needs a reason"):
        library.save_patient(corrected, "Technician A")
    library.save_patient(corrected, "Technician A", "Mistyped")
    assert library.case(referred.id).amendment.reason == "Mistyped"
    assert library.case(referred.id, referred.scoring_id).patient.birth_date == BORN
    assert library.log(referred.id)[-2].detail.endswith("born 30 Dec 1962")
    with pytest.raises(InputError, match="born 30 Dec 1961"):
        library.discard_amendment(library.night(referred.id).scoring_id, "Technician A")


def test_a_night_file_carries_them_and_is_not_filed_under_a_namesake(library, referred, tmp_path):
    export_night(library, referred.id, tmp_path / "night.h5", identity=True)
    other = Library(tmp_path / "other")
    namesake = other.save_patient(replace(referred.patient, id="", birth_date=date(1990, 1, 2)))
    night = import_night_file(other, tmp_path / "night.h5", who="Technician A")
    assert night.patient.id != namesake.id
    assert replace(night.patient, id="") == replace(referred.patient, id="")
    assert night.status is Status.SIGNED


def test_the_summary_and_the_edf_give_them(library, referred, tmp_path):
    SUMMARY.write(library.case(referred.id), tmp_path / "summary.csv", identity=True)
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text(encoding="utf-8-sig").splitlines())
    given = [row[key] for key in ("birth_date", "age", "referrer", "indication", "epworth")]
    assert given == ["1961-12-30", str(referred.start.year - 1962), "Xreferrer", "Xindication", "0"]
    EDF.write(library.case(referred.id), tmp_path / "night.edf", identity=True)
    assert (tmp_path / "night.edf").read_bytes()[8:88].split()[2] == b"30-DEC-1961"


def test_no_anonymous_export_holds_them(library, referred, tmp_path):
    case, folder = library.case(referred.id), tmp_path / "out"
    folder.mkdir()
    export_night(library, referred.id, folder / "whole.h5", identity=False)
    for export in EXPORTS:
        export.write(case, folder / export.file_name(case, identity=False), identity=False)
    texts = [path.read_bytes() for path in folder.iterdir()] + [str(case_dict(case, identity=False)).encode()]
    assert not [word for text in texts for word in (b"1961-12", b"DEC-1961", b"Xreferrer", b"Xindic") if word in text]
    (row,) = csv.DictReader((folder / "night summary.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["age"], row["epworth"]) == ("", "")
    for file in map(read_night_file, folder.glob("*.h5")):
        assert (file.patient, file.signature.patient) == (None, None)


def test_the_report_is_typeset_for_signing_with_the_treatment(library, night, review):
    library.update_night(night.id, therapy=Treatment.CPAP, who="Technician A")
    review.sign(edited(review.scoring), "Physician B", lambda case: case.treatment.key.encode())
    assert library.case(night.id).pdf == b"cpap"
