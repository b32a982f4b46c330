"""Which way each candidate is answered, and what is said of it."""

import numpy as np
import pandas as pd
import pytest
from support import field, lonlat_of, points, rain_every, scatter, station, write_raster

from soiling_qgis import assess_sites, estimate, expected_soiling, nrel_sites
from soiling_qgis.assessment.validation import cross_validate
from soiling_qgis.core.files import bundled
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.physical.monthly import MONTH_FIELDS
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.weather import read_weather

FRESNO, RIYADH, SEVILLE = (-119.8, 36.7), (46.7, 24.7), (-6.0, 37.4)


@pytest.fixture(scope="module")
def national(shared):
    rain = shared / "data/weather/ghcnd_us_2008_2017_mm.zip"
    weather = read_weather(rain, noaa_units="metric")
    return {"weather": weather, "monitors": read_monitors(shared / "data/air/national")}


def gauges(*places_and_days):
    parts = (station(rain_every(days), place, str(place)) for place, days in places_and_days)
    return pd.concat(parts, ignore_index=True)


def test_the_national_targets(national):
    for km, most in (0, 1.12), (25, 1.36), (100, 1.36):
        scheme = {"scheme": "buffer", "distance_km": km} if km else {}
        found = cross_validate(nrel_sites(), methods="nearest", **national, **scheme)
        scores = found.scores().set_index("method").loc["assessment"]
        assert scores.n == 255 and scores.rmse_pct <= most and 0.92 <= scores.coverage95 <= 0.98
    found = assess_sites(points([FRESNO, (-93.3, 45.0), SEVILLE]), **national)
    assert found.evidence.tolist() == ["measured", "similar", "none"]


def test_nrels_shipped_conditions_are_those_of_the_national_files(national):
    computed = expected_soiling(nrel_sites(), **national)
    shipped = pd.read_csv(bundled("nrel_conditions.csv"))
    assert shipped.site_id.tolist() == nrel_sites().site_id.tolist()
    np.testing.assert_allclose(shipped.days_since_rain, computed.days_since_rain, atol=1e-3)
    np.testing.assert_allclose(shipped.pm25_monitors, computed.model_pm25, atol=1e-3)


def test_abroad_there_is_the_model_or_nothing(log):
    targets = points([RIYADH, SEVILLE], name=["Riyadh", "Seville"])
    found = assess_sites(targets, weather=gauges((RIYADH, 73)), pm25=30, feedback=log.feedback)
    assert found.evidence.tolist() == ["model_only", "none"]
    assert found.loss_pct[0] == pytest.approx(30 * RATE_PER_PM25 * 36)
    assert (
        found.loss_low_pct[0] < found.loss_pct[0] < found.p90_loss_pct[0] < found.loss_high_pct[0]
    )
    assert found.borrow_rmse_pct.isna().all() and found.loc[0, MONTH_FIELDS].notna().all()
    assert "twelve published" in found.cautions[0] and "more than" not in found.cautions[0]
    assert found.loc[1, ["loss_pct", "estimate_pct", *MONTH_FIELDS]].isna().all()
    assert "unvalidated" in found.cautions[0] and "Only the rain is missing" in found.cautions[1]
    assert any("(Seville)" in text and "WEATHER" in text for text in log.warnings)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_a_few_measurements_scale_the_model(count):
    losses = np.array([4.0, 5.0, 3.0, 4.4, 3.6])[:count]
    measured = points(scatter(RIYADH, 15, count), loss_pct=losses)
    drier, far = (47.5, 24.7), (53.0, 24.0)
    weather = gauges((RIYADH, 15), (drier, 73), (far, 73), (SEVILLE, 73))
    targets = points([RIYADH, drier, far, SEVILLE])
    found = assess_sites(targets, measured, field="loss_pct", weather=weather, pm25=50)
    modelled = 50 * RATE_PER_PM25 * 36
    scaled = losses.mean() * 36 / 7
    assert found.loss_pct[0] == pytest.approx(losses.mean(), rel=0.05)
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
    assert unlike.p90_loss_pct[0] > alike.p90_loss_pct[0]


@pytest.mark.parametrize("losses", [[4.0], [4.0, 6.0], [8.6] * 6, ["<1"] * 7])
def test_nothing_is_refused_without_rain_and_pm_either(losses):
    measured = points(scatter(RIYADH, 30, len(losses)), loss_pct=losses)
    found = assess_sites(points([RIYADH, SEVILLE]), measured, field="loss_pct")
    typical = 0.5 if losses[0] == "<1" else np.mean(losses)
    assert found.evidence.tolist() == ["measured", "none"] and "from NREL" in found.cautions[0]
    assert 100 - found.high_pct[0] < typical < 100 - found.low_pct[0]
    assert found.loss_pct[0] == pytest.approx(typical, abs=0.7)


