"""The quick ways through a long table give what the plain ways give."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import distances_km, points, scatter

from soiling_qgis import SoilingError
from soiling_qgis.core.dates import parse_times
from soiling_qgis.predictors.rain_statistics import rain_from_stations
from soiling_qgis.readers import table
from soiling_qgis.weather import station_matching

# As written in a file -> as it is to be read.
CELLS = {
    " y ": "y",
    "": "",
    '"a, b"': "a, b",
    '"say ""hi"""': 'say "hi"',
    '"two\nlines"': "two\nlines",
    'in"side': 'in"side',
    "e\u0301\xa0": "é",
    "\ufeffx": "x",
    "NA": "NA",
    "007": "007",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_a_long_messy_file_keeps_every_cell(tmp_path, log, separator, newline):
    rows = [["7", written, "8"] for written in CELLS] * 300
    odd_rows = [[], list("abc"), list("---"), ["Total", "1", "2"]]
    above, below = [['"A title on\ntwo lines"'], list("abc")], [["END", "1", "2"]]
    lines = map(separator.join, [*above, *rows[:10], *odd_rows, *rows[10:], *below])
    (tmp_path / "t.csv").write_bytes(newline.join(lines).encode())
    spec = table.TableSpec(
        "header.", lambda keys: keys == ["a", "b", "c"], end_mark=lambda _: re.compile("END")
    )
    read = table.read_table(tmp_path / "t.csv", spec, feedback=log.feedback)
    assert read.cells.b.tolist() == list(CELLS.values()) * 300
    assert read.cells.index[[0, 9, 10]].tolist() == [3, 12, 17]
    assert read.rest.document.start().decode() == separator.join(below[0])
    assert log.warnings == ["Skipped 1 note or total in t.csv: row 16 ('Total')."]


def test_a_copy_is_noticed_whichever_file_came_first(tmp_path, log):
    for name, value in (("a", 1), ("b", 2), ("c", 1), ("d", 2)):
        (tmp_path / f"{name}.csv").write_text(f"x,y\n{value},5\n")
    spec = table.TableSpec("header.", lambda keys: keys == ["x", "y"])
    names = table.read_each(tmp_path, spec, lambda read: read.name, feedback=log.feedback)
    assert list(names) == ["a.csv", "b.csv"]
    assert [text[-6:] for text in log.warnings] == ["a.csv.", "b.csv."]


def test_repeated_dates_keep_their_rows():
    cells = pd.Series(["1970-01-03", None, "1970-01-02", "1970-01-03"], name="date")
    np.testing.assert_array_equal(parse_times(cells).days, [2, np.nan, 1, 2])
    with pytest.raises(SoilingError, match="2021-02-30"):
        parse_times(pd.Series(["2021-02-28", "2021-02-30"]))


@pytest.mark.parametrize("few_pairs", [0, 10**9])
def test_each_site_gets_the_nearest_whole_record_with_or_without_an_index(monkeypatch, few_pairs):
    monkeypatch.setattr(station_matching, "_FEW_PAIRS", few_pairs)
    sites, gauges = scatter((10, 50), 60, 40, seed=1), scatter((10, 50), 20, 8, seed=2)
    lengths = np.array([365, 30] * 4)
    dates = pd.date_range("2021-01-01", periods=365)
    weather = points(
        np.repeat(gauges, lengths, axis=0),
        station_id=np.repeat(np.arange(8), lengths),
        date=np.concatenate([dates[:length] for length in lengths]),
        rain_mm=1.0,
    )
    chosen = rain_from_stations(points(sites), weather, max_km=100)
    km = np.where(lengths == 365, distances_km(sites, gauges), np.inf)
    assert chosen.rain_station.astype(int).tolist() == km.argmin(axis=1).tolist()
    np.testing.assert_allclose(chosen.rain_station_km, km.min(axis=1))


def test_weather_and_its_rain_statistics_import_nothing_slow():
    code = (
        f"import sys; sys.path[:] = {sys.path};"
        "import soiling_qgis.readers.weather, soiling_qgis.predictors.rain_statistics;"
        "print(*(name for name in ('scipy', 'matplotlib', 'rasterio') if name in sys.modules))"
    )
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert imported.stdout.split() == []
