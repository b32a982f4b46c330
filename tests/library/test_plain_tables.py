"""The public functions on what a Python user has: ordinary tables, series and paths."""

import datetime

import numpy as np
import pandas as pd
import pytest
from support import field, points, rain_every

import soiling_qgis as soiling

PRICES = {"cost_per_kw": 0.2, "price_per_kwh": 0.08, "yield_kwh_kw": 1800}
TWO_YEARS = rain_every(10, end="2022-12-31")  # the modules hold 0 to 9 days of dirt
SITE = pd.DataFrame({"longitude": [-118.0], "latitude": [36.0]})


def ordinary(layer, x="Longitude", y="Latitude"):
    table = pd.DataFrame(layer).drop(columns="geometry")
    return table.assign(**{x: layer.geometry.x, y: layer.geometry.y})


CALLS = {
    "estimate": lambda measured, sites: soiling.estimate(measured, sites),
    "cross_validate": lambda measured, _: soiling.cross_validate(measured).scores(),
    "assess_sites": lambda measured, sites: soiling.assess_sites(sites, measured),
    "expected_soiling": lambda _, sites: soiling.expected_soiling(sites, TWO_YEARS, pm25=9),
    "monthly_soiling": lambda _, sites: soiling.monthly_soiling(sites, TWO_YEARS, rate=0.1),
    "cleaning_plan": lambda _, sites: soiling.cleaning_plan(sites, TWO_YEARS, rate=1, **PRICES),
}


@pytest.mark.parametrize("name", CALLS)
def test_columns_of_degrees_do_what_a_geometry_does(name):
    measured = field(15)
    sites = points([(-118.5, 36.2), (-117.5, 35.1)]).set_axis(["b", "a"])
    plain = ordinary(measured), ordinary(sites, "lon", "lat")
    untouched = [table.copy() for table in plain]
    result = CALLS[name](*plain)
    pd.testing.assert_frame_equal(result, CALLS[name](measured, sites))
    assert name == "cross_validate" or result.index.tolist() == ["b", "a"]
    assert all(table.equals(copy) for table, copy in zip(plain, untouched))


def test_a_row_without_coordinates_is_kept():
    sites = pd.DataFrame({"lon": [None, -118], "lat": [None, 36]}, index=[7, 7])
    days = soiling.expected_soiling(sites, TWO_YEARS, pm25=9).days_since_rain
    assert days.tolist() == pytest.approx([np.nan, 4.5], nan_ok=True)


@pytest.mark.parametrize(
    "sites, words",
    [
        (pd.DataFrame({"name": ["a"]}), "no coordinates. Add the columns longitude and latitude"),
        (pd.DataFrame({"lon": [36.7], "lat": [-119.8]}), "may be swapped"),
        (pd.DataFrame({"x": [360e3], "y": [4e6]}), "a GeoDataFrame with their CRS"),
        (SITE.assign(gauge_lon=1, gauge_lat=2), "Several columns"),
        (SITE.iloc[0], "not a Series"),
        ("sites.csv", "read_sites"),
    ],
)
def test_places_that_cannot_be_read_are_refused(sites, words):
    with pytest.raises(soiling.SoilingError, match=words):
        soiling.expected_soiling(sites, TWO_YEARS, pm25=9)


