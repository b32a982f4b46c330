"""Measurements as they were made: rates, washes, part years, and the warnings that they carry."""

import numpy as np
import pandas as pd
import pytest
from support import points, rain_every

from soiling_qgis import SoilingError, assess_sites, monthly_soiling
from soiling_qgis.commands.assess.main import main

HERE, FAR = (46.7, 24.7), (49.5, 24.7)
RAIN = rain_every(73).assign(insolation_kwh_m2=5.0)  # a mean of 36 days since rain
AIR = {"pm25": 25}  # which gives the model about 0.2 points a day


def assessed(*, options, **columns):
    measured = points([HERE], site_id=["Yard"], **{name: [v] for name, v in columns.items()})
    return assess_sites(points([HERE]), measured, **{"field": "loss_pct", **options}).iloc[0]


@pytest.mark.parametrize("air", [AIR, {}])
@pytest.mark.parametrize(
    "columns, options",
    [
        ({"speed": -0.2}, {"rate_field": "speed"}),
        ({"speed": 0.2, "loss_pct": 1.0}, {"rate_field": "speed"}),
        ({"rate_pct_day": -0.2}, {}),
        ({"loss_pct": 2.0, "washes_per_year": 12, "days_since_cleaning": 10}, {}),
        ({"loss_pct": 2.0, "washes_per_year": np.nan, "days_since_cleaning": 10}, {}),
        ({"loss_pct": 4.0, "year_covered_pct": 25, "days_since_cleaning": 20}, {}),
        ({"loss_pct": 4.0, "year_covered_pct": 25, "rate_pct_day": -0.2}, {}),
    ],
)
def test_a_rate_of_a_fifth_gives_a_fifth_of_the_days_since_rain(columns, options, air):
    site = assessed(options={"weather": RAIN, **air, **options}, **columns)
    assert site.nearest_loss_pct == pytest.approx(0.2 * 36)
    # The atlas's own air gives twice that rate, and a weak record leans towards it.
    leeway = 0.8 if air else (site.model_loss_pct - 0.2 * 36) / 3
    assert site.loss_pct == pytest.approx(0.2 * 36, abs=leeway)
    assert site.evidence == "measured"


def test_a_loss_with_its_washes_a_year_gives_its_rate():
    dates = [f"{month:02}-11" for month in range(1, 13)]
    washed = monthly_soiling(points([HERE]), RAIN, rate=0.2, wash_dates=dates).loss_pct[0]
    site = assessed(options={"weather": RAIN, "washes_field": "n"}, loss_pct=washed, n=12)
    assert site.nearest_loss_pct == pytest.approx(0.2 * 36, rel=0.05)
    assert "Yard: It was washed. Its rate, 0.2 points" in site.cautions


@pytest.mark.parametrize("loss, dirt_days, usual", [(2.0, 36, 2), (2.0, 18, 4), (24.0, 36, 24)])
def test_an_unwashed_year_becomes_a_usual_one(loss, dirt_days, usual):
    columns = {"washes_per_year": 0, "days_since_cleaning": dirt_days, "year_covered_pct": 100}
    site = assessed(options={"weather": RAIN}, loss_pct=loss, **columns)
    assert site.nearest_loss_pct == pytest.approx(usual)
    assert ("wetter or drier" in site.cautions) == (usual != loss)


def test_a_loss_near_the_cap_is_that_of_the_highest_credible_rate():
    columns = {"washes_per_year": 0, "days_since_cleaning": 36, "year_covered_pct": 100}
    site = assessed(options={"weather": RAIN}, loss_pct=28.0, **columns)
    assert site.nearest_loss_pct == pytest.approx(np.minimum(1.2 * np.arange(73), 30).mean())


