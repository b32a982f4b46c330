"""One table reads the same when it is small, when it is large, and as a DataFrame."""

import numpy as np
import pandas as pd
import pytest

from soiling_qgis import SoilingError, read_sites
from soiling_qgis.core.files import TableFile
from soiling_qgis.readers import body, sheets
from soiling_qgis.readers.dated_tables import read_series
from soiling_qgis.timeseries.reading.site_series import SiteSeries

VALUES = ["isc_clean", "isc_soiled", "poa_wm2"]
SITES = ["007", "Cañón", "Total", "Mesa Verde Solar Park", "A, B; C", 'say "hi"']


@pytest.fixture
def as_if_large(monkeypatch):
    def shrink():
        monkeypatch.setattr(body, "CHARACTERS_IN_A_PART", 1500)
        monkeypatch.setattr(sheets, "_SAMPLE_BYTES", 400)

    return shrink


def readings(table, feedback):
    """What the algorithms for field measurements get from a file or a DataFrame."""
    series = SiteSeries(table, feedback=feedback)
    return series.whole(lambda rows: {name: series.numbers(rows[name]) for name in VALUES})


def random_log(random):
    stamps = pd.date_range("2021-01-13", periods=120, freq="7h")
    values = random.uniform(0, (9, 9, 90), (len(stamps), 3)).round(random.integers(1, 5))
    values[random.random(values.shape) < 0.15] = np.nan
    table = pd.DataFrame(values, columns=VALUES)
    table["site_id"], table["timestamp"] = np.sort(random.choice(SITES, len(table))), stamps
    return table[random.permutation(table.columns)]


