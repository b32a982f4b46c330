"""The download logic against the loopback server, through a transport that reaches no other."""

import datetime
import http.client
import io
import os
import time
import zipfile
from dataclasses import replace
from email.utils import formatdate

import numpy as np
import pandas as pd
import pytest
from loopback import airdata_zip, power_csv, rain_mm
from support import distances_km, lonlat_of, points

from soiling_qgis import SoilingError
from soiling_qgis.core.errors import Cancelled
from soiling_qgis.core.feedback import LOGGED, Feedback
from soiling_qgis.downloads.airdata import in_united_states
from soiling_qgis.downloads.client import (
    Client,
    DownloadError,
    Reply,
    last_settled_year,
    limit_passed,
)
from soiling_qgis.downloads.for_sites import download_for_sites
from soiling_qgis.downloads.power import cells_of
from soiling_qgis.downloads.services import ACAG, AIRDATA, POWER
from soiling_qgis.readers.monitors import read_monitors

FRESNO, RIYADH = (-119.7871, 36.7378), (46.7219, 24.6877)


def client(services, service=POWER, **changes):
    def transport(url):
        assert url.startswith(f"{services.address}/")
        connection = http.client.HTTPConnection(*services.server.server_address)
        try:
            connection.request("GET", url.removeprefix(services.address))
            response = connection.getresponse()
            return Reply(response.status, response.read(), response.getheader("Retry-After", ""))
        except http.client.IncompleteRead as error:
            return Reply(200, error.partial, error="closed early")
        except OSError as error:
            return Reply(None, error=str(error))
        finally:
            connection.close()

    return Client(replace(service.configured(), **changes), transport, services.cache)


def weather(services, places=(FRESNO,), years=(2020, 2020), feedback=LOGGED, **changes):
    power = client(services, **changes)
    return download_for_sites([points(places)], power, None, *years, feedback).weather


def monitors(services, places=(FRESNO,), years=(2020, 2020), feedback=LOGGED):
    airdata = client(services, AIRDATA)
    return download_for_sites([points(places)], None, airdata, *years, feedback).monitors


def test_cells_are_the_nearest_nodes_of_merra_2():
    places = np.random.default_rng(0).uniform((-180, -90), (180, 90), (300, 2))
    lons, lats = np.arange(576) * 0.625 - 180, np.arange(361) * 0.5 - 90
    for place in [*places, np.array([179.9, 0.1])]:
        (cell,) = cells_of(place[None])
        around = np.abs((lons - place[0] + 180) % 360 - 180)
        assert cell == (lons[around.argmin()], lats[np.abs(lats - place[1]).argmin()])
        assert distances_km(place[None], np.array([cell]))[0, 0] < 45


def test_each_cell_is_asked_for_once_and_no_position_is_sent(services):
    layers = [points([FRESNO, RIYADH]), points([(-119.9, 36.6)], 32611)]
    found = download_for_sites(layers, client(services), None, 2019, 2020).weather
    sent = [(query["longitude"], query["latitude"]) for query in services.queries()]
    assert sent == [("-120", "36.5"), ("46.875", "24.5")]
    assert services.requests[0] == (
        "/api/temporal/daily/point?parameters=PRECTOTCORR,ALLSKY_SFC_SW_DWN,T2M&community=RE"
        "&longitude=-120&latitude=36.5&start=20190101&end=20201231&format=CSV&time-standard=LST"
    )
    assert found.groupby("station_id").size().tolist() == [731, 731]
    assert found.rain_mm.tolist() == [rain_mm(day) for day in found.date]
    assert lonlat_of(found)[[0, -1]].tolist() == [[-120, 36.5], [46.875, 24.5]]


def test_the_cache_serves_the_same_years_or_fewer(services):
    first = weather(services, years=(2018, 2020))
    pd.testing.assert_frame_equal(weather(services, years=(2018, 2020)), first)
    assert {day.year for day in weather(services, years=(2019, 2019)).date} == {2019}
    assert len(services.requests) == 1
    assert len(weather(services, years=(2020, 2021))) == 731 and len(services.requests) == 2


def test_the_real_files_are_replayed(services, shared):
    power = shared / "data/weather/nasa_power_daily.csv"
    annual = shared / "data/air/national/annual_conc_by_monitor_2022.zip"
    services.power, services.airdata = lambda _: power.read_bytes(), lambda _: annual.read_bytes()
    found, raw = weather(services, [(78.71, 29.917)], (2013, 2023)), pd.read_csv(power, skiprows=18)
    np.testing.assert_allclose(found.rain_mm, raw.PRECTOTCORR)
    np.testing.assert_allclose(found.insolation_kwh_m2, raw.ALLSKY_SFC_SW_DWN * 0.024, atol=1e-4)
    pd.testing.assert_frame_equal(monitors(services, years=(2022, 2022)), read_monitors(annual))


