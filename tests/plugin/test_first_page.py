"""The assessment's page for a client, and its files for yield tools."""

import datetime
import html
import json
import re
import zipfile
from xml.etree import ElementTree

import pytest
from qgis import core
from qgis_support import Log, frame, layer, run
from support import rain_every

SEVILLE = {"POINT": "-6,37.4 [EPSG:4326]", "PM25": 12}
AT_SEA, BAKERSFIELD = "-30,35 [EPSG:4326]", "-119.2,35.3 [EPSG:4326]"
PRICES = {"COST_PER_KW": 0.5, "PRICE_PER_KWH": 0.05, "YIELD_KWH_KW": 2000}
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
    tables = re.findall(r"(?s)<table>.*?</table>", page)
    assert len(tables) == 3
    for table in tables:
        headings = re.findall(r"<th( class=\"number\")?>([^<]*)", table)
        cells = re.findall(r"<td( class=\"number\")?[^>]*>([^<]*)", table)
        for (heading_is_right, _), (cell_is_right, text) in zip(headings, cells):
            assert bool(heading_is_right) == bool(cell_is_right) == text[0].isdigit()


def test_warnings_about_the_number_stay_and_their_advice_goes_to_the_log(tmp_path, provider):
    log, rain = Log(), rain_every(3).assign(rain_mm=lambda table: table.rain_mm * 2)
    options = {"WEATHER": rain_file(tmp_path, rain), "RAIN_UNITS": "inch", "FIELD": "soiling"}
    table, page, _ = assess(tmp_path, log, **SEVILLE, **options)
    assert "mm is usual" in page and "but it is read in inch" in page
    assert not ids_in(page, provider) and "RAIN_UNITS" not in table.cautions[0]
    assert {"RAIN_UNITS", "FIELD"} <= set(ids_in(" ".join(log.warnings), provider))


def test_a_page_without_a_figure_says_why(tmp_path, provider):
    _, page, rest = assess(tmp_path, POINT=AT_SEA)
    assert "No figure" in page and "off the atlas" in page and "P50" not in page
    assert "What if" not in rest and not ids_in(page, provider)


def test_the_page_has_a_lenders_table_and_the_money(tmp_path):
    money = {**PRICES, "SIZE_MW": 200, "CURRENCY": "USD", "WASH_DATES": "15 Jan", "YEARS": 12}
    table, page, rest = assess(tmp_path, POINT=BAKERSFIELD, **money)
    site = table.iloc[0]
    long_term, loan, one_year = (
        re.findall(r">([\d.]+)<", re.search(f">{period}<.*?</tr>", page)[0])
        for period in ("Long term", "12 years", "One year")
    )
    fields = site.p50_loss_pct, site.p90_loss_pct, site.washed_p50_pct, site.washed_p90_pct
    assert long_term[::2] == [f"{loss:.1f}" for loss in fields] and len(loan) == 8
    assert one_year[2::4] == [f"{site.p90_one_year_pct:.1f}", f"{site.washed_p90_one_year_pct:.1f}"]

    def amount(pattern):
        return pytest.approx(float(re.search(pattern, page)[1].replace(",", "")), rel=0.005)

    present_gain = (site.loss_pct - site.washed_loss_pct) - 0.5  # a point is worth 1 per kW
    assert 4000 * site.loss_pct == amount(r"loses ([\d,]+) MWh")
    assert 200_000 * site.loss_pct == amount(r"worth ([\d,]+) USD")
    assert 200_000 * site.net_gain_per_kw == amount(r"net ([\d,]+) USD a year over never")
    assert 200_000 * (site.net_gain_per_kw - present_gain) == amount(
        r"([\d,]+) USD a year over the"
    )
    for words in (
        "Kimber",
        "Snow",
        "whatever cleaning",
        "exceed 10 mm",
        "no measurement",
        "Fixed, 10°",
    ):
        assert words in rest


def test_a_cheap_wash_gives_no_pages_of_dates(tmp_path):
    cheap = {**PRICES, "COST_PER_KW": 0.01}
    table, page, rest = assess(tmp_path, POINT="46.7,24.7 [EPSG:4326]", **cheap)
    assert table.washes[0] > 50 and f"every {365 / table.washes[0]:.0f} days" in page
    assert rest.split("Best dates")[1].split("</table>")[0].count("<tr>") <= 8


