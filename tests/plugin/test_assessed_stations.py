"""A station's own file, through 'Station metrics' to the assessment; and the assessment's map."""

import re

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal
from qgis import core
from qgis_support import Log, frame, layer, run
from support import rain_every, scatter, write_raster

BAUCHI = (9.844, 10.31)
MONTHLY = ",".join(f"{month:02}-01" for month in range(1, 13))
CELLS = {"DATE_FIELD": "Timestamp", "CLEAN_FIELD": "ModA_MEAN", "SOILED_FIELD": "ModB_MEAN"}
RAIN = {"DATE_FIELD": "Timestamp", "RAIN_FIELD": "Precipitation_SUM", "RAIN_UNITS": "mm"}
PRICES = {"COST_PER_KW": 0.5, "PRICE_PER_KWH": 0.06, "YIELD_KWH_KW": 1900}


@pytest.fixture
def bauchi(shared):
    return shared / "data/series/bauchi_station_hourly.csv"


def station_site():
    return layer([BAUCHI], site_id=["Bauchi"])


def metrics(path, **options):
    given = {"INPUT": str(path), "SITES": station_site(), **CELLS, **RAIN, **options}
    return run("stationmetrics", **given)["OUTPUT"]


def assessed(station, weather, **options):
    given = {"POINT": "9.844,10.31 [EPSG:4326]", "WEATHER": str(weather), "WASH_DATES": MONTHLY}
    return frame(run("siteassessment", INPUT=station, **given, **RAIN, **options)["OUTPUT"]).iloc[0]


def test_bauchis_washed_module_gives_the_unwashed_and_the_washed_loss(bauchi, tmp_path):
    station, report = metrics(bauchi), tmp_path / "bauchi.html"
    for options in {}, {"PM25": 85, "OUTPUT_REPORT": str(report)}:
        site = assessed(station, bauchi, **options)
        assert 9 <= site.loss_pct <= 14 and 2 <= site.washed_loss_pct <= 4
        assert site.evidence == "measured" and "It was washed" in site.cautions
    first_page = report.read_text("utf-8").split("</section>")[0]
    assert f">{site.washed_loss_pct:.1f}<" in first_page and "It was washed" in first_page


def unwashed_loss_at_bauchi(hours, rate):
    """By a plain loop over the log's year, twice, so that its end runs into its start."""
    days = hours.set_index("Timestamp").clip(lower=0).resample("D").sum()[:365]
    loss, losses = 0, []
    for mm in [*days.Precipitation_SUM] * 2:
        loss = 0 if mm > 1 else min(loss + rate, 30)
        losses.append(loss)
    return np.average(losses[365:], weights=days.GHI_MEAN)


def test_the_assessment_and_the_cleaning_plan_both_weigh_by_bauchis_own_light(bauchi):
    columns = ["Timestamp", "GHI_MEAN", "Precipitation_SUM"]
    hours = pd.read_csv(bauchi, usecols=columns, parse_dates=["Timestamp"])
    station = metrics(bauchi)
    given = {"INPUT": station, "WEATHER": str(bauchi), **RAIN, **PRICES}
    site = frame(run("siteassessment", TARGETS=station_site(), **given)["OUTPUT"]).iloc[0]
    plan = frame(run("cleaningplan", **given)["OUTPUT"]).iloc[0]
    for loss, rate in [
        (site.loss_pct, site.rate_pct_day),
        (plan.unwashed_loss_pct, plan.used_rate_pct_day),
    ]:
        assert loss == pytest.approx(unwashed_loss_at_bauchi(hours, -rate), abs=0.1)
    assert site.loss_pct == pytest.approx(plan.unwashed_loss_pct, rel=0.01)
    assert site.wash_dates == plan.wash_dates


def test_a_shapefile_between_the_steps_changes_nothing(bauchi, tmp_path):
    """It cuts the names of the fields that say how the site was measured."""
    shapefile = metrics(bauchi, OUTPUT=str(tmp_path / "metrics.shp"))

    def figures(station):
        plan = run("cleaningplan", INPUT=station, WEATHER=str(bauchi), **RAIN, **PRICES)["OUTPUT"]
        planned = frame(plan).loc[0, ["unwashed_loss_pct", "low_washes", "high_washes"]]
        return [assessed(station, bauchi).loss_pct, *planned]

    assert figures(shapefile) == pytest.approx(figures(metrics(bauchi)))


