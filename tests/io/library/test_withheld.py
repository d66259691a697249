"""Figures that are absent keep their reasons in a library."""

import shutil
from pathlib import Path

import pytest

from sleepangle.analysis.indices.signed import NOT_SIGNED
from sleepangle.gui.library.listing import explanation
from sleepangle.io.exports.result_file import case_dict
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import WHY_NO_REI
from tests.io.library.making import edited, sign


def test_the_list_says_why_a_night_has_no_rei_and_the_signed_result_gains_no_key(library, night, review):
    summary = edited(review.scoring, lights_on_s=60)
    sign(review, summary)
    assert explanation("rei", library.night(night.id)) == f"No REI: {summary.measures['rei'].reason}."
    assert WHY_NO_REI not in case_dict(library.case(night.id))["summary"]


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_an_earlier_signature_covers_no_count_quality_or_ahi(name, tmp_path):
    library = Library(shutil.copytree(Path(__file__).parents[2] / "fixtures" / name / "library", tmp_path / "kept"))
    (night,) = library.nights()
    summary = library.case(night.id).summary
    assert {summary.measures[key] for key in ("respiratory_count", "spo2_usable_pct", "ahi")} == {NOT_SIGNED}
    assert summary.inadequacy.startswith("Inadequate study: ")
