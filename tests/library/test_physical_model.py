"""Kimber's model, the expected loss, and the monthly losses."""

import importlib
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from support import points, rain_every, station, write_raster

from soiling_qgis import SoilingError, expected_soiling, monthly_soiling
from soiling_qgis.assessment.correction import LOCAL
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.physical.calendar import Calendar, Washes
from soiling_qgis.physical.exports import PVWATTS_INPUT, SAM_INPUT, MonthlyProfiles
from soiling_qgis.physical.kimber import Cleaning
from soiling_qgis.physical.monthly import MONTH_FIELDS, Portfolio
from soiling_qgis.physical.rates import RateSource
from soiling_qgis.physical.weighting import top_of_atmosphere
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.seasonality.study import study_seasonality
from soiling_qgis.weather.rain_source import RainSource

SITE = points([(-115.5, 33)])
ROOT = Path(__file__).parents[2]


def dry_summers(seed=0, start="2015-01-01", end="2020-12-31"):
    dates, random = pd.date_range(start, end), np.random.default_rng(seed)
    chance = np.where(dates.month.isin([5, 6, 7, 8, 9]), 0.004, 0.12)
    rain = (random.random(len(dates)) < chance) * random.exponential(6, len(dates)).round(1)
    sun = 5 + 2.5 * np.sin(2 * np.pi * (dates.dayofyear - 80) / 365) + random.random(len(dates))
    return pd.DataFrame({"date": dates, "rain_mm": rain, "insolation_kwh_m2": sun})


def kimber(weather, rate, **options):
    """On daily rain, pvlib's grace period of 1 is the rainy day itself.

    It starts clean, so the record's last year is put in front for its end to run into its start.
    """
    options = {"cleaning_threshold": 1, "grace_period": 1, **options}
    mm = np.concatenate([weather.rain_mm[-365:], weather.rain_mm])
    rain = pd.Series(mm, pd.date_range(end=weather.date.iloc[-1], periods=len(mm)))
    return 100 * pvlib.soiling.kimber(rain, soiling_loss_rate=rate / 100, **options)[365:]


def daily(weather, rate, washes="", **cleaning):
    source = RateSource(rate)
    found = Portfolio.of(SITE, RainSource(weather), source, Cleaning(**cleaning), LOGGED)
    return found.daily(Washes.parse(washes), np.array(["a"]))


@pytest.mark.parametrize("rate, threshold, cap", [(0.1, 1, 30), (0.4, 6, 12), (0.15, 0, 30)])
def test_daily_losses_equal_pvlib(rate, threshold, cap):
    weather = dry_summers()
    washes = [*(f"{year}-07-15" for year in range(2015, 2021)), "2016-08-20"]
    expected = kimber(
        weather, rate, cleaning_threshold=threshold, max_soiling=cap / 100, manual_wash_dates=washes
    )
    found = daily(weather, -rate, "07-15; 2016-08-20", threshold_mm=threshold, cap_pct=cap)
    np.testing.assert_allclose(found.loss_pct, expected, atol=1e-9)


def test_rain_that_leaves_dirt_takes_its_share_of_the_capped_loss():
    weather, expected = dry_summers(), [0.0]
    for mm in [*weather.rain_mm] * 2:
        expected.append(min(expected[-1] + 0.2, 9) * (0.4 if mm > 1 else 1))
    expected = expected[-len(weather) :]
    options = {"rain_removes": 0.6, "cap_pct": 9}
    np.testing.assert_allclose(daily(weather, 0.2, **options).loss_pct, expected, atol=1e-9)
    assert monthly_soiling(SITE, weather, rate=0.2, **options).loss_pct[0] == pytest.approx(
        np.average(expected, weights=weather.insolation_kwh_m2)
    )


@pytest.mark.parametrize("rate", [0.05, 0.5])
def test_months_and_years_are_weighted_means_of_pvlibs_days(rate):
    weather = dry_summers()
    days = weather.assign(lost=kimber(weather, rate).to_numpy() * weather.insolation_kwh_m2)

    def mean_by(key):
        return days.groupby(key).lost.sum() / days.groupby(key).insolation_kwh_m2.sum()

    found, years = monthly_soiling(SITE, weather, rate=rate).iloc[0], mean_by(days.date.dt.year)
    np.testing.assert_allclose(found[MONTH_FIELDS].astype(float), mean_by(days.date.dt.month))
    assert found.loss_pct == pytest.approx(days.lost.sum() / days.insolation_kwh_m2.sum())
    ranked = years.sort_values().iloc[[0, 3, -1]]
    assert [found.best_year, found.median_year, found.worst_year] == ranked.index.tolist()
    losses = [found.best_year_loss_pct, found.median_year_loss_pct, found.worst_year_loss_pct]
    assert losses == pytest.approx(ranked.tolist()) and found.weighted_by == "insolation"


