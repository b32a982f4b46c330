"""The thresholds and signs of the physical model and the assessment, tried on both sides."""

import numpy as np
import pytest
from support import (
    points,
    rain_every,
    station,
)

from soiling_qgis import assess_sites, cleaning_plan, monthly_soiling

SITE = points([(-118, 36)])
PRICES = {"cost_per_kw": 0.3, "price_per_kwh": 0.08, "yield_kwh_kw": 1800}
NEVER = 10_000  # days between two rains
RIYADH = (46.7, 24.7)


def months(weather, **options):
    evenly_lit = weather if "insolation_kwh_m2" in weather else weather.assign(insolation_kwh_m2=5)
    return monthly_soiling(SITE, evenly_lit, **{"rate": 0.05, **options}).iloc[0]


def with_blanks(weather, rows):
    return weather.assign(rain_mm=weather.rain_mm.mask(weather.index.isin(rows)))


def test_the_dirt_is_known_after_a_gap_of_30_days_but_not_of_31():
    dry = rain_every(NEVER, end="2021-12-31")
    mid_december = 349  # days after 1 January
    assert months(with_blanks(dry, range(100, 130))).loss_12_pct == pytest.approx(
        0.05 * mid_december
    )
    assert np.isnan(months(with_blanks(dry, range(100, 131))).loss_12_pct)


def test_a_missing_day_cleans_as_often_as_its_months_other_days():
    """One of ten recorded days is wet, so the tenth day keeps 0.9 of nine days' dirt."""
    weather = with_blanks(rain_every(NEVER, end="2021-01-11"), [9])
    dirt_days = [*range(9), 0.9 * 9 + 1]
    assert months(weather).loss_01_pct == pytest.approx(0.05 * np.mean(dirt_days))


def test_a_month_needs_seven_days():
    assert np.isnan(months(rain_every(NEVER, end="2021-02-06")).loss_02_pct)
    assert months(rain_every(NEVER, end="2021-02-07")).loss_02_pct == pytest.approx(0.05 * 34)


@pytest.mark.parametrize("blank_in_20, worst", [(3, 2022), (5, 2021)])
def test_a_year_is_ranked_if_it_has_four_days_in_five(blank_in_20, worst):
    drought = rain_every(NEVER, end="2022-12-31")
    drought.loc[180, "rain_mm"] = 5  # so 2022 is the worse year
    blanks = [day for day in range(365, 729) if day % 20 < blank_in_20]
    assert months(with_blanks(drought, blanks)).worst_year == worst


def test_missing_insolation_is_its_months_mean():
    weather = rain_every(10).assign(insolation_kwh_m2=5.0)
    dirtiest_unknown = weather.insolation_kwh_m2.mask(weather.index % 10 > 6)
    gappy = months(weather.assign(insolation_kwh_m2=dirtiest_unknown))
    assert gappy.loss_pct == pytest.approx(0.05 * np.mean(np.arange(len(weather)) % 10))


@pytest.mark.parametrize(
    "end, blank_in_20, words",
    [
        ("2023-12-15", 0, None),
        ("2023-09-30", 0, "under 3 years"),
        ("2025-12-31", 1, None),
        ("2025-12-31", 3, "over a tenth"),
    ],
)
def test_short_and_gappy_records_are_warned_of(log, end, blank_in_20, words):
    weather = rain_every(7, end=end)
    weather = with_blanks(weather, [day for day in weather.index if day % 20 < blank_in_20])
    months(station(weather, (-118, 36)), feedback=log.feedback)
    assert [words in text for text in log.warnings] == ([True] if words else [])


def test_a_field_of_ratios_is_not_read_as_losses():
    sites = SITE.assign(measured=96.0)
    table = monthly_soiling(sites, rain_every(60), loss_field="measured")
    assert table.loss_pct[0] == pytest.approx(4)


def test_a_stations_interval_of_negative_rates_gives_both_plans():
    weather = rain_every(120)
    site = SITE.assign(rate_pct_day=-0.1, rate_low_pct_day=-0.2, rate_high_pct_day=0.05)
    plan = cleaning_plan(site, weather, rate_field="rate_pct_day", **PRICES).iloc[0]
    fastest = cleaning_plan(SITE, weather, rate=0.2, **PRICES).iloc[0]
    assert (plan.used_rate_pct_day, plan.low_loss_pct) == (-0.1, 0)
    assert plan.high_wash_dates == fastest.wash_dates and fastest.washes > 0


@pytest.mark.parametrize("loss, words", [(1, "halve"), (1.8, None), (5, None), (8, "double")])
def test_a_model_that_is_twice_off_at_the_measured_sites_is_said_to_be(loss, words):
    """The model gives 10 × 0.0086 × 36 = 3.096% everywhere."""
    measured = points([RIYADH], ratio_pct=[100 - loss])
    evenly_lit = rain_every(73).assign(insolation_kwh_m2=5)
    site = assess_sites(points([RIYADH]), measured, weather=evenly_lit, pm25=10).iloc[0]
    assert site.model_loss_pct == pytest.approx(3.096)
    assert (words in site.cautions) if words else ("more than" not in site.cautions)