def test_a_long_record_keeps_its_own_dry_spells_against_the_atlas():
    """Each saw half of the atlas's days of dirt. Variances weigh: 0.3² ÷ years against 0.36²."""
    usual_days = monthly_soiling(points([HERE]), rate=0.01).loss_pct[0] / 0.01
    columns = {"washes_per_year": 0, "days_since_cleaning": usual_days / 2, "loss_pct": 1.0}
    for first_year, years in (2020, 1), (2011, 10):
        dates = {"start_date": f"{first_year}-01-01", "end_date": "2020-12-31"}
        atlas_weight = (0.09 / years) / (0.09 / years + 0.36**2)
        site = assessed(options={}, **columns, **dates)
        assert site.nearest_loss_pct == pytest.approx(2**atlas_weight, rel=0.01)


def test_without_a_baseline_the_slope_gives_the_rate():
    """Weekly washes leave 3 days of dirt, or 0.6 points. The soiled cell reads 3 points low too."""
    record = {
        "loss_pct": 3.6,
        "days_since_cleaning": 3,
        "washes_per_year": 52,
        "baseline": "unknown",
    }
    slope = {"rate_pct_day": -0.2, "rate_low_pct_day": -0.22, "rate_high_pct_day": -0.18}
    site = assessed(options={"weather": RAIN}, **record, **slope)
    assert site.nearest_loss_pct == pytest.approx(0.2 * 36, rel=0.03)


def test_rates_and_losses_may_share_a_layer():
    measured = points([HERE, FAR], loss_pct=[np.nan, 3.0], speed=[0.1, np.nan])
    found = assess_sites(measured, measured, field="loss_pct", rate_field="speed", weather=RAIN)
    assert found.nearest_loss_pct.tolist() == pytest.approx([3.6, 3])
    assert found.nearest_id.tolist() == [1, 2]


def test_few_dry_days_one_season_or_a_wide_interval_count_for_less():
    """Each record says 0.1 points a day, where the model says twice that."""

    def loss(dirt_days=20, covered=100, **others):
        columns = {"days_since_cleaning": dirt_days, "year_covered_pct": covered, **others}
        options = {"weather": RAIN, "field": "ratio_pct", **AIR}
        ratio = 100 - 0.1 * dirt_days
        return assessed(options=options, ratio_pct=ratio, washes_per_year=6, **columns).loss_pct

    assert 3.6 < loss() < loss(covered=25) - 0.1 < loss(covered=25, dirt_days=2) - 1 < 7.3
    assert loss() < loss(ratio_low_pct=95, ratio_high_pct=100) - 0.3


def test_the_more_often_a_site_is_washed_the_less_it_counts():
    """Each says that there is no soiling, where the model says 7 points."""
    options = {"weather": RAIN, "washes_field": "n", **AIR}
    losses = [assessed(options=options, loss_pct=0.0, n=n).loss_pct for n in (4, 26, 52, 104)]
    assert (np.diff(losses) > 0).all() and losses[0] < 1 and losses[-1] > 3


def test_stated_washes_overrule_a_record_that_missed_them():
    """Washes every sixth day leave a mean of 2.5 days' dirt, and the rain takes a little more."""
    found = {"washes_per_year": 0, "days_since_cleaning": 36, "rate_pct_day": -0.001}
    site = assessed(options={"weather": RAIN, "washes_field": "n"}, loss_pct=0.5, n=61, **found)
    assert site.nearest_loss_pct == pytest.approx(0.2 * 36, rel=0.05)


def test_a_field_of_washes_is_not_passed_over():
    assert assessed(options={}, loss_pct=2.0, washes_per_year=0, cleanings=3).nearest_loss_pct == 2
    assert assessed(options={}, loss_pct=2.0, washes=0).nearest_loss_pct == 2
    for name in "washes", "cleanings_a_year":
        with pytest.raises(SoilingError, match=f"'{name}'.*WASHES_FIELD"):
            assessed(options={}, loss_pct=2.0, **{name: 24})


def test_a_site_with_no_figure_says_why(log):
    reason = "Its cells look swapped. Check CLEAN_FIELD."
    with pytest.raises(SoilingError, match=f"none for Yard: “{reason}” Mend"):
        assessed(options={}, loss_pct=np.nan, reason=reason)
    both = points([FAR, HERE], name=["Far", "Yard"], ratio_pct=[95, None], reason=[None, reason])
    assess_sites(points([HERE]), both, feedback=log.feedback)
    assert any(text.endswith(f"none for Yard: “{reason}”") for text in log.warnings)


