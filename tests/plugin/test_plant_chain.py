"""Plants' output into the maps, and loggers' files into every series algorithm."""

from pathlib import Path

import pandas as pd
import pytest
from examples import example
from examples.timeseries import simulated
from qgis import core
from qgis_support import frame, layer, qgis_process, run

TEMPORARY = "TEMPORARY_OUTPUT"


def test_plants_feed_the_variogram_seasonality_and_the_assessment(tmp_path):
    sites = simulated("sites", tmp_path)
    results = run(
        "plantsoiling",
        INPUT=simulated("plants", tmp_path),
        SITES=sites,
        RECOVERY="perfect_clean",
        DRAWS=10,
        OUTPUT_DAILY=TEMPORARY,
    )
    plants = frame(results["OUTPUT"])
    assert plants.rate_pct_day.tolist() == pytest.approx(plants.true_rate_pct_day, abs=0.05)
    lags = frame(run("variogram", INPUT=results["OUTPUT"], LAG_KM=50, MAX_KM=300)["OUTPUT"])
    assert lags.pairs.sum() == 12 * 11 / 2
    windows = frame(run("seasonality", INPUT=results["OUTPUT_DAILY"], SITES=sites)["OUTPUT"])
    assert windows.svi.count() == 12
    target = layer([(-119.6, 36)], name=["new"])
    given = {"INPUT": results["OUTPUT"], "TARGETS": target, "OUTPUT_MEASURED": TEMPORARY}
    assessment = run("siteassessment", **given)
    in_a_usual_year = frame(assessment["OUTPUT_MEASURED"]).loss_pct
    assert len(in_a_usual_year) == 12
    assert in_a_usual_year.min() < frame(assessment["OUTPUT"]).loss_pct[0] < in_a_usual_year.max()


def as_toa5(table, path):
    names = ",".join(f'"{"TIMESTAMP" if name == "date" else name}"' for name in table)
    blanks = "," * (table.shape[1] - 1)
    header = f'"TOA5","Yard","CR300"\n{names}\n"TS"{blanks}\n""{blanks}\n'
    path.write_text(header + table.to_csv(index=False, header=False))


@pytest.mark.parametrize(
    "name",
    [
        "stationmetrics",
        "plantsoiling",
        "seasonality",
        "weeklyweather",
        "coupontransmittance",
        "cleaningcycles",
        "cleaningthreshold",
        "seasonalregression",
    ],
)
def test_toa5_and_utf16_need_no_import(name, tmp_path):
    options = example(name, tmp_path)
    table = frame(options["INPUT"]).drop(columns="fid", errors="ignore")
    if name == "seasonality":  # a logger's midnight would end the day before
        table["date"] = table.date + " 12:00"
    table.to_csv(tmp_path / "plain.csv", index=False)
    table.to_csv(tmp_path / "wide.txt", index=False, sep="\t", encoding="utf-16")
    as_toa5(table, tmp_path / "logger.dat")
    plain, *others = (
        frame(
            run(name, **{**options, "INPUT": str(tmp_path / file), "STAMP_AT": "start"})["OUTPUT"]
        )
        for file in ("plain.csv", "wide.txt", "logger.dat")
    )
    for other in others:
        pd.testing.assert_frame_equal(other.select_dtypes("number"), plain.select_dtypes("number"))


def test_measurements_may_be_toa5_or_utf16_too(tmp_path):
    options = {**example("weeklyweather", tmp_path), "OUTPUT_MEASUREMENTS": TEMPORARY}
    table = pd.read_csv(options["MEASUREMENTS"])
    table.to_csv(tmp_path / "wide.csv", index=False, encoding="utf-16")
    as_toa5(table, tmp_path / "logger.dat")
    plain, *others = (
        frame(run("weeklyweather", **{**options, "MEASUREMENTS": str(path)})["OUTPUT_MEASUREMENTS"])
        for path in (options["MEASUREMENTS"], tmp_path / "wide.csv", tmp_path / "logger.dat")
    )
    assert all(other.pm10.tolist() == plain.pm10.tolist() for other in others)


def test_toa5_as_a_layer_and_on_the_command_line(shared, tmp_path):
    path = shared / "cases" / "series" / "logger_toa5.dat"
    opened = core.QgsVectorLayer(f"{path.as_uri()}?type=csv&geomType=none", "log", "delimitedtext")
    assert frame(run("stationmetrics", INPUT=opened)["OUTPUT"]).loss_pct[0] == pytest.approx(
        2.904, abs=5e-4
    )
    output = Path(tmp_path, "metrics.csv")
    done = qgis_process("run", "soiling:stationmetrics", "--", f"INPUT={path}", f"OUTPUT={output}")
    assert done.returncode == 0, done.stderr
    assert pd.read_csv(output).loss_pct[0] == pytest.approx(2.904, abs=5e-4)
