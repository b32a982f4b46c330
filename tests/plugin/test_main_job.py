import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from qgis import core
from qgis_support import ROOT, Log, frame, layer, opened, qgis_process, run
from support import scatter, simulated

import soiling_qgis

PRESET = {"PRESET": "california2023"}


@pytest.mark.long
def test_demo_leaves_a_styled_package_a_map_and_a_report(tmp_path):
    subprocess.run([ROOT / "scripts" / "demo", tmp_path], check=True, capture_output=True)
    rings = opened(tmp_path / "uncertainty.gpkg")
    legend = [item.label() for item in rings.renderer().legendSymbolItems()]
    assert len(legend) > 3 and all("points" in label for label in legend[:-1])
    assert "Beyond" in legend[-1]
    assert rings.attributeDisplayName(rings.fields().lookupField("rmse_pct")) == "RMSE (points)"
    assert (tmp_path / "map.png").stat().st_size > 50_000
    assert (tmp_path / "predictor.png").stat().st_size > 30_000
    assert "El Centro" in (tmp_path / "assessment.html").read_text("utf-8")
    assert (tmp_path / "loss_map.png").stat().st_size > 50_000
    assert frame(tmp_path / "monthly.gpkg").loss_08_pct.count() == 3
    months = frame(tmp_path / "fresno.gpkg").filter(regex=r"loss_\d\d").iloc[0].round(2).tolist()
    assert json.loads((tmp_path / "sam.json").read_text()) == {"subarray1_soiling": months}
    assert json.loads((tmp_path / "pvwatts.json").read_text()) == {"soiling": months}
    assert list(map(float, (tmp_path / "pvsyst.txt").read_text().split("\t"))) == months
    assert "Best plan" in (tmp_path / "plan.html").read_text("utf-8")
    report = (tmp_path / "variogram.html").read_text("utf-8")
    assert (
        "data:image/png" in report
        and "http" not in report.replace("data:image", "").split("base64")[0]
    )


def test_command_line_from_another_folder_prints_only_json(tmp_path):
    qgis_process(
        "run", "soiling:nrelsites", "--", "STATE=CA", "OUTPUT=ca.gpkg", cwd=tmp_path, check=True
    )
    options = (
        "INPUT=ca.gpkg FIELD=ratio_pct LAG_KM=25 MAX_KM=450 FIT=paper MODEL=spherical "
        "OUTPUT=lags.csv"
    )
    done = qgis_process("--json", "run", "soiling:variogram", "--", *options.split(), cwd=tmp_path)
    results = json.loads(done.stdout)["results"]
    assert results["RANGE_KM"] == pytest.approx(334.4, abs=0.05)
    assert results["R2"] == pytest.approx(0.629, abs=0.0005)
    assert frame(tmp_path / "lags.csv").pairs[0] == "1489"


def test_geopackage_keeps_every_ring_in_the_inputs_crs(tmp_path):
    sites = layer([(0, 0), (500_000, 0)], "EPSG:3310", fid=[7, 7], ratio_pct=[95.0, 97.0])
    out = run(
        "uncertaintybuffers",
        INPUT=sites,
        STEP_KM=10,
        MAX_KM=50,
        OUTPUT=str(tmp_path / "r.gpkg"),
        **PRESET,
    )
    assert frame(out["OUTPUT"]).outer_km.tolist() == [10, 20, 30, 40, 50] * 2
    assert opened(out["OUTPUT"]).crs().authid() == "EPSG:3310"


def test_temporary_and_raster_outputs_come_styled(tmp_path):
    sites = layer([(-119, 36)], ratio_pct=[96.0])
    rings = run("uncertaintybuffers", INPUT=sites, MAX_KM=80, **PRESET)["OUTPUT"]
    assert "Beyond" in rings.renderer().legendSymbolItems()[-1].label()
    raster = core.QgsRasterLayer(
        run("uncertaintyraster", INPUT=sites, CELL_KM=5, **PRESET)["OUTPUT"]
    )
    assert raster.renderer().usesBands() == [4] and "rmse_pct" in raster.bandName(4)


def test_nulls_and_empty_geometries_are_counted_and_never_zero():
    lonlat = scatter((-118, 36), 200, 40)
    values = simulated(lonlat).tolist()
    clean, log = run("variogram", INPUT=layer(lonlat, ratio_pct=values)), Log()
    dirty = layer([*lonlat, None, "POINT EMPTY", (-118, 36)], ratio_pct=[*values, 90.0, 90.0, None])
    assert run("variogram", log, INPUT=dirty)["SILL"] == clean["SILL"]
    assert (
        "2 features with no geometry" in log.warnings[0]
        and "1 site with no value" in log.warnings[1]
    )


