"""The assessment's page for a client, and its files for yield tools."""

import datetime
import html
import json
import re

import pytest
from qgis import core
from qgis_support import Log, frame, layer, run
from support import rain_every

SEVILLE = {"POINT": "-6,37.4 [EPSG:4326]", "PM25": 12}
MONTHS = [f"loss_{month:02}_pct" for month in range(1, 13)]


def rain_file(folder, table=None):
    table = rain_every(30) if table is None else table
    table.to_csv(folder / "rain.csv", index=False)
    return str(folder / "rain.csv")


def assess(folder, log=None, **options):
    """The output table, and the HTML of the first page and of the rest, without pictures."""
    report = folder / "report.html"
    table = frame(run("siteassessment", log, OUTPUT_REPORT=str(report), **options)["OUTPUT"])
    page = re.sub(r'src="[^"]*"', "", report.read_text("utf-8").split("</head>")[1])
    return table, *map(html.unescape, page.split("</section>"))


def ids_in(page, provider):
    names = [item.name() for item in provider.algorithm("siteassessment").parameterDefinitions()]
    return [name for name in [*names, "coarse_xy"] if re.search(rf"\b{name}\b", page)]


@pytest.mark.parametrize("name, shown", [("Seville", "Seville"), (None, "The site")])
def test_the_page_names_the_site_its_position_and_the_date(tmp_path, provider, name, shown):
    before = datetime.date.today()
    table, page, _ = assess(tmp_path, **SEVILLE, NAME=name, WEATHER=rain_file(tmp_path))
    assert f"{shown}, at 37.400° N, 6.000° W" in page and ">1<" not in page
    assert str(before) in page or str(datetime.date.today()) in page
    assert f"{table.loss_pct[0]:.1f}% without washes (unvalidated)" in page
    assert "62 mm and 12 wet days a year" in page  # 37 days of 5 mm, in three years
    assert not ids_in(page, provider)


def test_figures_and_their_headings_are_aligned_alike(tmp_path):
    _, page, _ = assess(tmp_path, POINT="-119.8,36.7 [EPSG:4326]")
    headings = re.findall(r"<th( class=\"number\")?>([^<]*)", page)
    cells = re.findall(r"<td( class=\"number\")?[^>]*>([^<]*)", page)
    assert len(headings) == len(cells) == 5
    for (heading_is_right, _), (cell_is_right, text) in zip(headings, cells):
        assert bool(heading_is_right) == bool(cell_is_right) == text[0].isdigit()


def test_warnings_about_the_number_stay_and_their_advice_goes_to_the_log(tmp_path, provider):
    log, rain = Log(), rain_every(3).assign(rain_mm=lambda table: table.rain_mm * 2)
    options = {"WEATHER": rain_file(tmp_path, rain), "RAIN_UNITS": "inch", "FIELD": "soiling"}
    table, page, _ = assess(tmp_path, log, **SEVILLE, **options)
    assert "mm is usual" in page and "but it is read in inch" in page
    assert not ids_in(page, provider) and "RAIN_UNITS" not in table.cautions[0]
    assert {"RAIN_UNITS", "FIELD"} <= set(ids_in(" ".join(log.warnings), provider))


def test_a_page_without_a_figure_gives_no_advice_about_what_was_given(tmp_path):
    log = Log()
    _, page, _ = assess(tmp_path, log, POINT=SEVILLE["POINT"], WEATHER=rain_file(tmp_path))
    assert "No figure" in page and "Only PM2.5 is missing" in page
    assert not re.search("daily rain|AirData", page)
    assert any("AirData" in text for text in log.warnings)


def test_the_page_says_which_washes_count(tmp_path):
    given = {**SEVILLE, "WEATHER": rain_file(tmp_path, rain_every(200))}
    table, page, _ = assess(tmp_path, **given, WASH_DATES="06-15")
    assert f"and {table.washed_loss_pct[0]:.1f}% with them" in page and "washes on 15 Jun" in page
    assert "(%), with the washes" in page and "not counted" not in page
    table, page, _ = assess(tmp_path, **given, WASH_DATES="2040-06-15")
    assert "outside the years of the rain record are not counted" in page
    assert table.washed_loss_pct[0] == pytest.approx(table.loss_pct[0])


def test_twenty_candidates_are_all_on_the_first_page(tmp_path):
    places = [(-120 + n / 10, 36.5) for n in range(20)]
    names = [f"Plant {chr(65 + n)}" for n in range(20)]
    options = {"TARGETS": layer(places, name=names), "WEATHER": rain_file(tmp_path), "PM25": 12}
    _, page, rest = assess(tmp_path, **options)
    assert all(f">{name}<" in page for name in names) and "36.500° N, 118.100° W" in page
    assert ">Aug<" not in page and ">Aug<" in rest


def test_the_files_for_yield_tools_hold_the_washed_months(tmp_path):
    files = {"OUTPUT_PVSYST": "row.txt", "OUTPUT_SAM": "sam.json", "OUTPUT_PVWATTS": "api.txt"}
    paths = {output: str(tmp_path / name) for output, name in files.items()}
    given = {**SEVILLE, "WEATHER": rain_file(tmp_path, rain_every(200)), "WASH_DATES": "06-15"}
    table, _, rest = assess(tmp_path, **given, **paths)
    months = [f"{loss:.2f}" for loss in table.loc[0, MONTHS]]
    assert (tmp_path / "row.txt").read_text().strip().split("\t") == months
    assert (tmp_path / "api.txt").read_text().strip().split("|") == months
    saved = json.loads((tmp_path / "sam.json").read_text())
    assert saved == {"subarray1_soiling": list(map(float, months))}
    assert all(separator.join(months) in rest for separator in "\t|\n")


def test_without_rain_there_is_no_file_for_a_yield_tool_and_no_stale_one(tmp_path):
    log, row = Log(), tmp_path / "row.txt"
    fresno = {"POINT": "-119.8,36.7 [EPSG:4326]", "OUTPUT_PVSYST": str(row)}
    assert not run("siteassessment", log, **fresno)["OUTPUT_PVSYST"] and not row.exists()
    assert any("yield tool" in text and "WEATHER" in text for text in log.warnings)
    row.write_text("another site's")
    with pytest.raises(core.QgsProcessingException, match=r"earlier row\.txt would pass"):
        run("siteassessment", **fresno)
    assert row.read_text() == "another site's"