def test_without_a_rain_file_the_atlas_undoes_the_washes_and_widens_the_interval():
    columns = {"loss_pct": 2.0, "washes_per_year": 12, "days_since_cleaning": 10}
    site, by_gauge = (assessed(options=one, **columns) for one in ({}, {"weather": RAIN}))
    unwashed = monthly_soiling(points([HERE]), rate=0.2).loss_pct[0]
    assert site.nearest_loss_pct == pytest.approx(unwashed) and "It was washed" in site.cautions

    def spread_of_rates(row, **rain):
        ends = points([HERE] * 2, loss=[row.loss_low_pct, row.loss_high_pct])
        low, high = monthly_soiling(ends, loss_field="loss", **rain).used_rate_pct_day
        return high / low

    assert spread_of_rates(site) > spread_of_rates(by_gauge, weather=RAIN)


@pytest.mark.parametrize(
    "columns, options, words",
    [
        ({"year_covered_pct": 25}, {}, "It saw 25% of the year"),
        ({"start_date": "2021-01-01", "end_date": "2021-04-01"}, {}, "It saw 25% of the year"),
        ({"year_covered_pct": 25}, {"weather": RAIN}, "days since a cleaning are unknown"),
        ({"year_covered_pct": 2, "days_since_cleaning": 3}, {"weather": RAIN}, "under 28 days"),
        ({"status": "stays_clean"}, {}, "It shows no soiling"),
        ({"washes_per_year": 365}, {"weather": RAIN}, "It is washed so often"),
    ],
)
def test_a_record_that_gives_no_year_is_left_out_by_name(log, columns, options, words):
    site = assessed(options={**options, "feedback": log.feedback}, loss_pct=0.3, **columns)
    assert site.evidence == "model_only" and "Yard is nearer, but is left out" in site.cautions
    assert words in site.cautions and any("Left out Yard" in text for text in log.warnings)


@pytest.mark.parametrize("options", [{}, {"weather": RAIN, **AIR}])
def test_a_sites_note_reaches_the_candidates_that_rest_on_it(options):
    measured = points([HERE, FAR], name=["Yard", "Far"], ratio_pct=[95, 94], notes=["Crust.", None])
    cautions = assess_sites(points([HERE, FAR]), measured, **options).cautions
    assert (
        "It rests on the measured site Yard: “Crust.”" in cautions[0] and "Crust" not in cautions[1]
    )


@pytest.mark.parametrize(
    "columns, options, words",
    [
        ({"n": -999}, {"washes_field": "n"}, "-999 washes a year"),
        ({"speed": -999}, {"rate_field": "speed"}, "cannot be a soiling rate"),
        ({"speed": 0.0012}, {"rate_field": "speed"}, "multiply it by 100"),
        ({}, {"rate_field": "speed"}, "speed"),
        ({"rate_pct_day": -0.2}, {"field": "los"}, "no field 'los'"),
    ],
)
def test_refusals(columns, options, words):
    with pytest.raises(SoilingError, match=words):
        assessed(options=options, loss_pct=2.0, **columns)


def test_the_command_takes_rates_washes_and_nrels_sites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "new.csv").write_text("name,lon,lat\nHere,46.7,24.7\nPhoenix,-112.07,33.45\n")
    (tmp_path / "own.csv").write_text("name,lon,lat,Rate (%/day)\nYard,46.7,24.7,0.2\n")
    RAIN.to_csv("rain.csv", index=False)
    own = ["--measured", "own.csv", "--rate-field", "Rate (%/day)", "--add-nrel"]
    rain = ["--weather", "rain.csv", "--pm25", "25", "--wash-dates", "06-15"]
    assert main(["new.csv", *own, *rain]) == 0
    table = pd.read_csv("soiling-assessment/assessment.csv")
    assert table.nearest_loss_pct[0] == pytest.approx(7.2) and table.evidence[1] == "measured"
    assert (table.washed_loss_pct < table.loss_pct).all()
