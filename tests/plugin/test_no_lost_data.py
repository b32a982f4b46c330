"""No output replaces an input, and a GeoPackage keeps what a run does not write."""

import os
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import gdal
from qgis import core
from qgis.PyQt.QtGui import QColor
from qgis_support import frame, layer, opened, run, run_in_background
from support import field, lonlat_of

SITES = field(30)
TARGETS = [(-118.0, 36.0), (-117.0, 35.5), (-117.5, 35.0)]


@pytest.fixture(autouse=True)
def project():
    yield core.QgsProject.instance()
    core.QgsProject.instance().clear()


def save(source, path, table=None):
    """With QGIS's own writer."""
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = core.QgsVectorFileWriter.driverForExtension(Path(path).suffix)
    options.layerName = table or Path(path).stem
    if Path(path).exists():
        options.actionOnExistingFile = core.QgsVectorFileWriter.CreateOrOverwriteLayer
    datums = core.QgsCoordinateTransformContext()
    assert (
        core.QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), datums, options)[0] == 0
    )
    return str(path)


def measured():
    return layer(lonlat_of(SITES), ratio_pct=SITES.ratio_pct.to_numpy())


@pytest.fixture
def package(tmp_path):
    path = tmp_path / "project.gpkg"
    save(measured(), path, "measured")
    save(layer(TARGETS, name=list("abc")), path, "candidates")
    save(layer(note=["keep me"]), path, "notes")
    return path


def as_table(path, table):
    return f"ogr:dbname='{path}' table=\"{table}\" (geom)"


def estimate(source, output, **others):
    return run(
        "estimate", **{"INPUT": source, "TARGETS": layer(TARGETS), "OUTPUT": output, **others}
    )


def content(folder):
    """Every file's bytes, but a GeoPackage's tables, since opening one may touch its header."""
    files = {}
    for path in sorted(Path(folder).rglob("*")):
        if path.suffix in (".gpkg", ".sqlite"):
            with closing(sqlite3.connect(path)) as database:
                tables = database.execute("SELECT name, type, sql FROM sqlite_master").fetchall()
                plain = [name for name, _, sql in tables if (sql or "").startswith("CREATE TABLE")]
                rows = {
                    name: database.execute(f'SELECT * FROM "{name}"').fetchall() for name in plain
                }
                files[path.name] = sorted(tables), rows
        elif not path.name.endswith(("-wal", "-shm", ".aux.xml")):
            files[path.name] = path.is_file() and path.read_bytes()
    return files


def appending_to(address, **expressions):
    output = core.QgsProcessingOutputLayerDefinition(address)
    mapping = core.QgsRemappingSinkDefinition()
    for name, expression in expressions.items():
        mapping.addMappedField(name, core.QgsProperty.fromExpression(expression))
    output.setRemappingDefinition(mapping)
    return output


def link_to(path, make):
    make(path, path.with_name("link.gpkg"))
    return path.with_name("link.gpkg")


INPUT_FORMS = {
    "address": lambda path: f"{path}|layername=measured",
    "number": lambda path: f"{path}|layerid=0",
    "file alone": str,
    "filtered": lambda path: f"{path}|layername=measured|subset=ratio_pct > 0",
    "query": lambda path: opened(f"{path}|subset=SELECT * FROM measured"),
    "layer": lambda path: opened(f"{path}|layername=measured"),
    "layer's id": lambda path: in_project(path).id(),
    "layer's name": lambda path: in_project(path).name(),
    "first features": lambda path: core.QgsProcessingFeatureSourceDefinition(
        in_project(path).id(), False, 20
    ),
    "expression": lambda path: core.QgsProperty.fromExpression(
        f"'{path}' || '|layername=measured'"
    ),
    "virtual layer": lambda path: core.QgsVectorLayer(
        f"?query=SELECT * FROM {in_project(path).name()}", "v", "virtual"
    ),
}
OUTPUT_FORMS = {
    "table": lambda path: as_table(path, "measured"),
    "capitals": lambda path: as_table(path, "MEASURED"),
    "relative": lambda path: as_table(path.name, "measured"),
    "roundabout": lambda path: as_table(
        path.parent / ".." / path.parent.name / path.name, "measured"
    ),
    "symbolic link": lambda path: as_table(link_to(path, os.symlink), "measured"),
    "hard link": lambda path: as_table(link_to(path, os.link), "measured"),
    "provider's prefix": lambda path: f"ogr://{path}|layername=measured",
    "to be loaded": lambda path: core.QgsProcessingOutputLayerDefinition(
        as_table(path, "measured"), core.QgsProject.instance()
    ),
    "expression": lambda path: core.QgsProperty.fromValue(as_table(path, "measured")),
    "appended": lambda path: appending_to(f"{path}|layername=measured", ratio_pct="estimate_pct"),
}