FAULTS = {
    429: "HTTP 429",
    500: "HTTP 500",
    "html": "a web page",
    "cut": "broke off",
    "cut unseen": "unusable",
    "hang up": "cannot be reached",
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    "fetch, service, remedy",
    [
        (weather, "NASA POWER", "give that file as the weather"),
        (monitors, "EPA AirData", "Import PM monitors"),
    ],
    ids=["power", "epa"],
)
def test_a_fault_is_retried_then_named_and_never_cached(services, fetch, service, remedy, fault):
    services.faults = [fault] * 9
    with pytest.raises(DownloadError, match=f"{service}.*{FAULTS[fault]}.*By hand.*{remedy}"):
        fetch(services)
    assert services.cached() == [] and 2 <= len(services.requests) <= 4
    services.faults = [fault]
    assert len(fetch(services)) in (366, 4) and len(services.cached()) == 1


def test_a_refusal_is_quoted_and_not_repeated(services):
    services.faults = [422]
    with pytest.raises(DownloadError, match=r"HTTP 422.*A made-up refusal"):
        weather(services)
    assert len(services.requests) == 1


def test_what_arrived_before_a_failure_is_kept(services):
    services.faults = [None, 404]
    with pytest.raises(DownloadError):
        weather(services, [FRESNO, RIYADH])
    weather(services, [FRESNO, RIYADH])
    assert [query["longitude"] for query in services.queries()] == ["-120", "46.875", "46.875"]


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda query: power_csv(query)[:-3], "cut off"),
        (lambda query: power_csv({**query, "latitude": "10"}), "not for the cell"),
        (lambda query: power_csv({**query, "end": "20201130"}), "335 of the 366 days"),
        (
            lambda query: (
                power_csv(query).replace(b",0.0,", b",-999,").replace(b",5.0,", b",-999,")
            ),
            "rain is missing",
        ),
        (lambda _: b"", "cut off"),
    ],
)
def test_a_wrong_file_is_refused(services, spoil, words):
    services.power = spoil
    with pytest.raises(DownloadError, match=words):
        weather(services)
    assert services.cached() == []


@pytest.mark.parametrize(
    "size, seconds, timeout_s, limit",
    [
        (10_000_000, 1, 60, None),
        (10_000_001, 1, 60, "size"),
        (100, 61, 60, "timeout"),
        (4_000_000, 400, 60, None),  # a slow line
        (100, 899, 0, None),
        (9_000_000, 901, 60, "duration"),
    ],
)
def test_the_limits_are_those_of_the_manual(size, seconds, timeout_s, limit):
    assert limit_passed(POWER, size=size, seconds=seconds, timeout_s=timeout_s) == limit


def zipped(pieces):
    data = io.BytesIO()
    archive = zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("annual_conc_by_monitor_2020.csv", "w") as member:
        member.writelines(pieces)
    return data.getvalue()


def test_an_archive_that_would_fill_the_memory_is_not_unpacked(services):
    archive = zipped([bytes(1_000_000)] * 301)
    services.airdata, services.power = lambda _: archive, lambda _: archive + b"\n"
    with pytest.raises(DownloadError, match="unpack to over 300 MB"):
        monitors(services)
    with pytest.raises(DownloadError, match="lacks POWER's header"):
        weather(services)


@pytest.mark.parametrize("seed", range(3))
def test_whatever_is_wrong_with_a_file_is_a_download_error(services, seed):
    noise = np.random.default_rng(seed).bytes(300)
    services.power = lambda _: b"-BEGIN HEADER-\n" + noise + b"\n"
    services.airdata = lambda _: [b"PK" + noise, zipped([noise]), zipped([b"Year\n2020"])][seed]
    for fetch in weather, monitors:
        with pytest.raises(DownloadError, match="unusable"):
            fetch(services)


def test_a_cache_that_cannot_be_written_is_a_download_error(services):
    services.cache.write_text("A file is in the folder's place.")
    with pytest.raises(DownloadError, match="cannot be saved.*SOILING_CACHE"):
        weather(services)


@pytest.mark.parametrize("address", ["127.0.0.1/api", "http://[127.0.0.1", "http://"])
def test_a_mistyped_address_is_a_download_error(services, monkeypatch, address):
    monkeypatch.setenv("SOILING_POWER_URL", address)
    with pytest.raises(DownloadError, match="Correct SOILING_POWER_URL"):
        weather(services)


def test_the_means_of_half_a_year_are_left_out(services, log):
    with zipfile.ZipFile(io.BytesIO(airdata_zip(2020))) as whole:
        text = whole.read(whole.namelist()[0])
    services.airdata = lambda _: zipped([text.replace(b",360,99,Y,", b",180,49,N,", 6)])
    found = monitors(services, feedback=log.feedback)
    assert found.pm25.dropna().tolist() == [8] and found.pm10.dropna().tolist() == [40]
    assert "left out" in log.warnings[0]