def saved_somehow(table, path, random):
    def any_of(choices):
        return choices[random.integers(len(choices))]

    separator = any_of(",;\t|")
    header, *rows = table.to_csv(
        index=False,
        sep=separator,
        decimal=any_of(".,"),
        na_rep=any_of(["", "NAN", "n/a", "#N/A"]),
        date_format=any_of(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S"]),
        quoting=any_of([0, 1]),
    ).splitlines()
    for odd_row in ["", separator * 4, header, "# the logger was restarted", "END", "\0" * 40]:
        if random.random() < 0.5:
            rows.insert(random.integers(1, len(rows)), odd_row)
    title = ["Roof station", ""][: random.integers(3)]
    text = any_of(["\n", "\r\n", "\r"]).join([*title, header, *rows])
    path.write_bytes(text.encode(any_of(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@pytest.mark.parametrize("seed", range(30))
def test_small_large_and_a_data_frame_agree(tmp_path, log, as_if_large, seed):
    random, path = np.random.default_rng(seed), tmp_path / "log.csv"
    table = random_log(random)
    saved_somehow(table, path, random)
    results = [readings(each, log.feedback) for each in (table, TableFile(str(path)))]
    results.append(readings(read_series(path), log.feedback))
    as_if_large()
    results += [readings(each, log.feedback) for each in (TableFile(str(path)), read_series(path))]
    for result in results:
        assert result.site_id.tolist() == table.site_id.tolist()
        assert pd.to_datetime(result.clock, unit="s").tolist() == table.timestamp.tolist()
        np.testing.assert_array_equal(result[VALUES], table[VALUES])


def log_with(cell, rows, separator=","):
    stamps = pd.date_range("2021-01-01", periods=rows, freq="min").astype(str)
    lines = [["timestamp", *VALUES], *([stamp, cell, cell, cell] for stamp in stamps)]
    return "".join(separator.join(line) + "\n" for line in lines)


@pytest.mark.parametrize("rows", [10, 250_000])
@pytest.mark.parametrize("damaged", ["5.0\0\0" + "12", "5.0\0\0"])
def test_nul_bytes_in_a_number_leave_it_unknown(tmp_path, log, rows, damaged):
    (tmp_path / "a.csv").write_text(log_with("5.012", rows).removesuffix("5.012\n") + damaged)
    series = SiteSeries(TableFile(str(tmp_path / "a.csv")), feedback=log.feedback)
    light = np.concatenate([series.numbers(part.cells.poa_wm2) for part in series.chunks()])
    np.testing.assert_array_equal(light, [5.012] * (rows - 1) + [np.nan])
    assert "NUL bytes" in log.warnings[0]


def test_semicolons_settle_a_decimal_comma(tmp_path, log):
    (tmp_path / "a.csv").write_text(log_with("5,012", 3, ";"))
    assert readings(TableFile(str(tmp_path / "a.csv")), log.feedback).isc_clean[0] == 5.012
    assert read_series(tmp_path / "a.csv").isc_clean.iloc[0] == 5.012
    assert "decimal mark" in log.warnings[0]
    (tmp_path / "a.csv").write_text(log_with('"5,012"', 3))
    with pytest.raises(SoilingError, match="thousands separator"):
        readings(TableFile(str(tmp_path / "a.csv")), log.feedback)


def test_many_short_rows_in_a_wide_table(tmp_path):
    header = ",".join(["id", "lat", "lon", *(f"c{number}" for number in range(60))])
    (tmp_path / "a.csv").write_text(header + "\n" + "".join(f"{n},1,2\n\n" for n in range(3000)))
    assert read_sites(tmp_path / "a.csv").site_id.tolist() == [str(n) for n in range(3000)]


def test_a_cell_of_several_lines_is_not_cut_between_parts(tmp_path, as_if_large):
    as_if_large()
    rows = "".join(f'{number},1,2,"one\ntwo"\n' for number in range(500))
    (tmp_path / "a.csv").write_text("id,lat,lon,remark\n" + rows)
    assert read_sites(tmp_path / "a.csv").remark.tolist() == ["one\ntwo"] * 500


def test_a_quote_that_is_not_closed_is_named(tmp_path):
    (tmp_path / "a.csv").write_text('id,lat,lon\nA,1,2\n"B,1,3\nC,1,4\nD,1,5\nE,1,6\n')
    with pytest.raises(SoilingError, match="Row 3.*not closed"):
        read_sites(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "row",
    [
        "Total,35,-119,0.96,",
        "Mean,10,20,,",
        "Count,35°30'N,119°W,,",
        "#1 West,35,-119,,",
        "Mesa,tbd,tbd,,",
        "Mesa,,,,",
        "Mesa (East),tbd,tbd,n/a,",
    ],
)
@pytest.mark.parametrize("place", [0, 2])
def test_a_site_is_kept_whatever_its_name(tmp_path, row, place):
    rows = ["A,34,-118,0.95,5", "B,36,-120,0.97,5"]
    rows.insert(place, row)
    (tmp_path / "a.csv").write_text("\n".join(["site,lat,lon,ratio,mw", *rows]), "utf-8")
    assert read_sites(tmp_path / "a.csv").site_id.tolist() == [r.split(",")[0] for r in rows]


@pytest.mark.parametrize(
    "footer", ["Total,,,,10", "Total,70,-238,1.92,10", "Average,35,-119,0.96,5", "Total,,,0.96,10"]
)
def test_a_line_of_totals_is_no_site(tmp_path, log, footer):
    text = f"site,lat,lon,ratio,mw\nA,34,-118,0.95,5\nB,36,-120,0.97,5\n{footer}\n"
    (tmp_path / "a.csv").write_text(text)
    assert read_sites(tmp_path / "a.csv", feedback=log.feedback).site_id.tolist() == ["A", "B"]
    assert "row 4" in log.warnings[0]


def test_a_block_of_header_rows(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Plant export\n\n;WR1;WR1\n;Yield;Draw\n;Counter;Counter\nMM/DD/YYYY;[kWh];[Wh]\n"
        "03/01/2024;7;1\n03/02/2024;9;NaN\n"
    )
    table = read_series(tmp_path / "a.csv")
    assert list(table) == ["date", "wr1_yield_kwh", "wr1_draw_wh"]
    assert (str(table.date.iloc[1]), table.wr1_yield_kwh.tolist()) == ("2024-03-02", [7, 9])


def test_the_message_lists_the_header_under_any_notes(tmp_path):
    notes = "Free to use, copy, sell, or change, if named\n" + "  1  a code, of ours\n" * 40
    (tmp_path / "a.csv").write_text(notes + "\nSTN,WHEN,   RD,\n" + "9,20210101,  0,\n" * 3)
    with pytest.raises(SoilingError, match=r"seem to be: STN, WHEN, RD\.$"):
        read_series(tmp_path / "a.csv")
