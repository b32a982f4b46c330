"""How the gauges around a site are mixed, and that an opened source keeps its records."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import distances_km, points, rain_every, scatter, station

from soiling_qgis.core.files import RasterFile
from soiling_qgis.sites.targets import Targets
from soiling_qgis.weather import station_matching
from soiling_qgis.weather.rain_source import RainSource

YEAR = rain_every(10, end="2021-12-31")
CENTRE = (-119.8, 36.7)


def share_matrix(rain, gauge_count):
    sites, records, shares = rain.shares
    matrix = np.zeros((len(rain.index), gauge_count))
    matrix[sites, [int(rain.records[number].station) for number in records]] = shares
    return matrix


@pytest.mark.parametrize("few_pairs", [0, 10**6])
def test_shares_equal_brute_force(monkeypatch, few_pairs):
    monkeypatch.setattr(station_matching, "_FEW_PAIRS", few_pairs)
    gauges, sites = scatter(CENTRE, 80, 6, seed=1), scatter(CENTRE, 150, 200, seed=2)
    weather = pd.concat([station(YEAR, place, str(n)) for n, place in enumerate(gauges)])
    rain = RainSource(weather, max_km=70).at(Targets(points(sites)))
    km = distances_km(sites, gauges)
    nearest = km.min(axis=1, keepdims=True)
    weights = np.where((km < 2 * nearest) & (km <= 70), ((2 * nearest - km) / nearest) ** 2, 0)
    expected = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
    assert (rain.index < 0).any() and ((expected > 0).sum(axis=1) > 2).any()
    assert share_matrix(rain, 6) == pytest.approx(expected, abs=1e-6)


def test_a_short_record_and_a_joined_one_do_not_mix():
    places = [(-119.9, 36.7), (-119.7, 36.7), (-119.8, 36.8)]
    tables = [YEAR, YEAR, YEAR[:100]]
    weather = pd.concat([station(tables[n], places[n], str(n)) for n in range(3)])
    site = Targets(points([CENTRE], gauge=["1"]))
    assert share_matrix(RainSource(weather).at(site), 3)[0] == pytest.approx([0.5, 0.5, 0])
    assert share_matrix(RainSource(weather, join_field="gauge").at(site), 3).tolist() == [[0, 1, 0]]


def test_an_opened_source_reads_and_warns_once(log):
    totals = station(YEAR.assign(rain_mm=YEAR.rain_mm.cumsum()), CENTRE)
    source = RainSource(totals, join_field="gauge").opened(log.feedback)
    sites = Targets(points([CENTRE], gauge=["gauge"]), log.feedback)
    assert source.at(sites).records[0] is replace(source, join_field=None).at(sites).records[0]
    assert len(log.warnings) == 1 and source.has_places
    other = replace(source, weather=station(YEAR.assign(rain_mm=2 * YEAR.rain_mm), CENTRE))
    assert other.at(sites).records[0].rain_mm[0] == 10
    assert not RainSource(YEAR).opened(log.feedback).has_places


def test_a_grid_that_covers_no_site_gives_no_record(shared):
    grid = RasterFile(str(shared / "cases/weather/rain_grid_1y.nc"))
    rain = RainSource([grid]).at(Targets(points([CENTRE])))
    assert rain.index.tolist() == [-1] and not rain.records
