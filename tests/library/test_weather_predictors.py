import itertools
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
from support import points, write_raster

from soiling_qgis import SoilingError
from soiling_qgis.predictors.dew_and_wind import weather_predictors
from soiling_qgis.predictors.rain_statistics import (
    rain_from_rasters,
    rain_from_stations,
    rain_statistics,
)
from soiling_qgis.readers.rasters import rasters_in
from soiling_qgis.readers.weather import read_weather

HERE = points([(10, 10)])


def days(count, step="D"):
    return pd.date_range("2020-01-01", periods=count, freq=pd.Timedelta(1, step)).astype(str)


def test_every_rain_statistic_on_an_exact_case():
    found = rain_statistics(np.array([50, 0, 0, 0.3, 0, 0, 0, 12.5, 25, 0], dtype=float))
    assert found == pytest.approx(
        {
            "rain_complete_pct": 100,
            "rain_mm_day": 8.78,
            "rainy_pct": 40,
            "rain_intensity_mm": 87.8 / 4,
            "dry_mean_days": 2.5,
            "dry_max_days": 3,
            "rain_mm_day_03": 8.75,
            "rainy_pct_03": 30,
            "rain_intensity_mm_03": 87.5 / 3,
            "dry_mean_days_03": 6,
            "dry_max_days_03": 6,
            "rain_days_12_5mm": 3 * 36.525,
            "rain_days_25mm": 2 * 36.525,
            "rain_days_50mm": 36.525,
            "rain_top1_mm": 50,
            "rain_top5_mm": 87.8,
            "dry_flag": 0,
        }
    )
    assert [rain_statistics(np.r_[1.0, np.zeros(n), 1])["dry_flag"] for n in (19, 20)] == [0, 1]


def test_a_gap_is_not_a_dry_spell(log):
    weather = pd.DataFrame({"date": days(100), "rain_mm": np.r_[1, 0, 0, 1, np.zeros(95), 1]}).drop(
        range(10, 90)
    )
    found = rain_from_stations(HERE, weather, feedback=log.feedback).iloc[0]
    assert (found.dry_max_days, found.dry_mean_days, found.rain_complete_pct) == (9, 2, 20)
    assert "under 90% complete at 1 site" in log.warnings[-1]


def test_nearest_station_with_data_in_the_period():
    near = points([(10, 10)] * 10, station_id="near", date=days(10), rain_mm=1)
    far = points([(10.2, 10)] * 30, station_id="far", date=days(30), rain_mm=np.arange(30))
    sites = points(
        [(10, 10), (10, 10), (15, 10)],
        start_date=["2020-01-01", "2020-01-21", None],
        end_date=["2020-01-10", None, None],
        gauge="far",
    )
    found = rain_from_stations(sites, pd.concat([near, far], ignore_index=True))
    assert found.rain_station[:2].tolist() == ["near", "far"]
    np.testing.assert_array_equal(found.rain_mm_day, [1, 24.5, np.nan])
    joined = rain_from_stations(sites, pd.concat([near, far]), join_field="gauge")
    assert joined.rain_mm_day.tolist() == [4.5, 24.5, 14.5]


def test_hourly_inches_and_conflicting_rows():
    weather = pd.DataFrame({"time": days(72, "h"), "prcp": [0, 0.02] * 36})
    with pytest.raises(SoilingError, match="RAIN_UNITS"):
        rain_from_stations(HERE, weather, rain_field="prcp")
    doubled = pd.concat([weather, weather])
    assert rain_from_stations(HERE, doubled, rain_field="prcp", rain_units="inch").rain_mm_day[
        0
    ] == pytest.approx(6.096)
    with pytest.raises(SoilingError, match="different rain values"):
        rain_from_stations(HERE, pd.DataFrame({"date": ["2020-01-01"] * 2, "rain_mm": [1, 2]}))