@pytest.mark.parametrize("algorithm", ["variogram", "uncertaintybuffers", "uncertaintyraster"])
@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: layer([(1, 2)] * 5, None, ratio_pct=[96.0] * 5), "no CRS"),
        (lambda: layer(scatter((0, 0), 99, 9), ratio_pct=[96.0] * 9), "constant"),
        (lambda: layer([(1, 2), (2, 3)], ratio_pct=[96.0, 97.0]), "Too few"),
        (lambda: layer([], ratio_pct=[]), "no features"),
        (lambda: layer([None], ratio_pct=[96.0]), "No site has both"),
        (lambda: layer([(500_000, 4e6)], ratio_pct=[96.0]), "cannot lie on Earth"),
        (lambda: layer([(1, 2)], ratio_pct=["dusty"]), "'dusty'"),
    ],
)
def test_bad_sites_get_a_clear_error(algorithm, make, words):
    with pytest.raises(core.QgsProcessingException, match=words):
        run(algorithm, INPUT=make())


def test_installation_is_sound():
    results = run("checkinstallation")
    assert results["PROBLEMS"] == 0, results["FINDINGS"]
    assert all(word in results["FINDINGS"] for word in ("scikit-gstat", "GEOS", "PROJ", "GDAL"))


def test_provider_loads_with_no_package_installed(tmp_path):
    for name in [
        "numpy",
        "scipy",
        "pandas",
        "geopandas",
        "shapely",
        "pyproj",
        "matplotlib",
        "rasterio",
        "skgstat",
    ]:
        (tmp_path / f"{name}.py").write_text(f"raise ModuleNotFoundError('absent', name='{name}')")
    place = {
        "env": {**os.environ, "PYTHONPATH": str(tmp_path)},
        "capture_output": True,
        "text": True,
    }
    command = [binary(), "run"]
    qgis_process("plugins", check=True)
    checked = subprocess.run([*command, "soiling:checkinstallation"], **place)
    assert "PROBLEMS:\t7" in checked.stdout and "[problem] geopandas" in checked.stdout
    refused = subprocess.run(
        [*command, "soiling:nrelsites", "--", f"OUTPUT={tmp_path}/a.gpkg"], **place
    )
    assert refused.returncode and re.search("(apt|conda) install .*numpy", refused.stderr)


def binary():
    return shutil.which("qgis_process.bin") or "qgis_process"


def test_zip_meets_the_repositorys_rules_and_runs_in_a_clean_profile(tmp_path):
    subprocess.run(
        [sys.executable, ROOT / "scripts" / "build_dist.py", tmp_path],
        check=True,
        capture_output=True,
    )
    path = next(tmp_path.glob("*.zip"))
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        archive.extractall(tmp_path / "plugins")
    assert path.stat().st_size < 20e6 and list(tmp_path.glob("*.whl"))
    assert all(name.startswith("soiling_toolbox/") and "/." not in name for name in names)
    assert not [name for name in names if name.endswith((".pyc", ".so", ".dll", ".exe"))]
    plugin = tmp_path / "plugins" / "soiling_toolbox"
    metadata = configparser.ConfigParser()
    metadata.read(plugin / "metadata.txt")
    about = metadata["general"]
    required = (
        "name description about version qgisMinimumVersion author email repository tracker homepage"
    )
    assert (
        all(about[name] for name in required.split())
        and about["version"] == soiling_qgis.__version__
    )
    assert (plugin / about["icon"]).exists() and (plugin / "LICENSE").exists()

    packages = next(path for path in sys.path if path.endswith("site-packages") and "venv" in path)
    clean = {
        "QGIS_PLUGINPATH": plugin.parent,
        "QGIS_CUSTOM_CONFIG_PATH": tmp_path / "profile",
        "PYTHONPATH": packages,
    }
    for arguments in (
        "plugins enable soiling_toolbox",
        "run soiling:nrelsites -- STATE=CA OUTPUT=ca.gpkg",
        "run soiling:variogram -- INPUT=ca.gpkg OUTPUT=lags.csv OUTPUT_MODEL=v.json "
        "OUTPUT_REPORT=v.html",
        "run soiling:uncertaintybuffers -- INPUT=ca.gpkg VARIOGRAM=v.json OUTPUT=rings.gpkg",
    ):
        subprocess.run(
            [binary(), *arguments.split()], cwd=tmp_path, env={**os.environ, **clean}, check=True
        )
    assert frame(tmp_path / "rings.gpkg").site_id.nunique() == 125
