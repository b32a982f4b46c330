import re
from pathlib import Path

import numpy as np
import pytest
from examples.geostatistics import california
from qgis import core
from qgis_support import Log, frame, layer, run
from support import distances_km, field, lonlat_of

from soiling_qgis import Variogram

PLACES = [(-119.8, 36.7), (-118.3, 34.1), (55.3, 25.2), None]
NAMES = ["<b>Fresno</b> $x^$", "Los Angeles", "Dubai", "Nowhere"]


def assess(folder, log=None, **options):
    files = {"OUTPUT_REPORT": str(folder / "site.html"), "OUTPUT_MODEL": str(folder / "v.json")}
    found = run("siteassessment", log, TARGETS=layer(PLACES, name=NAMES), **files, **options)
    return (
        frame(found["OUTPUT"]),
        Path(found["OUTPUT_REPORT"]).read_text(),
        Variogram.load(found["OUTPUT_MODEL"]).model,
    )


def test_the_figures_are_those_of_estimate_and_the_page_stands_alone(tmp_path):
    log, sites = Log(), california(tmp_path)
    table, page, model = assess(tmp_path, log, STATE="CA")
    expected = frame(run("estimate", INPUT=sites, TARGETS=layer(PLACES, name=NAMES))["OUTPUT"])
    for name in "loss_pct", "low_pct", "p90_loss_pct":
        assert table[name].tolist() == pytest.approx(expected[name], nan_ok=True)
    measured = np.array([point.coords[0] for point in frame(sites).geometry])
    km = distances_km(np.array(PLACES[:3]), measured).min(axis=1)
    assert table.borrow_rmse_pct[:3].tolist() == pytest.approx(np.sqrt(2 * model.semivariance(km)))
    assert table.borrow_rmse_pct[1] < np.sqrt(model.sill) < table.borrow_rmse_pct[0]
    assert table.borrow.tolist()[:3] == ["marginal", "yes", "no"] and table.borrow[3] is None
    assert any("another climate" in text for text in log.warnings) and "another climate" in page
    assert f"loss of {table.loss_pct[0]:.1f}%" in page and "&lt;b&gt;Fresno" in page
    assert (
        not re.search(r'<b>|<script|<link|(src|href)="(?!data:)', page) and page.count("<img") == 2
    )
    assert all(
        text in page for text in (core.Qgis.QGIS_VERSION, "numpy", "doi:", "National Renewable")
    )


def test_pm_becomes_the_drift_where_there_are_monitors(shared, tmp_path):
    monitors = run(
        "importmonitors", INPUT=str(shared / "data/air/annual_conc_by_monitor_2020.csv")
    )["OUTPUT"]
    sites = california(tmp_path)
    table, page, _ = assess(
        tmp_path,
        INPUT=sites,
        MONITORS=monitors,
        COASTLINE=str(shared / "data/coast/gshhg_full_coastline_sw.gpkg"),
    )
    assert (
        table.method.tolist() == ["drift", "drift", "kriging", None]
        and "helps, and is used" in page
    )
    first, second = (
        run("pmpredictors", INPUT=v, MONITORS=monitors)["OUTPUT"]
        for v in (sites, layer(PLACES[:2], name=NAMES[:2]))
    )
    expected = frame(run("estimate", INPUT=first, TARGETS=second, PREDICTORS="pm25_best")["OUTPUT"])
    assert table.loss_pct[:2].tolist() == pytest.approx(expected.loss_pct, abs=0.01)
    assert "Coast (km)" in page and np.isnan(table.pm25_best[2])


def test_borrowing_is_never_justified_without_spatial_structure():
    sites = field(8)
    log, measured = Log(), layer(lonlat_of(sites), ratio_pct=sites.ratio_pct)
    found = frame(run("siteassessment", log, INPUT=measured, TARGETS=measured)["OUTPUT"])
    assert any("No spatial structure" in text for text in log.warnings)
    assert set(found.borrow) == {"marginal"}
