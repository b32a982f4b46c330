"""One model for any number of measurements: its algebra, its properties and its seams."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support import distances_km, field, points, rain_every, scatter, station, write_raster

from scripts.fit_model import fits_of_nrel
from soiling_qgis import SoilingError, assess_sites, estimate, monthly_soiling, nrel_sites
from soiling_qgis.assessment import correction
from soiling_qgis.assessment.cross_validation import cross_validate
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.core.files import bundled
from soiling_qgis.estimation.evidence import DistanceTests, evidence_of, is_within_span
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.sites.measured import measured_sites
from soiling_qgis.variogram.ensemble import Ensemble
from soiling_qgis.variogram.models import Model
from soiling_qgis.variogram.transform import Transform

FRESNO, PHOENIX, BAKERSFIELD = (-119.8, 36.7), (-112.07, 33.45), (-119.0, 35.4)
RIYADH, PERTH = (46.7, 24.7), (115.9, -32.0)
LOSSES = ["loss_low_pct", "loss_pct", "p90_loss_pct", "loss_high_pct"]
# In 2021 to 2023, rain every 73 days leaves a mean of 36 days since rain, and every 15 days 7.
DRY, WET = (rain_every(days).assign(insolation_kwh_m2=5) for days in (73, 15))
AS_IT_IS = Transform("none", is_soiling=True)


def gauges(*places_and_days):
    parts = (
        station(rain_every(days).assign(insolation_kwh_m2=5), place, str(place))
        for place, days in places_and_days
    )
    return pd.concat(parts, ignore_index=True)


def assessed(place, measured=None, **options):
    options = {"field": "loss_pct", **options} if measured is not None else options
    return assess_sites(points([place]), measured, **options).iloc[0]


def random_case(seed):
    """Some sites round Riyadh that the model fits about as well as it should, and a candidate."""
    random = np.random.default_rng(seed)
    count, pm25 = random.choice([1, 2, 5, 6, 12, 40]), random.uniform(8, 25)
    losses = RATE_PER_PM25 * pm25 * 36 * random.lognormal(0, 0.4) * random.lognormal(0, 0.3, count)
    measured = points(scatter(RIYADH, 150, count, seed), loss_pct=losses)
    return measured, tuple(scatter(RIYADH, 150, 1, seed + 100)[0]), {"weather": DRY, "pm25": pm25}


def test_one_site_at_the_spot_gives_the_conditional_normal():
    """Two plants at one spot share all but the nugget. One of NREL's leaves the variances alone."""
    measured = nrel_sites().query("site_id == 'S001'")
    place, loss = tuple(measured.get_coordinates().iloc[0]), measured.loss_pct.iloc[0]
    site = assessed(place, measured, field="ratio_pct")
    model, sill, nugget = site.model_loss_pct, correction.LOCAL.sill, correction.LOCAL.nugget
    whole = sill + correction.REGIONAL_VARIANCE
    shared = (whole - nugget) / whole
    mean = np.log(model + 1) - sill / 2 + shared * (np.log((loss + 1) / (model + 1)) + sill / 2)
    spread = np.sqrt(whole * (1 - shared**2))
    between_plants = nugget + (spread**2 - nugget) * (sill - nugget) / (whole - nugget)
    expected = np.expm1([mean + between_plants / 2, *norm.ppf([0.025, 0.9, 0.975], mean, spread)])
    found = site[["loss_pct", "loss_low_pct", "p90_loss_pct", "loss_high_pct"]]
    rates = points([place] * 4, rate=expected * site.model_rate_pct_day / model)
    under_the_cap = monthly_soiling(rates, rate_field="rate").loss_pct
    assert found.tolist() == pytest.approx(under_the_cap.tolist(), rel=0.001)


