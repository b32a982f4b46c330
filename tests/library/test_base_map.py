"""A map shows borders, and cities that suit its extent, with names that cover nothing."""

import json
from itertools import combinations

import numpy as np
import pytest
import shapely
from matplotlib.font_manager import findfont, get_font

from soiling_qgis.core.files import bundled
from soiling_qgis.readers.outlines import cities, lines, outlines
from soiling_qgis.reports.city_names import CityNames
from soiling_qgis.reports.finished_maps import blank_map

EXTENTS = {
    "Bakersfield": (-120.2, 34.8, -117.6, 35.8),
    "Madrid": (-9.5, 36, 3.5, 44),
    "Delhi": (68, 7, 97, 36),
    "São Paulo": (-180, -60, 180, 70),
    "Suva": (176, -20, 182, -15),
}


def map_of(west, south, east, north):
    lattice = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
    return blank_map(np.stack(lattice, axis=-1).reshape(-1, 2))


def named(drawing):
    drawing.figure.canvas.draw()
    (artist,) = drawing.axes.findobj(CityNames)
    return {name: box for name, _, box in artist.placed(drawing.figure.canvas.get_renderer())}


@pytest.mark.parametrize("layer", ["land", "states"])
def test_the_outlines_are_those_of_the_file(layer):
    features = json.loads(bundled(f"{layer}.geojson").read_bytes())["features"]
    expected = {
        f["properties"]["name"]: shapely.geometry.shape(f["geometry"]).wkb for f in features
    }
    read = outlines(layer)
    assert dict(zip(read["name"], shapely.to_wkb(np.asarray(read.geometry.values)))) == expected


def test_borders_run_between_countries_and_not_along_coasts():
    lonlat, line = lines("borders")
    borders = shapely.multilinestrings(shapely.linestrings(lonlat.copy(), indices=line))
    madrid, lisbon, atlantic_off_cadiz = (-3.7, 40.42), (-9.14, 38.72), (-7, 36)
    assert borders.intersects(shapely.LineString([madrid, lisbon]))
    assert not borders.intersects(shapely.LineString([madrid, atlantic_off_cadiz]))


@pytest.mark.parametrize("city", EXTENTS)
def test_a_few_cities_suit_the_extent(city):
    boxes = named(map_of(*EXTENTS[city]))
    assert city in boxes and 3 <= len(boxes) <= 14
    assert not any(one.overlaps(other) for one, other in combinations(boxes.values(), 2))


def test_names_give_way_to_sites_and_their_labels():
    drawing = map_of(*EXTENTS["Madrid"])
    usual = named(drawing)["Madrid"]
    site = np.array([[-3.2, 40.42]])
    drawing.points(site, s=70)
    label = drawing.axes.annotate("A candidate's long name", drawing.project(site)[0])
    pixel = drawing.axes.transData.transform(drawing.project(site))[0]
    assert usual.contains(*pixel)
    boxes = named(drawing)
    assert "Madrid" in boxes
    assert not any(box.contains(*pixel) for box in boxes.values())
    assert not label.get_window_extent().count_overlaps(list(boxes.values()))


def test_the_open_sea_has_no_names():
    assert named(map_of(-140, -50, -135, -45)) == {}


def test_a_map_of_the_world_shows_each_place_once():
    drawing = map_of(*EXTENTS["São Paulo"])
    lon, lat = drawing.pixels[0, :, 0], drawing.pixels[:, 0, 1]
    assert (np.diff(lon) > 0).all() and -180 < lon[0] < -179 and 179 < lon[-1] < 180
    assert -90 < lat[0] < -60 and 70 < lat[-1] < 90
    assert not drawing.axes.texts  # no one scale bar is true of it


def test_the_font_has_every_letter_of_the_names():
    letters = set(map(ord, "".join(cities()[0])))
    assert letters <= set(get_font(findfont("DejaVu Sans")).get_charmap())
    assert ord("$") not in letters
