"""The atlas: an answer anywhere, its arithmetic, and how the user's data fade into it."""

import numpy as np
import pandas as pd
import pytest
from support import GEOD, points, rain_every, scatter, station, write_raster

from soiling_qgis import assess_sites, cleaning_plan, expected_soiling, monthly_soiling, nrel_sites
from soiling_qgis.assessment.assess import assess
from soiling_qgis.assessment.conditions import ConditionSources
from soiling_qgis.atlas import cells, dry_spells
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.core.files import bundled
from soiling_qgis.estimation.study import DEFAULTS
from soiling_qgis.physical.air import RATE_PER_PM25
from soiling_qgis.physical.atlas_rain import CAP_DAYS, AtlasRain
from soiling_qgis.physical.calendar import Washes
from soiling_qgis.physical.kimber import Cleaning
from soiling_qgis.physical.monthly import MONTH_FIELDS
from soiling_qgis.readers.monitors import read_monitors
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.reports.assessment import write_assessment_report

FRESNO, RIYADH, SEVILLE, BAUCHI = (-119.8, 36.7), (46.7, 24.7), (-6.0, 37.4), (9.844, 10.31)
PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.05, "yield_kwh_kw": 2000}
PLACES = {
    "Rajasthan": (71.9, 27.5),
    "the Atacama": (-69.6, -22.8),
    "Germany": (13.4, 52.5),
    "the shore at Dakar": (-17.53, 14.74),
    "Malé": (73.51, 4.17),
    "Funafuti": (179.2, -8.52),
    "Taveuni, on the antimeridian": (-179.99, -16.8),
    "Lakshadweep": (72.64, 10.57),
    "St Helena": (-5.72, -15.93),
    "Easter Island": (-109.4, -27.1),
    "Tromsø": (18.96, 69.65),
    "Ushuaia": (-68.3, -54.8),
}


@pytest.fixture(scope="module")
def gauges(shared):
    return read_weather(shared / "data/weather/ghcnd_us_2008_2017_mm.zip", noaa_units="metric")


def travelled(start, azimuth, km):
    return GEOD.fwd(*start, azimuth, 1000 * km)[:2]


def test_a_position_alone_gives_the_whole_answer():
    found = assess_sites(points(list(PLACES.values())), wash_dates="07-01", **PRICES)
    whole = ["loss_low_pct", "loss_pct", "p90_loss_pct", "washed_loss_pct", "washes", *MONTH_FIELDS]
    assert found[whole].notna().all(axis=None) and (found.evidence == "model_only").all()
    assert (found.washed_loss_pct < found.loss_pct).all()
    assert found["rank"].tolist() == (found.loss_pct.to_numpy().argsort().argsort() + 1).tolist()
    assert found.washes[0] > 3 and found.washes[2] == 0


def test_the_three_steps_need_no_weather_and_agree_with_the_assessment():
    site = points([RIYADH])
    assessed, expected = assess_sites(site, **PRICES), expected_soiling(site)
    assert assessed.loss_pct[0] == pytest.approx(expected.model_loss_pct[0])
    months = monthly_soiling(site.join(expected))
    np.testing.assert_allclose(months[MONTH_FIELDS], assessed[MONTH_FIELDS])
    assert months.best_year.isna().all() and months.rain_station[0] is None
    assert cleaning_plan(site.join(expected), **PRICES).wash_dates[0] == assessed.wash_dates[0]


def test_the_file_is_small_and_holds_only_the_models_results():
    assert bundled(cells.FILE).stat().st_size < 5e6
    with np.load(bundled(cells.FILE)) as arrays:
        assert not [name for name in arrays if "rain" in name or "pm" in name]


def test_a_months_days_give_back_its_chance():
    chances = np.random.default_rng(0).uniform(0.001, 0.6, (50, 12))
    np.testing.assert_allclose(
        dry_spells.chances_for(dry_spells.month_end_days(chances)), chances, rtol=1e-5
    )