def test_each_quantile_is_a_rate_that_runs_under_the_cap():
    site = assessed(RIYADH, weather=DRY, pm25=40)
    model, sill = 40 * RATE_PER_PM25 * 36, correction.LOCAL.sill
    untested = correction.UNTESTED_VARIANCE * model / (model + 1)
    spread = np.sqrt(sill + untested + correction.REGIONAL_VARIANCE)
    rate = np.expm1(norm.ppf(0.9, np.log(model + 1) - sill / 2, spread)) / 36
    assert site.p90_loss_pct == pytest.approx(np.minimum(rate * np.arange(73), 30).mean(), 1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_site_that_agrees_hardly_moves_the_estimate_or_widens_it(seed):
    measured, place, options = random_case(seed)
    before = assessed(place, measured, **options)
    elsewhere = tuple(scatter(place, 30, 1, seed)[0])
    agreeing = points([elsewhere], loss_pct=[assessed(elsewhere, measured, **options).loss_pct])
    after = assessed(place, pd.concat([measured, agreeing], ignore_index=True), **options)
    assert after.loss_pct + 1 == pytest.approx(before.loss_pct + 1, rel=0.06)
    widths = [site.loss_high_pct - site.loss_low_pct for site in (before, after)]
    assert 0.4 < widths[1] / widths[0] < 1.05


def test_a_sixth_site_that_agrees_is_no_leap():
    lonlat = scatter(RIYADH, 20, 6)
    five, six = (
        assessed(RIYADH, points(lonlat[:count], loss_pct=[5.0] * count), weather=DRY, pm25=20)
        for count in (5, 6)
    )
    assert six[LOSSES].tolist() == pytest.approx(five[LOSSES].tolist(), rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_more_dust_or_less_rain_never_lowers_the_loss(seed, tmp_path):
    """Candidates at one spot take their own gauge; the raster's second cell is theirs alone."""
    measured, _, _ = random_case(seed)
    spot, spells = (49.0, 24.7), [3, 8, 20, 45, 120, 365]
    weather = gauges((RIYADH, 73), *(((60 + days / 100, 0), days) for days in spells))
    candidates = points([spot] * 6, gauge=weather.station_id.unique()[1:])
    table = []
    for pm25 in 2, 10, 40, 200:
        raster = write_raster(tmp_path / f"{pm25}.tif", [[15, pm25]], 8, (40.5, 29)).path
        options = {"weather": weather, "pm_raster": raster, "join_field": "gauge"}
        table.append(assess_sites(candidates, measured, field="loss_pct", **options)[LOSSES])
    table = np.array(table)
    assert all((np.diff(table, axis=axis) >= 0).all() for axis in range(3))
    assert table[0, 0, 1] < 2 and table[-1, -1, 1] > 24 and table.max() <= 30


@pytest.mark.parametrize("seed", range(4))
def test_far_from_all_sites_the_figure_returns_to_the_models(seed):
    measured, _, options = random_case(seed)
    far, alone = assessed(PERTH, measured, **options), assessed(PERTH, **options)
    assert far.loss_pct == pytest.approx(RATE_PER_PM25 * options["pm25"] * 36)
    assert far[LOSSES].tolist() == pytest.approx(alone[LOSSES].tolist())
    assert (far.method, far.evidence) == ("model", "model_only")


def test_a_wet_site_does_not_give_a_dry_one_all_of_the_light():
    dry = (47.5, 24.7)
    weather = gauges((RIYADH, 5), (dry, 180))
    site = assessed(dry, points([RIYADH], loss_pct=[3.0]), weather=weather, pm25=10)
    assert site.model_loss_pct < site.loss_pct < site.loss_high_pct < 30
    assert site.evidence == "similar" and "extrapolated" in site.cautions


def test_one_spotless_site_does_not_clean_a_desert():
    site = assessed((53.0, 24.0), points([RIYADH], loss_pct=[0.0]), weather=DRY, pm25=80)
    assert site.loss_pct > 0.8 * site.model_loss_pct and site.evidence == "model_only"


@pytest.mark.parametrize("options", [{}, {"weather": DRY, "pm25": 80}])
def test_no_figure_passes_the_cap(options):
    site = assessed(RIYADH, points([RIYADH], loss_pct=[40.0]), **options)
    assert 23 < site.loss_pct <= site.loss_high_pct <= 30 and "near the cap" in site.cautions


def test_a_figure_that_the_cap_holds_down_says_so():
    """At 0.39 points a day, dirt reaches the cap in 78 days. With rain every 73, it never does."""
    rainless = assessed(RIYADH, weather=rain_every(2000), pm25=50)
    assert rainless.p90_loss_pct < 30 and "narrows the interval" in rainless.cautions
    assert "the cap" not in assessed(RIYADH, weather=DRY, pm25=50).cautions


def test_one_rain_file_and_one_number_serve_a_us_candidate(log):
    wet, dry = (assessed(FRESNO, weather=rain_every(days), pm25=12) for days in (8, 120))
    assert dry.loss_pct > 4 * wet.loss_pct and dry.evidence == "measured"
    riyadh = assessed(RIYADH, weather=DRY, pm25=95, feedback=log.feedback)
    assert riyadh.loss_pct == pytest.approx(riyadh.model_loss_pct)
    assert "outside the 4 to 20" in riyadh.cautions and "times their" not in str(log.warnings)
    assert "extrapolated" in assessed(FRESNO, weather=DRY, pm25=500).cautions


def test_powers_drizzle_does_not_clean(tmp_path):
    drizzle = DRY.assign(rain_mm=DRY.rain_mm.clip(lower=1.2))
    header = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Daily Data",
        "Location: Latitude  24.7   Longitude 46.7",
        "PRECTOTCORR     MERRA-2 Precipitation Corrected (mm/day)",
        "-END HEADER-",
        "YEAR,MO,DY,PRECTOTCORR",
    ]
    rows = [f"{day:%Y,%m,%d},{mm}" for day, mm in zip(drizzle.date, drizzle.rain_mm)]
    (tmp_path / "power.csv").write_text("\n".join(header + rows))
    assert assessed(RIYADH, weather=drizzle, pm25=10).days_since_rain == 0
    from_power = assessed(RIYADH, weather=tmp_path / "power.csv", pm25=10)
    assert from_power.days_since_rain == pytest.approx(36)


def test_measured_needs_a_site_within_50_km():
    measured = points([RIYADH], ratio_pct=[95.0])
    candidates = points([(46.7, 24.7 + km / 110.77) for km in (49, 51, 119, 121, 190)])
    found = assess_sites(candidates, measured)
    assert found.evidence.tolist() == ["measured", "similar", "similar", "model_only", "model_only"]
    assert found.in_range.tolist() == [True, True, True, True, False]
    assert "No measurement is near" in found.cautions[1]
    in_california = estimate(nrel_sites("CA"), points([FRESNO, (-117.9, 36.2)]))
    assert in_california.evidence.tolist() == ["measured", "similar"]


def test_nrels_sites_join_the_users_and_none_counts_twice(log):
    own = points([BAKERSFIELD], site_id=["mine"], ratio_pct=[94.0])
    alone = assess_sites(points([PHOENIX, BAKERSFIELD]), own, feedback=log.feedback)
    assert (
        alone.evidence[0] == "model_only" and "NREL's measured sites is nearer" in alone.cautions[0]
    )
    assert "nearer" not in alone.cautions[1] and "ADD_NREL" in str(log.warnings)
    options = {"weather": DRY, "pm25": 10, "add_nrel": True}
    pooled = assess_sites(points([PHOENIX, BAKERSFIELD]), own, **options)
    assert pooled.evidence.tolist() == ["measured"] * 2 and pooled.nearest_id[1] == "mine"
    arizona = nrel_sites("AZ")[["site_id", "ratio_pct", "censored", "geometry"]]
    for copies in arizona, arizona.assign(site_id="copy " + arizona.site_id):
        with_copies = pd.concat([own, copies], ignore_index=True)
        again = assess_sites(points([PHOENIX, BAKERSFIELD]), with_copies, **options)
        np.testing.assert_allclose(again[LOSSES], pooled[LOSSES], rtol=1e-6)


@pytest.mark.parametrize("scheme, hidden_km", [("loo", 0), ("buffer", 60)])
def test_the_blind_test_is_the_assessment_without_the_hidden_sites(scheme, hidden_km):
    lonlat = scatter(RIYADH, 150, 9)
    measured = points(lonlat, ratio_pct=np.linspace(96.5, 97.5, 9))
    given = {"weather": DRY, "monitors": points(lonlat, pm25=[10.0] * 9)}
    rows = cross_validate(measured, scheme=scheme, distance_km=60, **given).residuals
    tested = rows[rows.method == "assessment"].set_index("site").loc[4]
    shown = measured[distances_km(lonlat[[4]], lonlat)[0] > hidden_km]
    expected = assess_sites(measured.iloc[[4]], shown, **given).iloc[0]
    names = ["estimate_pct", "low_pct", "high_pct", "rmse_pct", "nearest_km"]
    assert tested[names].tolist() == pytest.approx(expected[names].tolist())
    assert "assessment" in set(cross_validate(measured, weather=DRY).scores().method)


def test_the_shortcut_for_many_sites_is_near_to_refitting(monkeypatch):
    measured = field(40, centre=RIYADH).assign(dust=np.arange(40) % 5)
    measured["ratio_pct"] -= measured.dust

    def blind():
        found = cross_validate(measured, methods="nearest", predictors="dust", weather=DRY)
        return found.residuals.query("method == 'assessment'")[["estimate_pct", "rmse_pct"]]

    by_shortcut = blind()
    monkeypatch.setattr(correction, "_REFITTED_UP_TO", 40)
    assert (by_shortcut - blind()).abs().mean().max() < 0.1


def test_the_blind_test_gives_each_site_the_gauge_that_it_names():
    """All sites lie by the wet gauge, and name the dry one."""
    measured = points(scatter(RIYADH, 20, 4), ratio_pct=[95.0, 96.0, 96.5, 97.0], gauge=str(PERTH))
    monitors = points([RIYADH], pm25=[10.0])

    def estimates(**rain):
        rows = cross_validate(measured, methods="nearest", monitors=monitors, **rain).residuals
        return rows[rows.method == "assessment"].estimate_pct.tolist()

    both = gauges((RIYADH, 15), (PERTH, 73))
    assert estimates(weather=both, join_field="gauge") == pytest.approx(estimates(weather=DRY))
    assert estimates(weather=both) != pytest.approx(estimates(weather=DRY))
    with pytest.raises(SoilingError, match="guage"):
        estimates(weather=both, join_field="guage")


def test_of_thousands_of_sites_the_nearest_give_the_same_figure(monkeypatch):
    measured, options = field(80), {"weather": DRY, "pm25": 15}
    place = measured[:3]
    from_all = assess_sites(place, measured, **options)
    monkeypatch.setattr(correction, "_ALL_SITES_UP_TO", 60)
    monkeypatch.setattr(correction, "_SITES_PER_SQUARE", 50)
    from_nearest = assess_sites(place, measured, **options)
    np.testing.assert_allclose(from_nearest.loss_pct, from_all.loss_pct, rtol=0.05)


def test_the_shipped_fits_are_what_fitting_gives_today():
    shipped = json.loads(bundled("nrel_fits.json").read_text())
    fresh = json.loads(json.dumps(fits_of_nrel(hidden_km=[0, 100])))
    assert fresh.keys() == shipped.keys()
    for name, fit in fresh.items():
        if "ensemble" in fit:
            ours, theirs = (Ensemble.from_json(f["ensemble"], True) for f in (fit, shipped[name]))
            km = np.array([0, 30, 300])
            np.testing.assert_allclose(ours.semivariance(km), theirs.semivariance(km), rtol=0.01)
        by_km = {row[0]: row for row in shipped[name].get("tests", [])}
        for row in fit.get("tests", []):
            assert row == pytest.approx(by_km[row[0]], rel=0.01, abs=0.01)


def distance_tests(sill):
    sites = measured_sites(field(40), "ratio_pct")
    curve = Model("exponential", range_km=100, nugget=sill / 10, sill=sill)
    return DistanceTests.of_method("kriging", sites, Ensemble.of_curve(curve, AS_IT_IS))


def test_a_track_record_counts_the_values_that_its_intervals_miss():
    assert distance_tests(sill=1e-6).track_record(0, LOGGED)[1:3] == (40, 0)
    assert distance_tests(sill=1e3).track_record(0, LOGGED)[1:3] == (40, 40)


def test_without_predictors_no_test_vouches_for_a_place_beyond_the_range():
    km = np.array([100.1, 500])
    assert not distance_tests(sill=1).vouch_for(km, np.empty((2, 0)), LOGGED).any()


def test_the_evidence_follows_the_support_the_distance_and_the_model():
    km, is_supported = np.array([50, 50.1, 40, 40]), np.array([True, True, False, False])
    evidence = evidence_of(km, is_supported, np.array([True, False, True, False]))
    assert evidence.tolist() == ["measured", "similar", "model_only", "none"]


def test_every_predictor_must_be_in_range():
    at_sites = np.array([[1.0, 10], [2, 20], [3, 30]])
    places = np.array([[1, 30], [2, 31], [0, 20], [4, 9]])
    assert is_within_span(places, at_sites).tolist() == [True, False, False, False]


def test_the_rate_and_the_washed_loss_are_those_of_the_monthly_losses():
    site = assessed(RIYADH, weather=DRY, pm25=30, wash_dates="03-01,09-01")
    unwashed = monthly_soiling(points([RIYADH]), DRY, rate=site.rate_pct_day).iloc[0]
    washed = monthly_soiling(
        points([RIYADH]), DRY, rate=site.rate_pct_day, wash_dates="03-01,09-01"
    )
    assert site.rate_pct_day < 0 and site.loss_pct == pytest.approx(unwashed.loss_pct)
    assert site.washed_loss_pct == pytest.approx(washed.loss_pct[0])
    assert site.loss_09_pct == pytest.approx(washed.loss_09_pct[0]) != unwashed.loss_09_pct
    by_the_atlas, once = (assessed(FRESNO, wash_dates=date) for date in ("07-15", "2020-07-15"))
    assert by_the_atlas.washed_loss_pct < 0.7 * by_the_atlas.loss_pct
    assert "washed_loss_pct" not in once and "single date" in once.cautions


def test_a_suspect_gauge_at_a_measured_site_is_noted_with_what_rests_on_it(log):
    """The candidate's gauge is sound. The sites' one is in metres, so it never cleans."""
    by_the_sites = (RIYADH[0] + 0.4, RIYADH[1])
    in_metres = WET.assign(rain_mm=WET.rain_mm / 1000)
    weather = pd.concat([station(WET, RIYADH, "sound"), station(in_metres, by_the_sites, "m")])
    measured = points(scatter(by_the_sites, 5, 4), ratio_pct=[97.0, 97.5, 98.0, 96.5])
    given = {"weather": weather, "monitors": points([RIYADH], pm25=[20.0]), "rain_units": "mm"}
    fault = "Metres that are read as mm"
    assert fault in assess_sites(points([RIYADH]), measured, **given).cautions[0]
    cross_validate(measured, methods="nearest", feedback=log.feedback, **given)
    assert any(fault in warning for warning in log.warnings)
