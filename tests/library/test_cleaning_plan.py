import itertools

import numpy as np
import pandas as pd
import pytest
from support import points, rain_every
from test_physical_model import dry_summers

from soiling_qgis import SoilingError, cleaning_plan, monthly_soiling
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.kimber import Cleaning
from soiling_qgis.physical.monthly import Portfolio
from soiling_qgis.physical.plan import Prices, best_plans
from soiling_qgis.physical.rates import RateSource
from soiling_qgis.physical.schedule import Scheduler
from soiling_qgis.weather.rain_source import RainSource

SITE = points([(-115.5, 33)])
PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.08, "yield_kwh_kw": 1800}


def options_of(weather, rate, cost=0.5, **cleaning):
    portfolio = Portfolio.of(
        SITE, RainSource(weather), RateSource(rate), Cleaning(**cleaning), LOGGED
    )
    return best_plans(portfolio, Prices(**{**PRICES, "cost_per_kw": cost})).tried


def losses_by_simulation(weather, schedules, rate, rain_removes=1.0, cap_pct=30.0):
    """Run every schedule, a row of month-day numbers, through the record day by day.

    The record is run twice, so that its end runs into its start.
    """
    loss, lost = np.zeros((2, len(schedules)))
    for number, day in enumerate([*weather.itertuples()] * 2):
        loss = np.minimum(loss + rate, cap_pct) * (1 - rain_removes * (day.rain_mm > 1))
        loss[(schedules == 100 * day.date.month + day.date.day).any(axis=1)] = 0
        lost += loss * day.insolation_kwh_m2 * (number >= len(weather))
    return lost / weather.insolation_kwh_m2.sum()


@pytest.mark.parametrize(
    "rate, cleaning",
    [(0.1, {}), (0.4, {"cap_pct": 10}), (0.3, {"cap_pct": 12, "rain_removes": 0.5})],
)
def test_one_and_two_washes_equal_a_search_of_all_dates(rate, cleaning):
    weather = dry_summers(3, "2019-01-01", "2020-12-31")
    year = pd.date_range("2019-01-01", "2019-12-31")
    found = options_of(weather, rate, **cleaning)
    for washes in 0, 1, 2:
        schedules = np.array(list(itertools.combinations(100 * year.month + year.day, washes)))
        losses = losses_by_simulation(weather, schedules, rate, **cleaning)
        assert found.loss_pct[washes] == pytest.approx(losses.min())


@pytest.mark.parametrize("seed", range(3))
def test_many_washes_equal_the_shortest_cycle_from_every_start(seed):
    random = np.random.default_rng(seed)
    sun, cap = random.random(365) ** 4 * (1.1 + np.sin(np.arange(365) / 58 + seed)), 30 + 40 * seed
    days = np.arange(365)
    daily = sun[(days[:, None] + days) % 365] * np.minimum(days, cap)
    spans = np.pad(daily.cumsum(axis=1), ((0, 0), (1, 0)))
    scheduler, reach = Scheduler(spans), np.where(np.arange(366) > 0, spans, np.inf)
    for washes in range(2, 7):
        longer = np.full_like(reach, np.inf)
        for step in range(1, 365):  # from every start, one more wash after so many days
            onward = spans[(days + step) % 365, 1 : 366 - step]
            longer[:, step + 1 :] = np.minimum(longer[:, step + 1 :], reach[:, [step]] + onward)
        reach = longer
        assert scheduler.best(washes).loss == pytest.approx(reach[:, 365].min())


@pytest.mark.parametrize("rate, cost", [(0.1, 0.5), (0.3, 0.4), (0.05, 1.5)])
def test_with_no_rain_and_even_sun_it_is_the_square_root_rule(rate, cost):
    desert = rain_every(10_000, "2001-01-01", "2020-12-31").assign(insolation_kwh_m2=6.0)
    found = cleaning_plan(SITE, desert, rate=rate, **{**PRICES, "cost_per_kw": cost}).iloc[0]
    days_apart = np.sqrt(2 * cost / (rate / 100 * 1800 / 365 * 0.08))
    tried = options_of(desert, rate, cost)
    best = tried.loc[tried.net_gain_per_kw.idxmax()]
    assert best.washes == round(365 / days_apart)
    as_good = tried.washes[tried.net_gain_per_kw >= 0.99 * best.net_gain_per_kw]
    assert found.washes == as_good.min()
    days = pd.to_datetime([f"2001-{date}" for date in found.wash_dates.split(",")]).dayofyear
    np.testing.assert_allclose(np.diff([*days, days[0] + 365]), 365 / found.washes, rtol=0.05)
    assert found.loss_pct == pytest.approx(rate * (365 / found.washes - 1) / 2, rel=0.02)


