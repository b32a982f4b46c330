"""What a saved output looks like when it is opened again, and where Help leads."""

import re
import runpy
import subprocess
import sys
import zipfile
from urllib.parse import unquote, urlparse

import pytest
from osgeo import gdal
from qgis import core
from qgis_support import ROOT, layer, opened, run
from support import field, lonlat_of

SITES = field(30)


def measured(scale=1.0):
    return layer(lonlat_of(SITES), ratio_pct=SITES.ratio_pct.to_numpy() * scale)


def legend_of(shown, feature):
    context, renderer = core.QgsRenderContext(), shown.renderer()
    context.expressionContext().setFeature(feature)
    renderer.startRender(context, shown.fields())
    keys = renderer.legendKeysForFeature(feature, context)
    renderer.stopRender(context)
    (item,) = [item for item in renderer.legendSymbolItems() if item.ruleKey() in keys]
    return item.label()


def test_a_point_is_drawn_in_the_class_of_its_loss(tmp_path):
    (tmp_path / "s.csv").write_text(
        "id,lat,lon,loss_pct\nA,36,-119,0\nB,36,-118,1\nC,35,-118,2.5\nD,34,-118,25\nE,33,-117,\n"
    )
    sites = opened(
        run("importsites", INPUT=str(tmp_path / "s.csv"), OUTPUT=str(tmp_path / "s.gpkg"))["OUTPUT"]
    )
    assert [legend_of(sites, feature) for feature in sites.getFeatures()] == [
        "Up to 1% loss",
        "Up to 1% loss",
        "2–3% loss",
        "Over 20% loss",
        "No figure",
    ]


def raster_legend_at(raster, value):
    colours = raster.renderer().shader().rasterShaderFunction()
    _, *colour = colours.shade(value)
    (text,) = [
        text
        for text, own in raster.renderer().legendSymbologyItems()
        if list(own.getRgb()) == colour
    ]
    return text


def test_a_saved_raster_of_ratios_opens_on_the_scale_of_losses(tmp_path):
    raster = core.QgsRasterLayer(
        run("interpolate", INPUT=measured(), CELL_KM=40, OUTPUT=str(tmp_path / "a.tif"))["OUTPUT"]
    )
    assert raster.renderer().usesBands() == [1]
    shown = [raster_legend_at(raster, ratio) for ratio in (99.5, 97.5, 95, 60)]
    assert shown == ["Up to 1% loss", "2–3% loss", "4–6% loss", "Over 20% loss"]


def test_a_raster_of_other_values_is_not_called_a_loss(tmp_path):
    path = run(
        "interpolate", INPUT=measured(7), UNITS="other", CELL_KM=40, OUTPUT=str(tmp_path / "a.tif")
    )["OUTPUT"]
    raster = core.QgsRasterLayer(path)
    low, high = map(float, raster_legend_at(raster, 7 * SITES.ratio_pct.mean()).split("–"))
    assert low <= 7 * SITES.ratio_pct.mean() <= high


def test_a_saved_uncertainty_raster_opens_on_its_band_of_errors(tmp_path):
    path = run("uncertaintyraster", INPUT=measured(), CELL_KM=40, OUTPUT=str(tmp_path / "a.tif"))[
        "OUTPUT"
    ]
    raster, dataset = core.QgsRasterLayer(path), gdal.Open(path)
    band = dataset.GetRasterBand(raster.renderer().band())
    assert band.GetDescription() == "rmse_pct"
    for value in band.ComputeRasterMinMax(False):
        low, high = re.fullmatch(r"RMSE (.+)–(.+) points", raster_legend_at(raster, value)).groups()
        assert float(low) <= value <= float(high)


def test_the_layer_that_is_loaded_from_a_shared_geopackage_is_the_new_one(tmp_path):
    import processing

    project, path = core.QgsProject.instance(), tmp_path / "project.gpkg"
    run("outlines", NAMES="Nevada", OUTPUT=f"ogr:dbname='{path}' table=\"border\" (geom)")
    for output in str(path), f"ogr:dbname='{path}' table=\"named\" (geom)":
        processing.runAndLoadResults("soiling:nrelsites", {"STATE": "AZ", "OUTPUT": output})
        (loaded,) = project.mapLayers().values()
        assert (loaded.featureCount(), loaded.renderer().type()) == (74, "RuleRenderer")
        project.clear()


def test_a_model_writes_into_a_geopackage_that_holds_its_input(tmp_path):
    path = tmp_path / "project.gpkg"
    sites = run("nrelsites", STATE="AZ", OUTPUT=f"ogr:dbname='{path}' table=\"sites\" (geom)")[
        "OUTPUT"
    ]
    outputs = {"buffers:uncertainty_map": str(path), "variogram:report": str(tmp_path / "r.html")}
    rings = opened(
        run("modeluncertainty", INPUT=sites, STEP_KM=100, **outputs)["buffers:uncertainty_map"]
    )
    assert "rmse_pct" in rings.fields().names() and opened(sites).featureCount() == 74


@pytest.fixture(scope="module")
def unzipped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zip")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "scripts")
        built = runpy.run_path(str(ROOT / "scripts" / "build_dist.py"))["build_zip"](folder)
    with zipfile.ZipFile(built) as archive:
        archive.extractall(folder)
    return folder / "soiling_toolbox"


def test_every_link_of_the_zips_manual_leads_somewhere(unzipped):
    for page in unzipped.rglob("*.html"):
        for file, anchor in re.findall(
            r'(?:href|src)="(?!\w+:)([^"#]*)#?([^"]*)"', page.read_text("utf-8")
        ):
            target = page.parent / unquote(file) if file else page
            assert target.is_file() and target.suffix != ".md", (page.name, file)
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), (page.name, anchor)


def test_the_installed_plugin_has_help_for_each_algorithm_and_no_desktop_code_headless(
    provider, unzipped
):
    code = (
        "import os, sys; from qgis.core import QgsApplication\n"
        "application = QgsApplication([], False); application.initQgis()\n"
        "import soiling_toolbox; plugin = soiling_toolbox.classFactory(None)\n"
        "plugin.initProcessing()\n"
        "assert not [name for name in sys.modules if '.desktop' in name]\n"
        "for algorithm in plugin.provider.algorithms(): print(algorithm.name(), "
        "algorithm.helpUrl())\nsys.stdout.flush(); os._exit(0)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", code], cwd=unzipped.parent, capture_output=True, text=True
    )
    assert printed.returncode == 0, printed.stderr
    addresses = dict(line.split(" ", 1) for line in printed.stdout.splitlines())
    assert set(addresses) == {algorithm.name() for algorithm in provider.algorithms()}
    for name, address in addresses.items():
        with open(unquote(urlparse(address).path), encoding="utf-8") as page:
            assert f"url=../algorithms.html#{name}" in page.read()
