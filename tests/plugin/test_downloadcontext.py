"""Downloads through QGIS's own network stack, from the loopback server."""

import os
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from loopback import Services
from qgis import core
from qgis_support import Log, frame, layer, qgis_process, run, run_in_background

FRESNO, RIYADH = (-119.7871, 36.7378), (46.7219, 24.6877)
BOTH = {"OUTPUT_WEATHER": "TEMPORARY_OUTPUT", "OUTPUT_MONITORS": "TEMPORARY_OUTPUT"}


def download(log=None, place=FRESNO, outputs=BOTH, years=(2020, 2020)):
    period = dict(zip(("START_YEAR", "END_YEAR"), years))
    return run("downloadcontext", log, INPUT=layer([place]), **period, **outputs)


@pytest.fixture
def settings():
    """Set QGIS's options for one test."""
    names = []

    def set_values(values):
        for name, value in values.items():
            names.append(name)
            core.QgsSettings().setValue(name, value)

    yield set_values
    for name in names:
        core.QgsSettings().remove(name)
    core.QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()


def test_the_layers_feed_the_predictors_and_a_second_run_needs_no_network(services):
    found = download()
    assert len(services.requests) == 2
    site = run("rainpredictors", INPUT=layer([FRESNO]), WEATHER=found["OUTPUT_WEATHER"])["OUTPUT"]
    site = frame(run("pmpredictors", INPUT=site, MONITORS=found["OUTPUT_MONITORS"])["OUTPUT"])
    # Three rains of 5 mm in each of seven months, less 30 February.
    assert site.rain_mm_day[0] == pytest.approx(20 * 5 / 366) and site.pm25_best[0] == 16
    again = download()
    assert len(services.requests) == 2
    for name in BOTH:
        pd.testing.assert_frame_equal(frame(again[name]), frame(found[name]))


def test_the_real_weather_file_equals_its_import(services, shared):
    path = shared / "data/weather/nasa_power_daily.csv"
    services.power = lambda _: path.read_bytes()
    log = Log()
    found = download(log, (78.71, 29.917), years=(2013, 2023))
    imported = frame(run("importweather", INPUT=str(path))["OUTPUT"])
    same = imported.columns.drop(["station_id", "geometry"])
    pd.testing.assert_frame_equal(frame(found["OUTPUT_WEATHER"])[same], imported[same])
    assert found["OUTPUT_MONITORS"] is None and any("ACAG" in text for text in log.warnings)


def test_only_the_wanted_service_is_asked(services):
    download(outputs={"OUTPUT_MONITORS": "TEMPORARY_OUTPUT"})
    assert services.requests == ["/airdata/annual_conc_by_monitor_2020.zip"]
    with pytest.raises(core.QgsProcessingException, match="OUTPUT_WEATHER"):
        download(outputs={})


@pytest.mark.parametrize(
    "fault, words",
    [
        (429, "HTTP 429"),
        ((429, 7200), "asks to wait 120 minutes"),
        (500, "HTTP 500"),
        (422, "A made-up refusal"),
        ("html", "a web page"),
        ("cut", "broke off"),
        ("cut unseen", "of the 366 days"),
        ("hang up", "cannot be reached"),
    ],
)
def test_a_failure_names_the_service_and_leaves_nothing(services, tmp_path, fault, words):
    services.faults = [fault] * 20
    output = tmp_path / "weather.gpkg"
    with pytest.raises(core.QgsProcessingException, match=f"NASA POWER.*{words}.*By hand"):
        download(outputs={"OUTPUT_WEATHER": str(output)})
    assert services.cached() == [] and not output.exists()
    services.faults = []
    assert len(frame(download()["OUTPUT_WEATHER"])) == 366


@pytest.mark.parametrize("fault", ["huge", "endless", "swelling"])
def test_a_reply_far_larger_than_the_real_file_is_refused_early(services, fault):
    services.faults = [fault] * 2
    with pytest.raises(core.QgsProcessingException, match="NASA POWER.*over 10 MB.*By hand"):
        download()
    assert len(services.requests) == 1 and services.cached() == [] and services.sent_mb < 100


@pytest.fixture
def short_timeout():
    usual = core.QgsNetworkAccessManager.timeout()
    core.QgsNetworkAccessManager.setTimeout(500)
    yield
    core.QgsNetworkAccessManager.setTimeout(usual)


@pytest.mark.parametrize("fault", ["silence", "stall", "drip"])
def test_a_timeout_is_called_one_and_names_the_setting(services, short_timeout, fault):
    """The server would keep each up for a minute, and then end it as a file that is cut off."""
    services.faults = [fault] * 2
    words = "NASA POWER.*timed out.*'Timeout for network requests'.*By hand"
    with pytest.raises(core.QgsProcessingException, match=words):
        download()
    assert len(services.requests) == 1 and services.cached() == []