@pytest.mark.parametrize("kind", ["whole", "gaps", "typical"])
def test_the_plans_dates_give_its_loss_and_gain_in_monthly_soiling(kind):
    weather = dry_summers()
    if kind == "gaps":
        weather = weather.drop(index=range(500, 600)).sample(frac=0.95, random_state=0)
    if kind == "typical":
        weather = weather[:365].assign(typical_year=True)
    plan = cleaning_plan(SITE, weather, rate=0.3, **PRICES).iloc[0]
    unwashed, washed = (
        monthly_soiling(SITE, weather, rate=0.3, wash_dates=dates).loss_pct[0]
        for dates in (None, plan.wash_dates)
    )
    assert plan.washes > 2 and (plan.unwashed_loss_pct, plan.loss_pct) == pytest.approx(
        (unwashed, washed), rel=1e-4
    )
    gain = (unwashed - washed) / 100 * 1800 * 0.08 - 0.5 * plan.washes
    assert plan.net_gain_per_kw == pytest.approx(gain, rel=1e-3)


@pytest.mark.parametrize("place", [(46.7, 24.7), (-119.8, 36.7)])
def test_a_plan_on_the_atlas_gives_its_loss_in_monthly_soiling_and_no_shift_betters_it(place):
    site = points([place])
    plan = cleaning_plan(site, rate=0.3, **PRICES).iloc[0]
    dates = pd.to_datetime([f"2001-{date}" for date in plan.wash_dates.split(",")])

    def loss(days_later):
        shifted = (dates + pd.Timedelta(days=days_later)).strftime("%m-%d")
        return monthly_soiling(site, rate=0.3, wash_dates=list(shifted)).loss_pct[0]

    assert plan.washes > 2 and plan.loss_pct == pytest.approx(loss(0), rel=1e-3)
    assert loss(0) < min(loss(-7), loss(7))


def test_not_washing_is_an_answer_and_the_options_run_past_it():
    found = cleaning_plan(SITE, rain_every(7), rate=0.1, **PRICES).iloc[0]
    assert (found.washes, found.wash_dates, found.net_gain_per_kw) == (0, "", 0)
    options = options_of(rain_every(7), 0.1)
    assert options.washes.tolist() == [0, 1, 2, 3] and (options.net_gain_per_kw[1:] < 0).all()


def test_each_end_of_an_assessments_interval_gets_its_plan():
    weather = dry_summers()
    sites = points([(0, 30)] * 2, loss_pct=[4, None], low_pct=[89, None], high_pct=[99.8, None])
    found = cleaning_plan(sites, weather, loss_field="loss_pct", **PRICES)
    ends = points([(0, 30)] * 2, loss=[0.2, 11])
    expected = cleaning_plan(ends, weather, loss_field="loss", **PRICES)
    assert [found.low_wash_dates[0], found.high_wash_dates[0]] == expected.wash_dates.tolist()
    assert found.low_washes[0] == 0 < found.washes[0] < found.high_washes[0]
    assert found.unwashed_loss_pct[0] == pytest.approx(4) and found.iloc[1, :4].isna().all()


def test_free_washes_stop_at_the_limit_and_a_yield_of_zero_is_refused(log):
    free = {**PRICES, "cost_per_kw": 0}
    found = cleaning_plan(SITE, rain_every(400), rate=0.1, feedback=log.feedback, **free)
    assert options_of(rain_every(400), 0.1, cost=0).washes.max() == 122 > found.washes[0]
    assert "search stops" in log.warnings[-1]
    with pytest.raises(SoilingError, match="YIELD_KWH_KW"):
        cleaning_plan(SITE, rain_every(9), rate=0.1, **{**PRICES, "yield_kwh_kw": 0})
