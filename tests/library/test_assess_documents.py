"""soiling-assess with a lender's inputs, its documents, and its context layers."""

import importlib.util
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from soiling_qgis.commands.assess.main import main

ROOT = Path(__file__).parents[2]
HAS_QT = any(importlib.util.find_spec(name) for name in ("PyQt5", "PyQt6"))


@pytest.fixture
def sites(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lon,lat\nKern,-119.2,35.3\n")
    return [str(tmp_path / "sites.csv"), "--out", str(tmp_path / "out")]


def in_a_new_process(arguments, first=""):
    """Qt allows a process one application, and the plugin's tests need theirs."""
    code = f"import sys; {first}\nfrom {main.__module__} import main; sys.exit(main())"
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.skipif(not HAS_QT, reason="PyQt6 is not installed")
def test_the_documents_are_written_and_do_not_outlive_their_report(sites, tmp_path):
    money = "--size-mw 200 --price-per-kwh 0.05 --yield-kwh-kw 2000 --currency USD --years 15"
    done = in_a_new_process([*sites, *money.split(), "--document", "pdf", "--document", "odt"])
    assert done.returncode == 0, done.stderr
    out = tmp_path / "out"
    site = pd.read_csv(out / "assessment.csv").iloc[0]
    assert site.loss_cost == pytest.approx(200_000 * site.loss_pct, rel=1e-4)
    assert (out / "assessment.pdf").read_bytes().startswith(b"%PDF")
    with zipfile.ZipFile(out / "assessment.odt") as package:
        text = package.read("content.xml").decode().replace("\xa0", " ")
    assert "15 years" in text and "0,000 USD" in text

    assert main(sites) == 0
    assert not [*out.glob("*.pdf"), *out.glob("*.odt")]


def test_without_qt_the_message_says_what_to_install(sites, tmp_path):
    no_qt = "sys.modules.update(PyQt5=None, PyQt6=None)"
    done = in_a_new_process([*sites, "--document", "pdf"], no_qt)
    assert done.returncode == 1 and "pip install PyQt6" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_bad_number_is_named_by_its_flag(sites, capsys):
    assert main([*sites, "--years", "0"]) == 1
    assert "--years is 0" in capsys.readouterr().err
    assert main([*sites, "--size-mw", "200"]) == 1
    assert "--price-per-kwh and --yield-kwh-kw" in capsys.readouterr().err


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "shp"])
def test_a_coast_and_fire_zones_are_read_from_files(sites, tmp_path, ending):
    shapes = {
        "coastline": shapely.LineString([(-120.2, 30), (-120.2, 40)]),
        "wildfire": shapely.box(-120, 34, -117, 37),
    }
    for name, shape in shapes.items():
        gpd.GeoDataFrame({"n": [1]}, geometry=[shape], crs=4326).to_file(
            tmp_path / f"{name}.{ending}"
        )
    assert main([*sites, *(f"--{name}={tmp_path / name}.{ending}" for name in shapes)]) == 0
    site = pd.read_csv(tmp_path / "out" / "assessment.csv").iloc[0]
    assert site.coast_km == pytest.approx(91, abs=0.5)  # a degree of longitude there
    assert "wildfire" in site.predictors
