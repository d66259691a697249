from contextlib import closing

import pytest

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import Kind
from sleepangle.analysis.review import editing
from sleepangle.errors import InputError
from sleepangle.io.library.exchange import export_night, import_night_file
from sleepangle.io.library.library import Library
from tests.io.library.making import edited, noted, sign, small


def names(library, night):
    return [record.name for record in library.scorings(night.id)]


def another(library, night, name, summary=None):
    record = library.add_scoring(night.id, name, summary or edited(small()[0].automatic), "B")
    return closing(library.open_scoring(record.id))


def test_scorers_follow_a_renamed_scoring_and_not_its_old_name(library, night, review):
    review.save(noted(review.scoring, "one"), "Note", "A")
    review.rename("First", "Clerk")
    review.save(noted(review.scoring, "two"), "Note", "C")
    with another(library, night, "Review") as namesake:
        assert (review.scorers(), namesake.scorers()) == (("A", "C"), ())
        with pytest.raises(InputError, match="of that name already"):
            namesake.rename(" first ", "B")
    assert names(library, night) == ["Automatic", "First", "Review"]


def test_a_deleted_scoring_comes_back_whole_beside_one_that_took_its_name(library, night):
    with another(library, night, "Mine") as mine:
        mine.save(summary := noted(mine.scoring, "kept"), "Note", "B")
        mine.delete("Clerk")
    assert (names(library, night), library.night(night.id).scoring_id) == (["Automatic", "Review"], night.scoring_id)
    assert (library.log(night.id)[-1].who, library.log(night.id)[-1].what) == ("Clerk", "Delete the scoring")
    with another(library, night, "Mine") as namesake:
        back = library.restore_scoring(night.id, *library.deleted_scorings(night.id), "Clerk")
        assert namesake.scorers() == ()
    assert (back.name, library.load_scoring(back.id)) == ("Mine (2)", summary.scoring)
    assert (library.case(night.id, back.id).scorers, library.deleted_scorings(night.id)) == (("B",), [])


def test_the_last_a_busy_a_signed_and_an_amending_scoring_are_not_deleted(library, night, review):
    with pytest.raises(InputError, match="the last one"):
        review.delete("A")
    library.add_scoring(night.id, "Spare", edited(review.scoring), "A")
    with closing(library.open_scoring(night.scoring_id)) as busy, pytest.raises(InputError, match="another window"):
        busy.delete("A")
    sign(review, edited(review.scoring))
    with closing(library.open_scoring(library.amend(night.scoring_id, "A", "A dip").id)) as draft:
        for opened in (review, draft):
            with pytest.raises(InputError, match="signed"):
                opened.delete("A")
            with pytest.raises(InputError, match="signed"):
                opened.rename("Other", "A")
    assert names(library, night) == ["Automatic", "Review", "Spare", "Review"]


def test_deleted_scorings_are_erased_with_their_night_and_no_sooner(library, night):
    with another(library, night, "Mine", noted(small()[0].automatic, "a-private-remark")) as mine:
        mine.delete("B")
    library.empty_bin()
    assert library.deleted_scorings(night.id) == ["Mine (deleted)"]
    library.delete_night(night.id, "B")
    library.empty_bin()
    assert b"a-private-remark" not in library.files.database.path.read_bytes()


def test_a_blank_scoring_stands_for_the_night_only_once_it_is_signed(library, night, tmp_path):
    study = small()[0]
    with another(library, night, "Second", summarize(study, editing.blank(study, study.automatic))) as second:
        second.save(summary := edited(editing.added(study, second.scoring, Kind.DESATURATION, (100, 110))), "Add", "B")
        assert library.night(night.id).scoring_id == night.scoring_id
        export_night(library, night.id, tmp_path / "night.h5", identity=True)
        sign(second, summary)
        assert library.night(night.id).scoring_id == second.record.id
    elsewhere = Library(tmp_path / "elsewhere")
    copy = import_night_file(elsewhere, tmp_path / "night.h5", who="C")
    assert [record.blind for record in elsewhere.scorings(copy.id)] == [False, False, True]