def test_the_index_is_that_of_seasonality():
    weather = dry_summers(end="2015-12-31")
    ratios = weather[["date"]].assign(ratio_pct=100 - kimber(weather, 0.02).to_numpy())
    expected = study_seasonality(SiteSeries(ratios), field="ratio_pct", units="ratio_pct").windows
    found = monthly_soiling(SITE, weather, rate=0.02)
    assert found.svi[0] == pytest.approx(expected.svi[0])
    assert found.svi_class[0] == expected.svi_class[0]


@pytest.mark.parametrize("latitude", [-35, 0, 33, 60])
def test_the_suns_geometry_equals_pvlibs(latitude):
    times = pd.date_range("2021-01-01", periods=365 * 24, freq=pd.Timedelta(hours=1), tz="UTC")
    zenith = pvlib.solarposition.ephemeris(times, latitude, 0).zenith
    watts = pvlib.irradiance.get_extra_radiation(times) * np.cos(np.radians(zenith)).clip(lower=0)
    expected = watts.to_numpy().reshape(365, 24).sum(axis=1) / 1000
    np.testing.assert_allclose(
        top_of_atmosphere(Calendar(18628, 365), latitude), expected, atol=0.3
    )


def test_a_dry_july_costs_more_in_the_north_and_the_poles_have_months():
    weather = dry_summers().drop(columns="insolation_kwh_m2")
    found = monthly_soiling(points([(0, 45), (0, -45), (0, 80)]), weather, rate=0.1)
    assert found.loss_pct[0] > 1.3 * found.loss_pct[1]
    assert found[MONTH_FIELDS].notna().all(axis=None)


@pytest.mark.parametrize("options", [{}, {"rain_removes": 0.7}])
def test_a_rate_is_solved_for_a_loss_also_at_the_cap(options, log):
    weather = dry_summers()
    sites = points([(0, 30)] * 5, loss_pct=[0, 2.5, 14, 29.9, None])
    found = monthly_soiling(sites, weather, loss_field="loss_pct", feedback=log.feedback, **options)
    assert found.loss_pct.tolist() == pytest.approx([0, 2.5, 14, np.nan, np.nan], nan_ok=True)
    assert any("no rate gives so high a loss" in text for text in log.warnings)
    if not options:
        days = kimber(weather, -found.used_rate_pct_day[2])
        assert np.average(days, weights=weather.insolation_kwh_m2) == pytest.approx(14)


def test_the_expected_loss_by_hand(tmp_path):
    weather = rain_every(10, end="2022-12-31").assign(insolation_kwh_m2=5)
    sites = points([(0.5, -0.5), (1.5, -0.5)], pm=[10.0, 20.0])
    sources = [
        {"pm_field": "pm"},
        {"monitors": sites.rename(columns={"pm": "pm25"})},
        {"pm_raster": write_raster(tmp_path / "pm.tif", [[10, 20]]).path},
    ]
    for source in sources:
        found = expected_soiling(sites, weather, **source)
        np.testing.assert_allclose(found.model_rate_pct_day, -RATE_PER_PM25 * sites.pm, rtol=1e-3)
        np.testing.assert_allclose(found.days_since_rain, 4.5)
        np.testing.assert_allclose(found.model_loss_pct, 4.5 * RATE_PER_PM25 * sites.pm, rtol=1e-3)


def test_the_expected_loss_is_capped_and_warned_of(log):
    desert = rain_every(10_000, end="2023-12-31").assign(insolation_kwh_m2=5)
    found = expected_soiling(SITE, desert, pm25=96, feedback=log.feedback)
    by_hand = np.minimum(45 * RATE_PER_PM25 * np.arange(365), 30).mean()
    assert found.model_loss_pct[0] == pytest.approx(by_hand)
    assert any("unvalidated" in text for text in log.warnings)


