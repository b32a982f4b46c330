"""GeoPackages read and written by the column, and time stamps that the local clocks skipped."""

import datetime
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest
from osgeo import gdal
from qgis import core
from qgis_support import frame, layer, opened, run

WEATHER = """station_id,latitude,longitude,time,rain_mm,temp_c
Peñón's,36.5,-119.25,2021-03-14 01:30,0.5,
Peñón's,36.5,-119.25,2021-03-14 02:30,,11.5
B,35,-118,2021-03-14 03:30,2,12
C,,,2021-03-14 03:30,1,13
"""


def imported(folder, output):
    (folder / "weather.csv").write_text(WEATHER, encoding="utf-8")
    return run("importweather", INPUT=str(folder / "weather.csv"), OUTPUT=output)["OUTPUT"]


def test_a_geopackage_holds_what_qgis_itself_would_write(tmp_path):
    ours = opened(imported(tmp_path, str(tmp_path / "ours.gpkg")))
    in_memory = imported(tmp_path, "TEMPORARY_OUTPUT")
    theirs = opened(
        run("native:savefeatures", INPUT=in_memory, OUTPUT=str(tmp_path / "q.gpkg"))["OUTPUT"]
    )
    pd.testing.assert_frame_equal(frame(ours).drop(columns="fid"), frame(in_memory))
    assert [f.typeName() for f in ours.fields()] == [f.typeName() for f in theirs.fields()]
    assert (ours.crs(), ours.extent(), ours.featureCount()) == (theirs.crs(), theirs.extent(), 4)
    near_b = core.QgsFeatureRequest(core.QgsRectangle(-118.1, 34.9, -117.9, 35.1))
    assert [feature["station_id"] for feature in ours.getFeatures(near_b)] == ["B"]
    with core.edit(ours):
        ours.deleteFeature(1)
    assert opened(tmp_path / "ours.gpkg").featureCount() == 3


def through_the_framework(declared, compute, parameters):
    """Run a bare algorithm, to see what the framework alone does to a table."""
    from soiling_toolbox.processing_algs.framework.algorithm import Algorithm

    members = {"declare": lambda _: declared, "compute": lambda _, inputs, __: compute(inputs)}
    algorithm, context = type("Bare", (Algorithm,), members)(), core.QgsProcessingContext()
    algorithm.initAlgorithm()
    results = algorithm.processAlgorithm(parameters, context, None)
    return {name: context.takeResultLayer(value) or value for name, value in results.items()}


def as_read(source):
    """The frame that ``compute`` is given for a layer."""
    from soiling_toolbox.processing_algs.framework import parameters

    frames = []
    declared = [parameters.layer("INPUT", label="Input", help="Any.", kinds="table")]
    through_the_framework(
        declared, lambda given: frames.append(given.INPUT) or {}, {"INPUT": source}
    )
    return frames[0]


def as_written(table, output):
    from soiling_toolbox.processing_algs.framework.outputs import Sink

    declared = [Sink("OUTPUT", label="Output", help="Any.", kind="table", fields={})]
    return through_the_framework(declared, lambda _: {"OUTPUT": table}, {"OUTPUT": output})[
        "OUTPUT"
    ]


@pytest.mark.parametrize("shapes", [None, [(500000, 4e6), None, (500000, 4e6)]])
@pytest.mark.parametrize("spoilt", [False, True])
def test_a_geopackage_reads_as_it_does_feature_by_feature(tmp_path, shapes, spoilt):
    source = layer(
        shapes,
        "EPSG:32611",
        whole=[1, 2, 3],
        gaps=[1, None, 2**40],
        real=[0.1, None, 3.0],
        flag=[True, False, None],
        text=["é", "", None],
        day=[datetime.date(1901, 2, 3), None, datetime.date(2020, 1, 1)],
        stamp=[pd.Timestamp("2020-06-01 12:30:15"), None, pd.Timestamp("2020-06-02")],
        nothing=[None] * 3,
    )
    path = run("native:savefeatures", INPUT=source, OUTPUT=str(tmp_path / "a.gpkg"))["OUTPUT"]
    if spoilt:  # SQLite lets a column of numbers hold text
        gdal.OpenEx(path, gdal.OF_UPDATE).ExecuteSQL("UPDATE a SET real = 'n/a' WHERE fid = 2")
    by_feature = as_read(f"{path}|subset=fid > 0")
    pd.testing.assert_frame_equal(as_read(path), by_feature)
    assert len(by_feature) == 3 and getattr(by_feature, "crs", None) == getattr(
        as_read(path), "crs", None
    )


def stamps_in_california(folder):
    """Runs in a process of its own, whose clocks skip 02:30 on 14 March 2021."""
    stamps = {}
    (folder / "weather.csv").write_text(WEATHER, encoding="utf-8")
    table = pd.read_csv(folder / "weather.csv", parse_dates=["time"])
    for name in "a.gpkg", "a.csv", "a.geojson", "TEMPORARY_OUTPUT":
        written = as_written(table, str(folder / name) if "." in name else name)
        stamps[name] = as_read(written).time
    stamps["filtered"] = as_read(f"{folder / 'a.gpkg'}|subset=fid > 0").time
    for name in "weather.csv", "a.csv":
        address = f"{(folder / name).as_uri()}?type=csv&geomType=none"
        stamps[f"delimited {name}"] = as_read(
            core.QgsVectorLayer(address, "w", "delimitedtext")
        ).time
    return {
        name: sorted(str(pd.Timestamp(stamp)) for stamp in values)
        for name, values in stamps.items()
    }


def test_no_stamp_passes_through_local_time(tmp_path):
    code = (
        "import json, os, pathlib, qgis_support; qgis_support.start_qgis(); "
        "from test_columns_and_stamps import stamps_in_california; "
        f"print(json.dumps(stamps_in_california(pathlib.Path({str(tmp_path)!r}))), flush=True); "
        "os._exit(0)"
    )
    settings = {
        **os.environ,
        "TZ": "PST8PDT,M3.2.0,M11.1.0",
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    printed = subprocess.run(
        [sys.executable, "-c", code], env=settings, capture_output=True, text=True
    )
    assert printed.returncode == 0, printed.stderr
    expected = [f"2021-03-14 0{hour}:30:00" for hour in (1, 2, 3, 3)]
    stamps = json.loads(printed.stdout.splitlines()[-1])
    assert stamps == dict.fromkeys(stamps, expected)
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        assert ("2021-03-14T02:30:00.000",) in database.execute("SELECT time FROM a").fetchall()


@pytest.mark.parametrize("provider_name", ["ogr", "delimitedtext"])
def test_stamps_can_be_read_again_from_their_file(tmp_path, provider_name):
    """Which is how one that Qt 6 has moved is put back."""
    from soiling_toolbox.processing_algs.framework.qt_times import as_stored

    path = tmp_path / "log.csv"
    path.write_text("time,n\n2021-06-01T01:30:00,1\n2021-06-01T02:30:00,2\n")
    if provider_name == "ogr":
        path.with_suffix(".csvt").write_text("DateTime,Integer\n")
    address = str(path) if provider_name == "ogr" else f"{path.as_uri()}?type=csv&geomType=none"
    source = core.QgsVectorLayer(address, "log", provider_name)
    second = list(source.getFeatures())[1].id()
    assert as_stored(source, "time", [second]) == {second: datetime.datetime(2021, 6, 1, 2, 30)}
