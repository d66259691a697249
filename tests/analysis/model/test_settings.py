from pathlib import Path

import pytest

from sleepangle import InputError
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.presets import differing_keys
from sleepangle.analysis.model.settings.spec import changed, departures, specs
from sleepangle.cli.settings import settings_table


def test_text_and_values_are_both_taken():
    given = {"oximetry.drop_pct": "4", "position.swap_sides": "Yes", "time.adequate_h": 3, "position.site": "neck"}
    expected = {"oximetry.drop_pct": 4, "position.swap_sides": True, "time.adequate_h": 3.0, "position.site": "neck"}
    assert departures(changed(Settings(), given)) == expected


@pytest.mark.parametrize(
    ("key", "value"),
    [("oximetry.drop_pct", 3.5), ("oximetry.drop_pct", 0), ("oximetry.fall_s", "nan"), ("oximetry.fall_s", None),
     ("position.axes", "x,x,z"), ("position.site", "knee"), ("position.codes", "1=back")],
)  # fmt: skip
def test_a_bad_value_is_refused_by_name(key, value):
    with pytest.raises(InputError, match=f"{key}: .* is not allowed. Give "):
        changed(Settings(), {key: value})


def test_a_misspelt_key_gets_the_nearest():
    with pytest.raises(InputError, match=r"nearest is oximetry\.drop_pct"):
        changed(Settings(), {"oximetry.drop": 4})


def test_every_default_is_allowed():
    assert changed(Settings(), {key: spec.default for key, spec in specs(Settings()).items()}) == Settings()


def test_the_manual_lists_the_settings_as_they_are():
    assert settings_table() in (Path(__file__).parents[3] / "docs" / "settings.md").read_text(encoding="utf-8")


def test_nights_differ_by_their_rules_but_not_by_how_the_sensor_was_worn():
    other = changed(Settings(), {"oximetry.drop_pct": 4, "position.site": "neck"})
    assert differing_keys([Settings(), Settings(), other]) == ["oximetry.drop_pct"]
    assert differing_keys([other]) == differing_keys([]) == []