def test_far_stations_and_monitors_leave_the_atlas_and_the_sea_has_no_figure(log):
    sites = points([(0, 10), (0, 11), (0, 30), (-35, 30)])
    monitors = points([(0, 10)], pm25=[10.0])
    weather = station(rain_every(10), (0, 10))
    found = expected_soiling(sites, weather, monitors=monitors, feedback=log.feedback)
    assert found.rain_station.notna().tolist() == [True, True, False, False]
    assert found.model_loss_pct[2] == pytest.approx(expected_soiling(sites).model_loss_pct[2])
    assert np.isnan(found.model_loss_pct[3])
    for words in "No monitor", "station is over 50 km", "raise MAX_KM", "off the atlas":
        assert any(words in text for text in log.warnings)


@pytest.mark.parametrize("gap", ["a year", "three winters", "scattered"])
@pytest.mark.parametrize("how", ["blank", "absent"])
def test_gaps_are_not_droughts(gap, how):
    weather = dry_summers(start="1991-01-01")
    year, month = weather.date.dt.year, weather.date.dt.month
    missing = {
        "a year": year == 2000,
        "three winters": year.isin([1995, 2001, 2007]) & (month <= 4),
        "scattered": np.random.default_rng(1).random(len(weather)) < 0.1,
    }[gap]
    gappy = (
        weather[~missing]
        if how == "absent"
        else weather.assign(rain_mm=weather.rain_mm.mask(missing))
    )
    whole, found = (expected_soiling(SITE, w, pm25=10).model_loss_pct[0] for w in (weather, gappy))
    assert found == pytest.approx(whole, rel=0.04)


def test_dry_days_round_a_long_gap_are_not_one_drought():
    weather = rain_every(10_000, end="2021-12-31")
    weather.loc[100:299, "rain_mm"] = np.nan
    assert daily(weather, 0.1).loss_pct.tolist() == pytest.approx(0.1 * np.arange(100))


def test_short_and_typical_records_are_named(log):
    year = dry_summers(end="2015-12-31")
    year.loc[(year.date.dt.month >= 11) | (year.date.dt.month == 1), "rain_mm"] = 0
    plain, typical, part = (
        monthly_soiling(SITE, weather, rate=0.1, feedback=log.feedback).iloc[0]
        for weather in (year, year.assign(typical_year=True), year[:200])
    )
    for words in "under 3 years", "typical-year file", "lacks a calendar month":
        assert any(words in text for text in log.warnings)
    assert typical.loss_01_pct == plain.loss_01_pct > 0.1 * 61  # the dirt of two dry months
    assert pd.isna(typical.best_year) and np.isnan([part.loss_pct, part.loss_12_pct]).all()
    assert part.loss_03_pct == pytest.approx(plain.loss_03_pct)


