"""The figures that the papers print, from their own per-subject tables."""

import csv
from collections import Counter

import pytest

from sleepangle.analysis.groups import statistics
from sleepangle.analysis.groups.patients import Group, Subject, number_in
from sleepangle.analysis.groups.statistics import Proportion
from sleepangle.analysis.model.measure import Rate, severity
from sleepangle.analysis.therapy.rules import rulings
from sleepangle.analysis.wording import groups


def rows_of(data, name):
    with (data / "paper-tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return [number_in(row[name]) for row in rows]


def test_sleeppos_therapy_cut_supine_time_and_left_the_odi(data):
    nights = {(row["subject"], row["therapy"]): row for row in rows_of(data, "sleeppos")}
    treated = [subject for subject, therapy in nights if therapy == "after"]
    sides = [[nights[subject, therapy] for subject in treated] for therapy in ("before", "after")]

    def minutes(row):
        return sum(float(row[key]) for key in row if key.endswith("_min"))

    supine = [[100 * float(row["supine_min"]) / minutes(row) for row in side] for side in sides]
    # From the counts: in the printed column, rounding makes two of the changes tie.
    odi = [[Rate(int(row["desaturations"]), minutes(row) / 60).value for row in side] for side in sides]
    assert [round(statistics.describe(side).mean, 1) for side in supine] == [57.3, 2.0]
    assert statistics.wilcoxon(*supine).n == 9
    assert round(statistics.wilcoxon(*supine).p, 3) == 0.004
    assert statistics.wilcoxon(*odi).p == pytest.approx(1.0)


def test_neck_device_snoring_follows_the_ahi(data):
    rows = rows_of(data, "neck-device")
    assert round(statistics.pearson(column(rows, "snoring_pct"), column(rows, "ahi")).r, 2) == 0.79


@pytest.mark.parametrize(
    ("where", "printed"),
    [("", ["81.3%", "86.7%"]), ("_supine", ["87.5%", "78.6%"]), ("_nonsupine", ["81.8%", "100.0%"])],
)
def test_neck_device_snoring_in_a_tenth_of_sleep_screens_for_an_ahi_of_10(data, where, printed):
    group = Group([Subject(row["subject"], row, None, None) for row in rows_of(data, "neck-device")])
    table = groups.screening_table(group, f"snoring{where}_pct", f"ahi{where}", threshold=10)
    assert table.rows[1].name == "Reference ≥ 10"
    assert [cell.text.split()[0] for cell in table.rows[1].cells[:2]] == printed


def test_neck_device_positional_column_is_cartwrights_rule(data):
    rows = rows_of(data, "neck-device")
    indices = zip(*(column(rows, name) for name in ("ahi", "ahi_supine", "ahi_nonsupine")), strict=True)
    found = [None not in three and bool(rulings(*three)[0].positional) for three in indices]
    assert found == [row["positional"] == "1" for row in rows]


def test_spinal_cord_injury_ahi_and_its_classes(data):
    ahi = column(rows_of(data, "spinal-cord-injury"), "ahi")
    found = statistics.describe(ahi)
    assert (round(found.mean), round(found.sd)) == (25, 15)
    assert Counter(map(severity, ahi)) == {"mild": 7, "moderate": 6, "severe": 6}


# The paper prints 0.71 for BMI, which its own table does not bear out.
@pytest.mark.parametrize(
    ("field", "measure", "r"), [("age", "ahi", 0.73), ("age", "ct90_pct", 0.66), ("bmi", "ahi", 0.6)]
)
def test_spinal_cord_injury_correlations(data, field, measure, r):
    rows = rows_of(data, "spinal-cord-injury")
    assert round(statistics.spearman(column(rows, field), column(rows, measure)).r, 2) == r


def test_spinal_cord_injury_has_more_moderate_apnea_than_the_controls(data):
    injured = statistics.reaching(column(rows_of(data, "spinal-cord-injury"), "ahi"), 15)
    assert injured == Proportion(12, 19)
    assert round(statistics.fisher(injured, Proportion(4, 19)).p, 2) == 0.02
