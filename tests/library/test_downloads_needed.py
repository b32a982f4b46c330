"""An assessment fetches only what improves on the atlas. ACAG's and EPA's files on request."""

import io
import os
import time
import zipfile

import numpy as np
import pytest
from loopback import ACAG_FOLDERS, airdata_zip
from support import points
from test_downloads import FRESNO, client, monitors

from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.core.files import RasterFile
from soiling_qgis.downloads.acag import acag_raster, save_as_geotiff
from soiling_qgis.downloads.client import DownloadError
from soiling_qgis.downloads.for_sites import downloaded_weather
from soiling_qgis.downloads.services import ACAG, POWER
from soiling_qgis.readers.rasters import pm25_at

SEVILLE, AT_SEA, SVALBARD = (-5.98, 37.39), (-35, 30), (15.6, 78.2)
FILE = "V6GL03.CNNPM25.0p10.GL.202401-202412.nc"


def asked(services):
    return [path.split("/")[1] for path in services.requests]


@pytest.mark.parametrize("place", [SEVILLE, FRESNO])
def test_a_candidate_costs_one_cell_of_weather_and_then_nothing(services, place):
    for _ in range(2):
        weather = downloaded_weather(points([place]), None, client(services, POWER))
        assert asked(services) == ["api"] and weather.rain_mm.notna().all()


@pytest.mark.parametrize("is_off", [True, False])
def test_a_failed_download_leaves_the_atlas(services, log, is_off):
    services.faults = [403]
    power = client(services, POWER, turned_off=is_off)
    assert downloaded_weather(points([SEVILLE]), None, power, log.feedback) is None
    assert "the rain is the atlas's" in log.warnings[-1] and "POWER" in log.warnings[-1]


@pytest.mark.parametrize("place", [AT_SEA, SVALBARD])
def test_no_position_is_sent_where_no_figure_can_result(services, place):
    power = client(services, POWER)
    assert downloaded_weather(points([place]), None, power) is None and asked(services) == []
    assert downloaded_weather(points([place]), None, power, has_own_air=True) is not None


@pytest.mark.parametrize("fault", [None, 403])
def test_the_other_folder_is_tried(services, fault):
    services.acag_folder = ACAG_FOLDERS[1]
    if fault:
        services.body, services.faults = lambda _: services.acag(2024), [fault]
    acag_raster(2030, client(services, ACAG))
    assert services.requests == [f"/acag/{folder}/{FILE}" for folder in ACAG_FOLDERS]
    assert services.cached() == [FILE]


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda data: data[: len(data) // 2], "unusable"),
        (lambda data: data.replace(b"PM25", b"PM10"), "not the whole of PM2.5"),
        (lambda _: b"II*\0", "no NetCDF"),
        (lambda _: None, "HTTP 404"),
    ],
)
def test_a_wrong_file_is_never_cached(services, spoil, words):
    whole = services.acag(2024)
    services.acag = lambda _: spoil(whole)
    with pytest.raises(DownloadError, match=f"ACAG.*{words}.*By hand"):
        acag_raster(2024, client(services, ACAG))
    assert services.cached() == []


def test_a_real_file_is_replayed_and_saved_as_a_geotiff(services, shared, tmp_path):
    (real,) = (shared / "data/air").glob("V5GL03*.nc")
    services.acag = lambda _: real.read_bytes()[:-1000]
    with pytest.raises(DownloadError, match="unusable"):
        acag_raster(2021, client(services, ACAG))
    services.acag = lambda _: real.read_bytes()
    save_as_geotiff(acag_raster(2021, client(services, ACAG)), tmp_path / "a.tif")
    places = np.array([(-119.79, 36.74), (46.72, 24.69), AT_SEA])
    found = pm25_at(RasterFile(str(tmp_path / "a.tif")), places, LOGGED)
    np.testing.assert_allclose(found, [14.4, 95.7, np.nan], atol=0.05)


def half_a_year(year):
    with zipfile.ZipFile(io.BytesIO(airdata_zip(year))) as whole:
        (name,) = whole.namelist()
        text = whole.read(name).replace(b",360,99,Y,", b",180,49,N,")
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(name, text)
    return data.getvalue()


@pytest.mark.parametrize(
    "served, age_days, requests",
    [(half_a_year, 20, 1), (half_a_year, 40, 2), (airdata_zip, 170, 1), (airdata_zip, 190, 2)],
)
def test_epas_files_expire_and_sooner_if_they_hold_part_of_a_year(
    services, log, served, age_days, requests
):
    services.airdata = served
    monitors(services, feedback=log.feedback)
    assert ("only part of the year" in str(log.warnings)) == (served is half_a_year)
    (path,) = services.cache.rglob("*.zip")
    os.utime(path, (time.time() - age_days * 86400,) * 2)
    for _ in range(2):
        monitors(services)
    assert len(services.requests) == requests
