"""What earlier versions wrote must open for ever. If one of these fails, write a migration; keep the fixture."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.library import comparisons
from sleepangle.io.library.database import transactions
from sleepangle.io.library.exchange import import_night_file, read_night_file
from sleepangle.io.library.library import Library
from tests.io.library.contents import contents
from tests.io.library.making import snapshot

FORMATS = sorted((Path(__file__).parents[2] / "fixtures").glob("format-*"))
RETIRED = "/depth/light"  # SleepDepth.light, which format 1 may hold and the codec skips


@pytest.fixture(params=FORMATS, ids=lambda path: path.name)
def kept(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "kept")


def assert_holds(kept, **found):
    """Fields that were added since are not compared, nor is the retired one."""
    expected = json.loads((kept / "contents.json").read_text(encoding="utf-8"))
    for part, value in found.items():
        fields = contents(value)
        wanted = {path: leaf for path, leaf in expected[part].items() if not path.endswith(RETIRED)}
        assert {path: fields.get(path, "absent") for path in wanted} == wanted


def assert_holds_the_night(kept, library, night):
    assert_holds(
        kept,
        analyses=[library.load_study(night.id, number) for number in (0, 1)],
        scorings=[library.load_scoring(record.id) for record in library.scorings(night.id)],
    )


def test_a_kept_library_opens_with_every_field_and_takes_an_amendment(kept):
    library = Library(kept / "library")
    (night,) = library.nights()
    assert_holds_the_night(kept, library, night)
    assert_holds(
        kept, records=[night, library.scorings(night.id), library.log(night.id), library.preference("clinic", "")]
    )
    if "signed" in json.loads((kept / "contents.json").read_text(encoding="utf-8")):
        signed = library.case(night.id)
        result = case_dict(signed)
        assert_holds(kept, signed=[result["intervals"], result["positions"], signed.pdf.decode()])
        (compared,) = comparisons.signed(library, night.patient.id)
        assert_holds(kept, comparison=[compared, comparisons.content(library, compared.id)])
    with closing(library.open_scoring(library.amend(night.scoring_id, "Tester", "Reason").id)) as opened:
        opened.save(summarize(library.load_study(night.id, 1)[0], opened.scoring), "Edit", "Tester")


def test_a_kept_night_file_opens_and_imports_with_every_field(kept, library):
    opened = read_night_file(kept / "night.h5")
    night = import_night_file(library, kept / "night.h5", who="Tester")
    assert_holds_the_night(kept, library, night)
    log = library.log(night.id)[:-1]
    assert_holds(kept, exported=[opened.patient, opened.therapy, opened.signature, night.figures, log])


def test_a_kept_library_that_may_not_be_written_opens_whole_and_stays_as_it_is(kept, monkeypatch):
    monkeypatch.setattr(transactions, "_writable", lambda path: False)
    before, library = snapshot(kept), Library(kept / "library")
    (night,) = library.nights()
    assert_holds_the_night(kept, library, night)
    assert library.case(night.id).signature.patient.name == night.patient.name
    assert snapshot(kept) == before