def test_any_three_months_of_bauchis_dry_season_give_its_washed_loss(bauchi, tmp_path):
    year = metrics(bauchi)
    whole, baseline = assessed(year, bauchi, PM25=85), float(frame(year).baseline_pct[0])
    hours = pd.read_csv(bauchi, usecols=[*CELLS.values(), RAIN["RAIN_FIELD"]], parse_dates=[0])
    hours.to_csv(tmp_path / "year.csv", index=False)
    for start in pd.date_range("2021-10-01", "2022-04-01", freq="MS"):
        is_inside = hours.Timestamp.between(start, start + pd.DateOffset(months=3), "left")
        hours[is_inside].to_csv(path := tmp_path / f"{start:%m}.csv", index=False)
        part = assessed(metrics(path, BASELINE_PCT=baseline), tmp_path / "year.csv", PM25=85)
        assert part.washed_loss_pct == pytest.approx(whole.washed_loss_pct, abs=1.5), start


def test_six_days_are_no_year(shared):
    place, log = layer([(-6.0, 37.4)], site_id=["series"]), Log()
    days = str(shared / "cases/measurements/six_days.csv")
    station = run("stationmetrics", INPUT=days, SITES=place)["OUTPUT"]
    site = frame(run("siteassessment", log, INPUT=station, TARGETS=place)["OUTPUT"]).iloc[0]
    unmeasured = frame(run("siteassessment", TARGETS=place)["OUTPUT"]).iloc[0]
    assert (site.evidence, site.loss_pct) == ("model_only", unmeasured.loss_pct)
    assert "series is nearer, but is left out" in site.cautions
    assert any("Left out series" in text for text in log.warnings)


@pytest.mark.parametrize("own_sites", [True, False])
def test_the_map_is_the_assessment_at_each_cell(tmp_path, own_sites):
    """The raster ends at 117° W, so the eastern cells have the atlas's air."""
    days = rain_every(50, end="2021-12-31")
    days.to_csv(tmp_path / "rain.csv", index=False)
    raster = write_raster(tmp_path / "pm.tif", [[8, 14, 40]] * 3, corner=(-120, 37.5))
    given = {"WEATHER": str(tmp_path / "rain.csv"), "PM_RASTER": raster.path}
    if own_sites:
        given["INPUT"] = layer(scatter((-118.5, 36), 80, 3), ratio_pct=[95.0, 96.5, 93.0])
    grid = {"EXTENT": "-120,-114,35,37 [EPSG:4326]", "CELL_KM": 80}
    log = Log()
    mapped = gdal.Open(run("interpolate", log, **given, **grid)["OUTPUT"])
    west, width, _, north, _, height = mapped.GetGeoTransform()
    rows, columns = np.indices((mapped.RasterYSize, mapped.RasterXSize)).reshape(2, -1) + 0.5
    centres = np.column_stack([west + columns * width, north + rows * height])
    table = frame(run("siteassessment", TARGETS=layer(centres, n=rows), **given)["OUTPUT"])
    assert set(table.predictors.str.extract("PM2.5 from the (\\w+)")[0]) == {"raster", "atlas"}
    extrapolated = table.cautions.str.contains("is extrapolated", na=False).mean()
    (share,) = re.findall(r"On (\d+)% of the mapped land: Rain or air", " ".join(log.warnings))
    assert int(share) == pytest.approx(100 * extrapolated, abs=1)
    names = ["estimate_pct", "rmse_pct", "low_pct", "high_pct", "p90_loss_pct", "nearest_km"]
    for name, band in zip(names, mapped.ReadAsArray()):
        expected = table[name].astype(float).fillna(mapped.GetRasterBand(1).GetNoDataValue())
        np.testing.assert_allclose(band.ravel(), expected, rtol=1e-5)
    with pytest.raises(core.QgsProcessingException, match="the assessment's own model"):
        run("interpolate", **given, **grid, METHOD="idw")
