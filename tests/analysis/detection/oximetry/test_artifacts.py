import edfio
import numpy as np
import pandas as pd
import pytest

from sleepangle.analysis.detection.oximetry.analysis import analyse_oximetry
from sleepangle.analysis.model.events import Kind, time_of
from sleepangle.analysis.model.night import Signal
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.spec import changed
from tests.nights import held, spo2, summary_of

RATES = [0.25, 0.5, 1, 3, 4]
NO_ARTIFACTS = {f"oximetry.{name}_pct": 100 for name in ("spike", "slip", "edge", "flicker")}


def analysed(values, rate=1, settings=None):
    return analyse_oximetry(Signal(np.asarray(values, float), rate), changed(Settings(), settings or {}))


def amid(*stays, rate=1):
    return held((96, 400), *stays, (96, 400), rate=rate)


def artifacts(oximetry):
    return [event.evidence["artifact"] for event in oximetry.events if event.kind is Kind.SPO2_ARTIFACT]


def depths(oximetry):
    """Of the dips that count, and of those that lie in an artifact."""
    marked = time_of(oximetry.events, {Kind.SPO2_ARTIFACT})
    dips = [event for event in oximetry.events if event.kind is Kind.DESATURATION]
    return tuple([dip.depth_pct for dip in dips if (dip.end_s + 1e-6 in marked) is made] for made in (False, True))


def real_dip(rate):
    """12 points in 48 s, from 400 s."""
    return np.rint(np.interp(np.arange(900 * rate) / rate, [400, 448, 456, 476], [96, 84, 84, 96]))


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("by", [-12, 8])
def test_a_spike_is_drawn_and_bridged_and_its_dip_lies_inside_it(rate, by):
    values = held((90, 800), rate=rate)
    values[round(400 * rate)] += by
    oximetry = analysed(values, rate)
    assert (artifacts(oximetry), depths(oximetry), oximetry.proposed) == (["spike"], ([], [abs(by)]), [])
    assert (oximetry.spo2.values == values).all()
    assert (oximetry.trusted.values == 90).all()


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("by", [-15, 9])
@pytest.mark.parametrize("at_s", [432, 448, 452])
def test_a_spike_neither_deepens_nor_splits_nor_cancels_a_real_dip(rate, by, at_s):
    values = real_dip(rate)
    values[round(at_s * rate)] += by
    oximetry = analysed(values, rate)
    assert (artifacts(oximetry), depths(oximetry), len(oximetry.proposed)) == (["spike"], ([12], []), 1)


def test_a_burst_of_knocks_leaves_the_good_readings_between_them():
    oximetry = analysed(amid(*[(80, 1), (96, 2)] * 3, *[(85, 2), (96, 20)] * 8))
    assert artifacts(oximetry) == ["spike"] * 11
    assert (oximetry.trusted.values == 96).all()


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize(("length_s", "lost_s"), [(8, 0), (60, 60)])
def test_a_short_slip_is_bridged_and_a_long_one_is_a_gap(rate, length_s, lost_s):
    oximetry = analysed(amid((82, length_s), rate=rate), rate)
    assert (artifacts(oximetry), depths(oximetry), oximetry.proposed) == (["slip"], ([], [14]), [])
    assert oximetry.spo2.valid.duration_s - oximetry.trusted.valid.duration_s == pytest.approx(lost_s)


def test_a_probe_that_slips_every_few_minutes_is_still_found():
    assert artifacts(analysed(amid(*[(84, 20), (96, 130)] * 8))) == ["slip"] * 8


@pytest.mark.parametrize(
    "values",
    [amid(*[(78, 25), (96, 35)] * 20), amid((85, 200)), real_dip(1), spo2(900, [400], 8).values],
    ids=["a run of apneas in steps", "a step that lasts", "a lone deep dip", "a sag and a step"],
)
def test_what_blood_can_do_is_no_artifact(values):
    assert artifacts(analysed(values)) == []


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize(
    "stays",
    [
        [(92, 4), (87, 4), (81, 4), (74, 4), (0, 60)],
        [(0, 60), (70, 4), (80, 4), (90, 4)],
        [(46, 4), (0, 8)],
        [(0, 40), (82, 48), (0, 40)],
    ],
    ids=["slide", "settling", "bridged", "island"],
)
def test_low_readings_at_a_dropout_are_its_edge(rate, stays):
    oximetry = analysed(amid(*stays, rate=rate), rate)
    assert (artifacts(oximetry), depths(oximetry)[0]) == (["dropout edge"], [])
    assert np.nanmin(oximetry.trusted.values) == 96