@pytest.mark.parametrize("washes", ["", "03-01,09-10"])
@pytest.mark.parametrize("wet_season", [0.002, 0.15])
def test_the_exact_means_are_those_of_simulated_years(wet_season, washes):
    """In the drier climate, most years end in a wash."""
    chances = np.where(np.arange(12) < 3, wet_season, 0.001)
    days = pd.date_range("2021-01-01", "2021-12-31")
    is_washed = days.strftime("%m-%d").isin(washes.split(","))
    random, age, sums = np.random.default_rng(0), np.zeros(4000), np.zeros((2, 12))
    for year in range(20):
        for month, has_wash in zip(days.month - 1, is_washed):
            stays = (random.random(len(age)) > chances[month]) & (not has_wash)
            age = stays * (age + 1) % 365
            sums[:, month] += (year >= 12) * np.array([np.minimum(age, 64).mean(), age.mean()]) / 8
    rain = AtlasRain(chances[None], np.zeros(1), Cleaning(), Washes.parse(washes))
    np.testing.assert_allclose(
        rain.month_sums[0, CAP_DAYS.searchsorted([64, 365])], sums, rtol=0.02
    )


def test_the_days_since_rain_are_within_a_factor_of_two_at_most_gauges(shared, gauges):
    in_the_us = gauges.drop_duplicates("station_id")[["geometry"]]
    abroad = pd.read_csv(shared / "reference/days_since_rain_abroad.csv")
    for places, real in [
        (in_the_us, expected_soiling(in_the_us, gauges).days_since_rain),
        (abroad, abroad.filter(like="days_").mean(axis=1)),
    ]:
        ratio = expected_soiling(places).days_since_rain / real
        assert ratio.between(0.5, 2).mean() >= 0.85


def test_with_positions_alone_the_blind_test_meets_its_targets():
    tests = assess(None, points([FRESNO]), DEFAULTS, ConditionSources()).assessor.corrected.tests
    tests.records.clear()  # those that ship
    for km, most in (0, 1.14), (25, 1.36), (100, 1.38):
        record = tests.track_record(km, LOGGED)
        assert record.tested == 255 and record.rmse <= most
        assert 0.92 <= record.held / record.tested <= 0.98


def test_neighbours_keep_alike_figures_where_the_nearest_gauge_and_monitor_change(shared, gauges):
    monitors = read_monitors(shared / "data/air/national")
    line = points(np.column_stack([np.full(41, -119.658), np.linspace(34.6, 35.5, 41)]))
    losses = assess_sites(line, weather=gauges, monitors=monitors).loss_pct
    assert np.abs(np.diff(np.log(losses))).max() < 0.12  # over each 2.5 km


def test_a_gauge_and_a_monitor_fade_into_the_atlas():
    km = np.arange(0, 221, 5)
    line = points([travelled(SEVILLE, 60, distance) for distance in km])
    given = {
        "weather": station(rain_every(73), SEVILLE),
        "monitors": points([SEVILLE], pm25=[30.0]),
    }
    refined, atlas = expected_soiling(line, **given), expected_soiling(line)
    for name, own in ("days_since_rain", 36), ("model_pm25", 30):
        assert refined[name][km < 25].tolist() == pytest.approx([own] * 5)
        assert refined[name][km > 200].tolist() == pytest.approx(atlas[name][km > 200].tolist())
        assert np.abs(np.diff(refined[name])).max() < 0.1 * own


def test_rain_without_pm_counts():
    wet, dry = (assess_sites(points([FRESNO]), weather=rain_every(n)).loss_pct[0] for n in (8, 200))
    assert dry > 15 * wet


def test_typing_a_rows_pm_gives_that_rows_loss(shared):
    (satellite,) = (shared / "data/air").glob("V5GL*.nc")
    for source in {}, {"monitors": shared / "data/air/national"}, {"pm_raster": satellite}:
        found = assess_sites(points([FRESNO, RIYADH]), **source)
        for place, row in zip([FRESNO, RIYADH], found.itertuples()):
            typed = assess_sites(points([place]), pm25=row.model_pm25)
            assert typed.loss_pct[0] == pytest.approx(row.loss_pct)


def test_one_smoky_year_is_not_the_climate(shared, tmp_path):
    corvallis = points([(-123.26, 44.56)])
    usual = assess_sites(corvallis).loss_pct[0]
    smoke = write_raster(tmp_path / "pm25_2020.tif", [[40]], 2, (-124, 45.5)).path
    monitors = shared / "data/air/national/annual_conc_by_monitor_2020.zip"
    for source in {"monitors": monitors}, {"pm_raster": smoke}:
        assert usual < assess_sites(corvallis, **source).loss_pct[0] < 1.2 * usual < 1


def test_the_rate_stops_rising_in_very_dusty_air():
    rates = expected_soiling(points([RIYADH] * 3, pm=[20, 60, 200]), pm_field="pm")
    assert rates.model_rate_pct_day.tolist() == pytest.approx(
        -RATE_PER_PM25 * np.array([20, 45, 45])
    )


