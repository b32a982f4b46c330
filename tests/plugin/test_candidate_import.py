"""A list of candidates goes from its file to an assessment with the defaults."""

import pytest
from qgis import core
from qgis_support import Log, frame, run

CANDIDATES = "Name,Latitude,Longitude,Capacity (MW)\nFresno,36.7,-119.8,95\nMesa,33.4,-111.8,80\n"
WITH_SITES = [
    "applyregression",
    "contextpredictor",
    "distancepredictors",
    "downloadcontext",
    "emissionpredictors",
    "fitregression",
    "landcoverpredictors",
    "mountingpredictors",
    "pmpredictors",
    "rainpredictors",
    "rankpredictors",
    "weatherpredictors",
    "wildfirepredictors",
]


@pytest.fixture
def file(tmp_path):
    (tmp_path / "candidates.csv").write_text(CANDIDATES)
    return str(tmp_path / "candidates.csv")


@pytest.mark.parametrize("ticked", [{}, {"REQUIRE_SOILING": True}], ids=["script", "dialog"])
def test_the_log_says_that_they_are_candidates(provider, file, ticked):
    log = Log()
    sites = frame(run("importsites", log, INPUT=file, **ticked)["OUTPUT"])
    assert list(sites) == ["site_id", "capacity_mw", "geometry"]
    assert any("read as candidate sites" in text and "capacity_mw" in text for text in log.infos)


def test_they_are_assessed_as_targets_and_refused_as_measurements(provider, file, tmp_path):
    path = str(tmp_path / "candidates.gpkg")
    run("importsites", INPUT=file, OUTPUT=path)
    assessed = frame(run("siteassessment", TARGETS=path)["OUTPUT"])
    assert assessed.site_id.tolist() == ["Fresno", "Mesa"]
    assert assessed.estimate_pct.between(85, 100).all()
    with pytest.raises(core.QgsProcessingException, match="no field 'ratio_pct'.*capacity_mw"):
        run("siteassessment", TARGETS=path, INPUT=path)


def test_a_named_soiling_column_must_be_there(provider, file):
    with pytest.raises(core.QgsProcessingException, match="no field 'soiling'"):
        run("importsites", INPUT=file, FIELD="soiling")


@pytest.mark.parametrize("name", WITH_SITES)
def test_polygon_layers_are_offered_as_sites(provider, name):
    kinds = core.QgsProcessing.SourceType
    offered = {
        int(kind) for kind in provider.algorithm(name).parameterDefinition("INPUT").dataTypes()
    }
    assert offered & {int(kinds.TypeVectorPolygon), int(kinds.TypeVector)}