def in_project(path, table="measured"):
    return core.QgsProject.instance().addMapLayer(
        core.QgsVectorLayer(f"{path}|layername={table}", table, "ogr")
    )


@pytest.mark.parametrize(
    ("source", "output"),
    [*((form, "table") for form in INPUT_FORMS), *(("address", form) for form in OUTPUT_FORMS)],
)
def test_a_geopackages_layer_is_not_replaced(package, monkeypatch, source, output):
    monkeypatch.chdir(package.parent)
    source, output = INPUT_FORMS[source](package), OUTPUT_FORMS[output](package)
    before = content(package.parent)
    with pytest.raises(core.QgsProcessingException, match="also an input"):
        estimate(source, output)
    assert content(package.parent) == before


def delimited(folder):
    path = folder / "mis sitios.csv"
    SITES.get_coordinates().assign(ratio_pct=SITES.ratio_pct).to_csv(path, index=False)
    return f"{path.as_uri()}?type=csv&xField=x&yField=y&crs=EPSG:4326", str(path)


def zipped(folder):
    save(measured(), folder / "s.shp")
    with zipfile.ZipFile(folder / "s.zip", "w") as archive:
        for part in "shp", "shx", "dbf", "prj":
            archive.write(folder / f"s.{part}", f"s.{part}")
    return f"/vsizip/{folder}/s.zip/s.shp"


def virtual_file(folder):
    path = save(measured(), folder / "s.geojson")
    (folder / "s.vrt").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="s"><SrcDataSource>{path}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    return {"INPUT": str(folder / "s.vrt"), "OUTPUT": path}


def joined(folder):
    notes = core.QgsProject.instance().addMapLayer(
        opened(save(layer(ratio_pct=[1.0]), folder / "n.csv"))
    )
    source, join = measured(), core.QgsVectorLayerJoinInfo()
    join.setJoinLayer(notes)
    join.setJoinFieldName("ratio_pct")
    join.setTargetFieldName("ratio_pct")
    assert source.addJoin(join)
    return {"INPUT": source, "OUTPUT": str(folder / "n.csv")}


def spatialite(folder):
    address = f"dbname='{folder / 's.sqlite'}' table=\"s\" (geometry)"
    gdal.VectorTranslate(
        str(folder / "s.sqlite"),
        save(measured(), folder / "s.geojson"),
        format="SQLite",
        datasetCreationOptions=["SPATIALITE=YES", "INIT_WITH_EPSG=NO"],
    )
    return {
        "INPUT": core.QgsVectorLayer(address, "s", "spatialite"),
        "OUTPUT": f"spatialite:{address}",
    }


def saved_variogram(folder):
    return run("variogram", INPUT=measured(), OUTPUT_MODEL=str(folder / "v.json"))["OUTPUT_MODEL"]


OTHER_FILES = {
    "delimited text": lambda f: {
        "INPUT": core.QgsVectorLayer(delimited(f)[0], "s", "delimitedtext"),
        "OUTPUT": delimited(f)[1],
    },
    "delimited text's address": lambda f: {
        "INPUT": f"delimitedtext://{delimited(f)[0]}",
        "OUTPUT": delimited(f)[1],
    },
    "the file, not its layer": lambda f: {
        "INPUT": save(measured(), f / "s.gpkg", "other"),
        "OUTPUT": str(f / "s.gpkg"),
    },
    "the file's own layer": lambda f: {
        "INPUT": save(measured(), f / "s.gpkg") + "|layername=s",
        "OUTPUT": str(f / "s.gpkg"),
    },
    "shapefile's table": lambda f: {
        "INPUT": save(measured(), f / "s.shp"),
        "OUTPUT": str(f / "s.dbf"),
    },
    "shapefile by provider": lambda f: {
        "INPUT": save(measured(), f / "s.shp"),
        "OUTPUT": f"ogr:{f / 's.shp'}",
    },
    "second input": lambda f: dict.fromkeys(
        ["TARGETS", "OUTPUT"], save(layer(TARGETS), f / "t.geojson")
    ),
    "saved variogram": lambda f: dict.fromkeys(["VARIOGRAM", "OUTPUT"], saved_variogram(f)),
    "archive": lambda f: {"INPUT": opened(zipped(f)), "OUTPUT": str(f / "s.zip")},
    "source of a VRT": virtual_file,
    "joined table": joined,
    "SpatiaLite": spatialite,
}


