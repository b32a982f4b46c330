"""A rerun of soiling-assess leaves none of the earlier run's files, and removes nobody else's."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from soiling_qgis.commands.assess.main import main

OUT = Path("soiling-assessment")


@pytest.fixture(autouse=True)
def first_run(tmp_path, monkeypatch):
    """Every kind of file for Fresno. The site of the second run gets no months."""
    monkeypatch.chdir(tmp_path)
    Path("fresno.csv").write_text("name,lon,lat\nFresno,-119.8,36.7\n")
    Path("sea.csv").write_text("name,lon,lat\nAt sea,-35,30\n")
    days = pd.date_range("2021-01-01", periods=730)
    rain = pd.DataFrame({"date": days, "rain_mm": 30.0 * (days.day_of_year % 40 == 0)})
    rain.to_csv("rain.csv", index=False)
    assert main(["fresno.csv", "--weather", "rain.csv", "--pm25", "12", "--gpkg"]) == 0
    assert {"assessment_pvsyst.txt", "assessment.gpkg"} <= names()


def names():
    return {file.name for file in OUT.iterdir()}


def execute(statement):
    with closing(sqlite3.connect(OUT / "assessment.gpkg")) as database, database:
        database.execute(statement)


def test_the_other_sites_files_go():
    execute("PRAGMA journal_mode = WAL")  # as QGIS does while it shows the layer
    assert main(["sea.csv"]) == 0
    assert names() == {"assessment.csv", "assessment.html"}


def test_files_that_are_not_as_we_wrote_them_stay():
    (OUT / "assessment_notes.txt").write_text("mine")
    (OUT / "assessment_pvsyst copy.txt").write_bytes((OUT / "assessment_pvsyst.txt").read_bytes())
    (OUT / "assessment_sam.txt").write_text("1\n" * 12)
    execute("ALTER TABLE assessment ADD COLUMN verdict TEXT")
    assert main(["sea.csv"]) == 0
    assert names() - {"assessment.csv", "assessment.html"} == {
        "assessment_notes.txt",
        "assessment_pvsyst copy.txt",
        "assessment_sam.txt",
        "assessment.gpkg",
    }


def test_an_earlier_output_that_is_now_an_input_stays():
    main([str(OUT / "assessment.gpkg")])
    assert "assessment.gpkg" in names()


def test_a_rerun_that_fails_removes_nothing():
    before = {file: file.read_bytes() for file in OUT.iterdir()}
    Path("sea.csv").write_text("name\nNowhere\n")
    assert main(["sea.csv"]) == 1
    assert {file: file.read_bytes() for file in OUT.iterdir()} == before
