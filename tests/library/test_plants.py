"""Soiling from a plant's output, against RdTools called directly and against a known truth."""

import warnings

import numpy as np
import pandas as pd
import pytest
from field_support import START, true_ratio

from soiling_qgis import SoilingError
from soiling_qgis.core.errors import Cancelled
from soiling_qgis.core.feedback import Feedback
from soiling_qgis.timeseries.plants.soiling import plant_soiling
from soiling_qgis.timeseries.plants.srr import SrrMethod
from soiling_qgis.timeseries.reading.site_series import SiteSeries

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    rdtools = pytest.importorskip("rdtools.soiling")

QUICK = SrrMethod("perfect_clean", draws=10)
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
    return plant_soiling(SiteSeries(table, **options), method=method)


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
        daily.performance_index, daily.insolation_kwh_m2, 41, method=recovery, confidence_level=95
    )
    intervals = details["soiling_interval_summary"]
    monthly = rdtools.monthly_soiling_rates(intervals, confidence_level=95)
    profile = pd.concat(details["stochastic_soiling_profiles"], axis=1).median(axis=1)

    result = soiling(table, SrrMethod(recovery, draws=41, seed=7))
    site = result.sites.iloc[0]
    assert site.ratio_pct == pytest.approx(100 * ratio, rel=1e-12)
    assert site.ratio_low_pct <= 100 * interval[0] + 1e-9
    assert site.ratio_high_pct >= 100 * interval[1] - 1e-9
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


@pytest.mark.filterwarnings("ignore")
def test_the_interval_spans_the_three_recoveries():
    table = plant().drop(columns="energy_kwh")
    daily = table.set_index("date").asfreq("D")
    site = soiling(table, SrrMethod("perfect_clean", draws=100)).sites.iloc[0]
    for recovery in "half_norm_clean", "perfect_clean", "random_clean":
        np.random.seed(0)
        ratio, *_ = rdtools.soiling_srr(
            daily.performance_index, daily.insolation_kwh_m2, 20, method=recovery
        )
        assert site.ratio_low_pct <= 100 * ratio <= site.ratio_high_pct
    assert site.ratio_high_pct - site.ratio_pct < 0.5


def test_energy_without_a_temperature_gets_no_loss():
    site = soiling(plant().drop(columns=["performance_index", "module_temp_c"])).sites.iloc[0]
    assert np.isnan([site.ratio_pct, site.ratio_low_pct, site.loss_pct]).all()
    assert "air temperature" in site.reason and "TEMP_FIELD" in site.reason


def test_a_seasonal_index_is_used_with_a_warning():
    table = plant()
    site = soiling(table.assign(performance_index=table.energy_kwh / table.insolation_kwh_m2)).sites
    assert site.status[0] == "ok" and "looks seasonal" in site.notes[0]


def test_the_exposure_of_a_whole_year_and_of_a_part():
    table = plant().drop(columns="performance_index")
    whole, part = (soiling(rows).sites.iloc[0] for rows in (table, table[:146]))
    assert whole.days_since_cleaning == pytest.approx(np.mean(100 - TRUTH) / 0.12, abs=1)
    assert [whole.year_covered_pct, part.year_covered_pct] == pytest.approx([100, 40], abs=1)
    assert "no annual one" in part.notes


def test_degradation_is_no_soiling():
    days = np.arange(4 * 365)
    energy = np.random.default_rng(0).normal(1 - 0.01 * days / 365, 0.01)
    table = pd.DataFrame({"date": pd.date_range(START, periods=len(days)), "energy": energy})
    site = soiling(table.assign(poa=5.0, module_temp_c=25.0)).sites.iloc[0]
    assert site.loss_pct < 0.3 and site.ratio_high_pct == 100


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


def test_a_missing_field_is_asked_for():
    with pytest.raises(SoilingError, match="ENERGY_FIELD"):
        soiling(plant()[["date", "insolation_kwh_m2"]])
    assert "POA_FIELD" in soiling(plant()[["date", "energy_kwh"]]).sites.reason[0]


def test_the_draws_can_be_cancelled():
    progress = []
    feedback = Feedback(on_progress=progress.append, is_cancelled=lambda: bool(progress))
    with pytest.raises(Cancelled):
        soiling(plant(), SrrMethod("perfect_clean", draws=20_000), feedback=feedback)


TOOTH = 0.1 * np.arange(61)


@pytest.mark.parametrize(
    "parts",
    [
        [np.zeros(180), *[TOOTH] * 6, np.zeros(180)],
        [*[TOOTH] * 3, np.zeros(365), *[TOOTH] * 3],
        [TOOTH, np.zeros(40)] * 4,
    ],
    ids=["at the ends", "in the middle", "after each cleaning"],
)
def test_flat_spells_of_an_index_are_no_soiling(parts):
    loss_pct = np.concatenate(parts)
    index = 0.8 * np.random.default_rng(1).normal(100 - loss_pct, 0.3) / 100
    table = pd.DataFrame({"date": pd.date_range(START, periods=len(index)), "pi": index})
    site = soiling(table, SrrMethod(draws=10)).sites.iloc[0]
    assert site.loss_pct == pytest.approx(loss_pct.mean(), abs=0.3)
    assert site.loss_pct / site.days_since_cleaning == pytest.approx(0.1, abs=0.015)


def test_the_shared_index_with_flat_ends(shared):
    table = pd.read_csv(shared / "cases/defaults/index_flat_ends.csv")
    assert soiling(table, SrrMethod(draws=20)).sites.loss_pct[0] == pytest.approx(1.5, abs=0.3)