@pytest.mark.parametrize(
    "options, words",
    [
        ({}, "Give one of RATE"),
        ({"rate": 0.1, "rate_field": "x"}, "Give one of RATE"),
        ({"rate": 0.0015}, "multiply it by 100"),
        ({"rate": -999}, "cannot be a soiling rate"),
        ({"rate": 0.1, "wash_dates": "15-06"}, "no date"),
        ({"rate": 0.1, "wash_dates": "1/6/2020"}, "no date"),
        ({"rate": 0.1, "rain_removes": 60}, "from 0 to 1"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(SoilingError, match=words):
        monthly_soiling(SITE, rain_every(10), **options)


def test_a_wash_outside_the_record_is_warned_of(log):
    options = {"rate": 0.15, "wash_dates": "2030-06-01", "feedback": log.feedback}
    monthly_soiling(SITE, rain_every(10), **options)
    assert "of no effect" in log.warnings[-1]


PLANTS = [("Pvwattsv8", "PVWattsNone", PVWATTS_INPUT), ("Pvsamv1", "FlatPlatePVNone", SAM_INPUT)]


def lost_in_pysam(plant, name, loss, sun_file, folder, output="annual_energy"):
    """Export the months of an annual loss, and give the share of an output that they cost."""
    sun = read_weather(sun_file).groupby("date").insolation_kwh_m2.sum().to_numpy()
    weather = dry_summers(end="2015-12-31").assign(insolation_kwh_m2=sun)
    table = monthly_soiling(SITE.assign(loss=loss), weather, loss_field="loss")
    MonthlyProfiles.of(table, ["a"], LOGGED).write_json(folder / "inputs.json", name)
    plant.SolarResource.solar_resource_file = str(sun_file)
    totals = []
    for inputs in {name: [0] * 12}, json.loads((folder / "inputs.json").read_text()):
        for key, value in inputs.items():
            plant.value(key, value)
        plant.execute()
        totals.append(np.sum(getattr(plant.Outputs, output)))
    return 100 * (1 - totals[1] / totals[0])


@pytest.fixture
def sun_file(shared):
    return shared / "data/weather/blythe_ca_33.617773_-114.588261_psmv3_60_tmy.csv"


@pytest.mark.parametrize("module, configuration, name", PLANTS)
def test_the_exports_lower_pysams_energy_by_the_stated_loss(
    module, configuration, name, sun_file, tmp_path
):
    """At 2%, about NREL's median loss. docs/benchmarks.md has the cases that miss 0.3 points."""
    plant = importlib.import_module(f"PySAM.{module}").default(configuration)
    if module == "Pvwattsv8":
        plant.value("tilt", 0)  # the plane of the weather's insolation
    assert lost_in_pysam(plant, name, 2.0, sun_file, tmp_path) == pytest.approx(2, abs=0.3)


def test_a_level_array_loses_the_stated_share_of_its_light(sun_file, tmp_path):
    plant = importlib.import_module("PySAM.Pvwattsv8").default("PVWattsNone")
    plant.value("tilt", 0)
    lost = lost_in_pysam(plant, PVWATTS_INPUT, 10.0, sun_file, tmp_path, "poa")
    assert lost == pytest.approx(10, abs=0.05)


def test_several_sites_are_exported_under_their_names(tmp_path, log):
    sites = points([(0, 0)] * 4, speed=[0.1, 0.2, None, 0.3])
    table = monthly_soiling(sites, rain_every(10), rate_field="speed")
    profiles = MonthlyProfiles.of(table, ["a", "a", "b", "=c"], log.feedback)
    profiles.write_rows(tmp_path / "rows.txt")
    profiles.write_json(tmp_path / "sam.json", SAM_INPUT)
    rows = pd.read_csv(tmp_path / "rows.txt", sep="\t", header=None)
    np.testing.assert_allclose(rows.iloc[:, :12], table[MONTH_FIELDS].dropna(), atol=0.005)
    assert rows[12].tolist() == ["a (row 1)", "a (row 2)", "'=c"] and "1 site" in log.warnings[0]
    assert json.loads((tmp_path / "sam.json").read_text())["=c"][SAM_INPUT] == list(
        rows.iloc[2, :12]
    )


def test_the_constants_are_those_that_the_script_prints():
    printed = subprocess.check_output(
        [sys.executable, "-m", "scripts.fit_model"], cwd=ROOT, text=True
    )
    assert f"RATE_PER_PM25 = {RATE_PER_PM25}\n" in printed
    *_, local, hidden = (re.findall(r"\d[\d.]*", line) for line in printed.splitlines())
    range_km, nugget, sill = map(float, local)
    assert nugget <= LOCAL.nugget <= nugget + float(hidden[0])
    assert [LOCAL.range_km, LOCAL.sill - LOCAL.nugget] == pytest.approx(
        [range_km, sill - nugget], 0.2
    )


def test_a_running_total_of_rain_is_warned_of(log):
    weather = dry_summers()
    expected_soiling(SITE, weather, pm25=10, feedback=log.feedback)
    assert not any("running total" in text for text in log.warnings)
    totals = weather.assign(rain_mm=weather.groupby(weather.date.dt.year).rain_mm.cumsum())
    expected_soiling(SITE, totals, pm25=10, feedback=log.feedback)
    assert any("running total" in text for text in log.warnings)


def test_results_join_onto_a_filtered_layer():
    sites = points([(0, 0)] * 3, pm=[5.0, 10.0, 20.0])[1:]
    joined = sites.join(expected_soiling(sites, rain_every(10), pm_field="pm"))
    assert joined.model_pm25.tolist() == [10, 20]
    months = monthly_soiling(joined, rain_every(10), rate_field="model_rate_pct_day")
    assert months.index.tolist() == [1, 2]
