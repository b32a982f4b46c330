"""Context layers and predictors move the figure as far as the measurements support, and no more."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from support import lonlat_of, points, scatter, write_raster

from soiling_qgis import assess_sites, expected_soiling
from soiling_qgis.assessment.assess import assess
from soiling_qgis.assessment.conditions import ConditionSources
from soiling_qgis.assessment.context import ContextLayers
from soiling_qgis.core.feedback import LOGGED
from soiling_qgis.estimation.study import DEFAULTS
from soiling_qgis.reports.assessment import write_assessment_report

CENTRE = (-4.0, 38.5)
WEST, NORTH, CELL = -6.0, 40.0, 0.05
CELLS = np.random.default_rng(0).integers(0, 3, (60, 80))


def lines_along(longitudes):
    lines = [shapely.LineString([(lon, 36), (lon, 41)]) for lon in longitudes]
    return gpd.GeoDataFrame(geometry=lines, crs=4326)


def near_lines(longitudes, reach_km):
    def exposure(lonlat):
        degrees = np.abs(lonlat[:, :1] - np.array(longitudes)).min(axis=1)
        return np.exp(-degrees * 111 * np.cos(np.radians(lonlat[:, 1])) / reach_km)

    return lines_along(longitudes), exposure


def class_at(lonlat):
    return CELLS[
        ((NORTH - lonlat[:, 1]) / CELL).astype(int), ((lonlat[:, 0] - WEST) / CELL).astype(int)
    ]


@pytest.fixture(scope="module")
def layers(tmp_path_factory):
    """Each keyword's layer, and how exposed to it a place is, from 0 to 1."""
    folder = tmp_path_factory.mktemp("layers")
    cover = write_raster(folder / "cover.tif", np.array([42, 82, 31])[CELLS], CELL, (WEST, NORTH))
    fire = write_raster(folder / "fire.tif", 1 + 2 * CELLS, CELL, (WEST, NORTH))
    rows, columns = np.nonzero(CELLS)
    west, north = WEST + CELL * columns, NORTH - CELL * rows
    zones = gpd.GeoDataFrame(
        {"HAZ_CLASS": np.array(["", "High", "Very High"])[CELLS[rows, columns]]},
        geometry=shapely.box(west, north - CELL, west + CELL, north),
        crs=4326,
    )
    by_class = lambda lonlat: class_at(lonlat) / 2  # noqa: E731
    return {
        "highways": near_lines(np.arange(-6, -2, 0.25), 3),
        "unpaved": near_lines(np.arange(-6, -2, 0.1), 1.5),
        "coastline": near_lines([-5, -4, -3], 12),
        "land_cover": (cover.path, by_class),
        "wildfire": (fire.path, by_class),
        "wildfire zones": (zones, by_class),
    }


def fleet(exposure, strength, seed, count=80):
    """Plants, and candidates with their true loss. At full exposure it is e^strength as high."""
    sites = points(scatter(CENTRE, 130, count + 40, seed))
    sites["truth"] = 4 * np.exp(strength * exposure(lonlat_of(sites)))
    noise = np.random.default_rng([seed, 1]).lognormal(0, 0.2, len(sites))
    return sites.assign(loss_pct=sites.truth * noise)[:count], sites[count:]


def log_error(found, candidates):
    return np.sqrt(np.mean(np.log(found.loss_pct / candidates.truth) ** 2))


