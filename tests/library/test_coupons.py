import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from scipy.integrate import trapezoid
from statsmodels.stats.weightstats import ttest_ind

from soiling_qgis import SoilingError
from soiling_qgis.timeseries.coupons.cycles import compare_cycles, compare_means
from soiling_qgis.timeseries.coupons.drivers import seasonal_regressions
from soiling_qgis.timeseries.coupons.grouping import Grouping, parse_seasons
from soiling_qgis.timeseries.coupons.threshold import cleaning_thresholds, fit_threshold
from soiling_qgis.timeseries.coupons.transmittance import transmittance
from soiling_qgis.timeseries.coupons.weather_fields import dew_point
from soiling_qgis.timeseries.coupons.weeks import WeatherRecords
from soiling_qgis.timeseries.reading.site_series import SiteSeries

NM = np.arange(300.0, 1101, 10)
WEEKS = pd.date_range("2021-01-03", periods=52, freq="7D")


def slanted(nm):
    return 0.9 + 0.0001 * (nm - 675)


def scans():
    glass = 80 + NM / 100
    curves = {
        ("clean", 1): glass,
        ("weekly", 1): glass * (slanted(NM) + 0.01),
        ("weekly", 2): glass * (slanted(NM) - 0.01),
    }
    return pd.concat(
        pd.DataFrame(
            {
                "date": "2021-02-01",
                "coupon": coupon,
                "spot": spot,
                "wavelength_nm": NM,
                "transmittance": values,
            }
        )
        for (coupon, spot), values in curves.items()
    )


def test_transmittance_is_relative_and_averaged_over_band_and_spots():
    response = pd.DataFrame({"wavelength_nm": [350, 1000], "response": [0, 1], "irradiance": 1})
    result = transmittance(
        SiteSeries(scans()), isc_a=9, voc_v=40, fill_factor=0.75, sun_hours=[5], response=response
    ).coupons.iloc[0]
    assert (result.ratio_pct, result.loss_pct, result.spots) == pytest.approx((90, 10, 2))
    assert result.spot_sd_pct == pytest.approx(np.sqrt(2))
    ratio = slanted(350 + 650 * 2 / 3)  # at the centroid of a triangle
    assert result.spectral_ratio_pct == pytest.approx(100 * ratio)
    assert result.energy_loss_wh_day == pytest.approx((1 - ratio) * 9 * 40 * 0.75 * 5, rel=1e-5)


def test_the_default_spectrum_is_astm_g173():
    spectrum = pytest.importorskip("pvlib").spectrum
    direct = spectrum.get_reference_spectra().direct.loc[350:1000]
    nm = direct.index.to_numpy()
    weights = direct.to_numpy() * spectrum.get_example_spectral_response(nm).to_numpy()
    result = transmittance(SiteSeries(scans())).coupons
    assert result.spectral_ratio_pct[0] == pytest.approx(
        100 * trapezoid(weights * slanted(nm), nm) / trapezoid(weights, nm), abs=0.005
    )


def test_a_site_without_a_clean_coupon_fails_alone():
    table = pd.concat(
        [scans().assign(site_id="A"), scans().query("coupon != 'clean'").assign(site_id="B")]
    )
    result = transmittance(SiteSeries(table)).coupons
    assert result.status.tolist() == ["ok", "failed"] and "REFERENCE" in result.reason[1]


def test_dew_point_agrees_with_tables():
    # Psychrometric tables: 25 °C at 60% is 16.7 °C; 30 °C at 80% is 26.2 °C.
    assert dew_point(np.array([25, 30]), np.array([60, 80])) == pytest.approx(
        [16.7, 26.2], abs=0.06
    )


def weather():
    times = pd.date_range("2021-01-04", periods=14 * 48, freq="30min")
    table = pd.DataFrame(
        {"time": times, "rain_mm": 0.0, "temp_c": 20.0, "wind_ms": 2.0, "pm10": 30.0}
    )
    table.loc[[10, 11, 60], "rain_mm"] = 2, 3, 2
    table.loc[7 * 48 :, "pm10"] = 50
    return WeatherRecords(SiteSeries(table.assign(rh=np.where(times.hour < 6, 90, 50))))


def test_weekly_weather():
    first, second = (row for _, row in weather().weeks().iterrows())
    assert (first.rain_mm_day, first.rain_max_mm_h, first.rainy_days) == pytest.approx((1, 5, 2))
    assert (first.humidity_pct, first.wind_ms, first.temp_c, first.dew_hours) == pytest.approx(
        (60, 2, 20, 42)
    )
    assert (first.pm10, second.pm10, second.rain_mm_day) == (30, 50, 0)


def test_a_measurement_gets_the_week_before_it():
    result = weather().before(
        pd.DataFrame({"date": ["2021-01-18", "2021-01-11", "2021-03-01"]}), None
    )
    assert result.pm10.tolist() == pytest.approx([50, 30, np.nan], nan_ok=True)