def test_coincident_sites_give_their_mean_in_any_order():
    twins = points([FRESNO] * 2, site_id=["b", "a"], ratio_pct=[93.6, 90.0])
    measured = pd.concat([twins, field(30)], ignore_index=True)
    for rows in measured, measured[::-1]:
        found = assess_sites(points([(-119.801, 36.7)]), rows).iloc[0]
        assert (found.nearest_id, found.nearest_loss_pct) == ("a", pytest.approx(8.2))


@pytest.fixture
def region(tmp_path):
    """Sites whose loss follows PM2.5. Only the west has monitors, and the raster reads double."""
    lonlat = scatter((-118, 36), 350, 90)
    grid = np.random.default_rng(0).uniform(5, 20, (20, 20))
    pm = grid[((41 - lonlat[:, 1]) * 2).astype(int), ((lonlat[:, 0] + 123) * 2).astype(int)]
    noise = np.random.default_rng(1).normal(0, 0.2, 90)
    return {
        "measured": points(lonlat, ratio_pct=100 - 0.3 * pm + noise),
        "monitors": points(lonlat, pm25=pm)[lonlat[:, 0] < -119],
        "pm_raster": write_raster(tmp_path / "pm.tif", 2 * grid, 0.5, (-123, 41)).path,
    }


def test_sites_and_candidates_take_pm_from_the_same_source(region):
    targets = points([(-120.5, 36), (-115.5, 36)])
    both = assess_sites(targets, **region)
    assert both.predictors.tolist() == ["PM2.5 from the monitors", "PM2.5 from the raster"]
    for row, other in enumerate(["pm_raster", "monitors"]):
        alone = assess_sites(targets, **{**region, other: None})
        assert both.loss_pct[row] == pytest.approx(alone.loss_pct[row])


def test_rain_alone_is_a_drift_unless_it_would_cost_the_nearest_sites():
    lonlat = scatter((-118, 36), 150, 40)
    is_dry = lonlat[:, 0] > -118
    measured = points(
        lonlat, ratio_pct=98 - 4 * is_dry + np.random.default_rng(0).normal(0, 0.3, 40)
    )
    target = points([(-117.9, 36)])
    found = assess_sites(target, measured, weather=gauges(((-119, 36), 15), ((-117, 36), 73)))
    assert found.predictors[0] == "the days since rain"
    assert found.loss_pct[0] == pytest.approx(6, abs=0.4)
    one_gauge = assess_sites(target, measured, weather=gauges(((-117, 36), 73)))
    assert one_gauge.method[0] == "kriging" and "not used" in one_gauge.cautions[0]
    assert one_gauge.loss_pct[0] == pytest.approx(estimate(measured, target).loss_pct[0])


def test_part_of_a_year_of_rain_gives_no_figure():
    summer = station(rain_every(500, "2021-05-01", "2021-09-30"), SEVILLE)
    found = assess_sites(points([SEVILLE]), weather=summer, pm25=12).iloc[0]
    assert found.evidence == "none" and "lacks a calendar month" in found.cautions


def test_a_plants_own_interval_is_its_measurement_error():
    sites = field(30)
    doubtful = points(lonlat_of(sites)[:1], site_id=["new"], ratio_pct=[80.0])
    measured = pd.concat([sites, doubtful], ignore_index=True)
    half = np.r_[[0.2] * 30, 15]
    stated = measured.assign(
        ratio_low_pct=measured.ratio_pct - half, ratio_high_pct=measured.ratio_pct + half
    )
    without, plain, weighted = (
        assess_sites(doubtful, s).loss_pct[0] for s in (sites, measured, stated)
    )
    assert abs(weighted - without) < abs(plain - without) / 2


def test_a_slope_is_not_extrapolated_far_beyond_the_measured_range(tmp_path):
    """Two cells that barely differ would give these six sites a steep slope by chance."""
    raster = write_raster(tmp_path / "pm.tif", [[50, 50.5, 75]], 0.5, (46, 25))
    lonlat = np.vstack([scatter((46.4, 24.7), 3, 3), scatter((46.6, 24.7), 3, 3)])
    measured = points(lonlat, loss_pct=[4.0, 4.2, 3.8, 6.0, 6.2, 5.8])
    found = assess_sites(points([(47.1, 24.7)]), measured, field="loss_pct", pm_raster=raster.path)
    assert 6 < found.loss_pct[0] < 9 and "extrapolated" in found.cautions[0]
