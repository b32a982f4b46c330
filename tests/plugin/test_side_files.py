"""What lies beside an output, or shares its GeoPackage, stays the user's."""

from contextlib import suppress

import pytest
from full_disk import files_in
from qgis import core
from qgis_support import Log, frame, layer, opened, run
from test_no_lost_data import TARGETS, as_table, content, estimate, execute, measured, save


def sites_to(path, log=None, state="AZ"):
    return run("nrelsites", log, STATE=state, OUTPUT=str(path))["OUTPUT"]


def test_the_inputs_style_is_kept(tmp_path):
    source = save(measured(), tmp_path / "sites.geojson")
    opened(source).saveNamedStyle(str(tmp_path / "sites.qml"))
    style, log = (tmp_path / "sites.qml").read_bytes(), Log()
    run("uncertaintybuffers", log, INPUT=source, OUTPUT=str(tmp_path / "sites.shp"))
    run("uncertaintyraster", log, INPUT=source, CELL_KM=50, OUTPUT=str(tmp_path / "sites.tif"))
    assert (tmp_path / "sites.qml").read_bytes() == style
    assert sum("sites.qml is yours" in text for text in log.warnings) == 2


def test_our_style_of_another_layer_is_kept(tmp_path):
    sites_to(tmp_path / "sites.geojson")
    style = (tmp_path / "sites.qml").read_bytes()
    run("outlines", NAMES="Utah", OUTPUT=str(tmp_path / "sites.shp"))
    assert (tmp_path / "sites.qml").read_bytes() == style


def test_no_style_is_forced_on_another_layer(tmp_path):
    save(measured(), tmp_path / "sites.geojson")
    sites_to(tmp_path / "sites.shp", log := Log())
    assert not (tmp_path / "sites.qml").exists()
    assert any("apply it to sites.geojson too" in text for text in log.warnings)


def test_our_own_style_is_renewed_until_its_user_saves_it(tmp_path):
    path, style = tmp_path / "sites.geojson", tmp_path / "sites.qml"
    run("outlines", NAMES="Utah", OUTPUT=str(path))
    shown = opened(sites_to(path))
    assert shown.renderer().type() == "RuleRenderer"
    shown.setOpacity(0.5)
    shown.saveNamedStyle(str(style))
    assert opened(sites_to(path)).opacity() == 0.5


def test_a_users_default_style_in_a_geopackage_is_kept(tmp_path):
    """QGIS names it after the layer, as we name ours."""
    path = save(measured(), tmp_path / "sites.gpkg")
    opened(path).saveStyleToDatabase("sites", "mine", True, "")
    for _ in range(2):
        sites_to(path)
    styles = frame(f"{path}|layername=layer_styles")
    assert styles.description.tolist() == ["mine", "Written by Soiling Toolbox"]


@pytest.mark.parametrize(
    ("theirs", "output"),
    [("dbf", "shp"), ("prj", "shp"), ("cpg", "shp"), ("xsd", "gml")],
)
def test_a_file_that_is_no_part_of_an_earlier_output_is_not_replaced(tmp_path, theirs, output):
    (tmp_path / f"sites.{theirs}").write_text("mine")
    before = files_in(tmp_path)
    with pytest.raises(core.QgsProcessingException, match=f"would replace sites.{theirs}"):
        sites_to(tmp_path / f"sites.{output}")
    assert files_in(tmp_path) == before


def test_a_shapefiles_table_is_not_replaced_by_itself(tmp_path):
    sites_to(tmp_path / "sites.shp")
    with pytest.raises(core.QgsProcessingException, match="a part of"):
        run("variogram", INPUT=measured(), OUTPUT=str(tmp_path / "sites.dbf"))


@pytest.mark.parametrize("ending", ["shp", "gml"])
def test_an_output_of_several_files_can_be_written_again(tmp_path, ending):
    sites_to(tmp_path / f"sites.{ending}", state="CA")
    assert len(frame(sites_to(tmp_path / f"sites.{ending}"))) == 74


