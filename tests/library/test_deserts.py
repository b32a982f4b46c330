"""Right by default where soiling is high, and where measurements are imperfect."""

import numpy as np
import pandas as pd
import pytest
from support import GEOD, points, rain_every, scatter

from soiling_qgis import (
    SoilingError,
    assess_sites,
    cleaning_plan,
    expected_soiling,
    monthly_soiling,
)
from soiling_qgis.physical.monthly import MONTH_FIELDS

RIYADH, ATACAMA, SEVILLE = (46.72, 24.69), (-69.6, -22.8), (-6.0, 37.4)
PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.05, "yield_kwh_kw": 2000}


def desert_rain(seed, years=6):
    """Rare rain, in a season that differs with the seed. Some years have none."""
    random = np.random.default_rng(seed)
    dates = pd.date_range("2013-01-01", f"{2012 + years}-12-31")
    in_season = (dates.month - random.integers(12)) % 12 < 4
    chance = np.where(in_season, random.choice([0.005, 0.03, 0.1]), 0.001)
    wet = random.random(len(dates)) < chance
    return pd.DataFrame(
        {"date": dates, "rain_mm": wet * random.uniform(2, 12, len(dates)).round(1)}
    )


def moved(place, azimuth, km):
    return GEOD.fwd(*place, azimuth, 1000 * km)[:2]


@pytest.mark.parametrize("loss", ["25", "29.5"])
def test_a_loss_near_the_cap_gives_a_bounded_rate_and_many_washes(shared, loss):
    folder = shared / "cases/defaults"
    candidate, measured = (pd.read_csv(folder / f"riyadh{end}.csv") for end in ("", f"_{loss}"))
    options = {"weather": folder / "rain_riyadh.csv", "pm25": 96, **PRICES}
    site = assess_sites(candidate, measured, **options).iloc[0]
    assert -site.rate_pct_day <= 2 and site.washes >= 8


@pytest.mark.parametrize("seed", range(4))
def test_a_dirtier_measurement_never_gives_fewer_washes(seed):
    options = {"weather": desert_rain(seed), **PRICES} if seed else PRICES
    losses = np.sort(np.random.default_rng(seed).uniform(0, 30, 7))
    found = pd.concat(
        assess_sites(points([RIYADH]), points([RIYADH], loss_pct=[loss]), **options)
        for loss in losses
    )
    assert (np.diff(found.washes.astype(int)) >= 0).all() and found.washes.iloc[-1] >= 8
    assert (np.diff(found.loss_pct) >= 0).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_row_has_one_rate_and_the_plan_that_cleaning_plan_gives(seed):
    weather = desert_rain(seed) if seed else None
    sites = points(scatter(RIYADH, 200, 2, seed))
    measured = points([RIYADH], loss_pct=[6.0 * seed + 5]) if seed % 2 else None
    found = assess_sites(sites, measured, weather=weather, pm25=96, **PRICES)
    if measured is None:
        assert found.rate_pct_day.tolist() == pytest.approx(found.model_rate_pct_day.tolist())
    for source in {}, {"rate_field": "rate_pct_day"}:
        plan = cleaning_plan(sites.join(found), weather, **source, **PRICES)
        months = monthly_soiling(sites.join(found), weather, **source)
        assert plan.wash_dates.tolist() == found.wash_dates.tolist()
        np.testing.assert_allclose(plan.net_gain_per_kw, found.net_gain_per_kw, rtol=1e-6)
        np.testing.assert_allclose(plan.used_rate_pct_day, found.rate_pct_day, rtol=1e-6)
        np.testing.assert_allclose(months[MONTH_FIELDS], found[MONTH_FIELDS], rtol=1e-6)
        np.testing.assert_allclose(months.loss_pct, found.loss_pct, rtol=1e-6)


@pytest.mark.parametrize("rain_removes", [1, 0.5])
@pytest.mark.parametrize("seed", range(8))
def test_repeating_a_record_or_starting_it_in_another_month_keeps_the_year(seed, rain_removes):
    years = 1 + seed % 3
    weather = desert_rain(seed, years)
    mm, start = weather.rain_mm.to_numpy(), weather.date[0]
    first_day = weather.date.searchsorted(start + pd.DateOffset(months=1 + seed))
    records = [
        pd.Series(mm, weather.date),
        pd.Series(np.tile(mm, 7), pd.date_range(start, periods=7 * len(mm))),
        pd.Series(np.roll(mm, -first_day), weather.date + pd.Timedelta(days=first_day)),
    ]
    options = {"rate": 0.1, "rain_removes": rain_removes, "rain_units": "mm"}
    once, *others = (monthly_soiling(points([RIYADH]), r, **options).loss_pct[0] for r in records)
    assert others == pytest.approx([once] * 2, rel=0.03)


@pytest.mark.parametrize("years", [1, 3, 11, 20])
def test_a_year_with_no_rain_ends_in_a_wash_however_long_the_file(years):
    rainless = rain_every(10**6, end=f"{2020 + years}-12-31").assign(rain_mm=0, insolation_kwh_m2=6)
    found = assess_sites(
        points([ATACAMA]), points([SEVILLE], loss_pct=[2]), weather=rainless, pm25=5
    )
    assert found.loss_pct[0] == pytest.approx(-found.rate_pct_day[0] * 182, rel=0.005)
    assert "end in a wash" in found.cautions[0]
    assert "end in a wash" not in assess_sites(points([SEVILLE])).cautions[0]


def test_one_year_with_a_short_rainy_season_starts_with_the_dirt_of_its_end():
    dates = pd.date_range("2021-01-01", "2030-12-31")
    rain = pd.Series(8.0 * (dates.month.isin([7, 8, 9]) & (dates.day % 5 == 0)), dates)
    one, ten = (expected_soiling(points([RIYADH]), part, pm25=20) for part in (rain[:365], rain))
    assert one.model_loss_pct[0] == pytest.approx(ten.model_loss_pct[0], rel=0.01)


