"""Each threshold of the predictors and regressions, tried from both sides.

Those of dew, gusts and rain are from the Appendix of Micheli and Muller (2017). The others are as
the manual states them.
"""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from support import points, station

from soiling_qgis.predictors.dew_and_wind import weather_predictors
from soiling_qgis.predictors.particulates import pm_predictors
from soiling_qgis.predictors.rain_statistics import rain_from_stations, rain_statistics
from soiling_qgis.regression.model import fit_regression
from soiling_qgis.regression.ranking import observations, rank_predictors

HERE = points([(10, 10)])


def stamps(count, minutes=60):
    return pd.date_range("2021-01-01", periods=count, freq=pd.Timedelta(minutes=minutes))


def dry_hours(count):
    return pd.DataFrame(
        {"time": stamps(count), "humidity_pct": 50.0, "wind_ms": 1.0, "temp_c": 9.0}
    )


@pytest.mark.parametrize(
    "humidity, wind, temp, has_dew, is_saturated",
    [
        (95, 3.2, 0.1, True, False),
        (94.9, 3.2, 0.1, False, False),
        (95, 3.21, 0.1, False, False),
        (95, 3.2, 0, False, False),
        (98.9, 1, 9, True, False),
        (99, 9, -5, False, True),
    ],
)
def test_one_hour_makes_a_day_of_dew(humidity, wind, temp, has_dew, is_saturated):
    weather = dry_hours(24)
    weather.loc[5, ["humidity_pct", "wind_ms", "temp_c"]] = humidity, wind, temp
    site = weather_predictors(HERE, weather).iloc[0]
    assert (site.dew_days_pct, site.dew99_days_pct) == (100 * has_dew, 100 * is_saturated)


@pytest.mark.parametrize("dew_point, has_dew", [(19.3, True), (19.0, False), (15.0, False)])
def test_dew_needs_a_dew_point_within_a_degree(dew_point, has_dew):
    """Water's vapour pressure is 2.339 kPa at 20 °C and 2.198 at 19 °C, which is 94% of it."""
    weather = dry_hours(24).drop(columns="humidity_pct").assign(temp_c=20.0, dew_point_c=dew_point)
    assert weather_predictors(HERE, weather).dew_days_pct[0] == 100 * has_dew


@pytest.mark.parametrize("hours_of_second_day, percent", [(17, 100), (18, 50)])
def test_a_day_needs_18_hours_to_count_as_free_of_dew(hours_of_second_day, percent):
    weather = dry_hours(24 + hours_of_second_day)
    weather.loc[5, "humidity_pct"] = 97
    assert weather_predictors(HERE, weather).dew_days_pct[0] == percent


def test_gust_days_exceed_their_limit():
    peaks = [5, 5.5, 10, 10.5, 1, 12]  # their mean is 7.33
    weather = pd.DataFrame({"time": stamps(6, minutes=1440), "gust_ms": peaks})
    site = weather_predictors(HERE, weather).iloc[0]
    shares = site[["gust_5ms_pct", "gust_10ms_pct", "gust_1x_pct", "gust_2x_pct"]].tolist()
    assert shares == pytest.approx([100 * 4 / 6, 100 * 2 / 6, 100 * 3 / 6, 0])


def test_an_hours_gust_is_its_peak():
    weather = pd.DataFrame({"time": stamps(4, minutes=30), "gust_ms": [2.0, 8.0, 4.0, 1.0]})
    assert weather_predictors(HERE, weather).gust_mean_ms[0] == 6


def test_the_winds_angle_to_modules_that_face_elsewhere():
    sites = points([(10, 10)] * 3, facing=[90, 270, 350])
    weather = dry_hours(24).assign(wind_dir_deg=60.0)
    angles = weather_predictors(sites, weather, azimuth_field="facing").wind_angle_deg
    assert angles.tolist() == pytest.approx([30, 150, 70])


def test_the_wettest_days():
    assert rain_statistics(np.array([3.0, 7, 1, 6, 2, 5, 4]))["rain_top5_mm"] == 25
    assert [rain_statistics(np.array([0, mm]))["rain_top1_mm"] for mm in (0.3, 0.4)] == [0, 0.4]


@pytest.mark.parametrize("hours, percent", [(21, 100 * 2 / 3), (22, 100)])
def test_a_day_of_rain_needs_nine_tenths_of_its_hours(hours, percent):
    weather = pd.DataFrame({"time": stamps(72), "rain_mm": [0, 0.2] * 36}).drop(
        range(24 + hours, 48)
    )
    assert rain_from_stations(HERE, weather).rain_complete_pct[0] == pytest.approx(percent)


@pytest.mark.parametrize(
    "span, recorded, chosen",
    [(360, 360, "near"), (359, 359, "far"), (400, 320, "near"), (400, 319, "far")],
)
def test_an_adequate_record_spans_360_days_and_has_80_percent(span, recorded, chosen):
    days = pd.DataFrame({"date": stamps(1000, minutes=1440), "rain_mm": 1.0})
    with_a_gap = days.iloc[[*range(recorded - 1), span - 1]]
    weather = pd.concat([station(with_a_gap, (10, 10), "near"), station(days, (10.2, 10), "far")])
    assert rain_from_stations(HERE, weather).rain_station[0] == chosen


def test_a_thin_year_weighs_by_its_days():
    monitors = points(
        [(10, 10)] * 2, year=[2020, 2021], pm25=[10, 40], pm25_days=[300, 73], pm25_thin=[0, 1]
    )
    best = pm_predictors(HERE, monitors, use_thin=True).pm25_best[0]
    assert best == pytest.approx((10 + 40 / 5) / (1 + 1 / 5))


def test_a_site_just_beyond_the_fitted_range_is_extrapolated():
    """One far site makes the leverage of the near edge seem ordinary."""
    sites = pd.DataFrame({"dust": [1.0, 2, 3, 4, 20], "ratio_pct": [99, 98.5, 97, 97.2, 88]})
    model = fit_regression(observations(sites, "ratio_pct", "auto", ["dust"]))
    flags = model.predict(pd.DataFrame({"dust": [0.9, 1.0]})).extrapolated
    assert flags.tolist() == [True, False]


@pytest.mark.parametrize("correlation, collinear", [(0.70, False), (0.72, True)])
def test_a_pair_is_collinear_from_a_correlation_of_071(correlation, collinear):
    first, unrelated = np.tile([1.0, -1], 4), np.repeat([1.0, -1], 4)
    second = correlation * first + np.sqrt(1 - correlation**2) * unrelated
    sites = pd.DataFrame({"a": first, "b": second, "ratio_pct": 90 + np.arange(8.0)})
    ranking = rank_predictors(observations(sites, "ratio_pct", "auto", None))
    assert ranking.collinear.tolist() == [False, False, collinear]


def test_pairs_are_ranked_by_adjusted_r2():
    """A predictor known at few sites fits well by chance, which only the adjustment shows."""
    random = np.random.default_rng(1)
    sites = pd.DataFrame(random.normal(size=(30, 5)), columns=list("abcde"))
    sites["ratio_pct"] = 95 + sites.a + random.normal(size=30)
    sites.loc[5:, "e"] = np.nan
    pairs = rank_predictors(observations(sites, "ratio_pct", "auto", None)).query("terms == 2")
    fits = [
        sm.OLS(sites.ratio_pct, sm.add_constant(sites[[first, second]]), missing="drop").fit()
        for first, second in zip(pairs.predictor, pairs.predictor_2)
    ]
    assert (np.diff([fit.rsquared_adj for fit in fits]) < 0).all()
    assert not (np.diff([fit.rsquared for fit in fits]) < 0).all()
