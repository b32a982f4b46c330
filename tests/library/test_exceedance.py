"""P50 to P99, against plants and years that are simulated day by day."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import lonlat_of, points, station

from soiling_qgis import assess_sites
from soiling_qgis.assessment.assess import assess
from soiling_qgis.assessment.conditions import ConditionSources
from soiling_qgis.assessment.exceedance import LONG_TERM
from soiling_qgis.assessment.what_if import what_if
from soiling_qgis.atlas.cells import cells_round
from soiling_qgis.core.errors import SoilingError
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.estimation.study import EstimationSettings
from soiling_qgis.physical.atlas_rain import AtlasRain
from soiling_qgis.physical.calendar import Washes
from soiling_qgis.physical.kimber import Cleaning
from soiling_qgis.physical.years import yearly_dirt_days
from soiling_qgis.readers.weather import read_weather
from soiling_qgis.weather.rain_source import RainSource

QUIET = LOGGED.muted()
PLACES = {  # each on a node of the atlas, from wet to rainless
    "Berlin": (13.25, 52.25),
    "Phoenix": (-112.25, 33.25),
    "Bakersfield": (-119.25, 35.25),
    "Bauchi": (9.75, 10.25),
    "Jodhpur": (73.25, 26.25),
    "Riyadh": (46.75, 24.75),
    "Aswan": (32.75, 24.25),
}
LONLAT = np.array(list(PLACES.values()))
WASHES, WASH_DAYS = "24 Jun, 31 Jul", [174, 211]
PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.05, "yield_kwh_kw": 2000}
NEW_FIELDS = [
    *("p50_loss_pct", "p90_one_year_pct"),
    *("washed_p50_pct", "washed_p90_pct", "washed_p90_one_year_pct"),
]


def assessed(lonlat, weather=None, **options):
    settings = EstimationSettings(field="ratio_pct", units="ratio_pct")
    sources = ConditionSources(RainSource(weather))
    return assess(None, points(lonlat), settings, sources, feedback=QUIET, **options)


@pytest.fixture(scope="module")
def assessment():
    return assessed(LONLAT, wash_dates=WASHES)


def simulated(case, place, wash_days, years, plants=6000):
    """Each plant draws its rate, and each of its days the rain. Returns its losses and its dirt."""
    random = np.random.default_rng(place)
    corners = cells_round(LONLAT[[place]])
    cell = AtlasRain.of(corners.nodes[0, [corners.weights.argmax()]], Cleaning())
    kept, sun = cell.kept[0], cell.sun[0]
    kept[wash_days] = 0
    uncapped = np.expm1(random.normal(case.centre[place], case.spread[place], plants))
    rates = np.clip(uncapped / case.conditions.climates.dirt_days[place], 0, 1.5)
    days, run_in = random.integers(0, 365, plants), 6 if kept.prod() > 0.1 else 2
    losses, dirt = np.zeros((2, run_in + years, plants))
    for year in range(run_in + years):
        for day in range(365):
            days = (days + 1) % 365 * (random.random(plants) < kept[day])
            losses[year] += sun[day] * np.minimum(rates * days, 30)
            dirt[year] += sun[day] * days
    return losses[run_in:], dirt[run_in:]


@pytest.mark.parametrize("is_washed", [False, True])
@pytest.mark.parametrize("place", range(len(PLACES)), ids=PLACES)
def test_the_quantiles_are_those_of_simulated_years(assessment, place, is_washed):
    case = assessment.washed if is_washed else assessment.unwashed
    losses, dirt = simulated(case, place, WASH_DAYS * is_washed, years=5)
    assert case.variation[place] == pytest.approx(dirt.std() / dirt.mean(), rel=0.03)
    for years in 1, 5:
        means = losses[:years].mean(axis=0)
        for level, tolerance in (50, 0.05), (75, 0.05), (90, 0.06), (99, 0.15):
            expected = pytest.approx(np.percentile(means, level), rel=tolerance, abs=0.05)
            assert case.losses(level, years)[place] == expected


def test_the_long_term_p90_is_the_field_and_fewer_years_widen_it(assessment):
    case, table = assessment.unwashed, assessment.table
    np.testing.assert_allclose(case.losses(90, LONG_TERM), table.p90_loss_pct, rtol=1e-6)
    assert (table.p90_loss_pct < case.losses(90, 20)).all()
    assert (case.losses(90, 20) < table.p90_one_year_pct).all()
    assert (table.washed_p50_pct < table.p50_loss_pct).all()
    assert (table.washed_p90_pct < table.washed_p90_one_year_pct).all()
    assert (case.losses(99, 1) < 30).all()


def test_no_figure_depends_on_the_other_candidates(assessment):
    alone = assessed(LONLAT[[5]], wash_dates=WASHES).table[NEW_FIELDS]
    np.testing.assert_allclose(alone.iloc[0], assessment.table[NEW_FIELDS].iloc[5], rtol=1e-12)


def test_without_dates_each_site_is_washed_by_its_own_plan():
    sites = points(LONLAT[[0, 2, 5]])
    planned = assess_sites(sites, feedback=QUIET, **PRICES)
    assert planned.washes[0] == 0 < planned.washes[1] < planned.washes[2]
    assert planned.washed_p90_pct[0] == pytest.approx(planned.p90_loss_pct[0])
    for row in 1, 2:
        given = assess_sites(sites.iloc[[row]], wash_dates=planned.wash_dates[row], feedback=QUIET)
        np.testing.assert_allclose(given[NEW_FIELDS].iloc[0], planned[NEW_FIELDS].iloc[row])


def gauge_with_gaps_of(days_by_year):
    dates = pd.date_range("2001-01-01", f"{2000 + len(days_by_year)}-12-31")
    every = np.array(days_by_year)[dates.year - 2001]
    rain = pd.DataFrame({"date": dates, "rain_mm": 8.0 * ((dates.dayofyear - 1) % every == 0)})
    return station(rain, LONLAT[1])


def test_a_long_record_brings_its_own_variation():
    steady, varied = (
        assessed(LONLAT[[1]], gauge_with_gaps_of(gaps * 30)).unwashed.variation[0]
        for gaps in ([21, 21], [11, 41])
    )
    assert steady < 0.12
    assert varied == pytest.approx(0.6, abs=0.03)  # the years have 5 and 20 days of dirt


def test_the_gauges_real_years_stay_under_the_one_year_figures(shared):
    path = shared / "data/weather/ghcnd_us_2008_2017_mm.zip"
    weather = read_weather(path, noaa_units="metric", feedback=QUIET)
    lonlat = np.unique(lonlat_of(weather.drop_duplicates("station_id")), axis=0)
    with_gauges = assessed(lonlat, weather).portfolio.rain.climates
    without = assessed(lonlat).unwashed
    centre = np.log1p(0.05 * without.conditions.climates.dirt_days)
    known_rate = replace(without, centre=centre, spread=0 * centre)
    mean = known_rate.losses(50, LONG_TERM)
    p50, p90 = (known_rate.losses(level, 1) / mean for level in (50, 90))
    years = [(rows[0], yearly_dirt_days(gauge)) for gauge, rows in with_gauges.nearest_gauges()]
    for relative_loss, share in (p50, 0.5), (p90, 0.9):
        is_under = np.concatenate([dirt / dirt.mean() <= relative_loss[at] for at, dirt in years])
        assert len(is_under) > 600 and is_under.mean() == pytest.approx(share, abs=0.05)


def test_what_if_keeps_the_rate():
    rain = assessed(LONLAT[[1]], gauge_with_gaps_of([73] * 3)).portfolio.rain
    losses = what_if(rain.climates, rain.lonlat[:, 1], np.array([0.1]))
    usual = pytest.approx(3.6, abs=0.02)  # 36 days of dirt
    assert losses["Rain must exceed 5 mm"] == usual
    assert losses["Rain must exceed 10 mm"] == pytest.approx(17.5, abs=0.5)  # washed each New Year
    assert losses["Rain removes half of the dirt"] == pytest.approx(3.6 + 7.3, abs=0.1)
    assert losses["Tilt of 40°"] / (0.766 / 0.985) == usual


def test_the_money_lost_needs_no_cost_of_a_wash():
    site = points(LONLAT[[2]])
    table = assess_sites(site, size_mw=200, price_per_kwh=0.05, yield_kwh_kw=2000, feedback=QUIET)
    assert table.loss_cost[0] == pytest.approx(20e6 * table.loss_pct[0] / 100)
    assert "washes" not in table
    with pytest.raises(SoilingError, match="needs PRICE_PER_KWH and YIELD_KWH_KW"):
        assess_sites(site, size_mw=200)


def test_a_wash_that_no_record_covers_gives_no_washed_figure():
    table = assess_sites(points(LONLAT[[2]]), wash_dates="2020-06-15", feedback=QUIET)
    assert table.filter(like="washed").empty
    assert "single date" in table.cautions[0]


@pytest.mark.parametrize(
    "text",
    ["24 Jun, 31 Jul", "June 24; July 31", "24-Jun 31-Jul", "31 jul and 24. June", "06-24,31 Jul"],
)
def test_dates_are_taken_as_people_write_them(text):
    assert Washes.parse(text).yearly_dates == "06-24,07-31"


def test_other_ways_to_write_washes():
    assert Washes.parse("24 Jun 2020, July 1, 2021") == Washes.parse("2020-06-24,2021-07-01")
    assert Washes.parse(["24 Jun", "06-24"]).yearly_dates == "06-24"
    assert len(Washes.parse("every 4 days").slots) == 91


@pytest.mark.parametrize(
    "text", ["31 Jun", "Jun", "24/6", "every 0 days", "3 Marbles", "24 Jun 20"]
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(SoilingError, match="no date"):
        Washes.parse(text)
