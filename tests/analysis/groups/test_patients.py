import pytest

from sleepangle.analysis.groups.patients import Contrast, Group, Side, Subject, number_in
from sleepangle.analysis.therapy.pool import Pool
from sleepangle.analysis.wording import groups
from tests.nights import chest, dips_summary, spo2, summary_of
from tests.planned import planned


def hour(dips):
    return dips_summary(spo2=spo2(3600, range(60, 60 + 100 * dips, 100)))


def typed(**columns):
    rows = zip(*columns.values(), strict=True)
    return Group([Subject("", dict(zip(columns, row, strict=True)), None, None) for row in rows])


def texts(table):
    return {row.name: [cell.text for cell in row.cells] for row in table.rows}


@pytest.mark.parametrize(
    ("text", "number"), [(" 12,5 ", 12.5), ("−3", -3), (".5", 0.5), ("inf", None), ("1_0", None), ("1,2,3", None)]
)
def test_numbers_are_read_as_people_type_them(text, number):
    assert number_in(text) == number


def test_a_field_is_numeric_only_if_all_of_its_entries_are():
    group = typed(Lab=["1,5", "", "n/a", 4.0], Slip=["1", "2", "3", "4..2"])
    assert group.variables["Lab"].values == [1.5, None, None, 4]
    assert "Slip" not in group.variables
    assert group.warnings == ("Slip is not taken as numbers, because of “4..2”.",)


def test_groups_ignore_case_and_leave_out_patients_without_the_field():
    group = typed(Site=["North", "north ", "South", "", "West"], Age=[1, 2, 3, 4, 5])
    assert group.divided(group.variables["Age"], Contrast("Site", "North")) == ([1, 2], [3, 5])
    assert group.divided(group.variables["Age"], Contrast("Site", "North", "West")) == ([1, 2], [5])


def test_a_patient_with_many_nights_counts_once():
    group = Group([Subject("A", {}, Pool([hour(2), hour(4), hour(6)]), None), Subject("B", {}, Pool([hour(10)]), None)])
    assert texts(groups.description_table(group))["ODI3, baseline (/h)"] == ["2", "7.0 ± 4.2", "4.0 to 10.0"]


def test_therapy_is_judged_on_the_patients_who_have_both_sides():
    subjects = [Subject("", {}, Pool([hour(a)]), Pool([hour(b)])) for a, b in ((10, 2), (20, 4), (30, 6))]
    table = groups.therapy_table(Group([*subjects, Subject("", {}, Pool([hour(1)]), None)]))
    assert texts(table)["ODI3 (/h)"] == ["3", "20.0 ± 10.0", "4.0 ± 2.0", "−16.0 ± 8.0", "0.250"]


def test_groups_are_compared_by_rank_and_by_the_share_from_15():
    each = zip("FFFMMM", (2, 4, 6, 15, 20, 25), strict=True)
    group = Group([Subject("", {"Sex": sex}, Pool([hour(dips)]), None) for sex, dips in each])
    found = texts(groups.contrast_table(group, group.contrasts[0]))
    assert found["ODI3, baseline (/h)"] == ["4.0 ± 2.0 (3)", "20.0 ± 5.0 (3)", "0.100"]
    assert found["ODI3 ≥ 15, baseline"] == ["0.0% (0/3)", "100.0% (3/3)", "0.100"]


def test_a_group_says_on_how_many_nights_the_rei_is_withheld():
    nights = summary_of(accel=chest(900, [(100, 120, 0)])), hour(5)
    group = Group([Subject("", {}, Pool([night]), None) for night in nights])
    assert "On 1 of 2 nights the REI is withheld until their events are reviewed." in group.warnings


def test_the_rei_is_used_only_where_all_share_its_source():
    heard = Subject("A", {}, Pool([planned(hours=1)[0]]), None)
    assert Group([heard, heard]).index == "rei"
    mixed = Group([heard, Subject("B", {}, Pool([hour(5)]), None)])
    assert mixed.index == "odi3"
    assert not any(name.startswith("REI") for name in mixed.variables)
    assert any("different sources" in warning for warning in mixed.warnings)
    assert [name for name, _ in mixed.by_angle([Side.BASELINE])] == ["(sim.) A"]