def test_a_dropout_in_one_of_several_dips_spoils_nothing():
    values = np.tile(real_dip(1)[380:500], 8)
    values[430:436] = 0
    assert (artifacts(analysed(values)), depths(analysed(values))) == ([], ([12] * 8, []))


@pytest.mark.parametrize("rate", RATES)
def test_flicker_makes_no_dips_that_count_and_hides_no_real_one(rate):
    noise = np.random.default_rng(0).choice([-2, -1, 0, 1], 900, p=[0.1, 0.2, 0.5, 0.2])
    oximetry = analysed(real_dip(rate) + noise[(np.arange(900 * rate) / rate).astype(int)], rate)
    counted, made = depths(oximetry)
    assert len(counted) == 1
    assert counted[0] == pytest.approx(12, abs=2)  # as much as the flicker
    assert artifacts(oximetry).count("flicker") == len(made) > 5


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("values", [[], [96], [0], [96, 70], [0] * 50, [96, 0] * 50])
def test_scraps_of_signal_are_analysed(rate, values):
    assert analysed(values, rate).proposed == []


def test_the_figures_leave_artifacts_out_unless_none_are_marked():
    signal = Signal(amid((80, 2), (96, 400), (75, 30)), 1)
    for settings, expected in (({}, (0, 96)), (NO_ARTIFACTS, (2, 75))):
        measures = summary_of(settings, spo2=signal).measures
        assert (measures["odi3"].count, measures["spo2_min"].value) == expected


@pytest.mark.parametrize(
    ("night", "lowest"), [("minutes/C13", 90), ("minutes/C29", 88), ("events/06", 74), ("events/07", 88)]
)
def test_the_edges_of_real_dropouts_do_not_set_the_lowest_value(data, night, lowest):
    oximetry = analysed(pd.read_csv(data / f"oximetry-{night}.csv.gz").spo2)
    assert np.nanmin(oximetry.spo2.values) < lowest <= np.nanmin(oximetry.trusted.values)


@pytest.mark.parametrize("step", [1, 4])
@pytest.mark.parametrize("night", ["D11", "D15", "D29", "D3", "D31"])
def test_deep_real_dips_stay_though_they_fall_in_steps(data, night, step):
    values = pd.read_csv(data / f"oximetry-minutes/{night}.csv.gz").spo2[::step]
    oximetry, plain = (analysed(values, 1 / step, settings) for settings in ({}, NO_ARTIFACTS))
    assert len(depths(oximetry)[0]) >= 0.99 * len(depths(plain)[0])
    assert np.nanmin(oximetry.trusted.values) == np.nanmin(plain.trusted.values)


@pytest.mark.parametrize("night", ["AP01", "AP03", "AP05"])
def test_a_flickering_oximeter_gives_the_same_dips_at_any_rate(data, night):
    values = edfio.read_edf(data / f"airflow/{night}.edf").get_signal("SpO2").data
    counts = [len(depths(analysed(values[::step], 4 / step))[0]) for step in (1, 16)]
    assert max(counts) <= 1.2 * min(counts)


@pytest.mark.parametrize(
    ("pulse", "marked"),
    [([(60, 1), (62, 1)] * 300 + [(61, 1200)], ["frozen"]), ([(60, 1), (62, 1)] * 900, []), ([(60, 1800)], [])],
    ids=["held", "alive", "paced"],
)
def test_an_oximeter_that_repeats_its_last_reading_is_not_calm_sleep(pulse, marked):
    oximetry = analyse_oximetry(Signal(held((96, 1800)), 1), Settings(), Signal(held(*pulse), 1))
    assert artifacts(oximetry) == marked
    assert oximetry.trusted.valid.duration_s == pytest.approx(600 if marked else 1800, abs=2)
