"""Soiling from a plant's output, against RdTools called directly and against a known truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
from field_support import START, true_ratio

from soiling_qgis import SoilingError
from soiling_qgis.core.errors import Cancelled
from soiling_qgis.core.feedback import Feedback
from soiling_qgis.timeseries.plants.soiling import PlantAnalysis
from soiling_qgis.timeseries.plants.srr import SrrMethod
from soiling_qgis.timeseries.reading.site_series import Series

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    rdtools = pytest.importorskip("rdtools.soiling")

QUICK = SrrMethod("perfect_clean", draws=20)
TRUTH = true_ratio(365, -0.12, [60, 130, 175, 250, 320])


def plant():
    """A year of a 5 MW plant, whose modules are hot in summer."""
    random = np.random.default_rng(4)
    summer = np.sin(np.arange(365) / 365 * 2 * np.pi)
    insolation = (5.5 + 2 * summer) * random.uniform(0.6, 1, 365)
    temp_c = 38 + 15 * summer
    index = 0.85 * random.normal(TRUTH, 0.3) / 100
    return pd.DataFrame(
        {
            "date": pd.date_range(START, periods=365),
            "performance_index": index,
            "energy_kwh": 5000 * insolation * index * (1 - 0.004 * (temp_c - 25)),
            "insolation_kwh_m2": insolation,
            "module_temp_c": temp_c,
        }
    )


def soiling(table, method=QUICK, **options):
    return PlantAnalysis(Series(table, **options), method=method).soiling()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("file", "recovery"),
    [
        ("cases/series/plant_index.csv", "half_norm_clean"),
        ("data/series/serf_east_performance_index.csv", "half_norm_clean"),
        ("data/series/serf_east_performance_index.csv", "perfect_clean"),
    ],
)
def test_equals_rdtools_called_directly(shared, file, recovery):
    table = pd.read_csv(shared / file)
    daily = table.set_index(pd.to_datetime(table.date)).asfreq("D")
    np.random.seed(7)
    ratio, interval, details = rdtools.soiling_srr(
        daily.performance_index, daily.insolation_kwh_m2, 50, method=recovery, confidence_level=95
    )
    intervals = details["soiling_interval_summary"]
    monthly = rdtools.monthly_soiling_rates(intervals, confidence_level=95)
    profile = pd.concat(details["stochastic_soiling_profiles"], axis=1).median(axis=1)

    result = soiling(table, SrrMethod(recovery, draws=50, seed=7))
    site = result.sites.iloc[0]
    assert [site.ratio_pct, site.ratio_low_pct, site.ratio_high_pct] == pytest.approx(
        100 * np.r_[ratio, interval], rel=1e-12
    )
    assert site.rate_pct_day == pytest.approx(100 * intervals.query("valid").soiling_rate.median())
    assert result.days.ratio_pct.tolist() == pytest.approx(100 * profile.to_numpy())
    assert result.months.filter(like="rate").to_numpy() == pytest.approx(
        100 * monthly.filter(like="rate").to_numpy(), nan_ok=True
    )


@pytest.mark.parametrize("lacking", ["energy_kwh", "performance_index"])
def test_a_known_ratio_and_rate_come_back(lacking):
    table = plant().drop(columns=lacking)
    site = soiling(table).sites.iloc[0]
    truth = np.average(TRUTH, weights=table.insolation_kwh_m2)
    assert site.ratio_pct == pytest.approx(truth, abs=0.3)
    assert (site.rate_pct_day, site.notes) == (pytest.approx(-0.12, abs=0.01), None)


def test_energy_without_a_temperature_is_warned_of():
    table = plant().drop(columns=["performance_index", "module_temp_c"])
    assert "not corrected for temperature" in soiling(table).sites.notes[0]


def test_hourly_rows_give_what_their_days_do():
    days = plant().drop(columns="performance_index")
    share = np.maximum(np.cos((np.arange(24) - 12) / 13 * np.pi), 0)
    hours = days.merge(pd.DataFrame({"hour": range(24), "share": share / share.sum()}), how="cross")
    hours[["energy_kwh", "insolation_kwh_m2"]] *= hours[["share"]].to_numpy()
    hours.loc[hours.index[12::240], "energy_kwh"] = 0  # the inverter trips
    assert soiling(hours).sites.ratio_pct[0] == pytest.approx(soiling(days).sites.ratio_pct[0])


def test_outages_fill_values_and_repeats_are_gaps():
    table = plant()
    spoilt = table.copy()
    spoilt.loc[[20, 21, 90, 200], "performance_index"] = 0, 0.01, -9999, 40
    table.loc[[20, 21, 90, 200], "performance_index"] = np.nan
    result = soiling(pd.concat([spoilt, spoilt[:50]]).sample(frac=1, random_state=0)).sites
    assert result.ratio_pct[0] == pytest.approx(soiling(table).sites.ratio_pct[0])
    assert "3 days with an outage" in result.notes[0]


def test_each_site_is_seeded_alone_and_numpy_is_left_as_it_was():
    np.random.seed(1)
    expected = np.random.random()
    np.random.seed(1)
    result = soiling(pd.concat([plant().assign(site_id=name) for name in "AB"])).sites
    assert result.ratio_pct[0] == result.ratio_pct[1] and np.random.random() == expected


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda t: t[:20], "30 days or more"),
        (lambda t: t[::7], "daily values"),
        (
            lambda t: t.assign(performance_index=np.linspace(0.7, 0.9, 365)),
            "no interval of steady decline",
        ),
        (lambda t: t.iloc[:, [0, 3]].assign(energy=t.energy_kwh.cumsum()), "meter's reading"),
    ],
)
def test_a_plant_without_a_result_says_why(change, reason):
    result = soiling(change(plant()))
    assert reason in result.sites.reason[0] and result.days.reason.tolist() == [
        result.sites.reason[0]
    ]


@pytest.mark.parametrize(
    ("kept", "remedy"), [("insolation_kwh_m2", "ENERGY_FIELD"), ("energy_kwh", "POA_FIELD")]
)
def test_a_missing_field_is_asked_for(kept, remedy):
    with pytest.raises(SoilingError, match=remedy):
        soiling(plant()[["date", kept]])


def test_the_draws_can_be_cancelled():
    progress = []
    feedback = Feedback(on_progress=progress.append, is_cancelled=lambda: bool(progress))
    with pytest.raises(Cancelled):
        soiling(plant(), SrrMethod("perfect_clean", draws=20_000), feedback=feedback)
