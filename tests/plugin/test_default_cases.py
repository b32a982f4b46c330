"""Deserts and imperfect measurements, from a station's file to its assessment, by default."""

import html

import pandas as pd
import pytest
from qgis_support import frame, layer, run

SEVILLE = (-6.0, 37.4)
NOTE = "Checked in May. Sensor REF_2 was broken for 200 days, so the loss is too low"


@pytest.fixture
def cases(shared):
    return lambda name: str(shared / "cases" / "defaults" / name)


def assessed(**given):
    return frame(run("siteassessment", **given)["OUTPUT"]).iloc[0]


def test_the_length_of_a_rainless_record_does_not_set_the_figure(cases):
    """The station's own year lost 3.64%."""
    site = cases("site_desert.geojson")
    station = run("stationmetrics", INPUT=cases("station_rainless.csv"), SITES=site)["OUTPUT"]
    one, ten = (
        assessed(INPUT=station, TARGETS=site, PM25=12, WEATHER=cases(name))
        for name in ("rain_none_1y.csv", "rain_none_10y.csv")
    )
    assert 3 <= one.loss_pct <= 6
    assert ten.loss_pct == pytest.approx(one.loss_pct, rel=0.01)
    assert all("taken to end in a wash" in site.cautions for site in (one, ten))


@pytest.mark.parametrize("name", ["S", "a new plant"])
def test_weekly_washes_that_nobody_logged_are_allowed_for(cases, name):
    """Without them, the station would have lost 14.1%."""
    station = run("stationmetrics", INPUT=cases("station_weekly_washes.csv"))["OUTPUT"]
    given = {"INPUT": station, "WEATHER": cases("rain_dry_summer.csv"), "PM25": 25}
    site = assessed(TARGETS=layer([SEVILLE], site_id=[name]), **given)
    assert 10 <= site.loss_pct <= 18 and site.evidence == "measured"
    assert "measured site S: It was washed" in site.cautions


def test_monthly_means_are_a_year_and_not_twelve_days(cases):
    months = pd.read_csv(cases("station_monthly_means.csv"))
    loss_pct = 100 * (1 - months.isc_soiled / months.isc_clean).mean()
    place = layer([SEVILLE], site_id=["Seville"])
    station = run("stationmetrics", INPUT=cases("station_monthly_means.csv"), SITES=place)["OUTPUT"]
    metrics = frame(station).iloc[0]
    assert metrics.loss_pct == pytest.approx(loss_pct, abs=0.05)
    assert metrics[["washes_per_year", "days_since_cleaning"]].isna().all()
    site = assessed(INPUT=station, TARGETS=place)
    assert site.evidence == "measured" and site.loss_pct == pytest.approx(loss_pct, abs=0.1)


@pytest.mark.parametrize("name", ["Plant", "Next door"])
def test_a_sites_note_reaches_the_cautions_and_the_report_whole(tmp_path, name):
    measured = layer([SEVILLE], site_id=["Plant"], ratio_pct=[96.0], notes=[NOTE])
    report = tmp_path / "site.html"
    candidate = layer([SEVILLE], site_id=[name])
    site = assessed(INPUT=measured, TARGETS=candidate, OUTPUT_REPORT=str(report))
    assert f"“{NOTE}”" in site.cautions
    assert NOTE in html.unescape(report.read_text("utf-8"))
