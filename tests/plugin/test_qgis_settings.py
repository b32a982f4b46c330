"""QGIS's own settings are obeyed: datum transformations, encodings and data-defined values."""

import pandas as pd
import pytest
from examples import example
from qgis import core
from qgis_support import Log, frame, layer, run, start_qgis
from support import GEOD, write_raster

# Each shifts by hundreds of metres more than any operation that PROJ would pick.
TO_WGS84 = "+proj=pipeline +step +proj=affine +xoff=0.01 +yoff=-0.02"
TO_MERCATOR = (
    f"{TO_WGS84} +step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=webmerc +ellps=WGS84"
)
FROM_WGS84 = "+proj=pipeline +step +proj=affine +xoff=-0.01 +yoff=0.02"
NAD27, SITE = "EPSG:4267", (-118.0, 36.0)
ROAD = ["LINESTRING (-117 35, -117 37)"]


@pytest.fixture
def choose():
    """Sets the project's transformation between two CRSs, and returns its settings."""
    project = core.QgsProject.instance()

    def set_operation(source, target, pipeline):
        settings = core.QgsCoordinateTransformContext()
        settings.addCoordinateOperation(
            *map(core.QgsCoordinateReferenceSystem, (source, target)), pipeline
        )
        project.setTransformContext(settings)
        return settings

    yield set_operation
    project.setTransformContext(core.QgsCoordinateTransformContext())


def km_to_monitor(sites, monitor, crs="EPSG:4326"):
    found = run("pmpredictors", INPUT=sites, MONITORS=layer([monitor], crs, pm25=[10.0]))
    return frame(found["OUTPUT"]).pm25_nearest_km[0]


@pytest.mark.parametrize(
    "operation",
    [
        (NAD27, "EPSG:4326", TO_WGS84),
        ("EPSG:4326", NAD27, FROM_WGS84),
        (NAD27, "EPSG:3857", TO_MERCATOR),
        (NAD27, "EPSG:4269", TO_WGS84),
    ],
)
def test_the_projects_datum_transformation_places_sites_and_rasters(choose, operation, tmp_path):
    sites, shifted = layer([SITE], NAD27), (-117.99, 35.98)
    raster = core.QgsRasterLayer(
        write_raster(tmp_path / "a.tif", [[7]], 0.002, (-118.001, 36.001)).path
    )
    raster.setCrs(core.QgsCoordinateReferenceSystem(NAD27))
    assert km_to_monitor(sites, shifted) > 2
    choose(*operation)
    assert km_to_monitor(sites, shifted) < 0.005
    found = run("contextpredictor", INPUT=layer([shifted]), RASTER=raster, NAME="v")
    assert frame(found["OUTPUT"]).v[0] == 7


def test_each_of_qgiss_own_operations_gives_qgiss_own_place(choose):
    british, wgs84 = (core.QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (27700, 4326))
    offered = [o.proj for o in core.QgsDatumTransform.operations(british, wgs84) if o.isAvailable]
    places = []
    for pipeline in offered:
        settings = choose("EPSG:27700", "EPSG:4326", pipeline)
        place = core.QgsCoordinateTransform(british, wgs84, settings).transform(4e5, 3e5)
        places.append((place.x(), place.y()))
        assert km_to_monitor(layer([(4e5, 3e5)], "EPSG:27700"), places[-1]) < 1e-5
    assert max(GEOD.inv(*places[0], *place)[2] for place in places) > 5


def test_rings_are_drawn_round_their_site_under_a_chosen_transformation(choose):
    choose(NAD27, "EPSG:4326", TO_WGS84)
    inputs = {"INPUT": layer([SITE], NAD27, ratio_pct=[96.0]), "PRESET": "california2023"}
    ring = frame(run("uncertaintybuffers", **inputs, STEP_KM=1, MAX_KM=1)["OUTPUT"]).geometry[0]
    assert ring.centroid.coords[0] == pytest.approx(SITE, abs=1e-4)