def test_the_forest_fires_of_the_satellites_year_are_kept_out():
    yakutsk, fairbanks = (129.7, 62.0), (-147.7, 64.8)
    assert (expected_soiling(points([yakutsk, fairbanks])).model_pm25 < 6.5).all()


def test_no_arctic_place_has_a_deserts_dry_spells():
    """CRU gives north-eastern Alaska no rain or snow from September to April."""
    arctic_village, fort_yukon = (-145.5, 68.1), (-145.3, 66.6)
    far_north, beside_it = expected_soiling(points([arctic_village, fort_yukon])).days_since_rain
    assert far_north < 2 * beside_it


def test_a_fleet_abroad_serves_candidates_between_its_plants(shared):
    folder = shared / "cases/defaults"
    candidates, fleet = (pd.read_csv(folder / f"fleet{end}.csv") for end in ("_candidates", ""))
    assert assess_sites(candidates, fleet).loss_pct.between(3, 5).all()


def test_the_bundled_stations_correct_the_model_and_other_rates_are_compared(tmp_path):
    found = assess_sites(points([BAUCHI, (-69.93, -24.09)]))
    assert (found.evidence == "measured").all() and found.nearest_id[0] == "Bauchi station"
    assert -found.rate_pct_day[0] == pytest.approx(0.28, rel=0.15)
    assert -found.rate_pct_day[1] < 2 * 0.0147 < -found.model_rate_pct_day[1] / 3
    assessment = assess(None, points([(51.2, 25.0)]), DEFAULTS, ConditionSources())
    write_assessment_report(tmp_path / "report.html", assessment, "Qatar", {}, LOGGED)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ">Doha<" in page and ">0.46<" in page and ">Muscat<" not in page


@pytest.mark.parametrize("loss", [0.0, 29.0])
@pytest.mark.parametrize("place, azimuth", [(RIYADH, 0), (SEVILLE, 40), ((-95, 33), 0)])
def test_one_site_moves_no_figure_1000_km_away_by_over_a_fifth(place, azimuth, loss):
    far = points([travelled(place, azimuth, 1000)])
    on_another_continent = points([(134, -24)], loss_pct=[2.0])
    without = assess_sites(far, on_another_continent).iloc[0]
    with_it = assess_sites(far, points([place], loss_pct=[loss])).iloc[0]
    for name in "loss_pct", "p90_loss_pct", "loss_high_pct":
        assert with_it[name] == pytest.approx(without[name], rel=0.2)


@pytest.mark.parametrize("place", [(-95, 33), (-119.5, 36), (13.4, 52.5), RIYADH])
def test_the_dirtier_a_lone_site_is_the_dirtier_is_its_neighbour(place):
    """Even where the model, which is tested in Texas, expects a twentieth of that loss."""
    beside_it, losses = points([travelled(place, 0, 5)]), [0.0, 2, 4, 9, 14, 20, 29]
    found = pd.concat(assess_sites(beside_it, points([place], loss_pct=[loss])) for loss in losses)
    for name in "loss_pct", "p50_loss_pct", "p90_loss_pct":
        assert (np.diff(found[name]) > -1e-6).all()
    assert (found.p90_loss_pct >= found.loss_pct).all()
    assert found.loss_pct.iloc[3] == pytest.approx(9, rel=0.3)


def test_many_sites_that_agree_set_their_regions_level():
    """They lose half of the model's. None lies within 150 km of the candidate."""
    centre = (78.0, 22.0)
    sites = points([travelled(centre, 9 * step, 150 + 8 * step) for step in range(40)])
    sites["loss_pct"] = expected_soiling(sites).model_loss_pct / 2
    from_all, from_one = (assess_sites(points([centre]), sites[:n]).iloc[0] for n in (40, 1))
    assert from_all.loss_pct / from_all.model_loss_pct == pytest.approx(0.5, abs=0.1)
    assert from_one.loss_pct / from_one.model_loss_pct > 0.8


def test_a_row_does_not_depend_on_the_other_candidates():
    candidates = points([FRESNO, BAUCHI, *scatter(RIYADH, 500, 3)])
    together = assess_sites(candidates, nrel_sites("CA"), add_nrel=True)
    alone = assess_sites(candidates[:1], nrel_sites("CA"), add_nrel=True)
    assert together.loss_pct[0] == pytest.approx(alone.loss_pct[0], rel=1e-12)
