"""The rows of shared/cases/files that concern tables, through the real algorithms."""

import json

import pytest
from qgis.core import QgsVectorLayer
from qgis_support import frame, run

RING = [(-119.5, 35.9), (-119.49, 35.9), (-119.49, 35.91), (-119.5, 35.91), (-119.5, 35.9)]


@pytest.fixture
def case(shared):
    return lambda name: str(shared / "cases" / "files" / name)


@pytest.mark.parametrize(
    "name, options",
    [
        ("rain_column_empty.csv", {}),
        ("rh_is_rain.txt", {}),
        ("notes_above_header.csv", {}),
        ("rain_ymd_spanish.csv", {"RAIN_FIELD": "Prec.", "RAIN_UNITS": "mm"}),
    ],
)
def test_two_years_of_rain(case, name, options):
    weather = frame(run("importweather", INPUT=case(name), **options)["OUTPUT"])
    assert (len(weather), weather.rain_mm.sum()) == (730, pytest.approx(438.8))
    assert weather.humidity_pct.isna().all()


def test_light_and_temperature_under_long_names(case):
    weather = frame(run("importweather", INPUT=case("weather_columns_unused.csv"))["OUTPUT"])
    assert (weather.ghi_wm2.mean(), weather.temp_c.mean()) == pytest.approx((253.25, 21))


def test_a_gauge_in_alberta_does_not_serve_spain(case):
    weather = frame(run("importweather", INPUT=case("rain_lon_x_lat_y.csv"))["OUTPUT"])
    assert weather.geometry[0].coords[0] == (-113.2, 51.4)
    inputs = {"INPUT": case("site_here.geojson"), "WEATHER": case("rain_lon_x_lat_y.csv")}
    assert frame(run("rainpredictors", **inputs)["OUTPUT"]).rain_mm_day.isna().all()


def test_an_inverters_block_of_headers(case):
    table = frame(run("importseries", INPUT=case("inverter_header_block.csv"))["OUTPUT"])
    assert (len(table), table.inv_a_meter_out_wh.iloc[-1]) == (60, 1_911_839)


def kml(*shapes):
    marks = "".join(f"<Placemark><name>Field</name>{shape}</Placemark>" for shape in shapes)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'


BOUNDARY = (
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>"
    + " ".join(f"{x},{y},0" for x, y in RING)
    + "</coordinates></LinearRing></outerBoundaryIs></Polygon>"
)
LABEL = "<Point><coordinates>-118,34,0</coordinates></Point>"
LABELLED = f"<MultiGeometry>{LABEL}{BOUNDARY}</MultiGeometry>"
PARTS = [{"type": "Point", "coordinates": [-118, 34]}, {"type": "Polygon", "coordinates": [RING]}]
COLLECTION = {"type": "GeometryCollection", "geometries": PARTS}
BOUNDARIES = {
    "alone.kml": kml(LABELLED),
    "second.kml": kml(BOUNDARY, LABELLED),
    "first.kml": kml(LABELLED, BOUNDARY),
    "a.geojson": json.dumps({"type": "Feature", "properties": {"n": 1}, "geometry": COLLECTION}),
}


@pytest.mark.parametrize("name", BOUNDARIES)
def test_a_boundary_with_a_label_is_placed_by_the_boundary(tmp_path, name):
    (tmp_path / name).write_text(BOUNDARIES[name])
    expected = frame(run("siteassessment", POINT="-119.495,35.905 [EPSG:4326]")["OUTPUT"])
    output = str(tmp_path / "assessed.gpkg")
    found = frame(run("siteassessment", TARGETS=str(tmp_path / name), OUTPUT=output)["OUTPUT"])
    assert found.loss_pct.tolist() == pytest.approx([expected.loss_pct[0]] * len(found), abs=1e-4)
    assert found.geometry.notna().all() and QgsVectorLayer(output).crs().authid() == "EPSG:4326"


def test_a_small_text_layer_is_read_as_its_file_is(tmp_path):
    rows = "".join(f"2021-01-{day:02},{100 - day / 10}\n" for day in range(1, 31))
    (tmp_path / "a.csv").write_text(f"Roof station\ndate,ratio_pct\n{rows}")
    layer = QgsVectorLayer(f"{(tmp_path / 'a.csv').as_uri()}?geomType=none", "a", "delimitedtext")
    assert frame(run("stationmetrics", INPUT=layer)["OUTPUT"]).rate_pct_day[0] == pytest.approx(
        -0.1
    )
