"""A candidate abroad, from nothing but its position."""

import pandas as pd
import pytest
from loopback import SATELLITE_PM25
from qgis import core
from qgis_support import Log, frame, layer, run

SEVILLE, SVALBARD = (-5.98, 37.39), (15.6, 78.2)


def assessed(log=None, place=SEVILLE, **options):
    return frame(run("siteassessment", log, TARGETS=layer([place]), **options)["OUTPUT"]).iloc[0]


def test_a_position_alone_gives_the_months_and_nothing_is_fetched(services):
    site = assessed()
    assert services.requests == [] and site.rain_station is None
    assert (site.evidence, site.method) == ("model_only", "model")
    assert site.loss_08_pct > site.loss_pct > site.loss_01_pct > 0  # its summers are dry


def test_a_download_fetches_the_rain_of_one_cell_and_nothing_else(services):
    site, from_the_atlas = assessed(DOWNLOAD=True), assessed()
    assert [path.split("/")[1] for path in services.requests] == ["api"]
    assert site.evidence == "model_only" and site.loss_08_pct > site.loss_01_pct > 0
    assert site.rain_years == pytest.approx(10, abs=0.02)
    assert site.model_pm25 == from_the_atlas.model_pm25


def test_off_the_atlas_no_rain_is_fetched_without_pm25(services):
    assert assessed(place=SVALBARD, DOWNLOAD=True).evidence == "none"
    assert services.requests == []
    assert assessed(place=SVALBARD, DOWNLOAD=True, PM25=5).evidence == "model_only"


@pytest.mark.parametrize("fault", [403, "html", "off"])
def test_a_failed_download_leaves_the_atlas_answer_and_says_so(
    services, monkeypatch, tmp_path, fault
):
    if fault == "off":
        monkeypatch.setenv("SOILING_POWER_URL", "off")
    else:
        services.faults = [fault] * 20
    log, report = Log(), tmp_path / "site.html"
    site = assessed(log, DOWNLOAD=True, OUTPUT_REPORT=str(report))
    assert bool(services.requests) == (fault != "off")
    pd.testing.assert_series_equal(site.drop("cautions"), assessed().drop("cautions"))
    assert site.loss_pct > 0
    assert any("The download failed, so the rain is the atlas's." in text for text in log.warnings)
    page = report.read_text("utf-8")
    assert "The download failed" in page and "Downloaded from NASA POWER" not in page


def test_the_raster_alone_is_a_geotiff_with_a_crs_and_no_data(services, tmp_path):
    path, log = str(tmp_path / "pm.tif"), Log()
    run("downloadcontext", log, INPUT=layer([SEVILLE]), END_YEAR=2020, OUTPUT_PM_RASTER=path)
    (request,) = services.requests
    assert request.endswith("202001-202012.nc") and not log.warnings
    raster = core.QgsRasterLayer(path)
    assert raster.crs().authid() == "EPSG:4326"
    assert raster.dataProvider().sample(core.QgsPointXY(*SEVILLE), 1) == (SATELLITE_PM25, True)
    assert not raster.dataProvider().sample(core.QgsPointXY(-35, 30), 1)[1]