def test_a_fill_value_is_null(services):
    made_up = services.power
    services.power = lambda query: made_up(query).replace(b"2020,1,1,0.0,", b"2020,1,1,-999,")
    rain = frame(download()["OUTPUT_WEATHER"]).rain_mm
    assert np.flatnonzero(rain.isna()).tolist() == [0]


@pytest.mark.parametrize("in_background", [False, True])
def test_cancelling_breaks_off_a_stalled_download(services, provider, in_background):
    """The server would hold the connection for a minute, and then a second try would follow."""
    services.faults, log = ["stall"], Log()

    def cancel_once_asked():
        while not services.requests and not services.stopped.is_set():
            time.sleep(0.01)
        time.sleep(0.1)
        log.cancel()

    threading.Thread(target=cancel_once_asked, daemon=True).start()
    start = time.monotonic()
    if in_background:
        context, ended = core.QgsProcessingContext(), []
        inputs = {"INPUT": layer([FRESNO]), **BOTH}
        algorithm = provider.algorithm("downloadcontext")
        task = core.QgsProcessingAlgRunnerTask(algorithm, inputs, context, log)
        task.executed.connect(lambda succeeded, _: ended.append(succeeded))
        core.QgsApplication.taskManager().addTask(task)
        while not ended:
            core.QgsApplication.processEvents()
            time.sleep(0.005)
        assert ended == [False]
    else:
        with pytest.raises(core.QgsProcessingException, match="Cancelled"):
            download(log)
    assert time.monotonic() - start < 30
    assert len(services.requests) == 1 and services.cached() == []


def test_a_background_task_downloads(services, provider, tmp_path):
    services.faults = [500]
    output = tmp_path / "weather.gpkg"
    inputs = {"INPUT": layer([RIYADH]), "START_YEAR": 2020, "END_YEAR": 2020}
    run_in_background(
        provider.algorithm("downloadcontext"), {**inputs, "OUTPUT_WEATHER": str(output)}
    )
    assert len(frame(output)) == 366


def test_qgis_proxy_is_used(services, settings, tmp_path):
    proxy = Services(tmp_path).listen()
    settings(
        {
            "proxy/proxyEnabled": True,
            "proxy/proxyType": "HttpProxy",
            "proxy/proxyHost": "127.0.0.1",
            "proxy/proxyPort": proxy.server.server_port,
        }
    )
    core.QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()
    download()
    proxy.stop()
    assert services.requests == []
    assert proxy.requests[1] == f"{services.address}/airdata/annual_conc_by_monitor_2020.zip"


def test_a_mirror_in_the_settings_and_the_cache_in_the_profile(services, settings, monkeypatch):
    from soiling_toolbox.processing_algs.framework.downloads import clients

    settings({"soiling/power_url": f"{services.address}/mirror/"})
    assert clients()[0].service.address == f"{services.address}/api"
    monkeypatch.delenv("SOILING_POWER_URL")
    monkeypatch.delenv("SOILING_CACHE")
    power = clients().power
    assert power.service.address == f"{services.address}/mirror"
    assert Path(core.QgsApplication.qgisSettingsDirPath()) in power.folder.parents


def test_qgis_process_downloads_and_then_works_offline(services, tmp_path):
    sites = tmp_path / "sites.geojson"
    run("native:savefeatures", INPUT=layer([FRESNO]), OUTPUT=str(sites))
    command = ["run", "soiling:downloadcontext", "--", f"INPUT={sites}", "START_YEAR=2020"]
    command += ["END_YEAR=2021", f"OUTPUT_WEATHER={tmp_path / 'weather.gpkg'}"]
    for name in ("first", "second"):
        done = qgis_process(*command, f"OUTPUT_MONITORS={tmp_path / name}.gpkg")
        assert done.returncode == 0, done.stderr
        assert len(frame(tmp_path / f"{name}.gpkg")) == 8 and len(services.requests) == 3


def test_without_a_server_the_tests_send_nothing(monkeypatch, tmp_path):
    assert os.environ["SOILING_POWER_URL"] == os.environ["SOILING_AIRDATA_URL"] == "off"
    monkeypatch.setenv("SOILING_CACHE", str(tmp_path))
    with pytest.raises(core.QgsProcessingException, match="turned off"):
        download()


def test_the_help_says_what_is_sent_to_whom(provider):
    help = provider.algorithm("downloadcontext").shortHelpString()
    hosts = "power.larc.nasa.gov", "aqs.epa.gov", "satpmdata.s3.amazonaws.com"
    assert all(words in help for words in (*hosts, "grid cell"))