def test_seasons():
    days = (WEEKS - pd.Timestamp(0)).days.to_numpy()
    seasons = parse_seasons("brahma2022")
    assert set(WEEKS.month[seasons["SW monsoon"](days)]) == {6, 7, 8, 9, 10}
    assert (seasons["non-monsoon"](days) == ~seasons["SW monsoon"](days)).all()
    assert parse_seasons("a=2021-01-10..2021-01-24")["a"](days).sum() == 3
    for text in "summer", "a=13", "a=1; a=2":
        with pytest.raises(SoilingError, match="SEASONS"):
            parse_seasons(text)


def test_tests_equal_r():
    # R's sleep data: var.test(extra ~ group) and t.test(extra ~ group, var.equal = TRUE).
    first = np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0])
    second = np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])
    result = compare_means(first, second, 0.05)
    assert [result[name] for name in ("f", "f_p", "t", "dof", "p")] == pytest.approx(
        [0.79834, 0.7427, -1.8608, 18, 0.07919], abs=5e-5
    )
    assert (result["test"], result["differ"]) == ("pooled", False)
    result = compare_means(first[:7], second * 5, 0.05)
    assert result["test"] == "welch"
    assert [result[name] for name in ("t", "p", "dof")] == pytest.approx(
        ttest_ind(first[:7], second * 5, usevar="unequal")
    )


def coupons():
    noise, dry = np.tile([-0.5, 0.5], 26), WEEKS.month <= 6
    losses = {"never": 2 + 15 * dry, "weekly": 2 + 0 * dry, "monthly": 2.1 + 0 * dry}
    return pd.concat(
        pd.DataFrame({"date": WEEKS, "cycle": c, "ratio_pct": 100 - loss + noise})
        for c, loss in losses.items()
    )


def test_cycles_and_seasons_are_compared_and_one_is_recommended():
    table = coupons()
    summary, tests, _ = compare_cycles(SiteSeries(table), Grouping(seasons="dry=1-6; wet=7-12"))
    chosen = summary[summary.recommended]
    assert dict(zip(chosen.season, chosen.cycle)) == {
        "dry": "monthly",
        "wet": "never",
        "all": "monthly",
    }
    own = table[(table.cycle == "never") & (table.date.dt.month <= 6)].ratio_pct
    row = summary.query("season == 'dry' and cycle == 'never'").iloc[0]
    assert (row.ratio_pct, row.sd_pct, row.uncertainty_pct) == pytest.approx(
        (own.mean(), own.std(), stats.sem(own))
    )
    assert tests.query("compares == 'seasons' and differ").within.tolist() == ["never"]
    assert len(tests.query("compares == 'cycles' and within == 'dry'")) == 3


def test_the_threshold_equals_scipys_fit():
    def curve(rain, limit, steepness, threshold):
        return limit / (1 + np.exp(-steepness * (rain - threshold)) / 19)

    random = np.random.default_rng(2)
    rain = random.exponential(4, 52)
    ratio = curve(rain, 98, 0.4, 3.4) + random.normal(0, 0.8, 52)
    best, covariance = optimize.curve_fit(curve, rain, ratio, (98, 0.4, 3))
    table = pd.DataFrame({"date": WEEKS, "ratio_pct": ratio, "rain_max_mm_h": rain})
    fit = cleaning_thresholds(SiteSeries(table), Grouping()).fits.iloc[0]
    assert (fit.limit_pct, fit.steepness, fit.threshold_mm_h) == pytest.approx(best, rel=1e-4)
    assert (fit.threshold_se_mm_h, fit.status) == (
        pytest.approx(np.sqrt(covariance[2, 2]), rel=1e-3),
        "ok",
    )
    with pytest.raises(SoilingError, match="does not rise"):
        fit_threshold(rain, 95 - rain / 4)


def test_seasonal_regressions_equal_statsmodels():
    random = np.random.default_rng(4)
    table = pd.DataFrame(random.normal(10, 2, (52, 3)), columns=["pm10", "wind_ms", "temp_c"])
    table = table.assign(
        date=WEEKS,
        ratio_pct=99 - 0.6 * table.pm10 + 0.3 * table.wind_ms + random.normal(0, 0.4, 52),
    )
    models = seasonal_regressions(SiteSeries(table), Grouping(seasons="dry=1-6")).models
    models, dry = models.query("season == 'dry'").set_index("predictors"), table[WEEKS.month <= 6]
    expected = {}
    for names in [
        "pm10",
        "wind_ms",
        "temp_c",
        "pm10, wind_ms",
        "pm10, temp_c",
        "wind_ms, temp_c",
        "pm10, wind_ms, temp_c",
    ]:
        fit = sm.OLS(dry.ratio_pct, sm.add_constant(dry[names.split(", ")])).fit()
        if fit.pvalues.iloc[1:].max() < 0.05:
            expected[names] = (
                fit.rsquared,
                fit.ssr / fit.nobs,
                np.sqrt(fit.scale),
                fit.pvalues.iloc[1:].max(),
            )
    assert set(models.index) == set(expected) and models.index[0] == "pm10, wind_ms"
    for names, values in expected.items():
        assert models.loc[names, ["r2", "mse", "std_error", "p"]].tolist() == pytest.approx(values)