def test_a_table_saved_as_a_shapefile_leaves_no_earlier_shapes(tmp_path):
    path = sites_to(tmp_path / "sites.shp")
    for _ in range(2):
        lags = opened(run("variogram", INPUT=measured(), OUTPUT=path)["OUTPUT"])
        assert "lag_km" in lags.fields().names() and not lags.isSpatial()
    assert {file.suffix for file in tmp_path.iterdir()} <= {".dbf", ".cpg"}


def test_stale_column_types_go_with_their_csv(tmp_path):
    (tmp_path / "sites.csv").write_text("a,b\n1,2\n")
    (tmp_path / "sites.csvt").write_text("String,Integer\n")
    expected = frame(run("nrelsites", STATE="AZ")["OUTPUT"]).ratio_pct.tolist()
    found = frame(sites_to(tmp_path / "sites.csv")).ratio_pct.astype(float).tolist()
    assert found == pytest.approx(expected)


def test_a_dot_in_a_geopackages_name_does_not_choose_another_layer(tmp_path):
    path = save(layer(TARGETS, name=list("abc")), tmp_path / "plants.2024.gpkg", "plants")
    assert sites_to(path) == f"{path}|layername=plants.2024"
    assert frame(f"{path}|layername=plants").name.tolist() == ["a", "b", "c"]


@pytest.mark.parametrize("condition", ["1", "NOT ST_IsEmpty(geom)"])
def test_the_table_behind_a_view_is_not_replaced(tmp_path, condition):
    path = save(measured(), tmp_path / "project.gpkg", "measured")
    for statement in (
        "CREATE VIEW inner_view AS SELECT * FROM measured",
        f"CREATE VIEW good AS SELECT * FROM inner_view WHERE {condition}",
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('good', 'features')",
        "INSERT INTO gpkg_geometry_columns VALUES ('good', 'geom', 'POINT', 4326, 0, 0)",
    ):
        execute(path, statement)
    before = content(tmp_path)
    with pytest.raises(core.QgsProcessingException, match="also an input"):
        estimate(f"{path}|layername=good", as_table(path, "measured"))
    assert content(tmp_path) == before
    if condition == "1":
        assert len(frame(estimate(f"{path}|layername=good", as_table(path, "new"))["OUTPUT"])) == 3


def test_text_that_is_cut_short_is_warned_of(tmp_path):
    targets = opened(save(layer(TARGETS, cautions=list("abc")), tmp_path / "targets.geojson"))
    texts = {row: {0: "x" * length} for row, length in enumerate([254, 255, 600])}
    assert targets.dataProvider().changeAttributeValues(texts)
    output, log = str(tmp_path / "a.shp"), Log()
    run("estimate", log, INPUT=measured(), TARGETS=targets, OUTPUT=output)
    assert frame(output).cautions.str.len().tolist() == [254] * 3
    assert any("2 values of cautions lost the rest" in text for text in log.warnings)


@pytest.mark.parametrize("name", ["a.tab", "a.TAB", "a.mif", "a.xml"])
def test_a_format_that_stores_no_figure_as_zero_is_refused(tmp_path, name):
    for output in str(tmp_path / name), as_table(tmp_path / name, "a"):
        with pytest.raises(core.QgsProcessingException, match="has no empty numbers"):
            sites_to(output)
    assert not files_in(tmp_path)


@pytest.mark.parametrize("ending", core.QgsVectorFileWriter.supportedFormatExtensions())
def test_no_format_turns_an_unknown_figure_into_a_zero(tmp_path, ending):
    targets = layer(TARGETS, own=[None, 2.5, 1.0])
    monitors = layer(TARGETS, pm25=[10.0] * 3)
    with suppress(core.QgsProcessingException):
        output = str(tmp_path / f"a.{ending}")
        run("pmpredictors", INPUT=targets, MONITORS=monitors, OUTPUT=output)
        written = core.QgsVectorLayer(output, "a", "ogr")
        if written.fields().lookupField("own") >= 0:
            assert str(next(written.getFeatures())["own"]) in ("NULL", "None", "")


def test_flatgeobuf_drops_no_row(tmp_path):
    with pytest.raises(core.QgsProcessingException, match="no position"):
        estimate(measured(), str(tmp_path / "a.fgb"), TARGETS=layer([TARGETS[0], None]))
    assert not files_in(tmp_path)
