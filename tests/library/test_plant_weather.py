"""A plant's soiling from its energy and the weather, against plants simulated by the hour."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from plant_support import LATITUDE, LONGITUDE, TILT, plant_days, plant_hours

from soiling_qgis import SoilingError
from soiling_qgis.timeseries.plants.expected import clean_yield
from soiling_qgis.timeseries.plants.layout import Layout
from soiling_qgis.timeseries.plants.performance import PlantMeters
from soiling_qgis.timeseries.plants.soiling import plant_soiling
from soiling_qgis.timeseries.plants.srr import SrrMethod
from soiling_qgis.timeseries.reading.site_series import SiteSeries

pytest.importorskip("rdtools")

FIXED = Layout(tilt=TILT)
DAY_NUMBERS = np.arange(365) + 18628  # of 2021


def site(table, layout=FIXED, sites=None, **options):
    series = SiteSeries(table, sites=sites)
    return plant_soiling(series, method=SrrMethod(draws=10), layout=layout, **options).sites.iloc[0]


def owners_table(loss_pct=3):
    return plant_days(loss_pct).drop(columns="poa_kwh_m2")


def energy_alone():
    return owners_table().drop(columns=["ghi_kwh_m2", "air_temp_c"])


@cache
def usual_loss():
    return site(owners_table()).loss_pct


def site_layer(**fields):
    table = pd.DataFrame([{"site_id": "A", **fields}])
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy([LONGITUDE], [LATITUDE]), crs=4326)


@pytest.mark.parametrize("mounting", ["fixed", "tracking"])
def test_daily_weather_gives_the_months_of_an_hourly_model(mounting):
    days = plant_days(0, mounting == "tracking").set_index(DAY_NUMBERS)
    layout = Layout(mounting, TILT, 180)
    expected = clean_yield(days.ghi_kwh_m2, days.air_temp_c, LATITUDE, layout, -0.004)
    ours, theirs = (
        table.groupby(days.date.dt.month).sum() for table in (expected, days.iloc[:, 1:])
    )
    assert ours.insolation.tolist() == pytest.approx(theirs.poa_kwh_m2.tolist(), rel=0.06)
    ratios = ours.energy / theirs.energy_kwh
    assert ratios.std() / ratios.mean() < 0.025


def test_a_southern_plant_faces_north_and_the_polar_night_is_a_gap():
    south = SiteSeries(
        pd.DataFrame(), sites=site_layer().set_geometry(gpd.points_from_xy([20], [-30]), crs=4326)
    )
    layout = FIXED.at_site(south.places, "A")
    june = pd.Series(3.5, DAY_NUMBERS[170:171])
    assert clean_yield(june, june, -30, layout, -0.004).insolation.item() > 1.3 * 3.5
    assert clean_yield(0 * june, june, -80, layout, -0.004).energy.isna().all()


@pytest.mark.parametrize("truth", [0, 3])
@pytest.mark.parametrize("lacking", ["poa_kwh_m2", "ghi_kwh_m2"])
def test_the_loss_is_found_with_the_airs_temperature(truth, lacking):
    plant = site(plant_days(truth).drop(columns=lacking))
    assert plant.loss_pct == pytest.approx(truth, abs=1)
    assert plant.ratio_low_pct <= 100 - truth <= plant.ratio_high_pct


@pytest.mark.parametrize(
    "given",
    [
        lambda: {"meters": PlantMeters(poa_field="ghi_kwh_m2")},
        lambda: {"table": owners_table().eval("insolation_wh_m2 = 1000 * ghi_kwh_m2")},
    ],
)
def test_ghi_is_never_plane_of_array_light(given):
    assert site(**{"table": owners_table(), **given()}).loss_pct == usual_loss()


def test_ghi_under_a_name_that_hides_it_gets_no_loss():
    plant = site(owners_table().rename(columns={"ghi_kwh_m2": "insolation_kwh_m2"}))
    assert np.isnan(plant.loss_pct) and "horizontal" in plant.reason


def test_hourly_weather_in_utc_serves_as_the_tables_own():
    hours = plant_hours()[["date", "ghi_wm2", "air_temp_c"]]
    in_utc = hours.assign(date=(hours.date + pd.Timedelta(hours=5)).dt.tz_localize("UTC"))
    assert site(energy_alone(), weather=in_utc).loss_pct == pytest.approx(usual_loss(), abs=0.01)


def test_hourly_energy_is_summed_and_a_day_with_a_gap_is_left_out():
    hours = plant_hours().drop(columns="poa_wm2")
    whole = site(hours, sites=site_layer())
    noons = hours.index[hours.date.dt.hour == 12]
    gappy = site(hours.drop(noons[100:110]), sites=site_layer())
    assert gappy.loss_pct < 1 and whole.loss_pct < 1 and 5 <= whole.days - gappy.days <= 10


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        (lambda: {"table": energy_alone()}, "GHI and air temperature .* WEATHER, or DOWNLOAD"),
        (lambda: {"layout": Layout()}, "Set TILT"),
        (lambda: {"table": owners_table().iloc[:, :4]}, "Give SITES"),
        (lambda: {"meters": PlantMeters(ghi_units="MJ/m2")}, "Check POA_UNITS"),
        (lambda: {"sites": site_layer(mounting="dual-axis")}, "single-axis"),
        (lambda: {"sites": site_layer(tilt=60)}, "TILT|own"),
        (lambda: {"sites": site_layer(mounting="1-axis tracker")}, "MOUNTING|own"),
        (
            lambda: {
                "table": energy_alone(),
                "weather": owners_table().assign(date=pd.date_range("1990", periods=365)),
            },
            "the plant's own days",
        ),
        (
            lambda: {"table": owners_table().assign(ghi_kwh_m2=lambda t: t.ghi_kwh_m2.shift(1))},
            "weather is the plant's own",
        ),
    ],
)
def test_a_plant_without_a_figure_says_what_would_give_one(given, reason):
    plant = site(**{"table": owners_table(), **given()})
    assert np.isnan([plant.ratio_pct, plant.ratio_low_pct, plant.ratio_high_pct]).all()
    assert pd.Series([plant.reason]).str.contains(reason).item()


DAY = np.arange(365)


def with_loss(loss_pct):
    table = plant_days(0)
    plant = site(owners_table(0).assign(energy_kwh=table.energy_kwh * (1 - loss_pct / 100)))
    return plant, np.average(loss_pct, weights=table.poa_kwh_m2)


def test_a_dry_season_may_span_the_new_year():
    plant, truth = with_loss(np.where((DAY > 270) | (DAY < 130), 0.15 * ((DAY - 270) % 365), 0))
    assert plant.loss_pct == pytest.approx(truth, abs=1)
    assert "If that was a repair or added capacity" in plant.notes
    assert plant.ratio_high_pct > 100 - truth + 4  # 14 points on a third of the days


@pytest.mark.parametrize("missing_pct, until", [(20, 230), (10, 120), (6, 180)])
def test_a_repair_or_a_new_block_is_no_cleaning(missing_pct, until):
    plant, _ = with_loss(np.where(until > DAY, missing_pct + 0.02 * DAY, 0))
    assert plant.status == "failed" and "repair or added capacity" in plant.reason


@pytest.mark.parametrize("loss_pct", [np.minimum(0.2 * (DAY % 180), 10), 0.5 * (DAY % 14)])
def test_dirt_that_the_sawtooth_misses_gives_no_wrong_loss(loss_pct):
    plant, truth = with_loss(loss_pct)
    assert plant.status == "failed" or plant.loss_pct == pytest.approx(truth, abs=2)


def test_weather_without_sun_or_temperature_is_refused():
    with pytest.raises(SoilingError, match="WEATHER has no GHI"):
        site(energy_alone(), weather=energy_alone().assign(rain_mm=0))