def test_a_fill_value_is_no_dry_day(services, log):
    services.power = lambda query: power_csv(query).replace(b"2020,2,1,0.0,", b"2020,2,1,-999.0,")
    found = weather(services, feedback=log.feedback)
    assert found.date[found.rain_mm.isna()].tolist() == [datetime.date(2020, 2, 1)]
    assert "no value for 1 of 366 days" in log.warnings[0]


def test_a_damaged_cache_is_fetched_again(services):
    weather(services)
    (path,) = services.cache.rglob("*.csv")
    path.write_bytes(path.read_bytes()[:2000])
    assert len(weather(services)) == 366 and len(services.requests) == 2


def test_provisional_data_are_renewed_but_serve_offline(services, log):
    weather(services)
    (path,) = services.cache.rglob("*.csv")
    fetched_in_january = (datetime.datetime(2021, 1, 5).timestamp(),) * 2
    os.utime(path, fetched_in_january)
    assert len(weather(services, feedback=log.feedback, turned_off=True)) == 366
    assert "provisional" in log.warnings[0] and len(services.requests) == 1
    for _ in range(2):
        weather(services)
    assert len(services.requests) == 2


def test_requests_are_spaced_and_retry_after_is_obeyed(services):
    services.faults = [None, (429, 1)]
    start = time.monotonic()
    weather(services, [FRESNO, RIYADH], pause_s=0.3)
    assert services.times[1] - start >= 0.3 and services.times[2] - services.times[1] >= 1


@pytest.mark.parametrize(
    "retry_after", [7200, formatdate(time.time() + 86400, usegmt=True)], ids=["seconds", "date"]
)
def test_a_long_wait_is_left_to_the_user(services, retry_after):
    services.faults = [(429, retry_after)]
    with pytest.raises(DownloadError, match=r"asks to wait \d+ minutes"):
        weather(services)


def test_cancelling_ends_a_wait(services):
    services.faults, messages = [(429, 200)], []
    feedback = Feedback(info=messages.append, is_cancelled=lambda: len(messages) > 1)
    with pytest.raises(Cancelled):
        weather(services, feedback=feedback)
    assert "Trying again in 200 s" in messages[1] and services.cached() == []


def test_default_years_and_progress(services):
    fractions = []
    clients = client(services), client(services, AIRDATA)
    feedback = Feedback(on_progress=fractions.append)
    found = download_for_sites([points([FRESNO, RIYADH])], *clients, feedback=feedback)
    last = (datetime.date.today() - pd.DateOffset(months=6)).year - 1
    assert {day.year for day in found.weather.date} == set(range(last - 9, last + 1))
    assert set(found.monitors.year) == {last - 2, last - 1, last}
    assert fractions == sorted(fractions) and len(set(fractions)) == 5
    assert last_settled_year(datetime.date(2030, 6, 30)) == 2028


@pytest.mark.parametrize(
    "years, words",
    [((1970, 2000), "START_YEAR"), ((2999, None), "START_YEAR"), ((2020, 2019), "END_YEAR")],
)
def test_impossible_years_send_nothing(services, years, words):
    with pytest.raises(SoilingError, match=words):
        weather(services, years=years)
    assert services.requests == []


def test_an_unfinished_year_is_left_out(services, log):
    this_year = datetime.date.today().year
    found = weather(services, years=(this_year - 1, this_year), feedback=log.feedback)
    assert max(found.date).year == this_year - 1 and "finished years" in log.warnings[0]


def test_too_many_cells_send_nothing(services):
    with pytest.raises(DownloadError, match="1,200 grid cells"):
        weather(services, [(lon, lat) for lon in range(40) for lat in range(30)])
    assert services.requests == []


def test_abroad_epa_is_not_asked_and_a_source_is_named(services, log):
    assert monitors(services, [RIYADH], feedback=log.feedback) is None
    assert services.requests == [] and "ACAG" in log.warnings[0]
    places = [FRESNO, (-157.86, 21.31), (-66.1, 18.47), (-81.78, 24.55), RIYADH, (-110.96, 29.07)]
    assert in_united_states(np.array(places)).tolist() == [True] * 4 + [False] * 2


def test_the_tests_have_the_real_services_turned_off(tmp_path):
    sent = []
    for service in (POWER, AIRDATA, ACAG):
        assert os.environ[service.variable] == "off"
        with pytest.raises(DownloadError, match="turned off"):
            Client(service.configured(), sent.append, tmp_path).fetch("x", "x", 2020, len)
    assert sent == []