@pytest.mark.parametrize("case", OTHER_FILES)
def test_no_other_kind_of_input_is_replaced(tmp_path, case):
    parameters = {"INPUT": measured(), "TARGETS": layer(TARGETS), **OTHER_FILES[case](tmp_path)}
    before = content(tmp_path)
    with pytest.raises(core.QgsProcessingException, match="also an input"):
        run("estimate", **parameters)
    assert content(tmp_path) == before


def test_no_report_raster_or_import_replaces_an_input(tmp_path):
    sites = save(measured(), tmp_path / "s.geojson")
    grid = run("interpolate", INPUT=sites, CELL_KM=50, OUTPUT=str(tmp_path / "g.tif"))["OUTPUT"]
    gdal.BuildVRT(str(tmp_path / "g.vrt"), [grid])
    (tmp_path / "rain.csv").write_text("station_id,date,rain_mm\nA,2020-01-01,3\n")
    (tmp_path / "logger.dat").write_text('"TOA5"\n')
    gdal.VectorTranslate(str(tmp_path / "days.dbf"), str(tmp_path / "rain.csv"))
    before = content(tmp_path)
    for name, parameters in [
        (
            "seasonality",
            {"INPUT": str(tmp_path / "days.dbf"), "OUTPUT": str(tmp_path / "days.shp")},
        ),
        ("variogram", {"INPUT": sites, "OUTPUT_REPORT": sites}),
        ("variogram", {"INPUT": sites, "OUTPUT_MODEL": sites}),
        ("interpolate", {"INPUT": sites, "RASTERS": [grid], "OUTPUT": grid}),
        ("interpolate", {"INPUT": sites, "RASTERS": [str(tmp_path / "g.vrt")], "OUTPUT": grid}),
        ("interpolate", {"INPUT": sites, "EXTENT": grid, "OUTPUT": grid}),
        ("importweather", dict.fromkeys(["INPUT", "OUTPUT"], str(tmp_path / "rain.csv"))),
        ("importweather", {"FOLDER": str(tmp_path), "OUTPUT": str(tmp_path / "rain.csv")}),
        ("stationmetrics", dict.fromkeys(["INPUT", "OUTPUT_REPORT"], str(tmp_path / "logger.dat"))),
    ]:
        with pytest.raises(core.QgsProcessingException, match="also an input"):
            run(name, **parameters)
    assert content(tmp_path) == before


def test_no_step_of_a_model_replaces_the_input_of_another(provider, package):
    model = provider.algorithm("modeluncertainty")
    inputs = {
        "INPUT": f"{package}|layername=measured",
        "MASK": save(
            layer(["POLYGON ((-120 34,-116 34,-116 38,-120 34))"]), package.with_name("m.geojson")
        ),
    }
    inputs = {name: value for name, value in inputs.items() if model.parameterDefinition(name)}
    before = content(package.parent)
    outputs = model.destinationParameterDefinitions()
    temporary = {output.name(): "TEMPORARY_OUTPUT" for output in outputs}
    for output in outputs:
        for source in inputs.values():
            place = as_table(package, "measured") if "|" in source else source
            if output.type() == "sink" or "|" not in source:
                parameters = {**inputs, **temporary, output.name(): place}
                passed, refusal = model.checkParameterValues(
                    parameters, core.QgsProcessingContext()
                )
                assert not passed and "also an input" in refusal
                assert not model.run(
                    parameters, core.QgsProcessingContext(), core.QgsProcessingFeedback()
                )[1]
    assert content(package.parent) == before