def test_prism_dry_periods_equal_a_plain_loop(shared):
    weather = read_weather(next((shared / "data" / "weather").glob("PRISM*33.6005*.csv")))
    runs = [(wet, len(list(run))) for wet, run in itertools.groupby(weather.rain_mm > 0.3)]
    found = rain_from_stations(points([(-111.8, 33.6)]), weather).iloc[0]
    assert found.dry_mean_days_03 == pytest.approx(np.mean([n for wet, n in runs[1:-1] if not wet]))
    assert found.dry_max_days_03 == max(n for wet, n in runs if not wet)


def test_daily_rasters_equal_the_table(tmp_path, log):
    series = {1: 5, 2: 0, 3: 0.3, 4: 0, 5: 2, 7: 0}
    for day, mm in series.items():
        write_raster(tmp_path / f"rain_2020-01-0{day}_mm.tif", [[mm]], corner=(9.5, 10.5))
    found = rain_from_rasters(points([(10, 10), (50, 50)]), rasters_in(tmp_path))
    expected = rain_statistics(np.array([5, 0, 0.3, 0, 2, np.nan, 0]))
    assert found.iloc[0].to_dict() == pytest.approx(expected) and found.iloc[1].isna().all()
    write_raster(tmp_path / "monthly_202001.tif", [[1]])
    found = rain_from_rasters(HERE, rasters_in(tmp_path), feedback=log.feedback)
    assert any("monthly_202001. Cannot tell the day" in warning for warning in log.warnings)
    assert found.rain_mm_day[0] == pytest.approx(expected["rain_mm_day"])


def test_zipped_prism_grid(shared, tmp_path):
    path = shutil.copy(
        shared / "data" / "weather" / "PRISM_ppt_stable_4kmD2_20110101_bil.zip", tmp_path
    )
    with rasterio.open(f"zip://{path}!PRISM_ppt_stable_4kmD2_20110101_bil.bil") as raster:
        expected = next(raster.sample([(-88, 35)]))[0]
    found = rain_from_rasters(points([(-88, 35)]), rasters_in(tmp_path))
    assert found.rain_mm_day[0] == pytest.approx(expected, abs=1e-4) and expected > 1


def test_dew_gusts_and_wind_in_both_hemispheres():
    weather = pd.DataFrame(
        {
            "time": days(96, "h"),
            "humidity_pct": 50.0,
            "temp_c": 10.0,
            "wind_ms": 2.0,
            "gust_ms": 2.0,
        }
    )
    weather["wind_dir_deg"] = [350, 10] * 48
    weather.loc[[3, 27, 51], "humidity_pct"] = 95, 99, 96
    weather.loc[27, "temp_c"], weather.loc[[50, 51], "wind_ms"] = 0, 3.3
    weather.loc[[5, 30, 60], "gust_ms"] = 11, 6, 3
    found = weather_predictors(points([(0, 30), (0, -30)]), weather)
    names = [
        "dew_days_pct",
        "dew99_days_pct",
        "gust_5ms_pct",
        "gust_10ms_pct",
        "gust_1x_pct",
        "gust_2x_pct",
        "wind_dir_deg",
    ]
    assert found.loc[0, names].tolist() == [25, 25, 50, 25, 75, 50, 360]
    assert found.gust_mean_ms[0] == pytest.approx(
        2 + 14 / 96
    ) and found.wind_angle_deg.tolist() == [180, 0]


def test_nsrdb_weather_equals_pandas(shared):
    path = shared / "data" / "weather" / "nsrdb_psm3_Rice_CA_2020.csv"
    raw, found = (
        pd.read_csv(path, skiprows=2),
        weather_predictors(points([(-114.9, 34.1)]), read_weather(path)).iloc[0],
    )
    dew = (raw["Relative Humidity"] >= 95) & (raw["Wind Speed"] <= 3.2) & (raw.Temperature > 0)
    wind = (raw["Wind Speed"] * np.exp(1j * np.radians(raw["Wind Direction"]))).mean()
    assert found.dew_days_pct == pytest.approx(100 * dew.groupby([raw.Month, raw.Day]).any().mean())
    assert found.wind_dir_deg == pytest.approx(np.degrees(np.angle(wind)) % 360)
    assert found.weather_complete_pct == pytest.approx(100 * 365 / 366) and np.isnan(
        found.gust_mean_ms
    )