@pytest.mark.parametrize("place", [RIYADH, SEVILLE, (-112.5, 33.0)])
def test_twelve_clean_teeth_outweigh_the_model(place):
    """120 days at 0.2 points a day, washed every tenth. Under this rain that rate loses 8.9%."""
    record = {"loss_pct": 0.9, "days_since_cleaning": 4.5, "washes_per_year": 36.5}
    record.update(year_covered_pct=33, rate_pct_day=-0.2)

    def loss(half_width):
        ends = {"rate_low_pct_day": -0.2 - half_width, "rate_high_pct_day": -0.2 + half_width}
        measured = points([moved(place, 0, 2)], **{k: [v] for k, v in {**record, **ends}.items()})
        weather = rain_every(90, end="2030-12-31")
        return assess_sites(points([place]), measured, weather=weather, pm25=60).loss_pct[0]

    assert 8 <= loss(0.005) <= 11 and loss(0.2) > loss(0.005) + 0.5


def test_a_candidate_that_is_a_measured_site_gets_its_own_loss():
    measured = points(scatter(RIYADH, 10, 5), name=list("ABCDE"), loss_pct=[4, 9, 10, 11, 10.0])
    own = measured[:1].drop(columns="loss_pct")
    elsewhere = points([moved(RIYADH, 0, 30)], name=["A"])
    found = assess_sites(pd.concat([own, own.assign(name="New"), elsewhere]), measured)
    itself, beside, namesake = found.itertuples()
    assert itself.loss_pct == pytest.approx(4) and "plant's own" in itself.cautions
    assert itself.loss_low_pct < 4 < itself.loss_high_pct < beside.loss_high_pct
    assert beside.loss_pct > 5.5 and namesake.loss_pct > 8


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("place", [SEVILLE, (-119.0, 36.0), (134.0, -24.0), RIYADH, (35.9, 31.5)])
def test_one_outlying_site_does_not_carry_its_neighbours(place, seed):
    losses = [*np.random.default_rng(seed).uniform(3, 5, 7), 29]
    measured = points([*scatter(place, 50, 7, seed), place], loss_pct=losses, name=list("abcdefgh"))
    site = assess_sites(points([moved(place, 0, 13)]), measured).iloc[0]
    assert 3 < site.loss_pct < 8
    assert "measured site h: " in site.cautions and "counts for less" in site.cautions


def test_the_cap_scales_a_measurements_error_with_its_loss():
    """A loss of 20 ± 4 has the relative error that it states, though uncapped it is over 40."""
    rain = rain_every(182, end="2030-12-31").assign(insolation_kwh_m2=6)
    ends = {"ratio_low_pct": [76.0], "ratio_high_pct": [84.0]}
    measured = points([RIYADH], name=["A"], ratio_pct=[80.0], **ends)
    site = assess_sites(points([RIYADH], name=["A"]), measured, weather=rain).iloc[0]
    losses = points([RIYADH] * 2, loss=[site.loss_low_pct, site.loss_high_pct])
    rates = -monthly_soiling(losses, rain, loss_field="loss").used_rate_pct_day
    low, high = np.log1p(rates * 90.5)
    stated_variance, of_its_years = (4 / 1.96 / 21) ** 2, 0.02
    assert ((high - low) / 3.92) ** 2 == pytest.approx(stated_variance + of_its_years, rel=0.03)


def test_a_table_whose_only_soiling_column_is_the_loss_is_used():
    measured = pd.DataFrame({"lon": [-6.1, -5.9], "lat": [37.4, 37.5], "loss_pct": [3.0, 5.0]})
    assert assess_sites(points([SEVILLE]), measured).loss_pct[0] == pytest.approx(4, abs=0.4)


@pytest.mark.parametrize("losses", [[-3.0], [-1, -1.5, 0.2], [3, -9.99, 4]])
def test_losses_with_a_minus_sign_do_not_pass_for_clean_sites(losses):
    sites = points([(-4.1 + n / 10, 38) for n in range(len(losses))], loss_pct=losses)
    with pytest.raises(SoilingError, match=f"up to {-min(losses):g}% more.*without a minus sign"):
        assess_sites(points([(-4, 38.1)]), sites)
    with pytest.raises(SoilingError, match="without a minus sign"):
        monthly_soiling(sites, loss_field="loss_pct")


def test_noise_may_put_a_clean_site_just_over_100():
    near = assess_sites(points([(-4, 38.1)]), points([(-4.1, 38)], loss_pct=[-0.3]))
    assert near.loss_pct[0] < 1


@pytest.mark.parametrize("pm25", [0, 0.012])
def test_air_that_no_place_has_is_not_taken_for_clean(pm25, log):
    fresno = points([(-119.8, 36.7)], pm25=[pm25])
    with pytest.raises(SoilingError, match="PM25 is .* from 0.5 to"):
        expected_soiling(fresno, pm25=pm25)
    of_the_atlas = expected_soiling(fresno).model_loss_pct[0]
    for source in {"pm_field": "pm25"}, {"monitors": fresno}:
        found = expected_soiling(fresno, feedback=log.feedback, **source)
        assert found.model_loss_pct[0] == of_the_atlas and "not used" in log.warnings[-1]


@pytest.mark.parametrize("given", [1.9, 5.2, 380_000])
def test_a_yield_in_another_unit_gives_no_plan(given):
    prices = {"cost_per_kw": 0.5, "price_per_kwh": 0.06, "yield_kwh_kw": given}
    with pytest.raises(SoilingError, match="from 100 to 8,760"):
        assess_sites(points([(-119.8, 36.7)]), **prices)