def test_a_table_on_a_server_is_known_by_any_spelling(provider):
    from soiling_toolbox.processing_algs.framework.addresses import (
        place_of_destination,
        place_of_source,
    )

    def written(address):
        definition = provider.algorithm("estimate").parameterDefinition("OUTPUT")
        return place_of_destination(definition, address, core.QgsProcessingContext())

    read = place_of_source(
        "postgres", "dbname='gis' host=localhost key='id' table=\"public\".\"sites\" (geom)"
    )
    for same in (
        "postgres://dbname='gis' table=\"sites\" (geom)",
        'postgis:service=\'x\' table="public"."sites"',
    ):
        assert written(same).overlaps(read)
    for other in (
        "postgres://dbname='gis' table=\"new\"",
        "postgres://dbname='copy' table=\"sites\"",
    ):
        assert not written(other).overlaps(read)


def tables(path, *names):
    return [frame(f"{path}|layername={name}").to_csv() for name in names]


OTHERS = ("measured", "candidates", "notes")


def test_a_projects_geopackage_keeps_its_layers_and_only_the_outputs_own_is_replaced(package):
    before = tables(package, *OTHERS)
    for count in 3, 2:
        written = estimate(
            f"{package}|layername=measured", str(package), TARGETS=layer(TARGETS[:count])
        )["OUTPUT"]
        assert written == f"{package}|layername=project"
        result = opened(written)
        assert len(frame(result)) == result.featureCount() == count
        assert result.renderer().type() == "RuleRenderer"
        assert (
            result.attributeAlias(result.fields().lookupField("loss_pct")) == "Estimated loss (%)"
        )
        assert (
            result.hasSpatialIndex()
            == core.QgsFeatureSource.SpatialIndexPresence.SpatialIndexPresent
        )
    assert tables(package, *OTHERS) == before
    assert len(frame(f"{package}|layername=layer_styles")) == 1
    assert not list(package.parent.glob(".*"))


def test_a_geopackage_keeps_its_rasters_and_its_users_styles(tmp_path):
    path = tmp_path / "maps.gpkg"
    gdal.Translate(
        str(path),
        run("interpolate", INPUT=measured(), CELL_KM=50)["OUTPUT"],
        format="GPKG",
        bandList=[1],
        creationOptions=["RASTER_TABLE=grid"],
    )
    cells = gdal.Open(str(path)).ReadRaster()
    opened(estimate(measured(), as_table(path, "new"))["OUTPUT"]).saveStyleToDatabase(
        "mine", "", True, ""
    )
    estimate(measured(), as_table(path, "new"))
    with pytest.raises(core.QgsProcessingException, match="left as it was"):
        estimate(measured(), as_table(path, "grid"))
    assert gdal.Open(str(path)).ReadRaster() == cells
    styles = frame(f"{path}|layername=layer_styles")
    assert dict(zip(styles.styleName, styles.useAsDefault)) == {"mine": False, "new": True}


@pytest.mark.parametrize("exists", [False, True])
def test_several_outputs_share_a_geopackage(package, exists):
    path = package if exists else package.with_name("new.gpkg")
    results = run(
        "crossvalidate",
        INPUT=measured(),
        OUTPUT=str(path),
        OUTPUT_RESIDUALS=as_table(path, "errors"),
    )
    assert "crps" in frame(results["OUTPUT"]) and "error_pct" in frame(results["OUTPUT_RESIDUALS"])
    with pytest.raises(core.QgsProcessingException, match="Two outputs"):
        run(
            "crossvalidate",
            INPUT=measured(),
            OUTPUT=str(path),
            OUTPUT_RESIDUALS=as_table(path, path.stem),
        )


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize("table", ["project", "candidates", "new"])
def test_a_write_that_fails_at_its_last_step_leaves_everything_as_it_was(package, table):
    estimate(measured(), str(package))
    execute(
        package,
        "CREATE TRIGGER full BEFORE INSERT ON layer_styles BEGIN SELECT RAISE(ABORT, 'disk "
        "full'); END",
    )
    report = package.with_name("report.html")
    report.write_text("old")
    before = content(package.parent)
    with pytest.raises(core.QgsProcessingException, match="left as it was"):
        run(
            "crossvalidate",
            INPUT=measured(),
            OUTPUT=as_table(package, "scores"),
            OUTPUT_RESIDUALS=as_table(package, table),
            OUTPUT_REPORT=str(report),
        )
    assert content(package.parent) == before


