"""The time-series algorithms, one feeding the next."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from examples.timeseries import simulated
from qgis import core
from qgis_support import Log, frame, opened, run
from scipy import stats

TEMPORARY = "TEMPORARY_OUTPUT"


def test_station_metrics_feed_the_variogram_and_seasonality(tmp_path):
    sites = run(
        "native:reprojectlayer", INPUT=simulated("sites", tmp_path), TARGET_CRS="EPSG:3310"
    )["OUTPUT"]
    results = run(
        "stationmetrics", INPUT=simulated("stations", tmp_path), SITES=sites, OUTPUT_DAILY=TEMPORARY
    )
    table = frame(results["OUTPUT"])
    assert table.rate_pct_day.tolist() == pytest.approx(table.true_rate_pct_day, abs=0.005)
    assert results["OUTPUT"].crs().authid() == "EPSG:3310"
    assert all(a.distance(b) < 0.01 for a, b in zip(table.geometry, frame(sites).geometry))
    lags = frame(run("variogram", INPUT=results["OUTPUT"], LAG_KM=50, MAX_KM=300)["OUTPUT"])
    assert lags.pairs.sum() == 12 * 11 / 2
    windows = frame(run("seasonality", INPUT=results["OUTPUT_DAILY"], SITES=sites)["OUTPUT"])
    assert set(windows.status) == {"ok"} and windows.ratio_pct.tolist() == pytest.approx(
        table.ratio_pct
    )


@pytest.mark.parametrize("kind", ["csv", "gpkg", "delimitedtext"])
def test_a_long_file_is_not_read_feature_by_feature(tmp_path, monkeypatch, kind):
    from soiling_toolbox.processing_algs.framework import long_tables

    source = simulated("daily", tmp_path)
    expected = pd.read_csv(source).groupby("site_id").ratio_pct.mean()
    if kind == "gpkg":
        source = run("exampleseries", KIND="daily", OUTPUT=str(tmp_path / "daily.gpkg"))["OUTPUT"]
    elif kind == "delimitedtext":
        source = core.QgsVectorLayer(f"file://{source}?type=csv&geomType=none", "daily", kind)
    monkeypatch.delattr(long_tables, "read_layer")
    assert frame(run("stationmetrics", INPUT=source)["OUTPUT"]).ratio_pct.tolist() == pytest.approx(
        expected
    )


def test_filters_and_selections_of_a_file_are_honoured(tmp_path):
    source = opened(simulated("daily", tmp_path))
    core.QgsProject.instance().addMapLayer(source)
    source.selectByExpression("site_id = 'simulated-03'")
    selected = core.QgsProcessingFeatureSourceDefinition(source.id(), True)
    assert frame(run("seasonality", INPUT=selected)["OUTPUT"]).site_id.tolist() == ["simulated-03"]
    source.setSubsetString("site_id = 'simulated-05'")
    assert frame(run("seasonality", INPUT=source)["OUTPUT"]).site_id.tolist() == ["simulated-05"]
    core.QgsProject.instance().clear()


def test_mount_isa_runs_through_the_comparison_and_the_regression(shared, tmp_path):
    book = str(shared / "data" / "series" / "mount_isa_20200901_20200908.xlsx")
    mirrors = run(
        "importseries", INPUT=book, SHEET="Reflectance_Average", VALUE_NAME="reflectance"
    )["OUTPUT"]
    weather = run("importseries", INPUT=book, SHEET="Weather")["OUTPUT"]
    options = {"PERIOD_DAYS": 0.5, "WIND_UNITS": "m/s", "TEMP_UNITS": "C", "OTHER_FIELDS": "tsp"}
    both = run(
        "weeklyweather",
        INPUT=weather,
        MEASUREMENTS=mirrors,
        OUTPUT_MEASUREMENTS=TEMPORARY,
        **options,
    )["OUTPUT_MEASUREMENTS"]
    options = {
        "INPUT": both,
        "FIELD": "reflectance",
        "UNITS": "ratio_pct",
        "OUTPUT_REPORT": str(tmp_path / "r.html"),
    }
    wide = pd.read_excel(book, "Reflectance_Average", index_col=0).rename(columns=str.lower)
    log = Log()
    tests = frame(
        run("cleaningcycles", log, OUTPUT_TESTS=TEMPORARY, **options)["OUTPUT_TESTS"]
    ).query("within == 'all'")
    assert len(tests) == 18 * 17 / 2 and any("CYCLE_ORDER" in text for text in log.warnings)
    for row in tests.itertuples():
        expected = stats.ttest_ind(
            wide[row.first].dropna(), wide[row.second].dropna(), equal_var=row.test == "pooled"
        )
        assert row.p == pytest.approx(expected.pvalue)
    models = frame(run("seasonalregression", ALPHA=1, MAX_TERMS=1, **options)["OUTPUT"])
    air = pd.read_excel(book, "Weather", index_col=0).TSP.resample("60min").mean()
    ends = wide.index.round("60min")
    dust = [air[(air.index >= end - pd.Timedelta(hours=12)) & (air.index < end)] for end in ends]
    dust = np.array([part.mean() if len(part) >= 6 else np.nan for part in dust])
    fit = sm.OLS(wide.iloc[:, 0].to_numpy(), sm.add_constant(dust), missing="drop").fit()
    own = models[(models.cycle == wide.columns[0]) & (models.predictors == "tsp_mean")].iloc[0]
    assert (own.n, own.r2) == pytest.approx((fit.nobs, fit.rsquared))
