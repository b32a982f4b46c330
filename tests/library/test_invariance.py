"""Results must not depend on the order of rows, the CRS or the unit of the soiling field."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import field, points, scatter

from soiling_qgis import fit_variogram, uncertainty_buffers
from soiling_qgis.estimation.estimates import estimate
from soiling_qgis.estimation.options import METHODS
from soiling_qgis.predictors.particulates import pm_predictors
from soiling_qgis.timeseries.reading.site_series import SiteSeries
from soiling_qgis.timeseries.seasonality.study import study_seasonality
from soiling_qgis.timeseries.stations.metrics import StationAnalysis
from soiling_qgis.timeseries.stations.sensors import Sensors

UNITS = {
    "ratio": lambda v: v / 100,
    "ratio_pct": lambda v: v,
    "loss": lambda v: 1 - v / 100,
    "loss_pct": lambda v: 100 - v,
}
CENTRES = [(-118, 36), (179.8, -17), (25, -30), (15, 68)]

seeded = settings(max_examples=20, derandomize=True, deadline=None, database=None)
seeds, units = st.integers(0, 10_000), st.sampled_from(list(UNITS))


@st.composite
def site_pairs(draw):
    """Some sites; and the same, shuffled, in another CRS and unit."""
    seed, (lon, lat), unit = draw(seeds), draw(st.sampled_from(CENTRES)), draw(units)
    crs = draw(
        st.sampled_from(
            [3857, 6933, f"+proj=laea +lon_0={lon} +lat_0={lat} +datum=WGS84 +units=us-ft"]
        )
    )
    sites = field(45, seed, (lon, lat))
    other = sites.sample(frac=1, random_state=seed).to_crs(crs).reset_index(drop=True)
    other["ratio_pct"] = UNITS[unit](other.ratio_pct)
    return sites, other, unit, points(scatter((lon, lat), 200, 6, seed + 1))


@seeded
@given(site_pairs())
def test_variograms(pair):
    sites, other, unit, _ = pair
    first, second = fit_variogram(sites), fit_variogram(other, units=unit)
    pd.testing.assert_frame_equal(first.lags, second.lags, rtol=1e-6)
    km = first.lags.lag_km.to_numpy()
    assert second.model.semivariance(km) == pytest.approx(first.model.semivariance(km), rel=1e-3)


@seeded
@given(site_pairs(), st.sampled_from([name for name in METHODS if name != "drift"]))
def test_estimates(pair, method):
    sites, other, unit, targets = pair
    second = estimate(other, targets.to_crs(other.crs), method, units=unit)
    pd.testing.assert_frame_equal(estimate(sites, targets, method), second, atol=1e-3)


@settings(seeded, max_examples=8)
@given(site_pairs())
def test_the_ring_over_a_place(pair):
    sites, other, unit, targets = pair
    found = []
    for layer, given_unit in (sites, "auto"), (other, unit):
        rings = uncertainty_buffers(
            layer, units=given_unit, preset="california2023", step_km=100, max_km=400
        )
        rows = [rings.contains(place).idxmax() for place in targets.to_crs(layer.crs).geometry]
        found.append(
            rings.loc[rows, ["site_id", "ratio_pct", "outer_km", "rmse_pct"]].reset_index(drop=True)
        )
    pd.testing.assert_frame_equal(*found)


@seeded
@given(site_pairs())
def test_pm_predictors(pair):
    monitors, other, _, sites = pair
    first, second = (
        m.assign(pm10=m.site_id.str[1:].astype(float), pm25=5.0) for m in (monitors, other)
    )
    pd.testing.assert_frame_equal(
        pm_predictors(sites, first), pm_predictors(sites.to_crs(other.crs), second), rtol=1e-6
    )


@seeded
@given(seeds, units)
def test_time_series(seed, unit):
    random = np.random.default_rng(seed)
    ratio = 99 - 0.1 * (np.arange(730) % random.integers(20, 60)) + random.normal(0, 0.1, 730)
    dates = np.tile(pd.date_range("2021-01-01", periods=365), 2)
    table = pd.DataFrame({"site_id": np.repeat(["A", "B"], 365), "date": dates, "value": ratio})
    other = table.assign(value=UNITS[unit](ratio)).sample(frac=1, random_state=seed)
    found = [
        (
            StationAnalysis(SiteSeries(rows), Sensors(field="value", units=u)).metrics().sites,
            study_seasonality(SiteSeries(rows), field="value", units=u).windows,
        )
        for rows, u in ((table, "ratio_pct"), (other, unit))
    ]
    for first, second in zip(*found):
        pd.testing.assert_frame_equal(first, second)
