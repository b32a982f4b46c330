"""The quick ways through a long table give what the plain ways give."""

import random
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import distances_km, points, scatter

from soiling_qgis import SoilingError
from soiling_qgis.core.dates import parse_times
from soiling_qgis.predictors import station_matching
from soiling_qgis.predictors.rain import rain_from_stations
from soiling_qgis.readers import regular_text, table

USUAL_CELLS = ["1", "2.5", "x", " y ", "", '"a, b"', '"say ""hi"""', "é\xa0", "NA", "007", "1,5"]
ODD_CELLS = ['"open', 'in"side', '"two\nlines"', '"a"b', "\t", "-", "\r", "#", "\ufeff", "a"]
ODD_ROWS = [
    "",
    "Total{0}1{0}2",
    "Source: us",
    "a{0}b{0}c",
    "1",
    "1{0}2",
    "END{0}1{0}2",
    "-{0}-{0}-",
]


def messy_text(chance):
    separator = chance.choice(",;\t|")
    cells = [cell for cell in USUAL_CELLS if cell != "1,5" or separator != ","]
    rows = [[chance.choice("789"), *chance.choices(cells, k=2)] for _ in range(5)]
    if chance.random() < 0.4:
        chance.choice(rows)[chance.randrange(3)] = chance.choice(ODD_CELLS)
    lines = [separator.join(row) for row in rows]
    if chance.random() < 0.4:
        lines.insert(chance.randrange(6), chance.choice(ODD_ROWS).format(separator))
    title = chance.choice([[], ["A title", ""], ['"A title on\ntwo lines"']])
    newline = chance.choice(["\n", "\n", "\r\n", "\r"])
    return newline.join([*title, separator.join("abc"), *lines]) + newline * chance.randrange(3)


def test_pandas_and_the_row_reader_agree_on_messy_files(tmp_path, monkeypatch, log):
    wanted = table.Wanted(
        "header.", lambda keys: keys == ["a", "b", "c"], end_mark=lambda _: re.compile("END")
    )
    verdicts, holds_only_data = [], table._holds_only_data

    def recorded(*arguments):
        verdicts.append(holds_only_data(*arguments))
        return verdicts[-1]

    def outcome(shortest_text):
        monkeypatch.setattr(regular_text, "SHORTEST_TEXT", shortest_text)
        log.warnings.clear()
        try:
            read = table.read_table(tmp_path / "t.csv", wanted, feedback=log.feedback)
        except SoilingError as error:
            return str(error)
        cells = read.cells
        return cells.to_dict(), cells.attrs, read.units, read.rest, list(log.warnings)

    monkeypatch.setattr(table, "_holds_only_data", recorded)
    chance = random.Random(0)
    for _ in range(400):
        text = messy_text(chance)
        (tmp_path / "t.csv").write_bytes(text.encode())
        assert outcome(0) == outcome(10**9), text
    assert sum(verdicts) > 100, "too few files took the quick way for this to show anything"


def test_a_copy_is_noticed_whichever_file_came_first(tmp_path, log):
    for name, value in (("a", 1), ("b", 2), ("c", 1), ("d", 2)):
        (tmp_path / f"{name}.csv").write_text(f"x,y\n{value},5\n")
    wanted = table.Wanted("header.", lambda keys: keys == ["x", "y"])
    tables = table.read_tables(tmp_path, wanted, feedback=log.feedback)
    assert [read.name for read in tables] == ["a.csv", "b.csv"]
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
    reach = station_matching.Matching(max_km=100)
    chosen = rain_from_stations(points(sites), weather, matching=reach)
    km = np.where(lengths == 365, distances_km(sites, gauges), np.inf)
    assert chosen.rain_station.astype(int).tolist() == km.argmin(axis=1).tolist()
    np.testing.assert_allclose(chosen.rain_station_km, km.min(axis=1))


def test_weather_and_its_rain_statistics_import_nothing_slow():
    code = (
        f"import sys; sys.path[:] = {sys.path};"
        "import soiling_qgis.readers.weather, soiling_qgis.predictors.rain;"
        "print(*(name for name in ('scipy', 'matplotlib', 'rasterio') if name in sys.modules))"
    )
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert imported.stdout.split() == []
