"""The loss map: each cell is the assessment there, anywhere on land."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support import write_raster

from soiling_qgis import SoilingError, assess_sites, loss_map
from soiling_qgis.commands.soiling_map import main
from soiling_qgis.core.files import RasterFile
from soiling_qgis.geodesy.datasets import open_dataset
from soiling_qgis.geodesy.raster_io import Window

FIGURES = ["loss_pct", "loss_low_pct", "loss_high_pct", "p90_loss_pct", "nearest_km"]
EVIDENCE = {"measured": 1, "similar": 2, "model_only": 3}
ANDALUSIA = (-7, 37.3, -4, 38.5)
PLANTS = pd.DataFrame({"lon": [-6.1, -5.9], "lat": [37.4, 37.5], "loss_pct": [3.0, 5.0]})


def cells_of(path):
    """A point at the centre of each cell that has a figure, with a column for each band."""
    with open_dataset(RasterFile(str(path))) as dataset:
        (height, width), place = dataset.shape, dataset.transform
        names, crs = list(dataset.descriptions), dataset.wkt
        values = dataset.read(range(1, 7), Window(0, 0, width, height), (height, width))
    rows, columns = np.indices((height, width)).reshape(2, -1) + 0.5
    x, y = place.left + columns * place.x_per_column, place.top + rows * place.y_per_row
    table = dict(zip(names, np.asarray(values).reshape(6, -1)))
    cells = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(x, y), crs=crs)
    return cells[cells.loss_pct >= 0]


def own_data(folder):
    days = pd.date_range("2015-01-01", "2018-12-31")
    rain = {"date": days, "rain_mm": 9.0 * (np.arange(len(days)) % 50 == 0)}
    lon, lat = np.random.default_rng(0).uniform(ANDALUSIA[:2], ANDALUSIA[2:], (30, 2)).T
    road = shapely.LineString([(-5.5, 37), (-5.5, 39)])
    return {
        "measured": pd.DataFrame({"lon": lon, "lat": lat, "loss_pct": 8 - 4 * abs(lon + 5.5)}),
        "add_nrel": True,
        "weather": pd.DataFrame(rain).assign(longitude=-6.0, latitude=37.6, station_id="A"),
        "monitors": pd.DataFrame({"lon": [-5.0], "lat": [38.0], "pm25": [22.0]}),
        "pm_raster": write_raster(folder / "pm.tif", [[13, 7]], cell=3, corner=(-8, 39)).path,
        "highways": gpd.GeoDataFrame(geometry=[road], crs=4326),
    }


def assert_is_the_assessment(cells, **inputs):
    expected = assess_sites(cells[["geometry"]], **inputs)
    np.testing.assert_allclose(cells[FIGURES], expected[FIGURES].astype(float), 1e-5, 1e-5)
    assert cells.evidence.tolist() == expected.evidence.map(EVIDENCE).tolist()


@pytest.mark.parametrize("crs", [None, "EPSG:3310"])
def test_each_cell_is_the_assessment_there(crs, tmp_path):
    cells = cells_of(loss_map(tmp_path / "a.tif", extent=(-122, 25, -105, 38), cell_km=90, crs=crs))
    assert cells.columns[0] == "loss_pct" and set(cells.evidence) == {1, 2, 3}
    assert_is_the_assessment(cells)


def test_so_it_is_with_the_users_own_data(tmp_path):
    inputs = own_data(tmp_path)
    cells = cells_of(loss_map(tmp_path / "a.tif", extent=ANDALUSIA, cell_km=30, **inputs))
    assert len(cells) > 40
    assert_is_the_assessment(cells, **inputs)


def test_the_sea_is_empty_but_the_shore_is_not(tmp_path):
    # Portugal's coast runs along 8.8° W at 37.6° N. The atlas's cells reach far beyond it.
    cells = cells_of(loss_map(tmp_path / "a.tif", extent=(-10, 37.55, -8, 37.65), cell_km=1))
    assert -8.9 < cells.geometry.x.min() < -8.8


@pytest.mark.parametrize(
    "area",
    [
        {"extent": (176, -20, 182, -15)},
        {"extent": (176, -20, -178, -15)},
        {"extent": (-184, -20, -178, -15)},
        {"mask": [shapely.box(176, -20, 180, -15), shapely.box(-180, -20, -178, -15)]},
        {"mask": [shapely.box(176, -20, 182, -15)]},
        {"extent": (176, -20, 182, -15), "mask": [shapely.box(-180, -30, 180, 0)]},
    ],
)
def test_fiji_is_mapped_on_both_sides_of_the_antimeridian(area, tmp_path):
    if "mask" in area:
        area = {**area, "mask": gpd.GeoDataFrame(geometry=area["mask"], crs=4326)}
    cells = cells_of(loss_map(tmp_path / "a.tif", cell_km=5, **area))
    x = cells.geometry.x
    assert x.max() - x.min() < 6 and (x % 360 < 180).any() and (x % 360 > 180).any()


def test_the_world_may_be_given_as_a_map_canvas_shows_it(tmp_path):
    cells = cells_of(loss_map(tmp_path / "a.tif", extent=(-230, -120, 230, 120), cell_km=900))
    west, south, east, north = cells.total_bounds
    assert -180 < west < -150 and 150 < east < 180 and -60 < south < -30 and 60 < north < 70


def test_with_no_area_the_map_covers_the_measured_sites(tmp_path):
    cells = cells_of(loss_map(tmp_path / "a.tif", PLANTS, cell_km=1))
    assert cells.total_bounds == pytest.approx([-6.1, 37.4, -5.9, 37.5], abs=0.02)


@pytest.mark.parametrize(
    ("area", "message"),
    [
        ({}, "no area to map"),
        ({"extent": (-40, 20, -35, 25)}, "No cell of the map lies on land"),
        ({"extent": (0, -85, 20, -80)}, "between 60° S and 70° N"),
        ({"extent": (500_000, 4e6, 600_000, 4.1e6)}, "does not fit"),
    ],
)
def test_an_area_with_nothing_to_map_is_refused_and_the_old_file_stays(area, message, tmp_path):
    path = tmp_path / "a.tif"
    path.write_text("old")
    with pytest.raises(SoilingError, match=message):
        loss_map(path, cell_km=50, **area)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_the_command_draws_the_same_map(tmp_path):
    inputs = {name: own_data(tmp_path)[name] for name in ("measured", "weather", "pm_raster")}
    for name in "measured", "weather":
        inputs[name].to_csv(tmp_path / f"{name}.csv", index=False)
    arguments = [tmp_path / "measured.csv", "--loss", "--extent=-7,37.3,-4,38.5", "--cell-km=30"]
    arguments += ["--weather", tmp_path / "weather.csv", "--pm-raster", inputs["pm_raster"]]
    assert main([*map(str, arguments), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "loss.png").read_bytes().startswith(b"\x89PNG")
    assert_is_the_assessment(cells_of(tmp_path / "loss.tif"), **inputs)


def test_the_command_gives_the_air_to_the_uncertainty_map_too(tmp_path):
    own_data(tmp_path)["measured"].to_csv(tmp_path / "sites.csv", index=False)
    biases = []
    for flags in [], ["--pm-raster", str(tmp_path / "pm.tif")]:
        assert main([str(tmp_path / "sites.csv"), "--out", str(tmp_path / "out"), *flags]) == 0
        biases.append(gpd.read_file(tmp_path / "out" / "uncertainty.gpkg").bias_pct.mean())
    assert abs(biases[0] - biases[1]) > 0.01


def test_the_command_names_its_own_flags(tmp_path, capsys):
    assert main(["--loss", "--out", str(tmp_path)]) == 1
    assert "Give an --extent, or polygons as --mask" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["--cell-km=5", "--out", str(tmp_path)])
    assert "--cell-km needs --loss" in capsys.readouterr().err
