"""A plant's daily performance, and the share of its days that the method fits, in exact cases."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from field_support import dates, true_ratio

from soiling_qgis.timeseries.plants.layout import Layout
from soiling_qgis.timeseries.plants.performance import PlantMeters, daily_performance
from soiling_qgis.timeseries.plants.soiling import plant_soiling
from soiling_qgis.timeseries.plants.srr import SrrMethod
from soiling_qgis.timeseries.plants.weather import daily_weather
from soiling_qgis.timeseries.reading.clock import Clock
from soiling_qgis.timeseries.reading.hourly import hourly
from soiling_qgis.timeseries.reading.site_series import SiteSeries


def performance(table, **meter_options):
    series, meters = SiteSeries(table), PlantMeters(**meter_options)
    [(site, record)] = hourly(series, partial(meters.channels, series), Clock()).items()
    weather = daily_weather(series, site, record)
    days, _ = daily_performance(series, site, record, weather, Layout(), meters.per_degree)
    return days.performance.tolist()


@pytest.mark.parametrize("coefficient", [-0.35, 0.35])
def test_the_temperature_correction_undoes_pvwatts(coefficient):
    pvlib = pytest.importorskip("pvlib")
    poa, temp_c = np.array([300.0, 250, 280]), np.array([10.0, 25, 60])
    power = pvlib.pvsystem.pvwatts_dc(poa, temp_c, pdc0=1000, gamma_pdc=-0.0035)
    table = pd.DataFrame({"date": dates(range(3)), "power": power, "poa": poa})
    corrected = performance(table.assign(module_temp_c=temp_c), temp_coefficient_pct=coefficient)
    assert corrected == pytest.approx([1, 1, 1])


def test_hours_weigh_by_their_light_and_dim_ones_not_at_all():
    table = pd.DataFrame(
        {
            "time": pd.date_range("2021-06-01 09:00", periods=4, freq="60min"),
            "poa": [190, 210, 1000, 1000],
            "performance_index": [0.5, 0.7, 0.9, 0.9],
        }
    )
    assert performance(table) == pytest.approx([(210 * 0.7 + 2000 * 0.9) / 2210])


def test_every_day_of_a_plant_that_always_soils_is_fitted():
    pytest.importorskip("rdtools")
    index = np.random.default_rng(0).normal(true_ratio(90, -0.2, cleaned=[29, 59]), 0.02)
    table = pd.DataFrame({"date": dates(range(90)), "performance_index": index})
    sites = plant_soiling(SiteSeries(table), method=SrrMethod(draws=10)).sites
    assert (sites.dry_periods[0], sites.fitted_pct[0]) == (3, 100)