def hourly():
    hours = pd.date_range(
        "2021-01-01", periods=730 * 24, freq=pd.Timedelta(hours=1), tz="Etc/GMT+8"
    )
    return pd.Series(np.where(np.arange(len(hours)) // 24 % 10 == 0, 0.1, 0), hours)


@pytest.mark.parametrize(
    "weather, options",
    [
        (TWO_YEARS.set_index("date"), {}),
        (TWO_YEARS.set_index("date").rain_mm.rename(None).rename_axis(None), {}),
        (TWO_YEARS.rain_mm.set_axis(pd.Index(TWO_YEARS.date.astype(str), name="Date")), {}),
        (pd.Series(TWO_YEARS.rain_mm.to_numpy() / 25.4, TWO_YEARS.date), {"rain_units": "inch"}),
        (hourly(), {"rain_kind": "depth"}),
    ],
)
def test_the_dates_may_be_the_index(weather, options):
    expected = soiling.expected_soiling(SITE, weather, pm25=9, **options)
    assert expected.days_since_rain[0] == pytest.approx(4.5)


def test_stations_and_monitors_are_placed_by_their_columns():
    dry = rain_every(73, end="2022-12-31")
    weather = pd.concat([TWO_YEARS.assign(lon=-118, lat=36), dry.assign(lon=-110, lat=36)])
    sites = pd.DataFrame({"lon": [-110.1, -118.1], "lat": [36, 36]})
    expected = soiling.expected_soiling(sites, weather, monitors=sites.assign(pm25=[8, 12]))
    assert expected.days_since_rain.tolist() == pytest.approx([36, 4.5])
    assert expected.model_pm25.tolist() == pytest.approx([8, 12], abs=1e-3)


def test_weather_with_projected_columns_does_not_serve_sites_at_any_distance():
    with pytest.raises(soiling.SoilingError, match="longitude and latitude, in degrees"):
        soiling.expected_soiling(SITE, TWO_YEARS.assign(x=360_000, y=4e6), pm25=9)


def test_weather_and_monitors_may_be_files(tmp_path):
    table = pd.DataFrame({"Fecha": TWO_YEARS.date, "Lluvia": TWO_YEARS.rain_mm / 25.4, "temp": 90})
    table.to_csv(tmp_path / "rain.csv", index=False)
    SITE.assign(pm25_ug_m3=11).to_csv(tmp_path / "air.csv", index=False)
    expected = soiling.expected_soiling(
        SITE,
        tmp_path / "rain.csv",
        monitors=str(tmp_path / "air.csv"),
        date_field="Fecha",
        rain_field="Lluvia",
        rain_units="inch",
    )
    assert expected.loc[0, ["days_since_rain", "model_pm25"]].tolist() == pytest.approx([4.5, 11])


def test_a_download_gives_the_same_by_its_path_and_through_pandas(shared):
    (path,) = (shared / "data/weather").glob("PRISM_*_20160101_*.csv")
    site = pd.DataFrame({"Lat": [33.6], "Lon": [-111.8]})
    series = pd.read_csv(path, skiprows=10, index_col="Date")["ppt (mm)"]
    by_path, by_pandas = (soiling.monthly_soiling(site, w, rate=0.1) for w in (path, series))
    assert by_path.loss_pct[0] == pytest.approx(by_pandas.loss_pct[0])
    assert by_path.rain_station_km[0] < 2


@pytest.mark.parametrize(
    "dates", [datetime.date(2021, 1, 6), pd.to_datetime(["2021-01-06"]), ["2021-01-06"]]
)
def test_washes_may_be_dates(dates):
    """Ten days hold 45 days of dirt. A wash on the sixth of them takes 25 of those away."""
    weather = TWO_YEARS.assign(insolation_kwh_m2=5.0)
    january = weather.date.dt.month == 1
    dirt_days = (np.flatnonzero(january) % 10).sum()
    months = soiling.monthly_soiling(SITE, weather, rate=0.1, wash_dates=dates)
    assert months.loss_01_pct[0] == pytest.approx(0.1 * (dirt_days - 25) / 62)


def test_pythons_ways_to_say_no_limit_are_taken():
    limits = {"threshold_mm": np.inf, "cap_pct": 1000, "max_km": np.inf}
    months = soiling.monthly_soiling(SITE, TWO_YEARS, rate=5, **limits)
    assert months.loss_06_pct[0] == pytest.approx(100)


@pytest.mark.parametrize("function", [soiling.expected_soiling, soiling.assess_sites])
def test_impossible_air_is_refused(function):
    with pytest.raises(soiling.SoilingError, match="PM25 is -2"):
        function(SITE, weather=TWO_YEARS, pm25=-2)


def test_warnings_name_a_candidate_by_its_index(log):
    seville = pd.DataFrame({"lon": [-6.0], "lat": [37.4]}, index=["Seville"])
    soiling.assess_sites(seville, field(15), feedback=log.feedback)
    assert "1 candidate (Seville): The physical model" in log.warnings[-1]