def test_features_are_appended_all_or_none(package):
    output = appending_to(f"{package}|layername=candidates", name="round(nearest_km) || ' km'")
    expected = [
        f"{km:.0f} km"
        for km in frame(estimate(measured(), "TEMPORARY_OUTPUT")["OUTPUT"]).nearest_km
    ]
    assert frame(estimate(measured(), output)["OUTPUT"]).name.tolist() == ["a", "b", "c", *expected]
    execute(
        package,
        f"CREATE TRIGGER picky BEFORE INSERT ON candidates WHEN new.name = '{expected[-1]}' "
        "BEGIN SELECT RAISE(ABORT, 'no'); END",
    )
    before = content(package.parent)
    with pytest.raises(core.QgsProcessingException, match="left as it was"):
        estimate(measured(), output)
    assert content(package.parent) == before


@pytest.mark.parametrize("ending", ["xlsx", "sqlite"])
def test_another_format_with_several_layers_is_not_replaced_whole(tmp_path, ending):
    path = tmp_path / f"book.{ending}"
    for _ in range(2):  # its own earlier output may be replaced
        estimate(measured(), str(path))
    save(layer(note=["keep me", "too"], n=[1, 2]), path, "notes")
    before = content(tmp_path)
    with pytest.raises(core.QgsProcessingException, match="would replace all of .*'notes'"):
        estimate(measured(), str(path))
    assert content(tmp_path) == before


def legend(shown):
    return [item.label() for item in shown.renderer().legendSymbolItems()]


@pytest.mark.parametrize("name", ["project.gpkg", "alone.gpkg", "a.shp", "a.geojson"])
def test_an_open_layer_shows_its_new_content(provider, project, package, name):
    path = str(package.with_name(name))
    shown = project.addMapLayer(opened(run("nrelsites", STATE="CA", OUTPUT=path)["OUTPUT"]))
    assert len(frame(shown)) == 137
    parameters = {
        "INPUT": measured(),
        "AREA": run("outlines", NAMES="Nevada")["OUTPUT"],
        "COUNT": 2,
    }
    run_in_background(provider.algorithm("proposestations"), {**parameters, "OUTPUT": path})
    core.QgsApplication.processEvents()
    assert frame(shown)["rank"].tolist() == [1, 2] and shown.featureCount() == 2
    assert all(text.startswith("Gain") for text in legend(shown))


def test_an_open_layer_keeps_a_style_that_its_user_made(project, tmp_path):
    path = str(tmp_path / "sites.gpkg")
    shown = project.addMapLayer(opened(run("nrelsites", STATE="CA", OUTPUT=path)["OUTPUT"]))
    shown.renderer().rootRule().children()[0].symbol().setColor(QColor("#123456"))
    run("nrelsites", STATE="AZ", OUTPUT=path)
    assert shown.featureCount() == 74
    assert shown.renderer().legendSymbolItems()[0].symbol().color().name() == "#123456"


def test_an_open_raster_shows_its_new_content(project, tmp_path):
    path = str(tmp_path / "map.tif")
    run("uncertaintyraster", INPUT=measured(), CELL_KM=50, OUTPUT=path)
    shown = project.addMapLayer(core.QgsRasterLayer(path, "map"))
    run("interpolate", INPUT=measured(), CELL_KM=20, OUTPUT=path)
    assert (shown.width(), shown.bandCount()) == (gdal.Open(path).RasterXSize, 8)
    assert all("loss" in text for text, _ in shown.renderer().legendSymbologyItems())


def test_unsaved_edits_are_not_lost(package):
    edited = in_project(package, "candidates")
    edited.startEditing()
    edited.deleteFeature(1)
    with pytest.raises(core.QgsProcessingException, match="unsaved edits"):
        estimate(measured(), as_table(package, "candidates"))
    estimate(measured(), as_table(package, "new"))
    assert edited.commitChanges()
    assert frame(f"{package}|layername=candidates").name.tolist() == ["b", "c"]


def test_outputs_get_the_permissions_of_their_folder(provider, tmp_path):
    """On Windows a file keeps those of the folder that it was written in, when it is moved."""
    from soiling_qgis.core.files import staged

    (tmp_path / "ordinary").mkdir()
    with staged() as staging:
        hidden_folder = staging.path_for(tmp_path / "a.txt").parent
        assert hidden_folder.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
