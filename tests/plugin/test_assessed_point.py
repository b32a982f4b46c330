"""The one-click assessment, with the points and projects that users bring to it."""

import pytest
from qgis import core, gui
from qgis_support import Log, frame, layer, run

FRESNO = (-119.8, 36.7)


@pytest.fixture
def project_crs():
    project = core.QgsProject.instance()
    before = project.crs()
    yield lambda code: project.setCrs(core.QgsCoordinateReferenceSystem(code))
    project.setCrs(before)


def assessed(point, log=None):
    measured = layer([FRESNO], ratio_pct=[95.0])
    return frame(run("siteassessment", log, INPUT=measured, POINT=point)["OUTPUT"]).iloc[0]


@pytest.mark.parametrize(
    "crs, point",
    [
        ("", "-119.8,36.7"),
        ("", "-119.8, 36.7 []"),
        ("EPSG:4326", "-119.8,36.7"),
        ("EPSG:3857", "-13336075,4397372.7"),
        ("EPSG:3857", "-13336075,4397372.7 [EPSG:3857]"),
        ("EPSG:3857", "-119.8,36.7 [EPSG:4326]"),
    ],
)
def test_fresno_is_found_in_any_project(project_crs, crs, point):
    project_crs(crs)
    assert assessed(point).nearest_km < 0.01


@pytest.mark.parametrize(
    "crs, point, words",
    [
        ("", "36.7,-119.8", r"longitude first: -119\.8,36\.7 \[EPSG:4326\]"),
        ("EPSG:3857", "36.7, -119.8 [EPSG:4326]", r"longitude first: -119\.8,36\.7"),
        ("EPSG:3857", "-119.8,36.7", r"looks like degrees.* -119\.8,36\.7 \[EPSG:4326\]"),
        ("", "-13336075,4397372.7", "Give the project a CRS"),
    ],
)
def test_a_point_that_would_be_misread_is_refused(project_crs, crs, point, words):
    project_crs(crs)
    with pytest.raises(core.QgsProcessingException, match=words):
        assessed(point)


@pytest.mark.parametrize("crs, point", [("", "0.31,-0.12"), ("EPSG:3857", "0.3,0.1 [EPSG:3857]")])
def test_a_click_on_an_empty_canvas_is_said_to_be_at_sea(project_crs, crs, point):
    project_crs(crs)
    site = assessed(point)
    assert site.evidence == "none" and site.cautions.startswith("The site seems to be at sea")


def test_off_the_atlas_the_log_names_the_parameters_and_the_output_does_not():
    log = Log()
    site = assessed("15.6,78.2 [EPSG:4326]", log)  # Svalbard
    assert site.evidence == "none" and "daily rain" in site.cautions
    assert "WEATHER" not in site.cautions
    assert "'Weather' (WEATHER)" in log.warnings[-1] and "(PM25)" in log.warnings[-1]


@pytest.mark.parametrize("name", ["TARGETS", "INPUT", "WEATHER", "MONITORS"])
def test_the_dialog_does_not_choose_the_active_layer_unasked(provider, name):
    project, active = core.QgsProject(), layer([FRESNO], name=["a"])
    project.addMapLayer(active)
    shown = gui.QgsProcessingParameterWidgetContext()
    shown.setProject(project)
    shown.setActiveLayer(active)
    definition = provider.algorithm("siteassessment").parameterDefinition(name)
    row = gui.QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
        definition, gui.QgsProcessingGui.WidgetType.Standard
    )
    row.setWidgetContext(shown)
    widget = row.createWrappedWidget(core.QgsProcessingContext())
    row.setWidgetContext(shown)
    assert widget is not None and not row.parameterValue()


def test_candidates_chosen_as_measurements_are_explained():
    candidates = layer([FRESNO], name=["a"])
    with pytest.raises(core.QgsProcessingException, match="no measurements, clear INPUT.*: name"):
        run("siteassessment", INPUT=candidates, POINT="-119.8,36.7")


def test_a_soiling_field_without_its_layer_is_not_ignored_in_silence():
    log = Log()
    run("siteassessment", log, POINT="-119.8,36.7 [EPSG:4326]", STATE="CA", FIELD="loss")
    assert "NREL's sites are used" in log.warnings[0]


def test_a_point_takes_its_name(tmp_path):
    measured, report = layer([FRESNO], ratio_pct=[95.0]), tmp_path / "a.html"
    options = {"INPUT": measured, "NAME": "Mesa Alta", "OUTPUT_REPORT": str(report)}
    found = frame(run("siteassessment", POINT="-119.8,36.7 [EPSG:4326]", **options)["OUTPUT"])
    assert found.name.tolist() == ["Mesa Alta"] and "Mesa Alta (36.700° N" in report.read_text()
    with pytest.raises(core.QgsProcessingException, match=r"\(NAME\) names"):
        run("siteassessment", TARGETS=measured, **options)
