"""How each candidate is answered, and what is said of it."""

import numpy as np
import pandas as pd
import pytest
from support import field, lonlat_of, points, rain_every, scatter, station

from soiling_qgis import assess_sites, nrel_sites
from soiling_qgis.assessment.cross_validation import cross_validate
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.physical.monthly import MONTH_FIELDS
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.weather import read_weather

FRESNO, RIYADH, SEVILLE = (-119.8, 36.7), (46.7, 24.7), (-6.0, 37.4)
UPINGTON = (21.2, -28.4)


@pytest.fixture(scope="module")
def national(shared):
    rain = shared / "data/weather/ghcnd_us_2008_2017_mm.zip"
    weather = read_weather(rain, noaa_units="metric")
    return {"weather": weather, "monitors": read_monitors(shared / "data/air/national")}


def evenly_lit(days):
    return rain_every(days).assign(insolation_kwh_m2=5)


def gauges(*places_and_days):
    parts = (station(evenly_lit(days), place, str(place)) for place, days in places_and_days)
    return pd.concat(parts, ignore_index=True)


def test_the_national_targets(national):
    for km, most in (0, 1.12), (25, 1.36), (100, 1.35):
        scheme = {"scheme": "buffer", "distance_km": km} if km else {}
        found = cross_validate(nrel_sites(), methods="nearest", **national, **scheme)
        scores = found.scores().set_index("method").loc["assessment"]
        assert scores.n == 255 and scores.rmse_pct <= most and 0.92 <= scores.coverage95 <= 0.98
    found = assess_sites(points([FRESNO, (-93.3, 45.0), SEVILLE]), **national)
    assert found.evidence.tolist() == ["measured", "similar", "model_only"]


def test_abroad_there_is_the_model_and_at_sea_nothing(log):
    targets = points([RIYADH, (-35, 30)], name=["Riyadh", "Atlantic"])
    found = assess_sites(targets, weather=gauges((RIYADH, 73)), pm25=30, feedback=log.feedback)
    assert found.evidence.tolist() == ["model_only", "none"]
    assert found.loss_pct[0] == pytest.approx(30 * RATE_PER_PM25 * 36)
    assert (
        found.loss_low_pct[0] < found.loss_pct[0] < found.p90_loss_pct[0] < found.loss_high_pct[0]
    )
    assert found.borrow_rmse_pct.isna().all() and found.loc[0, MONTH_FIELDS].notna().all()
    assert "sixteen published" in found.cautions[0] and "more than" not in found.cautions[0]
    assert found.loc[1, ["loss_pct", "estimate_pct", *MONTH_FIELDS]].isna().all()
    assert "unvalidated" in found.cautions[0] and "off the atlas" in found.cautions[1]
    assert any("(Atlantic)" in text and "WEATHER" in text for text in log.warnings)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_a_few_measurements_scale_the_model(count):
    losses = np.array([4.0, 5.0, 3.0, 4.4, 3.6])[:count]
    measured = points(scatter(RIYADH, 15, count), loss_pct=losses)
    drier, far = (47.5, 24.7), (53.0, 24.0)
    weather = gauges((RIYADH, 15), (drier, 73), (far, 73), (SEVILLE, 73))
    targets = points([RIYADH, drier, far, SEVILLE])
    found = assess_sites(targets, measured, field="loss_pct", weather=weather, pm25=45)
    modelled = 45 * RATE_PER_PM25 * 36
    scaled = losses.mean() * 36 / 7
    assert found.loss_pct[0] == pytest.approx(losses.mean(), rel=0.08)
    assert modelled < found.loss_pct[2] < found.loss_pct[1] < scaled
    assert found.loss_pct[3] == pytest.approx(modelled)
    assert found.evidence.tolist()[::2] == ["measured", "model_only"]
    assert found.high_pct[0] - found.low_pct[0] > 2


def test_measurements_that_disagree_widen_the_scaled_interval():
    options = {"field": "loss_pct", "weather": gauges((RIYADH, 15)), "pm25": 50}
    alike, unlike = (
        assess_sites(points([RIYADH]), points(scatter(RIYADH, 9, 3), loss_pct=losses), **options)
        for losses in ([6.0, 6.2, 5.8], [1.0, 14.0, 3.0])
    )
    assert (1 * 14 * 3) ** (1 / 3) < unlike.loss_pct[0] < alike.loss_pct[0]
    assert unlike.rmse_pct[0] / unlike.loss_pct[0] > 2 * alike.rmse_pct[0] / alike.loss_pct[0]
    assert unlike.loss_high_pct[0] > alike.loss_high_pct[0]


@pytest.mark.parametrize("losses", [[4.0], [4.0, 6.0], [8.6] * 6, ["<1"] * 7])
def test_a_few_sites_that_are_all_alike_give_a_figure(losses):
    measured = points(scatter(UPINGTON, 30, len(losses)), loss_pct=losses)
    found = assess_sites(points([UPINGTON, SEVILLE]), measured, field="loss_pct")
    typical = 0.5 if losses[0] == "<1" else np.mean(losses)
    assert found.evidence.tolist() == ["measured", "model_only"] and "too few" in found.cautions[0]
    assert 100 - found.high_pct[0] < typical < 100 - found.low_pct[0]
    assert found.loss_pct[0] == pytest.approx(typical, abs=0.7)


def test_coincident_sites_give_their_mean_in_any_order():
    twins = points([FRESNO] * 2, site_id=["b", "a"], ratio_pct=[93.6, 90.0])
    measured = pd.concat([twins, field(30)], ignore_index=True)
    for rows in measured, measured[::-1]:
        found = assess_sites(points([(-119.801, 36.7)]), rows).iloc[0]
        assert (found.nearest_id, found.nearest_loss_pct) == ("a", pytest.approx(8.2))


def test_part_of_a_year_of_rain_leaves_the_atlas():
    summer = station(rain_every(500, "2021-05-01", "2021-09-30"), SEVILLE)
    found = assess_sites(points([SEVILLE]), weather=summer).iloc[0]
    assert found.loss_pct == assess_sites(points([SEVILLE])).loss_pct[0]
    assert found.rain_station is None and "lacks a calendar month" in found.cautions


def test_a_plants_own_interval_is_its_measurement_error():
    sites = field(30)
    doubtful = points(lonlat_of(sites)[:1], site_id=["new"], ratio_pct=[88.0])
    candidate = doubtful.assign(site_id="another")
    measured = pd.concat([sites, doubtful], ignore_index=True)
    half = np.r_[[0.2] * 30, 15]
    stated = measured.assign(
        ratio_low_pct=measured.ratio_pct - half, ratio_high_pct=measured.ratio_pct + half
    )
    without, plain, weighted = (
        assess_sites(candidate, s).loss_pct[0] for s in (sites, measured, stated)
    )
    assert abs(weighted - without) < abs(plain - without) / 2