def test_a_transformation_whose_grid_is_missing_is_named(choose):
    choose(NAD27, "EPSG:4326", "+proj=pipeline +step +proj=hgridshift +grids=absent.gsb")
    with pytest.raises(core.QgsProcessingException, match="Install its grid file"):
        km_to_monitor(layer([SITE], NAD27), SITE)
    assert km_to_monitor(layer([SITE]), SITE) == 0


def saved_as(path, encoding):
    place, log = core.QgsProcessingOutputLayerDefinition(str(path)), Log()
    place.createOptions = {"fileEncoding": encoding}
    sites = layer([SITE], name=["Łódź"], tilt=[20.0], mounting=["fixed"])
    run("mountingpredictors", log, INPUT=sites, OUTPUT=place)
    return [text for text in log.warnings if "encoding" in text]


@pytest.mark.parametrize("encoding", ["UTF-8", "windows-1250"])
@pytest.mark.parametrize("written, read", [("shp", "dbf"), ("csv", "csv")])
def test_the_chosen_encoding(tmp_path, encoding, written, read):
    assert not saved_as(tmp_path / f"a.{written}", encoding)
    assert "Łódź".encode(encoding) in (tmp_path / f"a.{read}").read_bytes()


def test_letters_that_the_encoding_lacks_are_warned_of(tmp_path):
    saved_as(tmp_path / "a.shp", "UTF-8")
    assert "'Łódź'" in saved_as(tmp_path / "a.shp", "ISO-8859-1")[0]


def test_an_earlier_shapefiles_encoding_is_not_left_behind(tmp_path):
    saved_as(tmp_path / "a.shp", "windows-1250")
    saved_as(tmp_path / "a.shp", "System")
    assert frame(tmp_path / "a.shp").name[0] == "Łódź"


@pytest.mark.parametrize(
    "expression",
    [
        core.QgsProperty.fromValue("rank = 'big'"),
        core.QgsProperty.fromExpression("'rank = ' || '''big'''"),
        core.QgsProperty.fromExpression("rank = 'big'"),
    ],
)
def test_a_data_defined_expression(expression):
    roads = layer([*ROAD, "LINESTRING (-118 35, -118 37)"], rank=["big", "small"])
    inputs = {"INPUT": layer([SITE]), "ROADS": roads, "UNPAVED_EXPRESSION": "false"}
    found = frame(run("distancepredictors", **inputs, HIGHWAY_EXPRESSION=expression)["OUTPUT"])
    assert found.highway_km[0] == pytest.approx(GEOD.inv(*SITE, -117, 36)[2] / 1000, abs=0.05)


@pytest.mark.parametrize(
    "expression, cause",
    [("1 +", r"expression for 'Radii \(km\)' \(RADII_KM\) fails"), ('"size"', "by a field")],
)
def test_a_data_defined_value_that_cannot_be_had_is_not_the_default(tmp_path, expression, cause):
    inputs = example("pmpredictors", tmp_path)
    with pytest.raises(core.QgsProcessingException, match=cause):
        run("pmpredictors", **inputs, RADII_KM=core.QgsProperty.fromExpression(expression))


@pytest.mark.parametrize(
    "name", ["distancepredictors", "landcoverpredictors", "importsites", "variogram", "nrelsites"]
)
def test_every_kind_of_parameter_may_be_data_defined(name, tmp_path):
    inputs = example(name, tmp_path)
    definitions = start_qgis().algorithm(name).parameterDefinitions()
    plain = {**{d.name(): d.defaultValue() for d in definitions if not d.isDestination()}, **inputs}
    defined = {
        key: core.QgsProperty.fromExpression(core.QgsExpression.quotedValue(value))
        for key, value in plain.items()
        if not isinstance(value, (core.QgsMapLayer, list))
    }
    found = frame(run(name, **{**inputs, **defined})["OUTPUT"])
    pd.testing.assert_frame_equal(found, frame(run(name, **inputs)["OUTPUT"]), rtol=1e-9)