NAMES = ["highways", "unpaved", "coastline", "land_cover", "wildfire", "wildfire zones"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", NAMES)
def test_a_fleet_whose_loss_follows_a_layer_is_recovered(layers, name, seed):
    layer, exposure = layers[name]
    measured, candidates = fleet(exposure, 1.0, seed)
    without = assess_sites(candidates, measured)
    found = assess_sites(candidates, measured, **{name.split()[0]: layer})
    assert log_error(found, candidates) < 0.65 * log_error(without, candidates)
    slope = np.polyfit(np.log(candidates.truth), np.log(found.loss_pct), 1)[0]
    assert slope == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", NAMES)
def test_a_fleet_whose_loss_does_not_moves_by_under_a_tenth(layers, name, seed):
    layer, exposure = layers[name]
    measured, candidates = fleet(exposure, 0, seed)
    without = assess_sites(candidates, measured)
    found = assess_sites(candidates, measured, **{name.split()[0]: layer})
    assert (found.loss_pct / without.loss_pct).between(0.9, 1.1).all()


def with_dust(strength, count=80):
    dust = lambda lonlat: np.sin(40 * lonlat[:, 0])  # noqa: E731
    return (part.assign(dust=dust(lonlat_of(part))) for part in fleet(dust, strength, 0, count))


def test_a_predictor_adds_to_the_model_counts_once_and_is_not_extrapolated():
    measured, candidates = (part.assign(twin=3 * part.dust) for part in with_dust(0.5))
    found = assess_sites(candidates, measured, predictors="dust")
    assert log_error(found, candidates) < 0.15 and (found.method == "scaled").all()
    twice = assess_sites(candidates, measured, predictors=["twin", "dust"])
    np.testing.assert_allclose(twice.loss_pct, found.loss_pct, rtol=0.03)
    at_most, beyond, unknown = (
        assess_sites(candidates[:1].assign(dust=dust), measured, predictors="dust").loss_pct.iloc[0]
        for dust in (measured.dust.max(), 100, np.nan)
    )
    assert beyond == pytest.approx(at_most) and unknown == pytest.approx(4, rel=0.25)


def test_a_term_grows_smoothly_with_its_support():
    moves = []
    for strength in np.linspace(0, 0.3, 33):
        measured, candidates = with_dust(strength)
        twins = candidates.iloc[[0, 0]].assign(dust=[1, -1])
        high, low = assess_sites(twins, measured, predictors="dust").loss_pct
        moves.append(np.log(high / low) / 2)
    assert abs(moves[0]) < 0.02 and moves[-1] == pytest.approx(0.3, abs=0.08)
    # A term that is switched on would jump by its whole effect, of about 0.2.
    assert np.diff(moves).min() + 0.005 >= 0 and np.diff(moves).max() < 0.05


def test_a_fleet_that_does_not_follow_the_models_pattern_flattens_it():
    """From the Sahel to the coast, the model's loss falls tenfold. These plants all lose 4%."""
    sites = points(
        np.column_stack([np.tile([-6, -3, 0], 10), np.linspace(6, 14, 30)]), loss_pct=[4.0] * 30
    )
    between = points([(-4.5, 7), (-1.5, 13)])
    model = expected_soiling(between).model_loss_pct
    assert model[1] > 5 * model[0]
    assert assess_sites(between, sites).loss_pct.between(3, 5.2).all()


def report_of(tmp_path, measured, candidates, **layers):
    sources = ConditionSources(context=ContextLayers(**layers))
    assessment = assess(measured, candidates, DEFAULTS, sources)
    write_assessment_report(tmp_path / "report.html", assessment, "Parcels", {}, LOGGED)
    return assessment, (tmp_path / "report.html").read_text("utf-8")


def test_the_report_says_what_each_layer_did(layers, tmp_path):
    (highways, exposure), far_away = layers["highways"], lines_along([20])
    measured, candidates = fleet(exposure, 1.0, 0)
    given = {"highways": highways, "coastline": layers["coastline"][0], "unpaved": far_away}
    assessment, page = report_of(tmp_path, measured, candidates[:3], **given)
    of_roads, of_coast = assessment.effects
    assert (of_roads.helped, of_coast.helped) == (True, False)
    without = assess_sites(candidates[:3], measured, coastline=given["coastline"])
    np.testing.assert_allclose(
        of_roads.moved_pct, assessment.table.loss_pct.to_numpy() - without.loss_pct, atol=1e-6
    )
    assert "It helped" in page and "It did not help" in page and "Unpaved roads: left out" in page


def test_at_nrels_sites_the_coast_and_coarse_highways_do_not_help(shared, tmp_path):
    highways = gpd.read_file(shared / "data/roads/ne_10m_roads_v1.3_sw.gpkg")
    coastline = gpd.read_file(shared / "data/coast/ne_10m_coastline_sw.gpkg")
    parcels = points(scatter((-119.5, 35.5), 120, 5))
    assessment, page = report_of(tmp_path, None, parcels, highways=highways, coastline=coastline)
    assert page.count("It did not help") == 2 and "It helped" not in page
    assert all(np.abs(effect.moved_pct).max() < 0.2 for effect in assessment.effects)