@pytest.mark.parametrize("count", [1, 30])
def test_the_documents_hold_the_report(tmp_path, count):
    names = [f"Écija <{n}> & Sons" for n in range(count)]
    sites = layer([(32.9 + n / 100, 24.1) for n in range(count)], name=names)
    given = {"TARGETS": sites, "WASH_DATES": "every 14 days"}
    _, page, rest = assess(tmp_path, **given, OUTPUT_DOCUMENT=str(tmp_path / "report.odt"))
    with zipfile.ZipFile(tmp_path / "report.odt") as package:
        text = "".join(ElementTree.fromstring(package.read("content.xml")).itertext())
        assert any(name.startswith("Pictures/") for name in package.namelist())
    for words in re.findall(r"<(?:p|td|th|li|h2)[^>]*>([^<]+)</", page + rest):
        assert "".join(words.split()) in "".join(text.split())
    assert all(name in text for name in names)

    run("siteassessment", **given, OUTPUT_DOCUMENT=str(tmp_path / "report.pdf"))
    pages = len(re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes()))
    assert 2 <= pages <= 4 + count


@pytest.mark.parametrize("count", [3, 30])
def test_long_names_stay_whole_on_the_first_page(tmp_path, count):
    names = [f"Kern County solar and storage, parcel {n}, north of the canal" for n in range(count)]
    sites = layer([(-119 + n / 20, 35.3) for n in range(count)], name=names)
    table, page, rest = assess(tmp_path, TARGETS=sites)
    by_rank = table.sort_values("rank", kind="stable").name.tolist()
    shown = [name for name in by_rank if name in page]
    assert shown == by_rank[: len(shown)] and min(count, 10) <= len(shown) < 20
    assert all(name in rest for name in names)


def test_the_dustiest_air_of_the_atlas_is_the_limit_that_the_method_states(tmp_path):
    _, page, rest = assess(tmp_path, POINT="46.7,24.7 [EPSG:4326]")
    assert "counts as 45 µg/m³" in page and "up to 45 µg/m³" in rest


def test_a_document_of_another_kind_is_refused(tmp_path):
    with pytest.raises(core.QgsProcessingException, match=r"End its name in \.pdf or \.odt"):
        run("siteassessment", POINT=BAKERSFIELD, OUTPUT_DOCUMENT=str(tmp_path / "report.docx"))
    assert not list(tmp_path.iterdir())


def test_the_page_says_which_washes_count(tmp_path):
    given = {**SEVILLE, "WEATHER": rain_file(tmp_path, rain_every(200))}
    table, page, _ = assess(tmp_path, **given, WASH_DATES="06-15")
    assert f"and {table.washed_loss_pct[0]:.1f}% with them" in page and "washes on 15 Jun" in page
    assert "(%), with the washes" in page and "not counted" not in page
    table, page, _ = assess(tmp_path, **given, WASH_DATES="2040-06-15")
    assert "counts only within the years of a rain record" in page
    assert "washed_loss_pct" not in table and "(%), without washes" in page


def test_twenty_candidates_are_all_on_the_first_page(tmp_path):
    places = [(-120 + n / 10, 36.5) for n in range(20)]
    names = [f"Plant {chr(65 + n)}" for n in range(20)]
    options = {"TARGETS": layer(places, name=names), "WEATHER": rain_file(tmp_path), "PM25": 12}
    _, page, rest = assess(tmp_path, **options)
    assert all(f">{name}<" in page for name in names) and "36.500° N, 118.100° W" in rest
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


def test_without_a_figure_there_is_no_file_for_a_yield_tool_and_no_stale_one(tmp_path):
    log, row = Log(), tmp_path / "row.txt"
    at_sea = {"POINT": AT_SEA, "OUTPUT_PVSYST": str(row)}
    assert not run("siteassessment", log, **at_sea)["OUTPUT_PVSYST"] and not row.exists()
    assert any("yield tool" in text for text in log.warnings)
    row.write_text("another site's")
    with pytest.raises(core.QgsProcessingException, match=r"earlier row\.txt would pass"):
        run("siteassessment", **at_sea)
    assert row.read_text() == "another site's"
