"""The monthly losses and the cleaning plan, fed with the outputs of earlier steps."""

import json

import numpy as np
import pandas as pd
import pytest
from support import points, rain_every

from soiling_qgis import SoilingError, assess_sites, cleaning_plan, monthly_soiling
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.physical.exports import write_for_yield_tools
from soiling_qgis.physical.monthly import MONTH_FIELDS

SITE = points([(46.7, 24.7)])
PRICES = {"cost_per_kw": 0.5, "price_per_kwh": 0.08, "yield_kwh_kw": 1800}
RAIN = rain_every(120)
STEPS = {
    "months": monthly_soiling,
    "plan": lambda *data, **more: cleaning_plan(*data, **PRICES, **more),
}


@pytest.mark.parametrize("step", STEPS)
def test_an_assessment_needs_no_setting_and_keeps_its_cautions(step, log):
    assessed = SITE.join(assess_sites(SITE, weather=RAIN, pm25=15))
    found = STEPS[step](assessed, RAIN, feedback=log.feedback)
    unwashed = found.get("unwashed_loss_pct", found.loss_pct)
    assert unwashed[0] == pytest.approx(assessed.loss_pct[0])
    assert "unvalidated" in found.cautions[0] and any("unvalidated" in w for w in log.warnings)


@pytest.mark.parametrize("step", STEPS)
def test_notes_stay_with_their_own_rows(step, log):
    sites = points([(0, 0)] * 3, name=list("abc"), notes=[None, "Lost.", "Six days."])
    sites.loc[1, "geometry"] = None
    found = STEPS[step](sites, rain_every(10), rate=0.1, feedback=log.feedback)
    assert found.cautions.tolist() == [None, "Lost.", "Six days."]
    assert any("(c): Six days." in text for text in log.warnings)


def test_a_washed_loss_is_refused_and_a_modelled_rate_is_flagged():
    station = SITE.assign(loss_pct=3.0, rate_pct_day=-0.3, washes_per_year=12.0)
    with pytest.raises(SoilingError, match="measured with washes"):
        monthly_soiling(station, RAIN, loss_field="loss_pct")
    assert monthly_soiling(station, RAIN).used_rate_pct_day[0] == -0.3
    assert "unvalidated" in monthly_soiling(SITE.assign(model_rate_pct_day=-0.1), RAIN).cautions[0]


def test_the_weather_is_refused_as_the_sites():
    weather = points([(0, 0)] * len(RAIN), date=RAIN.date, rain_mm=RAIN.rain_mm)
    with pytest.raises(SoilingError, match="look like weather"):
        monthly_soiling(weather, weather, rate=0.1)


@pytest.fixture(scope="module")
def washes_at():
    rates = [0, 0.1, 0.3]
    plans = cleaning_plan(points([(46.7, 24.7)] * 3, r=rates), RAIN, rate_field="r", **PRICES)
    assert plans.washes.is_unique
    return {**dict(zip(rates, plans.washes)), None: -1}


@pytest.mark.parametrize(
    "best, lower, upper, low, high",
    [
        (0.2, None, 0.3, None, 0.3),
        (0.2, 0.1, None, 0.1, None),
        (-0.2, -0.3, None, None, 0.3),
        (-0.2, None, 0.1, 0, None),
        (-0.1, -0.3, 0.1, 0, 0.3),
        (-0.05, -0.1, 0.3, 0, 0.1),
        (0.1, -0.1, 0.3, 0, 0.3),
        (0.2, -0.3, -0.1, 0.1, 0.3),
    ],
)
def test_the_ends_of_an_interval_of_rates(washes_at, best, lower, upper, low, high):
    site = SITE.assign(r=best, a=lower, b=upper)
    plan = cleaning_plan(site, RAIN, rate_field="r", lower_field="a", upper_field="b", **PRICES)
    found = plan[["low_washes", "high_washes"]].fillna(-1).iloc[0].tolist()
    assert found == [washes_at[low], washes_at[high]]


def test_a_null_end_of_our_own_interval(washes_at):
    site = SITE.assign(rate_pct_day=-0.2, rate_low_pct_day=-0.3, rate_high_pct_day=np.nan)
    plan = cleaning_plan(site, RAIN, **PRICES).iloc[0]
    assert pd.isna(plan.low_washes) and plan.high_washes == washes_at[0.3]


def test_a_season_that_is_there_twice_counts_once():
    """Only July to September are dry. Their 92 days hold 1 to 92 days of dirt, in either record."""
    dates = pd.date_range("2021-06-01", "2022-10-31")
    weather = pd.DataFrame({"date": dates, "insolation_kwh_m2": 5.0})
    weather["rain_mm"] = np.where(dates.month.isin([7, 8, 9]), 0, 4 + dates.day % 3)
    found = monthly_soiling(SITE, weather, rate=0.1, feedback=LOGGED.muted())
    assert found.loss_pct[0] == pytest.approx(0.1 * 92 * 93 / 2 / 365)


def test_a_month_with_a_gap_weighs_as_a_whole_month_in_its_year():
    """Half of rainy March is missing, which must not make the dry summer weigh more."""
    dates = pd.date_range("2021-01-01", "2021-12-31")
    weather = pd.DataFrame({"date": dates, "insolation_kwh_m2": 5.0})
    weather["rain_mm"] = np.where(dates.month.isin([7, 8, 9]), 0, 4 + dates.day % 3)
    found = monthly_soiling(SITE, weather.drop(range(65, 80)), rate=0.1, rain_kind="depth")
    assert found.worst_year_loss_pct[0] == pytest.approx(0.1 * 92 * 93 / 2 / 365)


def test_each_yield_tool_gets_its_form(tmp_path):
    table = pd.DataFrame([np.arange(12) / 2, np.arange(12)], columns=MONTH_FIELDS)
    paths = {tool: tmp_path / f"{tool}.txt" for tool in ("pvsyst", "sam", "pvwatts")}
    cells = [f"{month / 2:.2f}" for month in range(12)]
    write_for_yield_tools(table[:1], ["a"], LOGGED, **paths)
    for tool, separator in zip(paths, "\t\n|"):
        assert paths[tool].read_text() == separator.join(cells) + "\n"

    write_for_yield_tools(table, ["a", "b"], LOGGED, **paths)
    assert paths["pvwatts"].read_text().splitlines()[0] == "|".join(cells) + "\ta"
    assert paths["sam"].read_text().splitlines()[-2:] == ["5.50\t11.00", "a\tb"]

    write_for_yield_tools(table[1:], ["b"], LOGGED, sam=tmp_path / "sam.json")
    assert json.loads((tmp_path / "sam.json").read_text()) == {"subarray1_soiling": [*range(12)]}
